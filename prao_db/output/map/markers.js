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
  const markers = [];
  scene.ends.map(onScreen).forEach((spot, n) => {
    const shared = markers.find((marker) => apart(marker.spot, spot) < 1.5 * MARK_RADIUS);
    if (shared) shared.text += `, ${scene.marks[n]}`;
    else markers.push({ spot, text: scene.marks[n], reached: n === 0 || scene.legs[n - 1]?.found });
  });
  return markers;
}

function drawMarkers() {
  Object.assign(pen, { font: MARK_FONT, textBaseline: "middle" });
  pen.setLineDash([]);
  for (const junction of scene.turns) drawDot(onScreen(junction), 3, "#fff", colour("weather"));
  for (const stop of scene.stops) drawDot(onScreen(stop), 6, "#fff", colour("route"));
  const vehicle = journey.length ? onScreen(vehicleAt(view.time)) : null, markers = endMarkers();
  // At a marker, the vehicle carries its text rather than hiding it.
  const visited = vehicle && markers.find(({ spot }) => apart(spot, vehicle) < MARK_RADIUS);
  for (const marker of markers) {
    const [fill, rim] = marker === visited ? [colour("chosen"), colour("ink")] : marker.reached ? [colour("ink"), "#fff"] : ["#fff", colour("weather")];
    drawDot(marker.spot, MARK_RADIUS, fill, rim, marker.text);
  }
  if (vehicle && !visited) drawDot(vehicle, 8, colour("chosen"), colour("ink"));
}
