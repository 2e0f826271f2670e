// Joins the parts: which map is shown, which place is open, and the address that restores both.
"use strict";

byId("incomplete").hidden = true;
const basemap = new Basemap();
const state = { layer: null, band: null, place: null };
let shown = null; // the layer, band and arrays on the screen
let latest = 0;

/** Brings the page up to `state`. Of overlapping calls, only the last one draws. */
async function refresh() {
  const turn = ++latest;
  const { layer, band, place } = state;
  document.body.setAttribute("aria-busy", "true");
  let [next, fillPanel, problem] = [null, null, null];
  try {
    if (layer) next = { layer, band, arrays: band.file ? await loadArrays(band.file) : null };
    if (place)
      fillPanel = await preparePanel(place, next, (...choice) => chooser.chooseLayer(...choice));
  } catch (error) {
    problem = error;
  }
  if (turn !== latest) return;
  // After a failure the map goes blank, so that it never stands under another map's legend.
  if (next?.band !== shown?.band) basemap.raster.show(layer, band, next?.arrays);
  shown = next;
  fillPanel?.();
  byId("place").hidden = !fillPanel;
  byId("hint").hidden = Boolean(fillPanel);
  basemap.readout.textContent = "";
  basemap.select(place);
  showProblem(problem);
  history.replaceState(null, "", `#${address()}`);
  document.body.setAttribute("aria-busy", "false");
}

function address() {
  const { layer, band, place } = state;
  const parts = new URLSearchParams();
  if (layer) parts.set("map", layer.name);
  if (band?.label) parts.set("band", layer.bands.indexOf(band));
  if (place?.site === null) parts.set("at", `${place.lon}_${place.lat}`);
  else if (place) parts.set("site", place.site);
  if (place?.town) parts.set("town", place.town);
  for (const id of ["ground", "category"]) {
    if (byId(id).value !== catalog.design[id]) parts.set(id, byId(id).value);
  }
  return parts;
}

function restore() {
  const parts = new URLSearchParams(location.hash.slice(1));
  const site = Number(parts.get("site") ?? NaN);
  state.place = site in catalog.sites.names ? sitePlace(site) : typedPlace(parts.get("at") ?? "");
  if (state.place?.site === null) state.place.town = parts.get("town");
  for (const id of ["ground", "category"]) {
    byId(id).value = parts.get(id);
    byId(id).value ||= catalog.design[id];
  }
  const layer = catalog.layers.find(({ name }) => name === parts.get("map"));
  if (layer) chooser.chooseLayer(layer, Number(parts.get("band")));
  else if (catalog.layers.length) chooser.choose({});
  else refresh();
}

function sitePlace(site) {
  const { lng, lat } = basemap.siteLatLng(site);
  return { lon: lng, lat, site };
}

function openPlace(place) {
  state.place = place;
  searches++; // one that is under way must not list its matches now
  byId("matches").replaceChildren();
  byId("place").scrollTop = 0;
  refresh();
}

const chooser = new Chooser((layer, band) => {
  Object.assign(state, { layer, band });
  refresh();
});

basemap.map.on("click", ({ latlng, containerPoint }) => {
  const site = basemap.siteUnder(containerPoint);
  const [lon, lat] = [latlng.lng, latlng.lat].map((degrees) => Number(degrees.toFixed(6)));
  openPlace(site === null ? { lon, lat, site } : sitePlace(site));
});
basemap.map.on("mousemove", ({ latlng }) => {
  const cell = shown?.arrays && cellAt(latlng.lng, latlng.lat);
  const value = cell && describeValue(shown.layer, shown.band, valueAt(shown.arrays, cell.number));
  basemap.readout.textContent = [value, formatPlace(latlng.lng, latlng.lat)]
    .filter(Boolean)
    .join(" at ");
});
byId("search").oninput = suggest;
byId("search").onkeydown = async ({ key }) => {
  if (key !== "Enter") return;
  document.body.setAttribute("aria-busy", "true"); // the towns may still be loading
  await suggest();
  document.body.setAttribute("aria-busy", "false");
  byId("matches").querySelector("button:not(.swapped)")?.click();
};
for (const [id, table] of [
  ["ground", catalog.design.shapes],
  ["category", catalog.design.factors],
]) {
  fillMenu(id, Object.keys(table).map((letter) => [letter, letter]), catalog.design[id]);
  byId(id).onchange = refresh;
}
byId("close").onclick = () => openPlace(null);
byId("chooser").hidden = !catalog.layers.length;
window.onhashchange = restore;
restore();
