// The map for paper: the whole trip in black and white, whatever the screen shows. Its scale is part of the picture, so
// it stays true at any size.

const SHEET = { width: 720, height: 500 }, SHEET_PIXEL_RATIO = 2.5;
// Each is strokes of a colour, a width and dashes. The key is drawn from the same ones.
const SHEET_LINES = {
  route: [["#fff", 7], ["#000", 4.5]],
  other: [["#000", 4.5], ["#fff", 2.5]],
  direct: [["#000", 1.8, [7, 5]]],
  closed: [["#444", 1], ["#444", 12, [1.1, 3]]],
  crowded: [["#555", 3.5, [0.8, 2]]],
};
// Beyond this many closed roads, broad hatching would black the map out.
const MOST_BROADLY_HATCHED = 150;

// Paper has no slider, so it shows all that is closed while the vehicle is out, or would be if a leg had a route.
const sheetSpan = () => [passages[0]?.enterS ?? 0, lastLeg.found ? lastLeg.doneS : (lastLeg.direct.at(-1)?.[2] ?? lastLeg.departS)];

function strokeAs(kind, path) {
  pen.lineCap = SHEET_LINES[kind].at(-1)[2] ? "butt" : "round";
  for (const line of SHEET_LINES[kind]) stroke(path, ...line);
}

// Returns the kinds of line that it drew.
function drawSheetLines(span) {
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, ...scene.size);
  paths.ranks.forEach((path, rank) => stroke(path, rank ? "#999" : "#bbb", 0.8 * roadWidth(rank)));
  const drawn = new Set(), draw = (kind, path) => drawn.add(kind) && strokeAs(kind, path);
  for (const { stretches, oneWay, count } of Object.values(closedDuring(...span))) {
    const kind = count > MOST_BROADLY_HATCHED ? "crowded" : "closed";
    if (stretches.length) draw(kind, roadPath(stretches));
    if (oneWay.length) draw("crowded", oneWayPath(oneWay));
  }
  // Beside a route it would be a second line for the driver to follow.
  if (!lastLeg.found && lastLeg.direct.length) draw("direct", pathOf([lastLeg.direct]));
  if (scene.others.length) draw("other", paths.others);
  if (journey.length) draw("route", paths.route);
  stroke(paths.joins, "#000", 2, [0.1, 4]);
  return drawn;
}

// With an arrow to the north. Returns the boxes that the two take.
function drawSheetScale() {
  const { text, pixels } = scaleBar(), left = 14, base = view.height - 14, north = view.width - 20;
  pen.fillStyle = "#fff";
  pen.fillRect(left - 6, base - 22, pixels + 12, 28);
  pen.fillRect(north - 10, 6, 20, 44);
  Object.assign(pen, { font: LABEL_FONT, fillStyle: "#000", strokeStyle: "#000", lineWidth: 1.5, textAlign: "center", textBaseline: "middle" });
  pen.fillRect(left, base, pixels, 2);
  for (const x of [left, left + pixels - 1]) pen.fillRect(x, base - 5, 1, 5);
  pen.fillText(text, left + pixels / 2, base - 12);
  pen.stroke(pathOf([[[north, 46], [north, 24]], [[north - 5, 32], [north, 24], [north + 5, 32]]]));
  pen.fillText("N", north, 15);
  return [boxAround([left + pixels / 2, base - 8], pixels / 2 + 6, 14), boxAround([north, 28], 10, 22)];
}

function writeSheetKey(drawn, [from, until]) {
  const when = minuteAt(from) === minuteAt(until) ? `at ${minuteAt(from)}` : `at some time from ${minuteAt(from)} to ${minuteAt(until)}`;
  const entries = [
    [["route"], "Route, allowed at the times given"],
    [["other"], "Alternative route"],
    [["direct"], "Obstacle-free route: not allowed"],
    [["closed", "crowded"], `Closed ${when}`],
  ];
  byId("sheet-key").replaceChildren();
  for (const [kinds, text] of entries.filter(([kinds]) => kinds.some((kind) => drawn.has(kind)))) {
    const item = addElement(byId("sheet-key"), "li");
    for (const kind of kinds.filter((kind) => drawn.has(kind))) {
      const sample = addShape(item, "svg", { viewBox: "0 0 24 10" });
      for (const [ink, width, dashes = []] of SHEET_LINES[kind])
        addShape(sample, "line", { x2: 24, y1: 5, y2: 5, stroke: ink, "stroke-width": width, "stroke-dasharray": dashes.join(" ") });
    }
    addElement(item, "span", text);
  }
  if (roads.length < scene.roads.total) addElement(byId("sheet-key"), "li", `Only ${figure(roads.length)} of ${count(scene.roads.total, "road")} are drawn`);
}

function drawSheet() {
  const screenView = { ...view }, screenPen = pen, span = sheetSpan();
  pen = byId("sheet-map").getContext("2d");
  Object.assign(view, SHEET, { chosen: null });
  Object.assign(view, wholeTrip());
  try {
    drawFrame(SHEET_PIXEL_RATIO, () => writeSheetKey(drawSheetLines(span), span));
    drawLabels(placeLabels(drawSheetScale(), signsDuring(...span)));
    drawOtherMarks();
    drawMarkers(null);
  } finally {
    pen = screenPen;
    Object.assign(view, screenView);
  }
}
