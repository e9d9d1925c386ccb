// The map on the screen, and its panel.

/** Pixels that a pointer may slip in a click. */
const CLICK_SLACK = 5;

class ZoneMap {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.svg = /** @type {SVGSVGElement} */ (all("#map")[0]);
    this.whole = [this.svg.viewBox.baseVal.width, this.svg.viewBox.baseVal.height];
    this.view = data.views.length - 1;
    /** The id of the center whose figures are shown. @type {string | null} */
    this.selected = null;
    /** What a search has found, which is named first. @type {{center?: number, street?: number}} */
    this.found = {};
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
    const { x, y, width, height } = this.svg.getBoundingClientRect();
    const corner = [this.x - pixel * width / 2, this.y - pixel * height / 2];
    const markerScale = Math.min(1, 0.3 + width * this.zoom / 1200);
    const sight = { corner, pixel, size: [width, height], markerScale };
    aim(this.svg, sight, this.data);
    this.svg.classList.toggle("zoomed", this.zoom > 1);
    showScale(byId("scale"), pixel * this.data.metersPerUnit);
    const covered = ["zoom", "scale", "map-credit", "panel"].map((id) => {
      const box = byId(id).getBoundingClientRect();
      return /** @type {Box} */ ([box.left - x, box.top - y, box.right - x, box.bottom - y]);
    });
    label(byId("labels"), sight, this.data, this.view, covered, this.found);
  }

  /** Fills most of the window with `box`, or with at least 500 m around it. @param {Box} box */
  goTo([left, top, right, bottom]) {
    [this.x, this.y, this.zoom] = [(left + right) / 2, (top + bottom) / 2, 1];
    const { width, height } = this.svg.getBoundingClientRect();
    const least = 500 / this.data.metersPerUnit / Math.min(width, height);
    this.zoomBy(this.pixel / Math.max((right - left) / width / 0.6, (bottom - top) / height / 0.6, least));
    byId("map-section").scrollIntoView();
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
    this.found = center ? { center: index } : {};
    byId("found").setAttribute("d", "");
    byId("print-one").hidden = !zone;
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
    const zone = all(`#zones .shown [data-center="${index}"]`)[0];
    const marker = all(`#markers .shown [data-center="${index}"]`)[0]?.transform.baseVal.getItem(0).matrix;
    if (zone || marker) this.goTo(zone ? boxOf(zone) : [marker.e, marker.f, marker.e, marker.f]);
  }

  /** Marks a street, and lists its centers in the last view. @param {number} index */
  visitStreet(index) {
    const [name, locality, parts] = this.data.streets[index];
    const view = this.data.views[this.data.views.length - 1];
    this.show(this.data.views.length - 1);
    this.select(-1);
    this.found = { street: index };
    byId("panel").hidden = false;
    byId("panel").classList.remove("west");
    byId("print-one").hidden = true;
    byId("panel-name").textContent = [name, locality].filter(Boolean).join(", ");
    byId("panel-plan").textContent = view.name;
    byId("panel-figures").replaceChildren(...parts.flatMap(([homes, center]) => [
      element("dt", homes === "all" ? "Whole street" : homes[0].toUpperCase() + homes.slice(1)),
      element("dd", center === null ? "Unserved" : view.centers[center][1], "name"),
    ]));
    // A street that the map has only in addresses is shown by its zone.
    const path = all(`#streets [data-street="${index}"]`)[0];
    const shown = path ?? all(`#zones .shown [data-center="${parts[0][1]}"]`)[0];
    byId("found").setAttribute("d", path?.getAttribute("d") ?? "");
    if (shown) this.goTo(boxOf(shown));
  }

  listen() {
    all("#switch button").forEach((button, view) => button.addEventListener("click", () => this.show(view)));
    byId("close").addEventListener("click", () => {
      this.select(-1);
      this.draw();
    });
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
      if (travelled > CLICK_SLACK) return;
      this.select(Number(hit?.getAttribute("data-center") ?? -1));
      this.draw();
    });
  }
}

