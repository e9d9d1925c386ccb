// @ts-check
"use strict";

/** @typedef {[id: string, name: string, figures: (string | null)[]]} Center */
/** @typedef {{name: string, centers: Center[]}} View */
/** @typedef {{metersPerUnit: number, tolerance: number, figures: [string, string][], views: View[]}} Data */
/** @typedef {[left: number, top: number, right: number, bottom: number]} Box */

const SVG = "http://www.w3.org/2000/svg";
const MOST_LABELS = 80;
/** Pixels that a pointer may slip in a click. */
const CLICK_SLACK = 5;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} selector */
const all = (selector) => /** @type {SVGGraphicsElement[]} */ ([...document.querySelectorAll(selector)]);

/** Turns the text of a cell into a button. @param {Element} cell @param {() => void} action */
function makeButton(cell, action) {
  const button = document.createElement("button");
  button.type = "button";
  button.append(...cell.childNodes);
  button.addEventListener("click", action);
  cell.append(button);
}

/** @param {HTMLTableElement} table */
function makeSortable(table) {
  const headings = [...table.rows[0].cells];
  const names = new Intl.Collator(undefined, { numeric: true });
  headings.forEach((heading, column) => makeButton(heading, () => {
    const sorted = heading.getAttribute("aria-sort");
    const ascending = sorted ? sorted === "descending" : column === 0;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    /** @param {HTMLTableRowElement} row */
    const value = (row) => Number(row.cells[column].dataset.v ?? -1);
    const rows = [...table.tBodies[0].rows].sort((a, b) => (ascending ? 1 : -1) * (column === 0
      ? names.compare(a.cells[0].textContent ?? "", b.cells[0].textContent ?? "")
      : value(a) - value(b)));
    table.tBodies[0].append(...rows);
  }));
}

/** Breaks a name into short lines. @param {string} name */
function wrap(name) {
  /** @type {string[]} */
  const lines = [];
  for (const word of name.slice(0, 70).split(/\s+/)) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < 19) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

