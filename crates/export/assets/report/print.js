// A printed page for each center, with its map and its streets. They are made only for printing.

const MOST_PAGES = 300;
/** The map on such a page, in pixels. It fits both A4 and Letter. */
const PAGE_MAP = [680, 470];

/** The part of the map around one zone. @param {Data} data @param {number} view @param {SVGGraphicsElement} zone */
function mapOfZone(data, view, zone) {
  const center = Number(zone.dataset.center);
  const [left, top, right, bottom] = boxOf(zone);
  const pixel = Math.max(1.08 * (right - left) / PAGE_MAP[0], 1.08 * (bottom - top) / PAGE_MAP[1], 0.6 / data.metersPerUnit);
  const corner = [(left + right - pixel * PAGE_MAP[0]) / 2, (top + bottom - pixel * PAGE_MAP[1]) / 2];
  const sight = { corner, pixel, size: PAGE_MAP, markerScale: 1 };
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("class", "map");
  const hatch = svg.appendChild(/** @type {Element} */ (byId("hatch").cloneNode(true)));
  hatch.id = `hatch-${center}`;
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
  addLayer("selected", [zone]).firstElementChild?.removeAttribute("fill");
  addLayer("markers", all(`#markers [data-view="${view}"] [data-center]`));
  const covered = /** @type {Box[]} */ ([[0, PAGE_MAP[1] - 28, 120, PAGE_MAP[1]], [PAGE_MAP[0] - 170, PAGE_MAP[1] - 24, ...PAGE_MAP]]);
  label(addLayer("labels", []), sight, data, view, covered, { center });
  aim(svg, sight, data);
  const [frame, scale] = [element("div", "", "frame"), element("div", "", "scale")];
  showScale(scale, pixel * data.metersPerUnit);
  frame.append(svg, scale, element("div", byId("map-credit").textContent ?? "", "credit"));
  return frame;
}

/** A center's streets, under their localities. @param {Data} data @param {number} center */
function streetsOf(data, center) {
  /** @type {Map<string, string[]>} */
  const localities = new Map();
  for (const [name, locality, parts] of data.streets) {
    const own = parts.filter((part) => part[1] === center).map((part) => part[0]);
    if (own.length === 0) continue;
    const line = (name || "Roads with no name") + (own[0] === "all" ? "" : ` (${own.join("; ")})`);
    localities.set(locality, [...localities.get(locality) ?? [], line]);
  }
  const columns = element("div", "", "street-list");
  for (const [locality, lines] of [...localities].sort((a, b) => a[0].localeCompare(b[0]))) {
    columns.append(element("h3", locality), ...lines.map((line) => element("div", line)));
  }
  return columns;
}

/** @param {ZoneMap} map */
function makePrintable({ data }) {
  const last = data.views.length - 1;
  const { centers } = data.views[last];
  /** The id of the one center to print. @type {string | null} */
  let only = null;
  addEventListener("beforeprint", () => {
    const centerOf = (/** @type {SVGGraphicsElement} */ zone) => centers[Number(zone.dataset.center)];
    let zones = all(`#zones [data-view="${last}"] [data-center]`).filter((zone) => only === null || centerOf(zone)[0] === only);
    if (zones.length > MOST_PAGES) zones = [];
    document.body.classList.toggle("one-center", only !== null);
    byId("pages").replaceChildren(...zones.sort((a, b) => centerOf(a)[1].localeCompare(centerOf(b)[1])).map((zone) => {
      const [, name, figures] = centerOf(zone);
      const facts = data.figures.flatMap(([field, heading], place) => (
        ["capacity", "load", "mean_cost", "max_cost"].includes(field) && figures[place] ? [`${heading}: ${figures[place]}`] : []));
      const page = element("article");
      page.append(
        element("h2", name, "figures"),
        element("p", [document.title, ...facts].join(" · "), "aside"),
        mapOfZone(data, last, zone),
        streetsOf(data, Number(zone.dataset.center)),
      );
      return page;
    }));
  });
  addEventListener("afterprint", () => {
    only = null;
    document.body.classList.remove("one-center");
    byId("pages").replaceChildren();
  });
  return (/** @type {string | null} */ id) => {
    only = id;
    print();
  };
}

