"""The rural areas, checked against the compass."""

import geopandas as gpd
import pandas as pd
import shapely

from geo_dengue.place.countryside import with_countryside
from toy_town import CRS


def test_each_rural_area_is_named_for_its_side_of_the_town_and_holds_its_homes():
    town = gpd.GeoDataFrame({"id": ["1"]}, geometry=[shapely.box(-50, -50, 50, 50)], crs=CRS)
    farms = pd.DataFrame({"x": [0, 2500], "y": [2500, -2500], "homes": 10.0, "block": -1})
    areas, farms = with_countryside(town, farms, None)
    own = areas.iloc[farms["block"]]
    assert own["name"].tolist() == ["Zona rural norte", "Zona rural sudeste"]
    assert shapely.contains_xy(own.geometry.to_numpy(), farms["x"], farms["y"]).all()
