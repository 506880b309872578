"""A network's towns and links on a folium map."""

import folium
import geopandas as gpd
import numpy as np

from geo_dengue.export.scales import MAP_COLOURS, Scale
from geo_dengue.export.web.folium_map import add_legend, add_shapes, blank_map
from geo_dengue.language.wording import Language

_MOST_LINKS = 400


def network_map(towns: gpd.GeoDataFrame, links: gpd.GeoDataFrame, language: Language) -> folium.Map:
    leaflet_map, onsets = blank_map(list(towns.total_bounds)), towns["onset_day"].to_numpy(float)
    edges = Scale.linear(np.nanmax([1.0, *onsets]), "viridis").edges
    scale, title = Scale.of(edges, "YlGnBu", reverse=True), language("legends.onset")
    colours = np.take([*scale.colours, MAP_COLOURS["land"]], scale.classify(onsets)).tolist()
    names, outline = list(towns["name"]), MAP_COLOURS["outline"]
    add_shapes(leaflet_map, title, towns.geometry, colours, names, color=outline, weight=0.4)
    busiest = links.nsmallest(_MOST_LINKS, "spread_rank")
    ends = list(busiest["origin"] + " – " + busiest["destination"])
    add_shapes(leaflet_map, language("network.links"), busiest.geometry, MAP_COLOURS["link"], ends)
    belt, colour = towns[towns["in_belt"]].geometry, MAP_COLOURS["spared"]
    add_shapes(leaflet_map, language("strategies.belt"), belt, colour, weight=3, fill=False)
    add_legend(leaflet_map, title, scale, language)
    return leaflet_map