class ZoneMap {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.svg = /** @type {SVGSVGElement} */ (all("#map")[0]);
    this.whole = [this.svg.viewBox.baseVal.width, this.svg.viewBox.baseVal.height];
    this.view = data.views.length - 1;
    /** The id of the center whose figures are shown. @type {string | null} */
    this.selected = null;
    /** The middle of the picture, in map units. */
    this.x = this.whole[0] / 2;
    this.y = this.whole[1] / 2;
    this.zoom = 1;
    this.listen();
    this.draw();
  }

  /** The map units in one pixel. */
  get pixel() {
    const { width, height } = this.svg.getBoundingClientRect();
    return 1.06 * Math.max(this.whole[0] / width, this.whole[1] / height) / this.zoom;
  }

  /** Zooms, and keeps the given point of the window in place. @param {number} factor @param {number[]} [at] */
  zoomBy(factor, at) {
    const frame = this.svg.getBoundingClientRect();
    const before = this.pixel;
    const closest = Math.max(this.data.tolerance / 2, 0.3 / this.data.metersPerUnit);
    this.zoom = Math.max(1, this.zoom * Math.min(factor, before / closest));
    const [dx, dy] = at ? [at[0] - frame.x - frame.width / 2, at[1] - frame.y - frame.height / 2] : [0, 0];
    this.x += dx * (before - this.pixel);
    this.y += dy * (before - this.pixel);
    this.draw();
  }

  /** @param {number} dx @param {number} dy Pixels. */
  panBy(dx, dy) {
    this.x -= dx * this.pixel;
    this.y -= dy * this.pixel;
    this.draw();
  }

  draw() {
    // A hidden frame has no size.
    if (!Number.isFinite(this.pixel)) return;
    this.x = Math.min(Math.max(this.x, 0), this.whole[0]);
    this.y = Math.min(Math.max(this.y, 0), this.whole[1]);
    const { pixel } = this;
    const { width, height } = this.svg.getBoundingClientRect();
    const [left, top] = [this.x - pixel * width / 2, this.y - pixel * height / 2];
    const meters = pixel * this.data.metersPerUnit;
    this.svg.setAttribute("viewBox", `${left} ${top} ${pixel * width} ${pixel * height}`);
    this.svg.style.setProperty("--pixel", String(pixel));
    this.svg.style.setProperty("--street", `${Math.min(Math.max(3 / Math.sqrt(meters), 0.3), 2.5)}px`);
    this.svg.classList.toggle("zoomed", this.zoom > 1);
    const power = 10 ** Math.floor(Math.log10(100 * meters));
    const length = power * ([5, 2].find((digit) => digit * power <= 100 * meters) ?? 1);
    byId("scale").style.width = `${length / meters}px`;
    byId("scale").textContent = length < 1000 ? `${length} m` : `${length / 1000} km`;
    const markerScale = Math.min(1, 0.3 + width * this.zoom / 1200);
    this.svg.style.setProperty("--marker", String(markerScale));
    this.label([left, top], pixel, [width, height], markerScale);
  }

  /**
   * Names the largest centers in view, wherever a name covers no other name or center.
   * @param {number[]} corner @param {number} pixel @param {number[]} size @param {number} markerScale
   */
  label(corner, pixel, size, markerScale) {
    const markers = all("#markers .shown [data-center]").map((marker) => {
      const { e, f } = marker.transform.baseVal.getItem(0).matrix;
      const radius = markerScale * Number(marker.firstElementChild?.getAttribute("r"));
      return { marker, radius, x: (e - corner[0]) / pixel, y: (f - corner[1]) / pixel };
    }).filter(({ x, y }) => x > 0 && y > 0 && x < size[0] && y < size[1]);
    /** @type {Box[]} */
    const taken = markers.map(({ x, y, radius }) => [x - radius, y - radius, x + radius, y + radius]);
    /** @param {Box} box */
    const isFree = (box) => box[0] > 0 && box[1] > 0 && box[2] < size[0] && box[3] < size[1]
      && taken.every((other) => box[0] > other[2] || box[2] < other[0] || box[1] > other[3] || box[3] < other[1]);
    byId("labels").replaceChildren();
    for (const { marker, x, y, radius } of markers.sort((a, b) => b.radius - a.radius).slice(0, MOST_LABELS)) {
      const lines = wrap(this.data.views[this.view].centers[Number(marker.dataset.center)][1]);
      const [wide, high] = [3.4 * Math.max(...lines.map((line) => line.length)), 6 * lines.length];
      const [aside, below] = [wide + radius + 3, high + radius + 2];
      /** @type {(offset: number[]) => Box} */
      const boxAt = ([dx, dy]) => [x + dx - wide, y + dy - high, x + dx + wide, y + dy + high];
      const offset = [[0, below], [0, -below], [aside, 0], [-aside, 0]].find((at) => isFree(boxAt(at)));
      if (!offset) continue;
      taken.push(boxAt(offset));
      const label = byId("labels").appendChild(document.createElementNS(SVG, "g"));
      label.setAttribute("transform", marker.getAttribute("transform") ?? "");
      lines.forEach((line, row) => {
        const text = label.appendChild(document.createElementNS(SVG, "text"));
        text.setAttribute("x", String(offset[0]));
        text.setAttribute("y", String(offset[1] - high + 12 * row + 10));
        text.textContent = line;
      });
    }
  }

  /** @param {number} view */
  show(view) {
    this.view = view;
    all(".view").forEach((group) => group.classList.toggle("shown", Number(group.dataset.view) === view));
    all("#switch button").forEach((button, place) => button.setAttribute("aria-pressed", String(place === view)));
    this.select(this.data.views[view].centers.findIndex(([id]) => id === this.selected));
    this.draw();
  }

  /** Shows the figures of a center of the current view, or of none. @param {number} index */
  select(index) {
    const view = this.data.views[this.view];
    const center = view.centers[index];
    const zone = all(`#zones .shown [data-center="${index}"]`)[0];
    this.selected = center ? center[0] : null;
    byId("selected").setAttribute("d", zone?.getAttribute("d") ?? "");
    byId("panel").hidden = !center;
    if (!center) return;
    const box = zone?.getBBox();
    byId("panel").classList.toggle("west", Boolean(box) && box.x + box.width / 2 > this.x + 1);
    byId("panel-name").textContent = center[1];
    byId("panel-plan").textContent = `${view.name} · id ${center[0]}`;
    byId("panel-figures").replaceChildren(...this.data.figures.flatMap(([field, heading], place) => {
      const [term, value] = [document.createElement("dt"), document.createElement("dd")];
      term.textContent = heading;
      value.textContent = center[2][place];
      value.dataset.field = field;
      return center[2][place] === null ? [] : [term, value];
    }));
  }

  /** Brings a center of the last view onto the screen. @param {number} index */
  visit(index) {
    this.show(this.data.views.length - 1);
    this.select(index);
    const box = all(`#zones .shown [data-center="${index}"]`)[0]?.getBBox();
    if (box) {
      [this.x, this.y, this.zoom] = [box.x + box.width / 2, box.y + box.height / 2, 1];
      const { width, height } = this.svg.getBoundingClientRect();
      this.zoomBy(0.6 * this.pixel / Math.max(box.width / width, box.height / height));
    }
    byId("map-section").scrollIntoView();
  }

  listen() {
    all("#switch button").forEach((button, view) => button.addEventListener("click", () => this.show(view)));
    byId("close").addEventListener("click", () => this.select(-1));
    byId("zoom-in").addEventListener("click", () => this.zoomBy(2));
    byId("zoom-out").addEventListener("click", () => this.zoomBy(0.5));
    byId("zoom-all").addEventListener("click", () => {
      [this.x, this.y, this.zoom] = [this.whole[0] / 2, this.whole[1] / 2, 1];
      this.draw();
    });
    new ResizeObserver(() => this.draw()).observe(byId("frame"));
    this.svg.addEventListener("dblclick", (event) => this.zoomBy(2, [event.clientX, event.clientY]));
    this.svg.addEventListener("wheel", (event) => {
      // The wheel scrolls the page until the reader has turned to the map.
      if (!event.ctrlKey && this.zoom === 1 && document.activeElement !== this.svg) return;
      event.preventDefault();
      this.zoomBy(2 ** (-event.deltaY / (event.deltaMode ? 8 : 300)), [event.clientX, event.clientY]);
    }, { passive: false });
    this.svg.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if (step) this.panBy(step[0], step[1]);
      if (factor) this.zoomBy(factor);
      if (step || factor) event.preventDefault();
    });
    this.followPointers();
  }

  /** One pointer drags, two pinch, and one that stays put selects. */
  followPointers() {
    /** @type {Map<number, number[]>} */
    const pointers = new Map();
    let travelled = 0;
    this.svg.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      if (pointers.size === 0) travelled = 0;
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
    });
    addEventListener("pointermove", (event) => {
      const [from, to] = [pointers.get(event.pointerId), [event.clientX, event.clientY]];
      if (!from) return;
      pointers.set(event.pointerId, to);
      travelled += Math.hypot(to[0] - from[0], to[1] - from[1]);
      const other = [...pointers.values()].find((pointer) => pointer !== to);
      if (other) {
        const [before, after] = [from, to].map(([x, y]) => Math.hypot(x - other[0], y - other[1]) + 1);
        this.zoomBy(after / before, other);
      } else {
        this.panBy(to[0] - from[0], to[1] - from[1]);
      }
    });
    addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
    addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    this.svg.addEventListener("click", (event) => {
      const hit = /** @type {Element} */ (event.target).closest("[data-center]");
      if (travelled <= CLICK_SLACK) this.select(Number(hit?.getAttribute("data-center") ?? -1));
    });
  }
}

makeSortable(/** @type {HTMLTableElement} */ (byId("center-table")));
if (document.getElementById("data")) {
  const map = new ZoneMap(JSON.parse(byId("data").textContent ?? ""));
  for (const row of all("#center-table [data-center]")) {
    makeButton(row.children[0], () => map.visit(Number(row.dataset.center)));
  }
}
