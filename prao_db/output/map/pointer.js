// Dragging and zooming, and naming the road under the pointer.

// How far from a road it may be, and still name it.
const REACH_PX = { mouse: 10, touch: 22, pen: 16 }, ZOOM_STEP = 1.6;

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

function nameRoadAt(x, y, reach = REACH_PX.mouse) {
  const spot = onGround(x, y), tip = byId("tip");
  let road = null, least = reach / view.scale;
  for (const candidate of roads) {
    const distance = distanceToLine(spot, candidate.line);
    if (distance < least) [road, least] = [candidate, distance];
  }
  tip.hidden = !road;
  if (!road) return;
  const lines = [`${road.name ?? "Unnamed road"} · edge ${road.id}`, ...causesOn(road, view.time).map((cause) => closedWords(road, cause))];
  tip.textContent = [...lines, road.local && "Local access only", road.parking && "A place to stop"].filter(Boolean).join("\n");
  tip.style.left = `${Math.max(4, Math.min(x + 12, view.width - tip.offsetWidth - 4))}px`;
  tip.style.top = `${y > tip.offsetHeight + reach + 4 ? y - tip.offsetHeight - reach : y + reach + 6}px`;
}

// Where each was when it last moved the map.
const fingers = new Map();
let isDragging = false;
const reachOf = (event) => REACH_PX[event.pointerType] ?? REACH_PX.mouse;

canvas.addEventListener("pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
  isDragging = fingers.size > 1;
  nameRoadAt(event.offsetX, event.offsetY, reachOf(event));
});
canvas.addEventListener("pointermove", (event) => {
  const spot = [event.offsetX, event.offsetY], last = fingers.get(event.pointerId);
  if (!last) return nameRoadAt(...spot);
  // No finger is still while it taps.
  isDragging ||= apart(spot, last) > reachOf(event) / 2;
  if (!isDragging) return;
  const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
  fingers.set(event.pointerId, spot);
  if (other) zoomMap(apart(spot, other) / (apart(last, other) || 1), ...other);
  else moveMap(spot[0] - last[0], spot[1] - last[1]);
});
for (const name of ["pointerup", "pointercancel"]) canvas.addEventListener(name, (event) => fingers.delete(event.pointerId));
canvas.addEventListener("pointerleave", (event) => {
  if (event.pointerType === "mouse") byId("tip").hidden = true;
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoomMap(2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), event.offsetX, event.offsetY);
}, { passive: false });
byId("zoom-in").onclick = () => zoomMap(ZOOM_STEP);
byId("zoom-out").onclick = () => zoomMap(1 / ZOOM_STEP);
byId("zoom-fit").onclick = fitMap;
