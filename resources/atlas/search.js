// The search box: sites, towns and coordinates.
"use strict";

const MOST_MATCHES = 8;
let siteKeys = null;
let townRows = null; // a promise of [name, country, population, lon, lat, keys], its own key first
let searches = 0;

/** As `name_key` in hazatlas/datasets/towns.py. */
const searchKey = (text) =>
  [...text.normalize("NFKD").toLowerCase()]
    .map((letter) => catalog.towns.plainLetters[letter] ?? letter)
    .join("")
    .replace(/[^\p{L}\p{N}]/gu, "");

/** The two numbers in text such as `13.4, 42.35` or `13,4 42,35`, or null. */
function typedNumbers(text) {
  const match =
    /^\s*(-?\d+(?:[.,]\d+)?)(?:\s*[;_]\s*|\s*,\s+|\s+|(?<=\.\d+),)(-?\d+(?:[.,]\d+)?)\s*$/.exec(
      text,
    );
  return match && match.slice(1).map((number) => Number(number.replace(",", ".")));
}

const placeAt = (lon, lat) =>
  Math.abs(lat) <= 90 ? { lon: wrapLongitude(lon, basemap.centre), lat, site: null } : null;

const typedPlace = (text) => placeAt(...(typedNumbers(text) ?? []));

function inBounds(place) {
  const [west, south, east, north] = catalog.bounds;
  return place && west <= place.lon && place.lon <= east && south <= place.lat && place.lat <= north;
}

function hasValue(place) {
  if (!inBounds(place)) return false;
  const cell = shown?.arrays && cellAt(place.lon, place.lat);
  return !cell || !Number.isNaN(valueAt(shown.arrays, cell.number));
}

function matchItem(place, title, detail = "") {
  const choice = button(title, () => {
    openPlace(place);
    byId("search").blur(); // a phone's keyboard would hide the value
    byId("map").scrollIntoView({ block: "nearest" });
  });
  choice.append(" ", html("span", { class: "small" }, detail, formatPlace(place.lon, place.lat)));
  return html("li", {}, choice);
}

const remark = (text) => html("li", { class: "small" }, text);

function coordinateItems([first, second]) {
  const [typed, swapped] = [placeAt(first, second), placeAt(second, first)];
  const items = inBounds(typed)
    ? [matchItem(typed, "")]
    : [remark(`Longitude ${first}, latitude ${second} is outside this map.`)];
  if (!hasValue(typed) && hasValue(swapped)) {
    items.push(matchItem(swapped, "Swapped? The longitude comes first. Go to"));
    items.at(-1).firstChild.className = "swapped";
  }
  return items;
}

/** Whole names come before beginnings, sites before towns, and large towns before small ones. */
async function nameItems(wanted) {
  siteKeys ??= catalog.sites.names.map(searchKey);
  townRows ??= catalog.towns.file ? runScript(catalog.towns.file) : [];
  const hits = [];
  siteKeys.forEach((key, site) => {
    const item = () => matchItem(sitePlace(site), catalog.sites.names[site], "site, ");
    if (key.includes(wanted)) hits.push({ whole: key === wanted, weight: 1e12 - key.length, item });
  });
  for (const [town, country, people, lon, lat, keys] of await townRows) {
    const whole = keys.indexOf(wanted);
    const which = whole >= 0 ? whole : keys.findIndex((key) => key.startsWith(wanted));
    if (which < 0) continue;
    const detail = `${country}, ${people ? `${people.toLocaleString("en")} people, ` : ""}`;
    const item = () => matchItem({ ...placeAt(lon, lat), town }, town, detail);
    hits.push({ whole: whole >= 0, weight: people / (which ? catalog.towns.discount : 1), item });
  }
  hits.sort((a, b) => b.whole - a.whole || b.weight - a.weight);
  const items = hits.slice(0, MOST_MATCHES).map(({ item }) => item());
  return items.length ? items : [remark("No town or site on this map has this name.")];
}

async function suggest() {
  const turn = ++searches;
  const text = byId("search").value;
  const [numbers, wanted] = [typedNumbers(text), searchKey(text)];
  let items = [];
  try {
    if (numbers) items = coordinateItems(numbers);
    else if (wanted) items = await nameItems(wanted);
  } catch (error) {
    townRows = [];
    showProblem(error);
  }
  if (turn === searches) byId("matches").replaceChildren(...items);
}
