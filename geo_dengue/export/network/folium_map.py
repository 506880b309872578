"""This module draws a network's towns and links on a folium map."""

import folium
import geopandas as gpd
import numpy as np

from geo_dengue.export.network.views import onset_scale, town_colours
from geo_dengue.export.scales import MAP_COLOURS
from geo_dengue.export.web.folium_map import add_legend, add_shapes, blank_map
from geo_dengue.language.wording import Language

_MOST_LINKS = 400


def network_map(towns: gpd.GeoDataFrame, links: gpd.GeoDataFrame, language: Language) -> folium.Map:
    """Return a map of the towns by their day of onset, the links that spread most, and the belt."""
    leaflet_map = blank_map(list(towns.total_bounds))
    onsets = towns["onset_day"].to_numpy(float)
    scale = onset_scale(np.nanmax([1.0, *onsets]))
    title = language("legends.onset")
    colours = town_colours(onsets, scale).tolist()
    names = list(towns["name"])
    outline = MAP_COLOURS["outline"]
    add_shapes(leaflet_map, title, towns.geometry, colours, names, color=outline, weight=0.4)

    leading = links.nsmallest(_MOST_LINKS, "spread_rank")
    ends = list(leading["origin"] + " – " + leading["destination"])
    add_shapes(leaflet_map, language("network.links"), leading.geometry, MAP_COLOURS["link"], ends)

    belt = towns[towns["in_belt"]].geometry
    colour = MAP_COLOURS["spared"]
    add_shapes(leaflet_map, language("strategies.belt"), belt, colour, weight=3, fill=False)
    add_legend(leaflet_map, title, scale, language)
    return leaflet_map
