// Dragging and zooming, and naming the road under the pointer.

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
