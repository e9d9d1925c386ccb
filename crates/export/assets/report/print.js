// Pages that are made only for printing: one for each center, or in a comparison for each plan.

const MOST_PAGES = 300;
/** The map on such a page, in pixels. It fits both A4 and Letter. */
const PAGE_MAP = [680, 470];

/** The map of one plan, around one zone or else whole. @param {Data} data @param {number} view @param {SVGGraphicsElement} [zone] */
function pageMap(data, view, zone) {
  const center = Number(zone?.dataset.center ?? -1);
  const boxes = (zone ? [zone] : all(`#zones [data-view="${view}"] [data-center]`)).map(boxOf);
  const [left, top, right, bottom] = [Math.min, Math.min, Math.max, Math.max].map((pick, side) => pick(...boxes.map((box) => box[side])));
  const pixel = Math.max(1.08 * (right - left) / PAGE_MAP[0], 1.08 * (bottom - top) / PAGE_MAP[1], 0.6 / data.metersPerUnit);
  const corner = [(left + right - pixel * PAGE_MAP[0]) / 2, (top + bottom - pixel * PAGE_MAP[1]) / 2];
  const sight = { corner, pixel, size: PAGE_MAP, markerScale: 1 };
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("class", zone ? "map of-one" : "map");
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", "Map");
  const hatch = svg.appendChild(/** @type {Element} */ (byId("hatch").cloneNode(true)));
  hatch.id = `hatch-${view}-${center}`;
  svg.style.setProperty("--hatch", `url(#${hatch.id})`);
  /** @param {string} kind @param {Element[]} members */
  const addLayer = (kind, members) => {
    const layer = svg.appendChild(document.createElementNS(SVG, "g"));
    layer.setAttribute("class", kind);
    layer.append(...members.map((member) => member.cloneNode(true)));
    return layer;
  };
  /** @param {string} selector */
  const inSight = (selector) => all(selector).filter((path) => overlap(boxOf(path), boxInSight(sight)));
  addLayer("zones", inSight(`#zones [data-view="${view}"] path`)).querySelector(`[data-center="${center}"]`)?.classList.add("own");
  for (const kind of ["water", "streets", "landmarks"]) addLayer(kind, inSight(`#map .${kind} path`));
  addLayer("selected", zone ? [zone] : []).firstElementChild?.removeAttribute("fill");
  addLayer("markers", all(`#markers [data-view="${view}"] > g`));
  const covered = /** @type {Box[]} */ ([[0, PAGE_MAP[1] - 28, 120, PAGE_MAP[1]], [PAGE_MAP[0] - 170, PAGE_MAP[1] - 24, ...PAGE_MAP]]);
  label(addLayer("labels", []), sight, data, view, covered, { center });
  aim(svg, sight, data);
  const [frame, scale] = [element("div", "", "frame"), element("div", "", "scale")];
  showScale(scale, pixel * data.metersPerUnit);
  frame.append(svg, scale, element("div", byId("map-credit").textContent ?? "", "credit"));
  return frame;
}

/** The streets of each center, under their localities. @param {Data} data @param {number} view */
function streetsByCenter(data, view) {
  /** @type {Map<number | null, Map<string, string[]>>} */
  const centers = new Map();
  data.streets.forEach(([name, locality], street) => {
    const parts = partsOf(data, view, street);
    for (const center of new Set(parts.map((part) => part[1]))) {
      const own = parts.filter((part) => part[1] === center).map((part) => part[0]);
      const localities = centers.get(center) ?? new Map();
      const line = (name || "Roads with no name") + (own[0] === "all" ? "" : ` (${own.join("; ")})`);
      centers.set(center, localities.set(locality, [...localities.get(locality) ?? [], line]));
    }
  });
  return centers;
}

/** The sheet of one center. @param {Data} data @param {number} view @param {SVGGraphicsElement} zone @param {Map<string, string[]>} [localities] */
function sheetOf(data, view, zone, localities = new Map()) {
  const [, name, figures] = data.views[view].centers[Number(zone.dataset.center)];
  const facts = data.figures.flatMap(([field, heading], place) => (
    ["capacity", "load", "mean_cost", "max_cost"].includes(field) && figures[place] ? [`${heading}: ${figures[place]}`] : []));
  // The heading of a table is repeated on each sheet of paper that it runs onto.
  const [title, part] = document.body.classList.contains("sheet") ? ["h1", "h2"] : ["h2", "h3"];
  const table = document.createElement("table");
  table.createTHead().insertRow().appendChild(element("th")).append(
    element(title, name, "figures"),
    element("p", [data.title, data.views[view].name, ...facts].join(" · "), "aside"),
  );
  const body = table.createTBody();
  body.insertRow().insertCell().append(pageMap(data, view, zone));
  const columns = body.insertRow().insertCell().appendChild(element("div", "", "street-list"));
  for (const [locality, lines] of [...localities].sort((a, b) => a[0].localeCompare(b[0]))) {
    columns.append(...(locality ? [element(part, locality)] : []), ...lines.map((line) => element("div", line)));
  }
  const page = element("article");
  page.append(table);
  return page;
}

/** @param {ZoneMap} map */
function makePrintable(map) {
  const { data } = map;
  /** The id of the one center to print. @type {string | null} */
  let only = null;
  addEventListener("beforeprint", () => {
    const { view } = map;
    const centerOf = (/** @type {SVGGraphicsElement} */ zone) => data.views[view].centers[Number(zone.dataset.center)];
    const hasSheets = only !== null || data.kind === "run";
    const zones = all(`#zones [data-view="${view}"] [data-center]`).filter((zone) => hasSheets && (only === null || centerOf(zone)[0] === only));
    const streets = zones.length > 0 ? streetsByCenter(data, view) : new Map();
    zones.sort((a, b) => centerOf(a)[1].localeCompare(centerOf(b)[1]));
    byId("pages").replaceChildren(...zones.length > MOST_PAGES ? [] : zones.map((zone) => sheetOf(data, view, zone, streets.get(Number(zone.dataset.center)))));
    document.body.classList.toggle("one-center", only !== null);
    // The map on the screen has the labels and the scale of the window's size.
    for (const holder of all(".printed-map")) holder.replaceChildren(pageMap(data, Number(holder.dataset.view ?? view)));
  });
  addEventListener("afterprint", () => {
    only = null;
    document.body.classList.remove("one-center");
    [byId("pages"), ...all(".printed-map")].forEach((holder) => holder.replaceChildren());
  });
  return (/** @type {string | null} */ id) => {
    only = id;
    print();
  };
}
