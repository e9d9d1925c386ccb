
// The search field, and its list of matches.

const MOST_MATCHES = 6;

/** @param {ZoneMap} map */
function makeSearch(map) {
  const [field, list] = [/** @type {HTMLInputElement} */ (byId("search")), byId("matches")];
  /** @type {AddressBook | undefined} */
  let book;
  field.addEventListener("input", () => {
    book ??= new AddressBook(map.data);
    const found = book.find(field.value);
    list.replaceChildren(...found.slice(0, MOST_MATCHES).map((match) => {
      const item = element("li", [match.number, match.name].filter(Boolean).join(" "));
      item.append(" ", element("small", match.note));
      makeButton(item, () => {
        list.replaceChildren();
        map.visitMatch(match);
      });
      return item;
    }));
    const advice = found.length > 0 ? "" : "The map has no such name. Try the street alone, or find the place on the map.";
    byId("search-state").textContent = field.value.trim() ? advice : "";
  });
  byId("finder").addEventListener("keydown", (event) => {
    const stops = [field, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(/** @type {HTMLInputElement} */ (event.target)) + step]?.focus();
    if (step) event.preventDefault();
    if (event.key === "Enter" && event.target === field) stops[1]?.click();
    if (event.key === "Escape") {
      list.replaceChildren();
      field.focus();
    }
  });
}
