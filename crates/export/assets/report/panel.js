// The box that answers a click or a search.

/** @typedef {{name: string, note?: string, street?: number, number?: string, at?: number[]}} Place */

/** @param {string} name @param {string} aside @param {Element[]} rows */
function fillPanel(name, aside, rows) {
  byId("panel").hidden = false;
  byId("panel-name").textContent = name;
  byId("panel-plan").textContent = aside;
  byId("panel-figures").replaceChildren(...rows);
}

/** @param {Data} data @param {number} view @param {string} id */
function tellOfCenter(data, view, id) {
  const { name: plan, centers } = data.views[view];
  const center = centers.find(([own]) => own === id);
  const [, name] = center ?? data.views.flatMap((it) => it.centers).find(([own]) => own === id) ?? [];
  const rows = data.figures.flatMap(([field, heading], place) => {
    const figure = center?.[2][place] ?? null;
    const value = element("dd", figure ?? "");
    value.dataset.field = field;
    return figure === null ? [] : [element("dt", heading), value];
  });
  const aside = data.kind === "public" ? (data.views.length > 1 ? plan : "") : `${plan} · id ${id}`;
  fillPanel(name ?? id, center ? aside : `${plan}: not open`, rows);
}

/** Gives an answer for each of the `views`. @param {Data} data @param {number[]} views @param {Place} place */
function tellOfPlace(data, views, place) {
  const rows = views.flatMap((view) => answersFor(data, view, place).flatMap(([homes, center]) => {
    const which = homes === "all" ? "whole street" : homes;
    const term = [views.length > 1 ? data.views[view].name : "", which].filter(Boolean).join(", ") || "⟨center⟩";
    const name = center === null ? "No zone" : data.views[view].centers[center][1];
    return [element("dt", term[0].toUpperCase() + term.slice(1)), element("dd", name, "name")];
  }));
  const address = [[place.number, place.name].filter(Boolean).join(" "), place.note].filter(Boolean).join(", ");
  const isUnknown = place.number !== undefined && !place.at;
  const plan = views.length === 1 && data.views.length > 1 ? data.views[views[0]].name : "";
  fillPanel(address, isUnknown ? "The map lacks this number. To be sure, tap the house on the map." : plan, rows);
}
