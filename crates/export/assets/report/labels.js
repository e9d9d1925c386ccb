// Names centers, places and streets, wherever a name covers no other name or center.

const MOST_CENTER_LABELS = 80;
const MOST_STREET_LABELS = 120;
/** The most meters per pixel at which each kind of name shows. @type {Record<string, number>} */
const SHOWN_UP_TO = { village: 70, suburb: 25, hamlet: 20, neighbourhood: 8, water: 40, street: 5, "runner-up": 8 };
/** The weight and size of each kind of name. @type {Record<string, string>} */
const FONTS = { center: "600 11px", opens: "700 12px", closes: "700 12px", "with fewer sites": "600 11px", city: "italic 14px", town: "italic 13px", street: "11px" };
/** The radius of the mark at each kind of site. @type {Record<string, number>} */
const MARKS = { opens: 13, closes: 7, "with fewer sites": 9, "runner-up": 7 };
const LINE_HEIGHT = 12;
const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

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

class Labeller {
  /** @param {Element} layer @param {Sight} sight @param {Box[]} taken In pixels. */
  constructor(layer, sight, taken) {
    this.layer = layer;
    this.sight = sight;
    this.taken = taken;
    this.family = getComputedStyle(document.body).fontFamily;
    layer.replaceChildren();
  }

  /** @param {number[]} point In map units. */
  inPixels([x, y]) {
    const { corner, pixel } = this.sight;
    return [(x - corner[0]) / pixel, (y - corner[1]) / pixel];
  }

  /** @param {Box} box */
  isFree(box) {
    const [width, height] = this.sight.size;
    return box[0] > 0 && box[1] > 0 && box[2] < width && box[3] < height
      && !this.taken.some((other) => overlap(box, other));
  }

  /** @param {string} kind */
  font(kind) {
    return `${FONTS[kind] ?? "italic 11px"} ${this.family}`;
  }

  /** @param {string[]} lines @param {string} kind */
  width(lines, kind) {
    ruler.font = this.font(kind);
    return Math.max(...lines.map((line) => ruler.measureText(line).width));
  }

  /** @param {string[]} lines @param {string} kind @param {number[]} middle In pixels. @param {number} [degrees] */
  write(lines, kind, [x, y], degrees = 0) {
    const { corner, pixel } = this.sight;
    const label = this.layer.appendChild(document.createElementNS(SVG, "g"));
    label.setAttribute("class", kind);
    label.setAttribute("transform", `translate(${corner[0] + x * pixel} ${corner[1] + y * pixel}) scale(${pixel}) rotate(${degrees})`);
    label.style.font = this.font(kind);
    lines.forEach((line, row) => {
      const text = label.appendChild(document.createElementNS(SVG, "text"));
      text.setAttribute("y", String(LINE_HEIGHT * (row - lines.length / 2) + 9.5));
      text.textContent = line;
    });
  }

  /** Writes a name on or beside a point. @param {string} name @param {string} kind @param {number[]} at @param {number} radius */
  beside(name, kind, [x, y], radius) {
    const lines = wrap(name);
    const [wide, high] = [this.width(lines, kind) / 2 + 2, LINE_HEIGHT * lines.length / 2 + 2];
    const [aside, below] = [wide + radius + 1, high + radius + 1];
    const around = [[0, 0], [0, below], [0, -below], [aside, 0], [-aside, 0]];
    // What opens or closes is the answer, so its name may stand further off.
    if (kind in MARKS && kind !== "runner-up") {
      for (const more of [0, 8, 16, 24]) around.push([0, -below - more], [0, below + more], ...[1, -1].flatMap((side) => [[side * (aside + more), -high], [side * (aside + more), high]]));
    }
    for (const [dx, dy] of around) {
      /** @type {Box} */
      const box = [x + dx - wide, y + dy - high, x + dx + wide, y + dy + high];
      if (!this.isFree(box)) continue;
      this.taken.push(box);
      return this.write(lines, kind, [x + dx, y + dy]);
    }
  }

