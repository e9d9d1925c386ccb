
// A published page for one center. DRAWING and DATA come before these scripts.

byId("drawing").innerHTML = DRAWING;
{
  const { view, center } = byId("pages").dataset;
  const zone = all(`#zones [data-view="${view}"] [data-center="${center}"]`)[0];
  byId("pages").replaceChildren(sheetOf(DATA, Number(view), zone, streetsByCenter(DATA, Number(view)).get(Number(center))));
  byId("print").addEventListener("click", () => print());
}
