// The map: drawing it, moving it, and naming the road under the pointer.

const canvas = byId("map");
const pen = canvas.getContext("2d");
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const view = { x: 0, y: 0, scale: 1, fitted: 1, time: 0, queued: false };

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) line.forEach(([x, y], n) => (n ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}
const roadPath = (wanted) => pathOf(roads.filter(wanted).map((road) => road.line));
const paths = {
  road: roadPath(() => true),
  keyword: roadPath((road) => road.keywords),
  area: roadPath((road) => road.inArea),
  limit: roadPath((road) => road.limits),
  local: roadPath((road) => road.local),
  parking: roadPath((road) => road.parking),
  polygons: scene.area.map((rings) => pathOf(rings.map(points))),
  route: pathOf([scene.route]),
  direct: pathOf([scene.direct]),
};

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
  const shaded = scene.limits.filter((limit, _, all) => limit.everywhere || !all.some((other) => other.everywhere));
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

let shownWeather = {};
function weatherIn(hour) {
  if (shownWeather.hour !== hour) {
    const closed = roads.filter((road) => limitsClosing(road, hour).length);
    shownWeather = { hour, count: closed.length, path: pathOf(closed.map((road) => road.line)), field: fieldImage(hour) };
  }
  return shownWeather;
}

function stroke(path, style, width, dashes = []) {
  pen.strokeStyle = style;
  pen.lineWidth = width / view.scale;
  pen.setLineDash(dashes.map((length) => length / view.scale));
  pen.stroke(path);
}

const onScreen = ([x, y]) => [(x - view.x) * view.scale + canvas.clientWidth / 2, (y - view.y) * view.scale + canvas.clientHeight / 2];
const onGround = (x, y) => [view.x + (x - canvas.clientWidth / 2) / view.scale, view.y + (y - canvas.clientHeight / 2) / view.scale];

function drawLines(driven) {
  const weather = weatherIn(hourAt(view.time));
  // Thinner where roads are so many that they would merge.
  const weight = Math.min(1.5, Math.max(0.5, (view.scale / view.fitted) * Math.sqrt(2500 / (roads.length + 1))));
  pen.fillStyle = colour("land");
  pen.fillRect(0, 0, ...scene.size);
  pen.drawImage(weather.field, 0, 0, columns * scene.cell, rows * scene.cell);
  pen.fillStyle = colour("area") + "2b";
  for (const polygon of paths.polygons) {
    pen.fill(polygon, "evenodd");
    stroke(polygon, colour("area"), 1, [2, 3]);
  }
  stroke(paths.road, colour("road"), Math.min(1, weight));
  pen.lineCap = pen.lineJoin = "round";
  stroke(paths.local, colour("local"), 1.4 * weight, [1, 3]);
  stroke(weather.path, colour("weather"), 1.8 * weight);
  stroke(paths.area, colour("area"), 1.8 * weight);
  stroke(paths.keyword, colour("keyword"), 1.8 * weight);
  stroke(paths.limit, colour("limit"), 2.4 * weight);
  stroke(pathOf(closedAt(view.time).map((road) => road.line)), colour("closure"), 2.4 * weight);
  stroke(paths.parking, colour("parking"), 12);
  stroke(paths.route, "#fff", 8);
  stroke(paths.route, colour("ahead"), 5);
  stroke(pathOf([driven]), colour("route"), 5);
  stroke(paths.direct, colour("direct"), 1.8, [5, 5]);
}

function drawDot(point, radius, fill, rim, letter = "") {
  const [x, y] = onScreen(point);
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: fill, strokeStyle: rim, lineWidth: 2.5, textAlign: "center" });
  pen.fill();
  pen.stroke();
  pen.fillStyle = rim;
  pen.fillText(letter, x, y + 0.5);
}

function drawMarkers(driven) {
  Object.assign(pen, { font: "600 12px system-ui, sans-serif", textBaseline: "middle" });
  pen.setLineDash([]);
  for (const junction of scene.turns) drawDot(junction, 3, "#fff", colour("weather"));
  const labelled = [];
  for (const stop of scene.stops) {
    drawDot(stop, 6, "#fff", colour("route"));
    const [x, y] = onScreen(stop), label = `stop ${stop[4]}`, leftward = x > canvas.clientWidth - 130;
    if (labelled.some(([otherX, otherY]) => Math.abs(x - otherX) < 110 && Math.abs(y - otherY) < 16)) continue;
    labelled.push([x, y]);
    Object.assign(pen, { textAlign: leftward ? "right" : "left", strokeStyle: "#fff", lineWidth: 4 });
    pen.strokeText(label, x + (leftward ? -16 : 16), y);
    pen.fillText(label, x + (leftward ? -16 : 16), y);
  }
  scene.ends.forEach((end, n) => drawDot(end, 11, colour("ink"), "#fff", "AB"[n]));
  if (!driven.length) return;
  // At an end, the vehicle carries that end's letter rather than hiding it.
  const [x, y] = onScreen(driven.at(-1));
  const end = scene.ends.map(onScreen).findIndex(([endX, endY]) => Math.hypot(x - endX, y - endY) < 6);
  drawDot(driven.at(-1), end < 0 ? 8 : 11, "#ffd21f", colour("ink"), "AB"[end]);
}

