// Drawing the roads, the route and the scale.

const pen = canvas.getContext("2d");
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) line.forEach(([x, y], n) => (n ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}
const roadPath = (some) => pathOf(some.map((road) => road.line));
const pathsByRank = (some) => [0, 1, 2].map((rank) => roadPath(some.filter((road) => road.rank === rank)));
const paths = {
  ranks: pathsByRank(roads),
  keyword: pathsByRank(roads.filter((road) => road.keywords)),
  area: pathsByRank(roads.filter((road) => road.inArea)),
  limit: pathsByRank(roads.filter((road) => road.limits)),
  local: roadPath(roads.filter((road) => road.local)),
  parking: roadPath(roads.filter((road) => road.parking)),
  polygons: scene.area.map((rings) => pathOf(rings.map(points))),
  route: pathOf(scene.legs.map((leg) => leg.route)),
  direct: pathOf(scene.legs.map((leg) => leg.direct)),
  slowed: pathOf(scene.legs.flatMap((leg) => leg.slowed.map(points))),
  others: pathOf(scene.others),
  joins: pathOf(joins),
};
// The small unit and the large, each with its metres.
const SCALE_UNITS = { km: [["m", 1], ["km", 1000]], mi: [["ft", 0.3048], ["mi", 1609.344]] };

function stroke(path, style, width, dashes = []) {
  pen.strokeStyle = style;
  pen.lineWidth = width / view.scale;
  pen.setLineDash(dashes.map((length) => length / view.scale));
  pen.stroke(path);
}

function drawLines() {
  const weather = weatherIn(hourAt(view.time));
  // Thinner where roads are so many that they would merge.
  const weight = Math.min(1.5, Math.max(0.5, (view.scale / view.fitted) * Math.sqrt(2500 / (roads.length + 1))));
  const mainWidth = (rank) => Math.max(1, weight) * (1 + rank);
  // As wide as the road beneath, so that a closed motorway is not left looking open.
  const strokeClosed = (ranked, name, width) =>
    ranked.forEach((path, rank) => stroke(path, colour(name), Math.max(width * weight, rank && mainWidth(rank) + 0.5)));
  pen.fillStyle = colour("land");
  pen.fillRect(0, 0, ...scene.size);
  pen.drawImage(weather.field, 0, 0, columns * scene.cell, rows * scene.cell);
  pen.fillStyle = colour("area") + "2b";
  for (const polygon of paths.polygons) {
    pen.fill(polygon, "evenodd");
    stroke(polygon, colour("area"), 1, [2, 3]);
  }
  pen.lineCap = pen.lineJoin = "round";
  if (view.chosen) stroke(pathOf([view.chosen.line]), colour("chosen"), 16);
  stroke(paths.ranks[0], colour("road"), Math.min(1, weight));
  stroke(paths.ranks[1], colour("main"), mainWidth(1));
  stroke(paths.ranks[2], colour("motorway"), mainWidth(2));
  stroke(paths.local, colour("local"), 1.4 * weight, [1, 3]);
  strokeClosed(weather.paths, "weather", 1.8);
  strokeClosed(paths.area, "area", 1.8);
  strokeClosed(paths.keyword, "keyword", 1.8);
  strokeClosed(paths.limit, "limit", 2.4);
  strokeClosed(pathsByRank(closedAt(view.time)), "closure", 2.4);
  stroke(paths.parking, colour("parking"), 12);
  stroke(paths.direct, colour("direct"), 1.8, [5, 7]);
  stroke(paths.others, "#fff", 6);
  stroke(paths.others, colour("other"), 3.5);
  stroke(paths.slowed, colour("slowed"), 12);
  stroke(paths.route, "#fff", 8);
  stroke(paths.route, colour("ahead"), 5);
  stroke(pathOf(scene.legs.map((leg) => drivenBy(leg.route, view.time))), colour("route"), 5);
  stroke(paths.joins, "#fff", 5);
  stroke(paths.joins, colour("ink"), 2.5, [0.1, 5]);
}

// Each is numbered where it is furthest from the best route.
const otherMarks = scene.others.map((line) => {
  const every = (fixes) => fixes.filter((_, n) => n % Math.ceil(fixes.length / 200) === 0);
  const best = every(journey), gap = (fix) => Math.min(...best.map((other) => apart(fix, other)));
  return every(line).reduce((furthest, fix) => (gap(fix) > gap(furthest) ? fix : furthest));
});

function drawOtherMarks() {
  Object.assign(pen, { font: "bold 12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  otherMarks.forEach((fix, n) => {
    const [x, y] = onScreen(fix);
    pen.fillStyle = colour("other");
    pen.fillRect(x - 9, y - 9, 18, 18);
    pen.fillStyle = "#fff";
    pen.fillText(n + 2, x, y + 0.5);
  });
}

function drawScale() {
  const mostM = (100 * scene.metresPerUnit) / view.scale, [small, large] = SCALE_UNITS[view.units];
  const [unit, metres] = mostM < large[1] ? small : large;
  const most = mostM / metres, power = 10 ** Math.floor(Math.log10(most));
  const length = power * [5, 2, 1].find((step) => step * power <= most);
  byId("scale").textContent = `${figure(length)} ${unit}`;
  byId("scale").style.width = `${((length * metres) / scene.metresPerUnit) * view.scale}px`;
}

function drawMap() {
  view.queued = false;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  // Grey beyond the frame, where the page holds no roads and so cannot say that they are clear.
  pen.fillStyle = "#e4e6e9";
  pen.fillRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  pen.save();
  pen.transform(view.scale, 0, 0, view.scale, ...onScreen([0, 0]));
  pen.rect(0, 0, ...scene.size);
  pen.clip();
  drawLines();
  pen.restore();
  drawScale();
  drawLabels();
  drawOtherMarks();
  drawMarkers();
}
