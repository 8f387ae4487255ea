// Which part of the map is on the screen.

const canvas = byId("map");
const view = { x: 0, y: 0, width: 0, height: 0, scale: 1, fitted: 1, time: 0, units: scene.units, chosen: null, queued: false };
// Enough to tell streets apart, however long the trip.
const closestScale = () => Math.max(view.fitted * 40, Math.min(4, scene.metresPerUnit / 2));

const onScreen = ([x, y]) => [(x - view.x) * view.scale + view.width / 2, (y - view.y) * view.scale + view.height / 2];
const onGround = (x, y) => [view.x + (x - view.width / 2) / view.scale, view.y + (y - view.height / 2) / view.scale];

const measureMap = () => Object.assign(view, { width: canvas.clientWidth, height: canvas.clientHeight });

function redrawMap() {
  if (!view.queued) requestAnimationFrame(drawMap);
  view.queued = true;
  byId("tip").hidden = true;
}

// The middle of some points, and the scale at which they clear the buttons.
function framing(places) {
  const [[west, east], [north, south]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((pick) => places.reduce((most, place) => pick(most, place[axis]), places[0][axis])));
  const scale = Math.min((view.width - 70) / (east - west || 1), (view.height - 100) / (south - north || 1));
  return { x: (west + east) / 2, y: (north + south) / 2, scale: Math.max(1e-4, scale) };
}

function wholeTrip() {
  const whole = framing([...scene.ends, ...scene.others.flat(), ...scene.legs.flatMap((leg) => [...leg.route, ...leg.direct])]);
  const fitted = Math.min(whole.scale, (4 * Math.min(view.width, view.height)) / Math.min(...scene.size));
  return { ...whole, scale: fitted, fitted };
}

function fitMap() {
  Object.assign(view, wholeTrip());
  redrawMap();
}

// No closer than leaves a few junctions in sight.
function showPlaces(places) {
  const part = framing(places), streetScale = (scene.metresPerUnit * view.height) / Math.max(700, 5 * usualRoadM);
  Object.assign(view, part, { scale: Math.max(view.fitted, Math.min(part.scale, streetScale, closestScale())) });
  redrawMap();
}

function moveMap(rightward, downward) {
  view.x = Math.min(scene.size[0], Math.max(0, view.x - rightward / view.scale));
  view.y = Math.min(scene.size[1], Math.max(0, view.y - downward / view.scale));
  redrawMap();
}

function zoomMap(factor, x = view.width / 2, y = view.height / 2) {
  const anchor = onGround(x, y);
  view.scale = Math.min(closestScale(), Math.max(view.fitted / 2, view.scale * factor));
  const [movedX, movedY] = onScreen(anchor);
  moveMap(x - movedX, y - movedY);
}