  /** Writes a name along the longest straight stretch that has room. @param {string} name @param {Element} path */
  along(name, path) {
    const width = this.width([name], "street");
    const stretches = linesOf(path).map((line) => {
      const points = line.map((point) => this.inPixels(point));
      const [[x, y], [endX, endY]] = [points[0], points[points.length - 1]];
      const [dx, dy] = endX < x ? [x - endX, y - endY] : [endX - x, endY - y];
      const length = Math.hypot(dx, dy);
      const bend = Math.max(...points.map((point) => Math.abs((point[0] - x) * dy - (point[1] - y) * dx))) / length;
      return { middle: [(x + endX) / 2, (y + endY) / 2], dx, dy, length, bend };
    });
    if (stretches.reduce((sum, { length }) => sum + length, 0) < 0.8 * width) return false;
    const fitting = stretches.filter(({ length, bend }) => length > 0.4 * width && bend < 8);
    for (const { middle, dx, dy, length } of fitting.sort((a, b) => b.length - a.length)) {
      const count = Math.ceil(width / 8);
      const squares = Array.from({ length: count + 1 }, (_, step) => {
        const reach = (step / count - 0.5) * width / length;
        const [x, y] = [middle[0] + reach * dx, middle[1] + reach * dy];
        return /** @type {Box} */ ([x - 6, y - 6, x + 6, y + 6]);
      });
      if (!squares.every((square) => this.isFree(square))) continue;
      this.taken.push(...squares);
      this.write([name], "street", middle, Math.atan2(dy, dx) * 180 / Math.PI);
      return true;
    }
    return false;
  }
}

/**
 * @param {Element} layer @param {Sight} sight @param {Data} data @param {number} view
 * @param {Box[]} covered Pixels that something else hides.
 * @param {{center?: number, street?: number}} first What is named before anything else.
 */
function label(layer, sight, data, view, covered, first) {
  const labeller = new Labeller(layer, sight, [...covered]);
  const [meters, inSight] = [sight.pixel * data.metersPerUnit, boxInSight(sight)];
  const markers = all(`#markers [data-view="${view}"] [data-center]`).flatMap((marker) => {
    const { e: x, f: y } = marker.transform.baseVal.getItem(0).matrix;
    const radius = sight.markerScale * Number(marker.firstElementChild?.getAttribute("r"));
    const index = Number(marker.dataset.center);
    return overlap([x, y, x, y], inSight) ? [{ index, radius, at: labeller.inPixels([x, y]) }] : [];
  });
  for (const { radius, at: [x, y] } of markers) labeller.taken.push([x - radius, y - radius, x + radius, y + radius]);
  const named = new Set();
  /** @param {typeof markers} list */
  const nameCenters = (list) => list.forEach(({ index, at, radius }) => {
    const name = data.views[view].centers[index][1];
    if (!named.has(name)) labeller.beside(name, "center", at, radius);
  });
  /** @param {boolean} large */
  const nameLocalities = (large) => {
    for (const [name, kind, x, y] of [...data.views[view].events, ...data.localities]) {
      const isDue = large ? !(kind in SHOWN_UP_TO) : meters <= SHOWN_UP_TO[kind];
      if (!isDue || !overlap([x, y, x, y], inSight)) continue;
      const [at, radius] = [labeller.inPixels([x, y]), MARKS[kind] ?? 6];
      if (kind in MARKS) labeller.taken.push([at[0] - radius, at[1] - radius, at[0] + radius, at[1] + radius]);
      if (kind === "opens") named.add(name);
      labeller.beside(name, kind, at, radius);
    }
  };
  /** @param {SVGGraphicsElement} path */
  const nameStreet = (path) => labeller.along(data.streets[Number(path.dataset.street)][0], path);

  all(`#streets [data-street="${first.street}"]`).forEach(nameStreet);
  nameCenters(markers.filter(({ index }) => index === first.center));
  nameLocalities(true);
  nameCenters(markers.filter(({ index }) => index !== first.center).sort((a, b) => b.radius - a.radius).slice(0, MOST_CENTER_LABELS));
  nameLocalities(false);
  if (meters > SHOWN_UP_TO.street) return;
  /** @param {Element} path */
  const span = (path) => Math.hypot(boxOf(path)[2] - boxOf(path)[0], boxOf(path)[3] - boxOf(path)[1]);
  const streets = all("#streets [data-street]").filter((path) => Number(path.dataset.street) !== first.street && overlap(boxOf(path), inSight));
  let streetsNamed = 0;
  for (const path of streets.sort((a, b) => span(b) - span(a))) {
    if (streetsNamed < MOST_STREET_LABELS && nameStreet(path)) streetsNamed += 1;
  }
}

