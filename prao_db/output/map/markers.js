// The dots on the map: the points asked for, waits, restricted turns and the vehicle.

const MARK_FONT = "600 12px system-ui, sans-serif", MARK_RADIUS = 11;

// A dot grows sideways to hold its text.
const halfWidth = (radius, text) => Math.max(radius, text ? pen.measureText(text).width / 2 + 6 : 0);

function drawDot([x, y], radius, fill, rim, text = "") {
  const half = halfWidth(radius, text);
  pen.beginPath();
  pen.arc(x - half + radius, y, radius, Math.PI / 2, -Math.PI / 2);
  pen.arc(x + half - radius, y, radius, -Math.PI / 2, Math.PI / 2);
  pen.closePath();
  Object.assign(pen, { fillStyle: fill, strokeStyle: rim, lineWidth: 2.5, textAlign: "center" });
  pen.fill();
  pen.stroke();
  pen.fillStyle = rim;
  pen.fillText(text, x, y + 0.5);
}

// Points that would hide one another share a marker, as the two ends of a round trip do.
function endMarkers() {
  const textOf = (ends) => {
    const marks = ends.map((n) => scene.marks[n]);
    return marks.length > 3 ? `${marks[0]} +${marks.length - 1}` : marks.join(", ");
  };
  const markerOf = (ends) => ({
    ends,
    spot: onScreen(scene.ends[ends[0]]),
    text: textOf(ends),
    half: halfWidth(MARK_RADIUS, textOf(ends)),
    reached: ends[0] === 0 || scene.legs[ends[0] - 1]?.found,
  });
  const touch = (one, other) =>
    Math.abs(one.spot[0] - other.spot[0]) < one.half + other.half - 4 && Math.abs(one.spot[1] - other.spot[1]) < 2 * MARK_RADIUS - 4;
  const markers = [];
  for (const n of scene.ends.keys()) {
    let marker = markerOf([n]);
    for (let hidden; (hidden = markers.findIndex((other) => touch(marker, other))) >= 0; )
      marker = markerOf([...markers.splice(hidden, 1)[0].ends, ...marker.ends].sort((one, other) => one - other));
    markers.push(marker);
  }
  return markers.sort((one, other) => one.ends[0] - other.ends[0]);
}

function drawTurns() {
  for (const junction of scene.turns) drawDot(onScreen(junction), 3, "#fff", colour("weather"));
}

function drawMarkers(vehicle) {
  Object.assign(pen, { font: MARK_FONT, textBaseline: "middle" });
  for (const stop of scene.stops) drawDot(onScreen(stop), 6, "#fff", colour("route"));
  const markers = endMarkers();
  // At a marker, the vehicle carries its text rather than hiding it.
  const visited = vehicle && markers.find(({ spot }) => apart(spot, vehicle) < MARK_RADIUS);
  for (const marker of markers) {
    const [fill, rim] = marker === visited ? [colour("chosen"), colour("ink")] : marker.reached ? [colour("ink"), "#fff"] : ["#fff", colour("weather")];
    drawDot(marker.spot, MARK_RADIUS, fill, rim, marker.text);
  }
  if (vehicle && !visited) drawDot(vehicle, 8, colour("chosen"), colour("ink"));
}
