// The map on the screen. A comparison has a pane for each plan, and they move together.

/** Pixels that a pointer may slip in a click. */
const CLICK_SLACK = 5;

/** @param {Element} pane @param {string} selector */
const partOf = (pane, selector) => /** @type {HTMLElement & SVGSVGElement} */ (pane.querySelector(selector));

/** @param {Element} pane @param {number} view */
function showIn(pane, view) {
  pane.setAttribute("data-shown", String(view));
  pane.querySelectorAll(".view").forEach((group) => group.classList.toggle("shown", group.getAttribute("data-view") === String(view)));
}

/** The frame of the page, and in a comparison a copy for each further plan. @param {Data} data */
function makePanes(data) {
  const frame = byId("frame");
  if (data.kind !== "comparison") {
    showIn(frame, data.views.length - 1);
    return [frame];
  }
  const panes = data.views.map((_, view) => (view === 0 ? frame : /** @type {HTMLElement} */ (frame.cloneNode(true))));
  panes.forEach((pane, view) => {
    if (view > 0) {
      pane.querySelectorAll("#zoom, pattern").forEach((part) => part.remove());
      [pane, ...pane.querySelectorAll("[id]")].forEach((part) => part.removeAttribute("id"));
    }
    partOf(pane, ".map").setAttribute("aria-label", `Map of the zones: ${data.views[view].name}`);
    pane.append(element("b", data.views[view].name, "pane-name"));
    showIn(pane, view);
  });
  frame.parentElement?.classList.add("side-by-side");
  frame.after(...panes.slice(1));
  return panes;
}

class ZoneMap {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.svg = /** @type {SVGSVGElement} */ (all("#map")[0]);
    this.whole = [this.svg.viewBox.baseVal.width, this.svg.viewBox.baseVal.height];
    this.panes = makePanes(data);
    /** The plan that the panel tells of. */
    this.view = data.views.length - 1;
    /** The id of the center whose figures are shown. @type {string | null} */
    this.selected = null;
    /** What was searched for or tapped instead. @type {Place | null} */
    this.place = null;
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

  /** Zooms, and keeps the given point of the window in place. @param {number} factor @param {number[]} [at] @param {Element} [svg] The map that it is on. */
  zoomBy(factor, at, svg = this.svg) {
    const frame = svg.getBoundingClientRect();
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
    const corner = [this.x - pixel * width / 2, this.y - pixel * height / 2];
    const markerScale = Math.min(1, 0.3 + width * this.zoom / 1200);
    const sight = { corner, pixel, size: [width, height], markerScale };
    for (const pane of this.panes) {
      const svg = partOf(pane, ".map");
      const view = Number(pane.dataset.shown);
      aim(svg, sight, this.data);
      svg.classList.toggle("zoomed", this.zoom > 1);
      showScale(partOf(pane, ".scale"), pixel * this.data.metersPerUnit);
      const { x, y } = svg.getBoundingClientRect();
      const covered = [byId("panel"), ...pane.querySelectorAll(":scope > :not(svg)")].map((cover) => {
        const box = cover.getBoundingClientRect();
        return /** @type {Box} */ ([box.left - x, box.top - y, box.right - x, box.bottom - y]);
      });
      label(partOf(pane, ".labels"), sight, this.data, view, covered, { center: this.indexIn(view), street: this.place?.street });
    }
  }

  /** Fills most of the window with `box`, or with at least 500 m around it. @param {Box} box */
  goTo([left, top, right, bottom]) {
    [this.x, this.y, this.zoom] = [(left + right) / 2, (top + bottom) / 2, 1];
    const { width, height } = this.svg.getBoundingClientRect();
    const least = 500 / this.data.metersPerUnit / Math.min(width, height);
    this.zoomBy(this.pixel / Math.max((right - left) / width / 0.6, (bottom - top) / height / 0.6, least));
    byId("map-section").scrollIntoView();
  }

  /** The place of the selected center in a plan, or -1. @param {number} view */
  indexIn(view) {
    return this.data.views[view].centers.findIndex(([id]) => id === this.selected);
  }

  /** The zone of the selected center in a plan. @param {number} view @returns {SVGGraphicsElement | undefined} */
  zoneIn(view) {
    return all(`#zones [data-view="${view}"] [data-center="${this.indexIn(view)}"]`)[0];
  }

  /** The path that marks the place: a dot if it has a position, or else its street, or else its houses. */
  get mark() {
    const { at, street } = this.place ?? {};
    const line = at ? undefined : all(`#streets [data-street="${street}"]`)[0];
    if (line) return { d: line.getAttribute("d") ?? "", isDots: false };
    const dots = at ? [at] : street === undefined ? [] : doorsOf(this.data.streets[street]).map((door) => door.at);
    const steps = dots.map(([x, y], place) => [x - (dots[place - 1]?.[0] ?? 0), y - (dots[place - 1]?.[1] ?? 0)]);
    return { d: steps.map((step) => `m${step.map(Math.round).join(" ")}h0`).join(""), isDots: true };
  }

  /** @param {number} view */
  show(view) {
    this.view = view;
    if (this.data.kind !== "comparison") showIn(this.panes[0], view);
    all("#switch button").forEach((button, place) => button.setAttribute("aria-pressed", String(place === view)));
    this.choose(this.selected, this.place);
  }

