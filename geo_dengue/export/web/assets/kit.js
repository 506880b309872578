"use strict";
/* What every map page shares. Text from the data enters the page only as text nodes. */
const Kit = (() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const byId = (id) => document.getElementById(id);

  function make(tag, properties = {}, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  }

  function swatch(styles) {
    const node = make("i");
    Object.assign(node.style, styles);
    return node;
  }

  const say = (key, values = {}) => data.text[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);

  function number(value, decimals = 0) {
    if (value === null) return "–";
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    return (Number(value.toFixed(decimals)) + 0).toLocaleString(data.locale, digits).replace("-", "−");
  }

  function dayName(day) {
    const name = say("day", { day });
    if (!data.startDate) return name;
    const date = new Date(Date.parse(data.startDate) + day * 86400000);
    return `${name} · ${date.toLocaleDateString(data.locale, { timeZone: "UTC" })}`;
  }

  /** A shape's rings or lines as [latitude, longitude] points; the inverse of geometry.encode. */
  function decode(shape) {
    const units = 1e6 / (data.grain ?? 1);
    return shape.map((steps) => {
      const points = [];
      for (let i = 0, latitude = 0, longitude = 0; i < steps.length; i += 2) {
        points.push([(latitude += steps[i]) / units, (longitude += steps[i + 1]) / units]);
      }
      return points;
    });
  }

  /** Add the controls, and keep the whole area in view on paper. */
  function setUpMap(map) {
    const [west, south, east, north] = data.bounds;
    const bounds = L.latLngBounds([south, west], [north, east]);
    let inView = bounds;
    const showAll = () => {
      map.invalidateSize({ animate: false });
      map.fitBounds(inView, { padding: [8, 8], animate: false });
    };
    showAll();
    map.showAreaWith = (more) => {
      inView = more.extend(bounds);
      showAll();
    };
    map.setMinZoom(map.getZoom() - 1.5).setMaxBounds(bounds.pad(2));
    L.control.zoom({ zoomInTitle: say("zoom_in"), zoomOutTitle: say("zoom_out") }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    map.attributionControl.setPrefix("Leaflet").addAttribution(make("span", {}, data.credit).innerHTML);
    // The wheel scrolls the page until the reader has clicked on the map.
    map.scrollWheelZoom.disable();
    map.on("click", () => map.scrollWheelZoom.enable());
    map.on("mouseout", () => map.scrollWheelZoom.disable());
    matchMedia("print").addEventListener("change", showAll);
    addEventListener("beforeprint", () => byId("warnings")?.setAttribute("open", ""));
  }

  /** A named layer of the map, with a canvas of its own. Higher orders are drawn on top. */
  function pane(map, name, order, interactive = false) {
    Object.assign(map.createPane(name).style, { zIndex: order, pointerEvents: interactive ? "auto" : "none" });
    return { pane: name, renderer: L.canvas({ pane: name, padding: 0.3 }), interactive };
  }

  /** The slider and its play button, over the given days. */
  function timeline(days, first, onChange) {
    const slider = byId("day"), play = byId("play");
    let timer = null;
    const stop = () => {
      clearInterval(timer);
      timer = null;
      play.setAttribute("aria-pressed", false);
    };
    const go = (index) => {
      slider.value = index;
      onChange();
    };
    slider.max = days.length - 1;
    slider.value = days.indexOf(first);
    slider.addEventListener("input", () => { stop(); onChange(); });
    play.addEventListener("click", () => {
      if (timer) return stop();
      if (slider.value === slider.max) go(0);
      play.setAttribute("aria-pressed", true);
      timer = setInterval(() => {
        go(slider.valueAsNumber + 1);
        if (slider.value === slider.max) stop();
      }, Math.min(700, Math.max(120, 10000 / days.length)));
    });
    return {
      /** The frame and day now chosen. `matters` is false for a view that does not change. */
      read(matters = true) {
        const frame = slider.valueAsNumber, name = dayName(days[frame]);
        byId("day-label").textContent = name;
        slider.setAttribute("aria-valuetext", name);
        slider.parentNode.classList.toggle("idle", !matters);
        return { frame, day: days[frame] };
      },
    };
  }

  /** The colour classes, then `keys`: pairs of a text and its swatch's styles. */
  function showLegend({ title, colours, labels }, keys = []) {
    const classes = colours.map((background, i) => make("li", {}, swatch({ background }), labels[i]));
    byId("legend").replaceChildren(
      make("strong", {}, title),
      make("ul", { className: "classes" }, ...classes),
      make("ul", { className: "keys" }, ...keys.map(([text, styles]) => make("li", {}, swatch(styles), text))),
    );
  }

  /** The ranking table, ten rows at a time. The first of a row's cells is a name. */
  function ranking(cellsOf, onChoose) {
    let shown = 10, last = [];
    function show(items, chosen) {
      last = [items, chosen];
      const rows = items.slice(0, shown).map((item, place) => {
        const [name, ...figures] = cellsOf(item);
        const figure = (text) => make("td", { className: "number" }, text);
        const row = make("tr", { tabIndex: 0, className: item === chosen ? "chosen" : "" },
          figure(String(place + 1)), make("td", {}, name), ...figures.map(figure));
        row.addEventListener("click", () => onChoose(item));
        row.addEventListener("keydown", (event) => event.key === "Enter" && onChoose(item));
        return row;
      });
      byId("ranking").tBodies[0].replaceChildren(...rows);
      byId("more").hidden = shown >= items.length;
    }
    byId("more").addEventListener("click", () => { shown *= 3; show(...last); });
    return show;
  }

  const ready = () => { document.body.dataset.ready = Math.round(performance.now()); };

  return { data, byId, make, say, number, dayName, decode, setUpMap, pane, timeline, showLegend, ranking, ready };
})();
