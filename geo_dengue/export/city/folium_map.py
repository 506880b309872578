"""This module draws a neighbourhood's layers on a folium map, for a notebook."""

from collections.abc import Mapping

import folium
import geopandas as gpd
import numpy as np

from geo_dengue.base.arrays import Reals
from geo_dengue.export.city.words import label_from_name
from geo_dengue.export.geotiff import Georeference
from geo_dengue.export.scales import MAP_COLOURS, Scale
from geo_dengue.export.web.folium_map import add_legend, add_shapes, as_text, blank_map
from geo_dengue.export.web.images import MercatorView
from geo_dengue.language.wording import Language

_GROUND = {"sea": "sea", "water": "water", "beach": "beach", "parks": "park", "blocks": "land"}
_ABOVE = {"streets": "outline", "routes": "fogged", "on_foot": "on_foot", "traps": "treated"}


def city_map(
    layers: Mapping[str, gpd.GeoDataFrame],
    adults: Mapping[str, Reals],
    where: Georeference,
    is_schematic: bool,
    credit: str | None,
    language: Language,
) -> folium.Map:
    """Return a map of the layers, with an overlay of each strategy's ``adults`` per hectare."""
    view = MercatorView(where)
    names = language.section("layers")
    (south, west), (north, east) = view.corners
    leaflet_map = blank_map((west, south, east, north))

    def add_layers(colours: Mapping[str, str]) -> None:
        for name in colours:
            if name not in layers:
                continue
            table = layers[name]
            colour = MAP_COLOURS[colours[name]]
            labels = list(table["name"].fillna("")) if "name" in table else None
            width = 3 if name in ("routes", "on_foot") else 1
            add_shapes(
                leaflet_map,
                names.get(name, name),
                table.geometry,
                colour,
                labels,
                weight=width,
                fillOpacity=0.25,
            )

    add_layers(_GROUND)
    peak = max(float(np.nanpercentile(values, 99.5)) for values in adults.values())
    scale = Scale.linear(peak, "YlOrBr", clear_zero=True)
    rows = np.arange(view.shape[0]) * where.shape[0] // view.shape[0]
    columns = np.arange(view.shape[1]) * where.shape[1] // view.shape[1]
    for strategy, values in adults.items():
        label = label_from_name(strategy, language)
        folium.raster_layers.ImageOverlay(
            view.image(values[np.ix_(rows, columns)], scale),
            view.corners,
            name=as_text(f"{names['adults']}: {label}"),
            show=strategy == "baseline",
            opacity=0.85,
        ).add_to(leaflet_map)
    add_layers(_ABOVE)
    title = language("legends.adults")
    title = language("city.schematic_title", title=title) if is_schematic else title
    add_legend(leaflet_map, title, scale, language, credit)
    return leaflet_map
