// What the report's scripts share. The page holds them one after another.
"use strict";

/** @typedef {[id: string, name: string, figures: (string | null)[]]} Center */
/** @typedef {[homes: string, center: number | null, from?: number, to?: number, step?: number]} StreetPart */
/** @typedef {{name: string, centers: Center[], events: Locality[], streets: (number | StreetPart[] | null)[] | null}} View */
/** @typedef {[name: string, locality: string, doors: [number: string, dx: number, dy: number][]]} Street */
/** @typedef {[name: string, kind: string, x: number, y: number]} Locality */
/**
 * @typedef {object} Data
 * @property {number} metersPerUnit
 * @property {"run" | "comparison" | "public"} kind
 * @property {string} title
 * @property {number} tolerance
 * @property {[string, string][]} figures
 * @property {View[]} views
 * @property {Street[]} streets
 * @property {Locality[]} localities
 */
/** @typedef {[left: number, top: number, right: number, bottom: number]} Box */
/** @typedef {{corner: number[], pixel: number, size: number[], markerScale: number}} Sight */

const SVG = "http://www.w3.org/2000/svg";

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} selector */
const all = (selector) => /** @type {SVGGraphicsElement[]} */ ([...document.querySelectorAll(selector)]);

/** A new element that holds `text`. @param {string} tag @param {string} [text] @param {string} [kind] */
function element(tag, text = "", kind = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className: kind });
}

/** @type {WeakMap<Element, Box>} */
const boxes = new WeakMap();

/** @type {WeakMap<Element, number[][][]>} */
const lineLists = new WeakMap();

/** The lines of a path, whose steps are all relative. @param {Element} path */
function linesOf(path) {
  let [x, y] = [0, 0];
  const lines = lineLists.get(path) ?? (path.getAttribute("d") ?? "").split("m").slice(1).map((line) => {
    const steps = (line.replace("h0", "").match(/-?\d+/g) ?? []).map(Number);
    return Array.from({ length: steps.length / 2 }, (_, at) => [x += steps[2 * at], y += steps[2 * at + 1]]);
  });
  lineLists.set(path, lines);
  return lines;
}

/** The box around a path, shown or not. @param {Element} path */
function boxOf(path) {
  let box = boxes.get(path);
  if (!box) {
    box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const [x, y] of linesOf(path).flat()) {
      box = [Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y)];
    }
    boxes.set(path, box);
  }
  return box;
}

/** @param {Box} a @param {Box} b */
const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

/** What a sight takes in, in map units. @param {Sight} sight @returns {Box} */
const boxInSight = ({ corner: [x, y], pixel, size }) => [x, y, x + pixel * size[0], y + pixel * size[1]];

/** Points a map at a sight. @param {SVGSVGElement} svg @param {Sight} sight @param {Data} data */
function aim(svg, { corner, pixel, size, markerScale }, data) {
  const street = Math.min(Math.max(3 / Math.sqrt(pixel * data.metersPerUnit), 0.3), 2.5);
  svg.setAttribute("viewBox", `${corner[0]} ${corner[1]} ${pixel * size[0]} ${pixel * size[1]}`);
  svg.style.setProperty("--pixel", String(pixel));
  svg.style.setProperty("--street", `${street}px`);
  svg.style.setProperty("--marker", String(markerScale));
  svg.querySelector("pattern")?.setAttribute("patternTransform", `rotate(45) scale(${pixel})`);
}

/** Makes `bar` a round length of up to 100 pixels. @param {HTMLElement} bar @param {number} meters Per pixel. */
function showScale(bar, meters) {
  const power = 10 ** Math.floor(Math.log10(100 * meters));
  const length = power * ([5, 2].find((digit) => digit * power <= 100 * meters) ?? 1);
  bar.style.width = `${length / meters}px`;
  bar.textContent = length < 1000 ? `${length} m` : `${length / 1000} km`;
}

/** Turns the text of a cell into a button. @param {Element} cell @param {() => void} action */
function makeButton(cell, action) {
  const button = document.createElement("button");
  button.type = "button";
  // A browser leaves buttons out of a heading that it repeats on each printed page.
  cell.setAttribute("data-text", cell.textContent ?? "");
  button.append(...cell.childNodes);
  button.addEventListener("click", action);
  cell.append(button);
}

