// Drawing the roads, the route and the scale.

// The sheet for printing lends its own while it is drawn.
let pen = canvas.getContext("2d");
// Each canvas has its own colours in the style sheet.
const colour = (name) => getComputedStyle(pen.canvas).getPropertyValue(`--${name}`);

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) line.forEach(([x, y], n) => (n ? path.lineTo(x, y) : path.moveTo(x, y)));
  return path;
}
const roadPath = (some) => pathOf(some.map((road) => road.line));
const pathsByRank = (some) => [0, 1, 2].map((rank) => roadPath(some.filter((road) => road.rank === rank)));
const paths = {
  ranks: pathsByRank(roads),
  local: roadPath(roads.filter((road) => road.local)),
  parking: roadPath(roads.filter((road) => road.parking)),
  polygons: scene.area.map((rings) => pathOf(rings.map(points))),
  route: pathOf(scene.legs.map((leg) => leg.route)),
  direct: pathOf(scene.legs.map((leg) => leg.direct)),
  slowed: pathOf(scene.legs.flatMap((leg) => leg.slowed.map(points))),
  others: pathOf(scene.others),
  joins: pathOf(joins),
};
const parkingCount = roads.filter((road) => road.parking).length;
// The small unit and the large, each with its metres.
const SCALE_UNITS = { km: [["m", 1], ["km", 1000]], mi: [["ft", 0.3048], ["mi", 1609.344]] };

function stroke(path, style, width, dashes = []) {
  pen.strokeStyle = style;
  pen.lineWidth = width / view.scale;
  pen.setLineDash(dashes.map((length) => length / view.scale));
  pen.stroke(path);
}

// Thinner where roads are so many that they would merge.
const lineWeight = () => Math.min(1.5, Math.max(0.5, (view.scale / view.fitted) * Math.sqrt(2500 / (roads.length + 1))));
const roadWidth = (rank) => (rank ? Math.max(1, lineWeight()) * (1 + rank) : Math.min(1, lineWeight()));

// Lines that run the way that is closed, moved clear of the road's own to their right, with a barb to show that way.
function oneWayPath(lines) {
  const [aside, barb] = [7, 5].map((pixels) => pixels / view.scale);
  return pathOf(lines.map((line) => {
    let east = 0, south = 0;
    const moved = line.map(([x, y], n) => {
      const from = line[n - 1] ?? line[n], to = line[n + 1] ?? line[n], length = apart(from, to) || 1;
      [east, south] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
      return [x - south * aside, y + east * aside];
    });
    const [x, y] = moved.at(-1);
    return apart(line[0], line.at(-1)) < 3 * barb ? moved : [...moved, [x - (east + south) * barb, y + (east - south) * barb]];
  }));
}

const CLOSED_WIDTHS = { weather: 1.8, area: 1.8, keyword: 1.8, limit: 2.4, closure: 2.4 };
const closedPaths = new WeakMap();

function drawClosed() {
  for (const [cause, closed] of Object.entries(closedAt(view.time))) {
    if (!closedPaths.has(closed)) closedPaths.set(closed, pathsByRank(closed.stretches));
    // As wide as the road beneath, so that a closed motorway is not left looking open.
    const width = (rank) => Math.max(CLOSED_WIDTHS[cause] * lineWeight(), rank && roadWidth(rank) + 0.5);
    closedPaths.get(closed).forEach((path, rank) => stroke(path, colour(cause), width(rank)));
    stroke(oneWayPath(closed.oneWay), colour(cause), 2);
  }
}

function drawLines() {
  pen.fillStyle = colour("land");
  pen.fillRect(0, 0, ...scene.size);
  pen.drawImage(fieldIn(hourAt(view.time)), 0, 0, columns * scene.cell, rows * scene.cell);
  pen.fillStyle = colour("area") + "2b";
  for (const polygon of paths.polygons) {
    pen.fill(polygon, "evenodd");
    stroke(polygon, colour("area"), 1, [2, 3]);
  }
  if (view.chosen) stroke(pathOf([view.chosen.line]), colour("chosen"), 18);
  ["road", "main", "motorway"].forEach((name, rank) => stroke(paths.ranks[rank], colour(name), roadWidth(rank)));
  stroke(paths.local, colour("local"), 1.4 * lineWeight(), [1, 3]);
  // A state's lorry parks would otherwise cover its weather.
  stroke(paths.parking, colour("parking"), Math.min(14, Math.max(3, (100 * view.scale) / view.fitted / Math.sqrt(parkingCount + 1))));
  stroke(paths.others, "#fff", 7);
  stroke(paths.others, colour("other"), 5);
  stroke(paths.direct, colour("direct"), 1.8, [5, 7]);
  stroke(paths.slowed, colour("slowed"), 14);
  stroke(paths.route, "#fff", 10);
  stroke(paths.route, colour("ahead"), 7.5);
  stroke(pathOf(scene.legs.map((leg) => drivenBy(leg.route, view.time))), colour("route"), 7.5);
  // Over the routes, which are wider, so that neither hides the other.
  drawClosed();
  stroke(paths.joins, "#fff", 5);
  stroke(paths.joins, colour("ink"), 2.5, [0.1, 5]);
}

// Each is numbered where it is furthest from the other routes.
const otherMarks = scene.others.map((line) => {
  const every = (fixes) => fixes.filter((_, n) => n % Math.ceil(fixes.length / 200) === 0);
  const rest = [journey, ...scene.others.filter((other) => other !== line)].flatMap(every);
  const gaps = every(line).map((fix) => [fix, Math.min(...rest.map((other) => apart(fix, other)))]);
  return gaps.reduce((furthest, gap) => (gap[1] > furthest[1] ? gap : furthest))[0];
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

function scaleBar() {
  const mostM = (100 * scene.metresPerUnit) / view.scale, [small, large] = SCALE_UNITS[view.units];
  const [unit, metres] = mostM < large[1] ? small : large;
  const most = mostM / metres, power = 10 ** Math.floor(Math.log10(most));
  const length = power * [5, 2, 1].find((step) => step * power <= most);
  return { text: `${figure(length)} ${unit}`, pixels: ((length * metres) / scene.metresPerUnit) * view.scale };
}

// Clears the pen's canvas, and lets `drawGround` draw in the frame's own units.
function drawFrame(pixelRatio, drawGround) {
  Object.assign(pen.canvas, { width: view.width * pixelRatio, height: view.height * pixelRatio });
  pen.scale(pixelRatio, pixelRatio);
  // Grey beyond the frame, where the page holds no roads and so cannot say that they are clear.
  pen.fillStyle = "#e4e6e9";
  pen.fillRect(0, 0, view.width, view.height);
  pen.save();
  pen.transform(view.scale, 0, 0, view.scale, ...onScreen([0, 0]));
  pen.rect(0, 0, ...scene.size);
  pen.clip();
  pen.lineCap = pen.lineJoin = "round";
  drawGround();
  pen.restore();
}

function drawMap() {
  view.queued = false;
  // It has no size while the page is printed.
  if (!canvas.clientWidth) return;
  measureMap();
  drawFrame(devicePixelRatio, drawLines);
  const bar = scaleBar();
  byId("scale").textContent = bar.text;
  byId("scale").style.width = `${bar.pixels}px`;
  drawLabels(labelsOnScreen());
  drawOtherMarks();
  drawTurns();
  drawMarkers(journey.length ? onScreen(vehicleAt(view.time)) : null);
}
