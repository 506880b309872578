"use strict";
/* The place under a map: its streets with their names, its neighbourhoods, and the search for a street. */
Kit.baseMap = (map, { drawsStreets }) => {
  const { data, decode } = Kit, { base, colours } = data;
  const TOWN_ZOOM = 15.5;
  const lines = Kit.pane(map, "base", 420), marks = Kit.pane(map, "found", 450);
  const streets = base.streets.map(([name, neighbourhood, shape]) => ({
    name, label: [name, neighbourhood].filter(Boolean).join(" · "), lines: decode(shape),
  }));
  if (drawsStreets) {
    // From afar a city's streets are so close together that they would grey out its colours.
    const style = () => ({ opacity: map.getZoom() < 13 ? 0.15 : 0.5 });
    const network = L.polyline(streets.flatMap((street) => street.lines), { ...lines, color: "#57534e", weight: 0.6, ...style() });
    map.addLayer(network).on("zoomend", () => network.setStyle(style()));
  }
  L.polygon(base.borders.map(decode), { ...lines, color: "#44403c", weight: 1, opacity: 0.6, dashArray: "6 4", fill: false }).addTo(map);

  const places = (rows) => rows.map(([name, ...point]) => ({ name, point }));
  Kit.placeNames(map, places(base.neighbourhoods), () => map.getZoom() < TOWN_ZOOM);
  Kit.placeNames(map, places(base.parks), () => map.getZoom() >= TOWN_ZOOM);
  map.getContainer().classList.add("base-map");
  const named = streets.filter((street) => street.name);
  Kit.streetNames(map, named.flatMap(({ name, lines: parts }) =>
    parts.map((points) => ({ name, points, bounds: L.latLngBounds(points) }))));

  Kit.byId("search-label").hidden = !named.length;
  const found = L.polyline([], { ...marks, color: colours.fogged, weight: 6, opacity: 0.75 }).addTo(map);
  const size = (street) => street.lines.reduce((points, line) => points + line.length, 0);
  Kit.search(named.sort((a, b) => size(b) - size(a)), (street) => {
    found.setLatLngs(street.lines);
    map.fitBounds(found.getBounds().pad(0.15), { maxZoom: 17.5, animate: false });
    Kit.byId("found").textContent = street.label;
  }, Kit.say("no_street"));
};
