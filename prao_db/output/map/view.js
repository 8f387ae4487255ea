// Which part of the map is on the screen.

const canvas = byId("map");
const view = { x: 0, y: 0, scale: 1, fitted: 1, time: 0, units: scene.units, chosen: null, queued: false };
// Enough to tell streets apart, however long the trip.
const closestScale = () => Math.max(view.fitted * 40, Math.min(4, scene.metresPerUnit / 2));

const onScreen = ([x, y]) => [(x - view.x) * view.scale + canvas.clientWidth / 2, (y - view.y) * view.scale + canvas.clientHeight / 2];
const onGround = (x, y) => [view.x + (x - canvas.clientWidth / 2) / view.scale, view.y + (y - canvas.clientHeight / 2) / view.scale];

function redrawMap() {
  if (!view.queued) requestAnimationFrame(drawMap);
  view.queued = true;
  byId("tip").hidden = true;
}

// The middle of some points, and the scale at which they clear the buttons.
function framing(places) {
  const [[west, east], [north, south]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((pick) => places.reduce((most, place) => pick(most, place[axis]), places[0][axis])));
  const scale = Math.min((canvas.clientWidth - 70) / (east - west || 1), (canvas.clientHeight - 100) / (south - north || 1));
  return { x: (west + east) / 2, y: (north + south) / 2, scale: Math.max(1e-4, scale) };
}

function fitMap() {
  const whole = framing([...scene.ends, ...scene.others.flat(), ...scene.legs.flatMap((leg) => [...leg.route, ...leg.direct])]);
  const fitted = Math.min(whole.scale, (4 * Math.min(canvas.clientWidth, canvas.clientHeight)) / Math.min(...scene.size));
  Object.assign(view, whole, { scale: fitted, fitted });
  redrawMap();
}

// No closer than leaves a few junctions in sight.
function showPlaces(places) {
  const part = framing(places), streetScale = (scene.metresPerUnit * canvas.clientHeight) / Math.max(700, 5 * usualRoadM);
  Object.assign(view, part, { scale: Math.max(view.fitted, Math.min(part.scale, streetScale, closestScale())) });
  redrawMap();
}

function moveMap(rightward, downward) {
  view.x = Math.min(scene.size[0], Math.max(0, view.x - rightward / view.scale));
  view.y = Math.min(scene.size[1], Math.max(0, view.y - downward / view.scale));
  redrawMap();
}

function zoomMap(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  const anchor = onGround(x, y);
  view.scale = Math.min(closestScale(), Math.max(view.fitted / 2, view.scale * factor));
  const [movedX, movedY] = onScreen(anchor);
  moveMap(x - movedX, y - movedY);
}
