// The weather of an hour, as an image to lay under the roads.

// For each square of the weather grid, the sampled squares within reach of it, with their weights.
const [columns, rows] = scene.size.map((length) => Math.ceil(length / scene.cell));
const FIELD_DETAIL = 4, FIELD_REACH = 2.2;
const influences = Array.from({ length: columns * rows * FIELD_DETAIL ** 2 }, () => []);
scene.cells.forEach(([column, row], sample) => {
  const [x, y, reach] = [column + 0.5, row + 0.5, FIELD_REACH].map((length) => length * FIELD_DETAIL);
  for (let j = Math.max(0, Math.floor(y - reach)); j < Math.min(rows * FIELD_DETAIL, y + reach); j++)
    for (let i = Math.max(0, Math.floor(x - reach)); i < Math.min(columns * FIELD_DETAIL, x + reach); i++) {
      const nearness = 1 - Math.hypot(i + 0.5 - x, j + 0.5 - y) / reach;
      if (nearness > 0) influences[j * columns * FIELD_DETAIL + i].push([sample, nearness ** 3]);
    }
});

function shadeColour(shade) {
  if (shade <= 128) return [250, 205 - 14 * Math.max(0, shade - 123), 60, 110 * Math.max(0, (shade - 48) / 80) ** 2];
  return [245, 135 - 0.5 * (shade - 128), 55, 110 + 0.25 * (shade - 128)];
}

function fieldImage(hour) {
  const image = Object.assign(document.createElement("canvas"), { width: columns * FIELD_DETAIL, height: rows * FIELD_DETAIL });
  const pixels = new ImageData(image.width, image.height);
  // A limit on some roads is shaded only if there is no other.
  const shaded = scene.limits.filter((limit, _, all) => !limit.keyword || all.every((other) => other.keyword));
  // The worst of the limits. A missing forecast shows unless another limit is already past.
  const shades = scene.cells.map((_, sample) => {
    const each = shaded.map((limit) => limit.hours[hour].shades[sample]);
    return each.includes(0) && Math.max(...each) <= 128 ? 0 : Math.max(...each);
  });
  influences.forEach((near, pixel) => {
    let known = 0, unknown = 0, sum = 0;
    for (const [sample, weight] of near) {
      if (shades[sample]) known += weight;
      else unknown += weight;
      sum += shades[sample] * weight;
    }
    const [red, green, blue, opacity] = unknown >= known ? [120, 135, 165, 85] : shadeColour(sum / known);
    pixels.data.set([red, green, blue, opacity * Math.min(1, 3 * Math.sqrt(known + unknown))], 4 * pixel);
  });
  image.getContext("2d").putImageData(pixels, 0, 0);
  return image;
}

let shownField = {};
function fieldIn(hour) {
  if (shownField.hour !== hour) shownField = { hour, image: fieldImage(hour) };
  return shownField.image;
}
