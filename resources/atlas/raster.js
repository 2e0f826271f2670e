// One band of a map: its value at a place, and its picture.
"use strict";

function columnAt(lon) {
  const column = Math.floor((lon - catalog.grid.west) / catalog.grid.spacing);
  return column >= 0 && column < catalog.grid.columns ? column : -1;
}

function rowAt(lat) {
  const row = Math.floor((catalog.grid.north - lat) / catalog.grid.height);
  return row >= 0 && row < catalog.grid.rows ? row : -1;
}

/** The cell that holds a place, or null outside the grid. */
function cellAt(lon, lat) {
  if (!catalog.grid) return null;
  const { west, north, spacing, height, columns } = catalog.grid;
  const [row, column] = [rowAt(lat), columnAt(lon)];
  if (row < 0 || column < 0) return null;
  return {
    number: row * columns + column,
    lon: west + (column + 0.5) * spacing,
    lat: north - (row + 0.5) * height,
  };
}

/** Cells with data are stored in runs: run i starts at cell starts[i] and at values[offsets[i]]. */
function valueAt({ starts, offsets, values }, cell) {
  let [low, high] = [0, starts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= cell) low = middle + 1;
    else high = middle;
  }
  if (low === 0) return NaN;
  const at = offsets[low - 1] + cell - starts[low - 1];
  return at < offsets[low] ? values[at] : NaN;
}

function pixelOf(colour) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0];
}

function colourScale(layer, band) {
  if (band.classes) {
    const pixels = new Map(band.classes.map(({ code, colour }) => [code, pixelOf(colour)]));
    return (value) => pixels.get(value);
  }
  const ramp = catalog.ramps[layer.kind].map(pixelOf);
  const [low, high] = band.limits;
  const last = ramp.length - 1;
  return (value) =>
    ramp[Math.max(0, Math.min(last, Math.round((last * (value - low)) / (high - low))))];
}

/** Draws each cell in its own colour, with no smoothing: what is seen is what a click reads. */
const RasterLayer = L.GridLayer.extend({
  show(layer, band, arrays) {
    this.pixels = null;
    if (arrays) {
      const { starts, offsets, values } = arrays;
      const colour = colourScale(layer, band);
      this.pixels = new Uint32Array(catalog.grid.rows * catalog.grid.columns);
      starts.forEach((cell, run) => {
        for (let at = offsets[run]; at < offsets[run + 1]; at++) {
          this.pixels[cell++] = colour(values[at]);
        }
      });
    }
    this.redraw();
  },

  createTile(coords) {
    const side = this.getTileSize().x;
    const size = side * Math.min(2, Math.ceil(window.devicePixelRatio));
    const tile = html("canvas", { width: size, height: size });
    if (!this.pixels) return tile;
    const columns = new Int32Array(size);
    const rows = new Int32Array(size);
    for (let i = 0; i < size; i++) {
      const part = (i + 0.5) / size;
      const point = L.point((coords.x + part) * side, (coords.y + part) * side);
      const place = L.CRS.EPSG3857.pointToLatLng(point, coords.z);
      [columns[i], rows[i]] = [columnAt(place.lng), rowAt(place.lat)];
    }
    const image = new ImageData(size, size);
    const target = new Uint32Array(image.data.buffer);
    rows.forEach((row, y) => {
      if (row < 0) return;
      const first = row * catalog.grid.columns;
      for (let x = 0; x < size; x++) {
        if (columns[x] >= 0) target[y * size + x] = this.pixels[first + columns[x]];
      }
    });
    tile.getContext("2d").putImageData(image, 0, 0);
    return tile;
  },
});
