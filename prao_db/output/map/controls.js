// The slider and the buttons, and laying the page out.

const PLAY_MS = 15000;
const slider = byId("time");

function doingAt(time) {
  const stop = scene.stops.find(([, , from, lasts]) => from <= time && time < from + lasts);
  const serving = scene.legs.findIndex((leg) => leg.arriveS <= time && time < leg.doneS);
  const words = [];
  if (stop) words.push(`Stopped until ${wallClock(stop[2] + stop[3]).slice(11, 19)}`);
  else if (serving >= 0) words.push(`At stop ${scene.marks[serving + 1]} until ${wallClock(scene.legs[serving].doneS).slice(11, 19)}`);
  else if (!lastLeg.found && time >= lastLeg.departS) words.push(scene.legs.length > 1 ? `The tour ends at stop ${scene.marks[scene.legs.length - 1]}` : "");
  else words.push(time >= lastLeg.arriveS - 0.05 ? "Arrived" : time ? "Driving" : "Leaving");
  if (scene.limits.some((limit) => !limit.hours[hourAt(time)].held)) words.push("No forecast: an earlier hour is shown");
  return words.filter(Boolean).join(" · ");
}

const [weatherCount, closureCount] = writeLegend();
let chartCursors = [];
let playing = null;

function goTo(time) {
  view.time = Math.min(scene.spanS, Math.max(0, time));
  slider.value = Math.ceil(view.time);
  byId("clock").textContent = `${wallClock(view.time).slice(0, 19).replace("T", " ")} ${zoneName(view.time)}`;
  slider.setAttribute("aria-valuetext", byId("clock").textContent);
  byId("doing").textContent = doingAt(view.time);
  byId("passing").textContent = passingWords(view.time);
  if (weatherCount) weatherCount.textContent = count(closedAt(view.time).weather.count, "road");
  if (closureCount) closureCount.textContent = count(closedAt(view.time).closure.count, "road");
  markItinerary();
  for (const moveCursor of chartCursors) moveCursor(view.time);
  redrawMap();
}

function pause() {
  cancelAnimationFrame(playing);
  playing = null;
  byId("play").textContent = "Play";
}

function play() {
  const from = view.time < scene.spanS ? view.time : 0, began = performance.now();
  const advance = () => {
    goTo(from + (scene.spanS * (performance.now() - began)) / PLAY_MS);
    if (view.time < scene.spanS) playing = requestAnimationFrame(advance);
    else pause();
  };
  view.chosen = null;
  byId("play").textContent = "Pause";
  advance();
}

function seek(time) {
  pause();
  view.chosen = null;
  goTo(time);
}

function useUnits(units) {
  view.units = units;
  for (const button of byId("units").children) button.setAttribute("aria-pressed", button.value === units);
  writeSummary();
  writeItinerary();
  redrawMap();
  // Not on beforeprint, which some browsers never send, and in which Chromium rounds a canvas's scale.
  setTimeout(drawSheet);
}

let laidOutFor = "";
function layOut() {
  // A phone reports a resize whenever scrolling moves its address bar, which must not undo the zoom.
  const size = () => `${canvas.clientWidth} ${canvas.clientHeight}`;
  if (size() === laidOutFor || !canvas.clientWidth) return;
  byId("charts").replaceChildren();
  chartCursors = journey.length || lastLeg.direct.length ? scene.limits.map((limit) => drawChart(limit, seek)) : [];
  goTo(view.time);
  measureMap();
  fitMap();
  laidOutFor = size();
}

slider.max = Math.ceil(scene.spanS);
slider.oninput = () => seek(Number(slider.value));
// One second a press would take all day.
slider.onkeydown = (event) => {
  const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
  if (!direction) return;
  event.preventDefault();
  seek(view.time + (direction * scene.spanS) / 100);
};
byId("play").onclick = () => (playing === null ? play() : pause());
for (const button of byId("units").children) button.onclick = () => useUnits(button.value);
addEventListener("resize", layOut);
byId("print").onclick = () => print();
byId("passing").hidden = !journey.length || !(scene.limits.length || scene.closures.length || roads.some((road) => road.limits || road.local));
writeObstacles();
useUnits(scene.units);
layOut();
