// The waits, the signs of closed roads and the names of the route's roads, each beside its place and clear of the route and of all the others.

const LABEL_FONT = "600 12px system-ui, sans-serif", LABEL_HEIGHT = 16;
// A long name is cut, and shorter still if it finds no room.
const LABEL_LETTERS = [30, 16];
const SHORTEST_NAMED_PX = 14, PROBE_PX = 5, MOST_SIGNS = 12;
// Where along a road to try, and then on which side of it.
const LABEL_SHARES = [0.5, 0.35, 0.65, 0.2, 0.8];
const LABEL_SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, 1], [1, 1], [-1, -1]];

const namedRoads = scene.legs.flatMap((leg) => leg.names).map(([name, from, until]) => ({ name, middleS: (from + until) / 2, line: drivenBetween(from, until) }));
const shortened = (name, most) => ([...name].length > most ? `${[...name].slice(0, most - 1).join("")}…` : name);
const boxAround = ([x, y], wide, high = wide) => ({ left: x - wide, right: x + wide, top: y - high, bottom: y + high });
const overlap = (one, other) => one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

// Evenly spaced points along the part of a line that is on the screen.
function probes(line) {
  const found = [], [width, height] = [view.width, view.height], screen = boxAround([width / 2, height / 2], width / 2, height / 2);
  let along = 0;
  line.map(onScreen).forEach((to, n, spots) => {
    const from = spots[n - 1] ?? to, length = apart(from, to);
    if (!overlap(boxAround(to, length), screen)) return;
    for (; along < length; along += PROBE_PX) {
      const spot = [0, 1].map((axis) => from[axis] + ((to[axis] - from[axis]) * along) / length);
      if (overlap(boxAround(spot, 0), screen)) found.push(spot);
    }
    along -= length;
  });
  return found;
}

function controlBoxes() {
  const stage = canvas.getBoundingClientRect();
  return ["zoom", "scale", "credit"].map((id) => {
    const { x, y, width, height } = byId(id).getBoundingClientRect();
    return boxAround([x - stage.x + width / 2, y - stage.y + height / 2], width / 2 + 2, height / 2 + 2);
  });
}

function takenBoxes() {
  // Legs that share a road would otherwise be tested once each.
  const spots = [...scene.legs.map((leg) => leg.route), ...joins].flatMap(probes);
  const distinct = new Map(spots.map((spot) => [String(spot.map((length) => length >> 2)), spot]));
  return [
    ...otherMarks.map((fix) => boxAround(onScreen(fix), 11)),
    ...endMarkers().map(({ spot, half }) => boxAround(spot, half + 2, MARK_RADIUS + 2)),
    ...scene.stops.map((stop) => boxAround(onScreen(stop), 8)),
    ...Array.from(distinct.values(), (spot) => boxAround(spot, 5)),
  ];
}

// Waits come first, then signs, the chosen road, and the roads with most on the screen. What finds no room is left out.
function placeLabels(reserved, signs) {
  pen.font = LABEL_FONT;
  const taken = [...reserved, ...takenBoxes()], labels = [];
  const inView = (box) => box.left > 0 && box.top > 0 && box.right < view.width && box.bottom < view.height;
  const place = (text, anchors, gaps, ink) => {
    const wide = pen.measureText(text).width / 2 + 3, high = LABEL_HEIGHT / 2;
    for (const gap of gaps)
      for (const anchor of anchors)
        for (const [east, south] of LABEL_SIDES) {
          const tip = [anchor[0] + east * gap, anchor[1] + south * gap], middle = [tip[0] + east * wide, tip[1] + south * high];
          const box = boxAround(middle, wide, high);
          if (!inView(box) || taken.some((other) => overlap(box, other))) continue;
          taken.push(boxAround(middle, wide + 3, high + 2), boxAround(tip, gap / 2));
          return labels.push({ text, anchor, tip, middle, box, ink });
        }
  };
  for (const stop of scene.stops) place(stop[4], [onScreen(stop)], [12, 20, 30], "route");
  for (const { name, note = "", spot, ink } of signs.filter(({ spot }) => inView(boxAround(onScreen(spot), 0))).slice(0, MOST_SIGNS))
    place(`× ${shortened(name, LABEL_LETTERS[0])}${note}`, [onScreen(spot)], [14, 24, 36], ink);
  const isChosen = (time) => view.chosen?.row.fromS <= time && time < view.chosen.row.untilS;
  const inSight = namedRoads.map(({ name, middleS, line }) => ({ name, chosen: isChosen(middleS), spots: probes(line) }));
  inSight.sort((one, other) => other.chosen - one.chosen || other.spots.length - one.spots.length);
  const named = new Set();
  for (const { name, chosen, spots } of inSight) {
    if (named.has(name) || spots.length * PROBE_PX < (chosen ? 1 : SHORTEST_NAMED_PX)) continue;
    const anchors = LABEL_SHARES.map((share) => spots[Math.floor(share * spots.length)]);
    const texts = new Set(LABEL_LETTERS.map((most) => shortened(name, most)));
    if ([...texts].some((text) => place(text, anchors, [12, 21], "ink"))) named.add(name);
  }
  return labels;
}

let placed = {};
function labelsOnScreen() {
  const signs = signsDuring(view.time, view.time);
  const sight = String([view.x, view.y, view.scale, view.units, view.chosen?.row.fromS, view.width, view.height, signs.map(({ spot }) => spot)]);
  if (placed.sight !== sight) placed = { sight, labels: placeLabels(controlBoxes(), signs) };
  return placed.labels;
}

function drawLabels(labels) {
  Object.assign(pen, { font: LABEL_FONT, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  for (const { text, anchor, tip, middle, ink } of labels) {
    Object.assign(pen, { strokeStyle: colour(ink === "ink" ? "route" : ink), lineWidth: 1 });
    pen.stroke(pathOf([[anchor, tip]]));
    Object.assign(pen, { strokeStyle: "#fff", fillStyle: colour(ink), lineWidth: 4 });
    pen.strokeText(text, ...middle);
    pen.fillText(text, ...middle);
  }
}