  /** Marks a center, a place or nothing, and tells of it. @param {string | null} id @param {Place | null} place */
  choose(id, place) {
    const { data, view } = this;
    this.selected = id;
    this.place = place;
    const { d, isDots } = this.mark;
    for (const pane of this.panes) {
      partOf(pane, ".selected").setAttribute("d", this.zoneIn(Number(pane.dataset.shown))?.getAttribute("d") ?? "");
      partOf(pane, ".found").setAttribute("d", d);
      partOf(pane, ".found").classList.toggle("house", isDots);
    }
    const zone = this.zoneIn(view);
    byId("panel").hidden = true;
    byId("print-one").hidden = !zone;
    const east = zone ? (boxOf(zone)[0] + boxOf(zone)[2]) / 2 : place?.at?.[0] ?? -Infinity;
    byId("panel").classList.toggle("west", east > this.x + 1);
    if (id !== null) tellOfCenter(data, view, id);
    if (place) tellOfPlace(data, data.kind === "run" ? [view] : [...data.views.keys()], place);
    this.draw();
  }

  /** Brings a center onto the screen, in the plan that is shown or else the last that has it. @param {string} id */
  visitCenter(id) {
    this.choose(id, null);
    const view = [this.view, ...[...this.data.views.keys()].reverse()].find((it) => this.indexIn(it) >= 0) ?? this.view;
    const zone = this.zoneIn(view);
    const marker = all(`#markers [data-view="${view}"] [data-center="${this.indexIn(view)}"]`)[0]?.transform.baseVal.getItem(0).matrix;
    if (zone || marker) this.goTo(zone ? boxOf(zone) : [marker.e, marker.f, marker.e, marker.f]);
  }

  /** @param {Match} match */
  visitMatch(match) {
    if (match.center === undefined) {
      this.choose(null, { ...match, at: match.door?.at ?? match.at });
      const mark = document.createElementNS(SVG, "path");
      mark.setAttribute("d", this.mark.d);
      if (this.mark.d) this.goTo(boxOf(mark));
    } else {
      this.visitCenter(match.center);
    }
    byId("panel").classList.remove("west");
    // This also closes a phone's keyboard, which would hide the answer.
    byId("panel").focus({ preventScroll: true });
    byId("map-section").scrollIntoView();
    byId("panel").scrollIntoView({ block: "nearest" });
  }

  /** Answers for a point of the window. @param {HTMLElement} pane @param {number[]} at @param {Element | null} hit What lies there. */
  tap(pane, [x, y], hit) {
    const { left, top, width, height } = partOf(pane, ".map").getBoundingClientRect();
    const at = [this.x + (x - left - width / 2) * this.pixel, this.y + (y - top - height / 2) * this.pixel];
    this.view = Number(pane.dataset.shown);
    if (this.data.kind === "public" && !hit?.closest(".markers")) {
      this.choose(null, { name: "The spot that you chose", at });
    } else {
      const index = hit?.closest("[data-center]")?.getAttribute("data-center") ?? centerAt(this.view, at) ?? -1;
      this.choose(this.data.views[this.view].centers[Number(index)]?.[0] ?? null, null);
    }
    byId("panel").scrollIntoView({ block: "nearest" });
  }

  listen() {
    all("#switch button").forEach((button, view) => button.addEventListener("click", () => this.show(view)));
    byId("close").addEventListener("click", () => this.choose(null, null));
    byId("panel").addEventListener("keydown", (event) => {
      if (event.key !== "Escape") return;
      this.choose(null, null);
      byId("search").focus();
    });
    byId("zoom-in").addEventListener("click", () => this.zoomBy(2));
    byId("zoom-out").addEventListener("click", () => this.zoomBy(0.5));
    byId("zoom-all").addEventListener("click", () => {
      [this.x, this.y, this.zoom] = [this.whole[0] / 2, this.whole[1] / 2, 1];
      this.draw();
    });
    new ResizeObserver(() => this.draw()).observe(byId("frame"));
    for (const pane of this.panes) {
      this.followWheelAndKeys(pane);
      this.followPointers(pane);
    }
  }

  /** @param {HTMLElement} pane */
  followWheelAndKeys(pane) {
    const svg = partOf(pane, ".map");
    svg.addEventListener("dblclick", (event) => this.zoomBy(2, [event.clientX, event.clientY], svg));
    svg.addEventListener("wheel", (event) => {
      // The wheel scrolls the page until the reader has turned to the map.
      if (!event.ctrlKey && this.zoom === 1 && document.activeElement !== svg) return;
      event.preventDefault();
      this.zoomBy(2 ** (-event.deltaY / (event.deltaMode ? 8 : 300)), [event.clientX, event.clientY], svg);
    }, { passive: false });
    svg.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if (step) this.panBy(step[0], step[1]);
      if (factor) this.zoomBy(factor);
      if (step || factor) event.preventDefault();
      const { x, y, width, height } = svg.getBoundingClientRect();
      if (event.key === "Enter") this.tap(pane, [x + width / 2, y + height / 2], null);
    });
  }

  /** One pointer drags, two pinch, and one that stays put selects. @param {HTMLElement} pane */
  followPointers(pane) {
    const svg = partOf(pane, ".map");
    /** @type {Map<number, number[]>} */
    const pointers = new Map();
    let travelled = 0;
    svg.addEventListener("pointerdown", (event) => {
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
        this.zoomBy(after / before, other, svg);
      } else {
        this.panBy(to[0] - from[0], to[1] - from[1]);
      }
    });
    addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
    addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    svg.addEventListener("click", (event) => {
      if (travelled <= CLICK_SLACK) this.tap(pane, [event.clientX, event.clientY], /** @type {Element} */ (event.target));
    });
  }
}
