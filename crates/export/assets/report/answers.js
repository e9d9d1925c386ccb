
// Which center an address, a street or a spot on the map has in each plan.

/** @typedef {{number: string, at: number[]}} Door */
/** @typedef {[homes: string, center: number | null]} Answer */

/** @type {WeakMap<Street, Door[]>} */
const doorLists = new WeakMap();

/** A street's addresses, whose positions are stored as steps. @param {Street} street */
function doorsOf(street) {
  let doors = doorLists.get(street);
  if (!doors) {
    let [x, y] = [0, 0];
    doors = street[2].map(([number, dx, dy]) => ({ number, at: [x += dx, y += dy] }));
    doorLists.set(street, doors);
  }
  return doors;
}

/** The center whose zone holds a point of the map. @param {number} view @param {number[]} point */
function centerAt(view, [x, y]) {
  const holds = (/** @type {Element} */ zone) => overlap(boxOf(zone), [x, y, x, y]) && linesOf(zone).reduce((isInside, ring) => {
    ring.forEach(([ax, ay], corner) => {
      const [bx, by] = ring[(corner + 1) % ring.length];
      if ((ay > y) !== (by > y) && x < ax + (bx - ax) * (y - ay) / (by - ay)) isInside = !isInside;
    });
    return isInside;
  }, false);
  const zone = all(`#zones [data-view="${view}"] [data-center]`).find(holds);
  return zone ? Number(zone.dataset.center) : null;
}

/** A street's parts: as the plan's list has them, or else by its zones. @param {Data} data @param {number} view @param {number} street @returns {StreetPart[]} */
function partsOf(data, view, street) {
  const listed = data.views[view].streets?.[street];
  if (typeof listed === "number") return [["all", listed]];
  if (listed) return listed;
  const lines = all(`#streets [data-street="${street}"]`).flatMap(linesOf);
  const points = [...doorsOf(data.streets[street]).map((door) => door.at), ...lines.map((line) => line[line.length >> 1])];
  const centers = [...new Set(points.map((point) => centerAt(view, point)))].filter((center) => center !== null);
  return centers.map((center) => [centers.length > 1 ? "part of it" : "all", center]);
}

/**
 * One answer if the house is known, or else one for each part of the street.
 * @param {Data} data @param {number} view @param {{street?: number, number?: string, at?: number[]}} place @returns {Answer[]}
 */
function answersFor(data, view, { street, number, at }) {
  const parts = street === undefined || (at && !data.views[view].streets) ? [] : partsOf(data, view, street);
  const value = parseInt(number ?? "", 10);
  const named = parts.filter(([, , from, to, step]) => from !== undefined && from <= value && value <= to && (value - from) % step === 0);
  const centers = new Set((parts.length === 1 ? parts : named).map((part) => part[1]));
  const byZone = at ? centerAt(view, at) : null;
  // The list is exact where the drawn borders have been simplified, unless it has the number twice.
  if (centers.size === 1 && (byZone === null || centers.has(byZone) || data.tolerance * data.metersPerUnit > 3)) return [["", [...centers][0]]];
  if (at) return [["", byZone]];
  return parts.length > 0 ? parts.map(([homes, center]) => [homes, center]) : [["", null]];
}
