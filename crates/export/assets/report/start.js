// The table of centers, and the start of everything.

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

document.querySelectorAll("#center-table").forEach((table) => makeSortable(/** @type {HTMLTableElement} */ (table)));
if (document.getElementById("data")) {
  const map = new ZoneMap(JSON.parse(byId("data").textContent ?? ""));
  const printOne = makePrintable(map);
  byId("print-one").addEventListener("click", () => printOne(map.selected));
  makeSearch(map);
  for (const row of all("#center-table [data-center]")) {
    makeButton(row.children[0], () => map.visitCenter(map.data.views[map.data.views.length - 1].centers[Number(row.dataset.center)][0]));
  }
}

// A closed description would print as its heading alone.
addEventListener("beforeprint", () => {
  for (const description of document.querySelectorAll("details.border")) description.open = true;
});
