"use strict";
/* Names along the streets: each once, on its longest straight stretch in view that is free. */
Kit.streetNames = function streetNames(map, streets) {
  const pane = map.getPane(Kit.pane(map, "names", 500).pane);
  const CELL = 14, LETTER = 6.2, MOST = 120;

  function stretchesInView() {
    const view = map.getBounds(), inset = L.point(10, 10);
    const screen = L.bounds(inset, map.getSize().subtract(inset));
    const stretches = [];
    for (const { name, points, bounds } of streets) {
      if (!view.intersects(bounds)) continue;
      const [corner, opposite] = [bounds.getNorthWest(), bounds.getSouthEast()].map((each) => map.project(each));
      if (corner.distanceTo(opposite) < 0.85 * LETTER * name.length) continue;
      const corners = L.LineUtil.simplify(points.map((point) => map.latLngToContainerPoint(point)), 4);
      for (let i = 1; i < corners.length; i++) {
        const ends = L.LineUtil.clipSegment(corners[i - 1], corners[i], screen);
        const length = ends ? ends[0].distanceTo(ends[1]) : 0;
        if (length > 0.85 * LETTER * name.length) stretches.push({ name, ends, length });
      }
    }
    return stretches.sort((a, b) => b.length - a.length);
  }

  function cellsUnder(centre, direction, width) {
    const cells = [];
    for (let along = -width / 2; along <= width / 2; along += CELL / 2) {
      const point = centre.add(direction.multiplyBy(along));
      for (const shift of [-5, 5]) {
        cells.push(`${Math.floor((point.x + shift) / CELL)},${Math.floor((point.y + shift) / CELL)}`);
        cells.push(`${Math.floor((point.x + shift) / CELL)},${Math.floor((point.y - shift) / CELL)}`);
      }
    }
    return cells;
  }

  /** The names of neighbourhoods and parks are drawn first, and keep their room. */
  function cellsUnderPlaces() {
    const corner = map.getContainer().getBoundingClientRect();
    return [...map.getContainer().querySelectorAll(".town-name")].flatMap((label) => {
      const { x, y, width, height } = label.getBoundingClientRect();
      return cellsUnder(L.point(x - corner.x + width / 2, y - corner.y + height / 2), L.point(1, 0), width);
    });
  }

  function draw() {
    const taken = new Set(cellsUnderPlaces()), labels = new Map();
    for (const { name, ends: [from, to], length } of stretchesInView()) {
      const direction = to.subtract(from).divideBy(length), width = LETTER * name.length + 6;
      for (const shift of [0, -0.25, 0.25, -0.5, 0.5]) {
        if (labels.has(name) || labels.size >= MOST) break;
        const centre = from.add(direction.multiplyBy(length / 2 + shift * Math.max(0, length - width)));
        const cells = cellsUnder(centre, direction, width);
        if (cells.some((cell) => taken.has(cell))) continue;
        cells.forEach((cell) => taken.add(cell));
        const label = Kit.make("div", { className: "street-name" }, name);
        const { x, y } = map.containerPointToLayerPoint(centre), turn = Math.atan(direction.y / direction.x);
        label.style.transform = `translate(${x}px, ${y}px) translate(-50%, -50%) rotate(${turn}rad)`;
        labels.set(name, label);
      }
    }
    pane.replaceChildren(...labels.values());
  }

  map.on("zoomstart", () => pane.replaceChildren()).on("moveend resize", draw);
  draw();
};
