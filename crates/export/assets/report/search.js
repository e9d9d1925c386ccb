// Finds a street, a center or a place by its name.

const MOST_MATCHES = 8;

/** The words of a name, without case, accents or punctuation. @param {string} text */
const wordsOf = (text) => text.normalize("NFD").replace(/[\p{M}'’.]/gu, "").toLowerCase().split(/[^\p{L}\p{N}]+/u).filter(Boolean);

/** @param {ZoneMap} map */
function makeSearch(map) {
  const { views, streets, localities } = map.data;
  const [field, list] = [/** @type {HTMLInputElement} */ (byId("search")), byId("matches")];
  const reach = 1000 / map.data.metersPerUnit;
  const entries = [
    ...localities.map(([name, kind, x, y]) => ({ name, note: kind, visit: () => map.goTo([x - reach, y - reach, x + reach, y + reach]) })),
    ...views[views.length - 1].centers.map(([, name], index) => ({ name, note: "center", visit: () => map.visit(index) })),
    ...streets.map(([name, note], index) => ({ name, note, visit: () => map.visitStreet(index) })),
  ].filter(({ name, note }) => name && note !== "opens").map((entry) => ({ ...entry, own: wordsOf(entry.name).join(" "), text: ` ${wordsOf(`${entry.name} ${entry.note}`).join(" ")}` }));

  /** Words match from their start, except in scripts that have no spaces. @param {string[]} words */
  const matching = (words) => entries.filter(({ text }) => words.every((word) => text.includes(/^[\0-\u07ff]/.test(word) ? ` ${word}` : word)));

  field.addEventListener("input", () => {
    let words = wordsOf(field.value);
    // A house number is no part of a street's name.
    if (matching(words).length === 0) words = words.filter((word) => !/^\d/.test(word));
    const typed = words.join(" ");
    /** @param {{own: string}} entry */
    const rank = ({ own }) => Number(own !== typed) + Number(!own.startsWith(typed));
    const found = typed ? matching(words).sort((a, b) => rank(a) - rank(b)) : [];
    list.replaceChildren(...found.slice(0, MOST_MATCHES).map(({ name, note, visit }) => {
      const item = element("li", name);
      item.append(" ", element("small", note));
      makeButton(item, () => {
        list.replaceChildren();
        visit();
      });
      return item;
    }));
    if (found.length > MOST_MATCHES) list.append(element("li", "Add a town or village to see the others.", "aside"));
    if (found.length === 0 && field.value.trim()) list.append(element("li", "The map has no such name.", "aside"));
  });
  byId("finder").addEventListener("keydown", (event) => {
    const stops = [field, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(/** @type {HTMLInputElement} */ (event.target)) + step]?.focus();
    if (step) event.preventDefault();
    if (event.key === "Enter" && event.target === field) stops[1]?.click();
    if (event.key === "Escape") list.replaceChildren();
  });
}