function drawScale() {
  const most = (110 * scene.metresPerUnit) / view.scale, power = 10 ** Math.floor(Math.log10(most));
  const metres = power * [5, 2, 1].find((step) => step * power <= most);
  byId("scale").textContent = metres >= 1000 ? `${metres / 1000} km` : `${figure(metres)} m`;
  byId("scale").style.width = `${(metres / scene.metresPerUnit) * view.scale}px`;
}

function drawMap() {
  view.queued = false;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  // Grey beyond the frame, where the page holds no roads and so cannot say that they are clear.
  pen.fillStyle = "#e4e6e9";
  pen.fillRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  const driven = drivenBy(scene.route, view.time);
  pen.save();
  pen.transform(view.scale, 0, 0, view.scale, ...onScreen([0, 0]));
  pen.rect(0, 0, ...scene.size);
  pen.clip();
  drawLines(driven);
  pen.restore();
  drawMarkers(driven);
  drawScale();
}

function redrawMap() {
  if (!view.queued) requestAnimationFrame(drawMap);
  view.queued = true;
  byId("tip").hidden = true;
}

function fitMap() {
  const trip = [...scene.ends, ...scene.route, ...scene.direct];
  const [wide, high] = [0, 1].map((axis) => {
    const reach = trip.reduce((most, point) => Math.max(most, Math.abs(point[axis] - scene.size[axis] / 2)), 0);
    return Math.max(2 * reach, scene.size[axis] / 4);
  });
  const fitted = Math.max(1e-4, Math.min((canvas.clientWidth - 60) / wide, (canvas.clientHeight - 110) / high));
  Object.assign(view, { x: scene.size[0] / 2, y: scene.size[1] / 2, scale: fitted, fitted });
  redrawMap();
}

function moveMap(rightward, downward) {
  view.x = Math.min(scene.size[0], Math.max(0, view.x - rightward / view.scale));
  view.y = Math.min(scene.size[1], Math.max(0, view.y - downward / view.scale));
  redrawMap();
}

function zoomMap(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  const anchor = onGround(x, y);
  view.scale = Math.min(view.fitted * 40, Math.max(view.fitted / 2, view.scale * factor));
  const [movedX, movedY] = onScreen(anchor);
  moveMap(x - movedX, y - movedY);
}

function distanceToLine([x, y], line) {
  let least = Infinity;
  for (let n = 1; n < line.length; n++) {
    const fromX = x - line[n - 1][0], fromY = y - line[n - 1][1];
    const alongX = line[n][0] - line[n - 1][0], alongY = line[n][1] - line[n - 1][1];
    const share = Math.min(1, Math.max(0, (fromX * alongX + fromY * alongY) / (alongX ** 2 + alongY ** 2 || 1)));
    least = Math.min(least, (fromX - share * alongX) ** 2 + (fromY - share * alongY) ** 2);
  }
  return Math.sqrt(least);
}

function nameRoadAt(x, y) {
  const spot = onGround(x, y), tip = byId("tip");
  let road = null, least = 10 / view.scale;
  for (const candidate of roads) {
    const distance = distanceToLine(spot, candidate.line);
    if (distance < least) [road, least] = [candidate, distance];
  }
  tip.hidden = !road;
  if (!road) return;
  const limits = limitsClosing(road, hourAt(view.time)).map((limit) => `${limit.label} in this hour`);
  const closures = closuresAt(view.time).filter((closure) => closure.roads.includes(road.place)).map(({ name }) => name);
  const causes = [road.keywords, road.inArea && "the area", road.limits, ...closures, ...limits].filter(Boolean);
  const lines = [`${road.name ?? "Unnamed road"} · edge ${road.id}`, ...causes.map((cause) => `Closed by ${cause}`)];
  tip.textContent = [...lines, road.local && "Local access only", road.parking && "A place to stop"].filter(Boolean).join("\n");
  tip.style.left = `${Math.max(4, Math.min(x + 12, canvas.clientWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${y > 80 ? y - tip.offsetHeight - 10 : y + 16}px`;
}

const fingers = new Map();
canvas.addEventListener("pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
  nameRoadAt(event.offsetX, event.offsetY);
});
canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
  if (!fingers.has(pointerId)) return nameRoadAt(x, y);
  const [lastX, lastY] = fingers.get(pointerId);
  const other = [...fingers].find(([id]) => id !== pointerId)?.[1];
  fingers.set(pointerId, [x, y]);
  if (!other) return moveMap(x - lastX, y - lastY);
  zoomMap(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(lastX - other[0], lastY - other[1]) || 1), ...other);
});
for (const name of ["pointerup", "pointercancel"]) canvas.addEventListener(name, (event) => fingers.delete(event.pointerId));
canvas.addEventListener("mouseleave", () => (byId("tip").hidden = true));
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoomMap(2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), event.offsetX, event.offsetY);
}, { passive: false });
byId("zoom-in").onclick = () => zoomMap(1.6);
byId("zoom-out").onclick = () => zoomMap(1 / 1.6);
byId("zoom-fit").onclick = fitMap;
