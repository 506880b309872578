"""This module puts a run's layers on a ``folium.Map`` that an analyst can add to.

folium passes whatever it is given through Jinja, and puts some of it in JavaScript templates, so
every name goes through `as_text` first.
"""

import html
import re
from collections.abc import Mapping, Sequence

import folium
import geopandas as gpd

from geo_dengue.export.scales import Scale
from geo_dengue.language.wording import Language


def as_text(value: object) -> str:
    """Return HTML that shows ``value``, and means nothing to Jinja or JavaScript.

    >>> as_text("<b>{{ 1 }}")
    '&lt;b&gt;&#123;&#123; 1 &#125;&#125;'
    """
    return re.sub(r"[{}$`\\]", lambda match: f"&#{ord(match[0])};", html.escape(str(value)))


def blank_map(bounds: Sequence[float]) -> folium.Map:
    """Return a map with no tiles, so that showing it tells no server where the user is looking."""
    west, south, east, north = map(float, bounds)
    leaflet_map = folium.Map(tiles=None, prefer_canvas=True, control_scale=True)
    leaflet_map.fit_bounds([(south, west), (north, east)])
    return leaflet_map


def add_shapes(
    leaflet_map: folium.Map,
    name: str,
    shapes: gpd.GeoSeries,
    colours: str | Sequence[str],
    labels: Sequence[object] | None = None,
    **style: float | str | bool,
) -> None:
    """Add the shapes as a layer, with ``labels`` as their tooltips.

    ``colours`` are one for all or one each. ``style`` takes Leaflet's path options.
    """
    if shapes.empty:
        return
    table = gpd.GeoDataFrame(geometry=shapes.to_crs(4326).reset_index(drop=True))
    table["colour"] = colours
    table["label"] = "" if labels is None else [as_text(label) for label in labels]

    def style_of(feature: Mapping[str, Mapping[str, str]]) -> dict[str, object]:
        """Return Leaflet's path options for one feature."""
        colour = feature["properties"]["colour"]
        return {"color": colour, "fillColor": colour, "weight": 1, "fillOpacity": 1, **style}

    folium.GeoJson(
        table,
        style_of,
        name=as_text(name),
        marker=folium.CircleMarker(radius=5, fill=True),
        tooltip=None if labels is None else folium.GeoJsonTooltip(["label"], labels=False),
    ).add_to(leaflet_map)


def add_legend(
    leaflet_map: folium.Map, title: str, scale: Scale, language: Language, credit: str | None = None
) -> None:
    """Add the legend, and a switch for the layers that also lists any that are added later."""
    rows = "".join(
        f'<br><span style="background:{colour}">&emsp;</span> {as_text(label)}'
        for colour, label in zip(scale.colours, scale.labels(language), strict=True)
    )
    if credit:
        rows += f"<br><small>{as_text(credit)}</small>"
    box = "position:absolute;z-index:1000;right:10px;bottom:24px;max-width:15em;padding:6px"
    legend = (
        f'<div style="{box};background:white;font-size:12px"><b>{as_text(title)}</b>{rows}</div>'
    )
    figure = leaflet_map.get_root()
    assert isinstance(figure, folium.Figure)
    figure.html.add_child(folium.Element(legend))
    _LastLayerControl().add_to(leaflet_map)


class _LastLayerControl(folium.LayerControl):
    """This switch writes its script after every layer's, in whatever order they were added."""

    def render(self, **options: object) -> None:  # type: ignore[override]  # as LayerControl's
        """Render the map's layers, and then the switch that refers to them."""
        assert self._parent
        for layer in self._parent._children.values():
            if isinstance(layer, folium.map.Layer):
                layer.render(**options)
        super().render(**options)  # type: ignore[no-untyped-call]
