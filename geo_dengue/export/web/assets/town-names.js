"use strict";
/* Towns' names: on the map, and in the search box. */

/** Label the largest towns in view, as far as their names do not collide. */
Kit.townNames = (map, towns) => {
  const MOST = 14, layer = L.layerGroup().addTo(map);
  const bySize = [...towns].sort((a, b) => b.population - a.population);
  function place() {
    const view = map.getBounds().pad(-0.03), taken = [];
    layer.clearLayers();
    for (const town of bySize.filter((each) => view.contains(each.seat)).slice(0, 5 * MOST)) {
      const corner = map.latLngToContainerPoint(town.seat);
      const box = L.bounds(corner.subtract([10, 8]), corner.add([7 * town.name.length + 15, 26]));
      if (taken.length === MOST || box.max.x > map.getSize().x || taken.some((other) => other.intersects(box))) continue;
      taken.push(box);
      const html = Kit.make("span", { className: "street-name town-name" }, town.name);
      const icon = L.divIcon({ className: "", html, iconSize: [0, 0] });
      L.marker(town.seat, { icon, interactive: false, keyboard: false }).addTo(layer);
    }
  }
  map.on("moveend", place);
  place();
};

/** Search by name or code, whatever the accents and case. */
Kit.townSearch = (towns, onChoose) => {
  const input = Kit.byId("search");
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ").trim();
  const keys = towns.map((town) => ({ town, label: fold(town.label), name: fold(town.name) }))
    .sort((a, b) => b.town.population - a.town.population);
  function matches() {
    const typed = fold(input.value);
    const exact = keys.filter(({ label, name }) => typed === label || typed === name);
    const partial = keys.filter(({ town, label }) => label.includes(typed) || String(town.ibge_code).startsWith(typed));
    return typed ? [...new Set([...exact, ...partial])].map(({ town }) => town) : [];
  }
  function choose() {
    const [town] = matches();
    input.setCustomValidity(town || !input.value ? "" : Kit.say("no_town"));
    if (town) onChoose(town);
    else input.reportValidity();
  }
  input.addEventListener("input", () => {
    input.setCustomValidity("");
    // The browser filters options by what was typed, accents and all, so each also carries that.
    const options = matches().slice(0, 8).map((town) => Kit.make("option", { value: town.label, label: fold(town.label) }));
    Kit.byId("suggestions").replaceChildren(...options);
  });
  input.addEventListener("change", choose);
};
