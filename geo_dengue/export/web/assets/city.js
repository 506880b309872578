"use strict";
/* The neighbourhood page: the base map, the frames over it, the charts and the ranking. */
(() => {
  const { data, byId, say, number, decode } = Kit;
  const { colours, strategies } = data;
  const map = map_main;
  const PINS = 5;
  Kit.setUpMap(map);

  const ground = Kit.pane(map, "ground", 200), lines = Kit.pane(map, "lines", 400);
  const frames = Kit.pane(map, "frames", 300), top = Kit.pane(map, "blocks", 350, true);
  const polygons = (shapes, options) => L.polygon(shapes.map(decode), { smoothFactor: 0.5, ...options });

  map.getContainer().style.background = "#fafaf9";
  for (const [name, shapes] of Object.entries(data.ground)) {
    polygons(shapes, { ...ground, stroke: false, fillColor: colours[name], fillOpacity: 1 }).addTo(map);
  }
  const outline = { color: colours.outline, fill: false };
  polygons(data.buildings, { ...lines, ...outline, weight: 0.5, opacity: 0.5 }).addTo(map);
  polygons(data.area, { ...lines, ...outline, weight: 1.5 }).addTo(map);
  const treated = polygons([], { ...lines, color: colours.treated, weight: 1.6, dashArray: "5 4", fill: false }).addTo(map);
  const picture = L.imageOverlay(data.views.support.image, data.corners, { pane: frames.pane }).addTo(map);
  Kit.baseMap(map, { drawsStreets: false });

  const blockStyle = { color: colours.outline, weight: 0.8, opacity: 0.8 };
  const blocks = data.blocks.map((block) => ({
    ...block,
    label: block.name || say("block", { id: block.id }),
    layer: polygons([block.shape], { ...top, ...blockStyle, fillOpacity: 0 }).addTo(map),
  }));
  const pins = L.layerGroup().addTo(map);
  let chosen = null, overlay = null;

  const strategyIndex = () => byId("strategy").selectedIndex;
  const series = (valuesOf) => strategies.map(({ label, colour }, i) =>
    ({ label, colour, values: valuesOf(i), chosen: i === strategyIndex() }));

  function choose(block) {
    chosen?.layer.setStyle(blockStyle);
    chosen = block;
    block.layer.setStyle({ color: "#000", weight: 3.5, opacity: 1 }).bringToFront();
    showRanking();
    showDay();
    byId("block-card").scrollIntoView({ block: "nearest", behavior: "smooth" });
  }
  blocks.forEach((block) => block.layer.on("click", () => choose(block)));

  const showRows = Kit.ranking((block) => {
    const [before, after] = [block.means[0], block.means[strategyIndex()]];
    const percent = Math.round(100 * (after / before - 1));
    const change = before > 0 ? `${percent > 0 ? "+" : ""}${number(percent)}%` : "–";
    return [block.label, number(after, 1), ...(strategyIndex() ? [change] : [])];
  }, (block) => {
    map.panInside(block.point, { padding: [60, 60] });
    choose(block);
  });

  function showRanking() {
    const index = strategyIndex();
    const ranked = blocks.filter((block) => block.means[index] !== null).sort((a, b) => b.means[index] - a.means[index]);
    byId("change-heading").hidden = !index;
    showRows(ranked, chosen);
    pins.clearLayers();
    ranked.slice(0, PINS).forEach((block, place) => {
      const icon = L.divIcon({ className: "rank", html: String(place + 1), iconSize: [20, 20] });
      L.marker(block.point, { icon, interactive: false, keyboard: false }).addTo(pins);
    });
  }

  function showStrategy() {
    const isBaseline = strategyIndex() === 0, select = byId("view");
    for (const option of select.options) option.disabled = isBaseline && data.views[option.value].needsControl;
    if (select.selectedOptions[0].disabled) select.value = "adults";
    overlay = Kit.overlay?.show(strategyIndex()) ?? { keys: [] };
    treated.setLatLngs(overlay.showsTreated ? [] : strategies[strategyIndex()].treated.map(decode));
    showRanking();
    showDay();
  }

  /** Cases are shown by whole blocks, never by where in a block they are. */
  function paintBlocks({ breaks, legend }, frame) {
    for (const { layer, cases } of strategies[0].cases ? blocks : []) {
      const level = breaks?.filter((edge) => cases[strategyIndex()][frame] > edge).length;
      layer.setStyle(breaks ? { fillOpacity: 0.9, fillColor: legend.colours[level] } : { fillOpacity: 0 });
    }
  }

  function showDay() {
    const strategy = strategies[strategyIndex()], key = byId("view").value, view = data.views[key];
    const images = view.image ?? strategy.images[key], moves = Array.isArray(images) || !images;
    const { frame, day } = clock.read(moves);
    picture.setOpacity(images ? 1 : 0);
    if (images) picture.setUrl(moves ? images[frame] : images);
    paintBlocks(view, frame);
    const keys = [[say(strategy.cases ? "pins_cases" : "pins"), { border: "1.5px solid", borderRadius: "50%", width: "12px", height: "12px" }]];
    if (strategy.treated.length && !overlay.showsTreated) keys.push([say("treated"), { border: `2px dashed ${colours.treated}` }]);
    if (data.ground.sea.length) keys.push([say("sea"), { background: colours.sea }]);
    Kit.showLegend(view.legend, [...keys, ...overlay.keys]);
    byId("caption").textContent = [strategy.label, ...(moves ? [Kit.dayName(day)] : [])].join(" · ");
    const days = strategy.totals.map((_, each) => each);
    for (const name of strategy.cases ? ["totals", "cases"] : ["totals"]) {
      const title = byId(name).previousElementSibling.textContent;
      Kit.chart(byId(name), { days, day, decimals: 1, series: series((i) => strategies[i][name]), title });
    }
    byId("block-card").hidden = !chosen;
    if (!chosen) return;
    byId("block-name").textContent = chosen.label;
    byId("block-facts").textContent = say("block_facts", { id: chosen.id, hectares: number(chosen.hectares, 2) });
    Kit.chart(byId("block-chart"), {
      days: data.curveDays, day, decimals: 1, series: series((i) => chosen.curves[i]), title: chosen.label,
    });
  }

  const clock = Kit.timeline(data.frameDays, data.opening.day, showDay);
  byId("strategy").selectedIndex = data.opening.strategy;
  byId("view").value = data.opening.view;
  byId("strategy").addEventListener("change", showStrategy);
  byId("view").addEventListener("change", showDay);
  Kit.overlay?.begin();
  showStrategy();
  Kit.ready();
})();
