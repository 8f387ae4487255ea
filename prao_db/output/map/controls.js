// The summary, the legend and the slider.

const STATUS_WORDS = {
  optimal: "Fastest allowed route",
  feasible: "Allowed, but not proven fastest",
  no_route: "Proven that there is none",
  undecided: "Undecided: there may be one",
};
const PLAY_MS = 15000;
const slider = byId("time");
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

function writeSummary() {
  document.title = byId("headline").textContent = scene.headline;
  Object.assign(byId("status"), { textContent: STATUS_WORDS[scene.status], className: scene.status });
  for (const remark of scene.remarks) addElement(byId("remarks"), "li", remark);
  for (const [label, fact] of scene.facts) {
    addElement(byId("facts"), "dt", label);
    addElement(byId("facts"), "dd", fact);
  }
}

// Returns the elements that count the roads closed by weather and by closures.
function writeLegend() {
  const entry = (shown, kind, text, note = "") => {
    if (!shown) return null;
    const item = addElement(byId("legend"), "li");
    addElement(item, "i", "", kind);
    addElement(item, "span", text);
    return addElement(item, "small", note);
  };
  const byKeyword = roads.filter((road) => road.keywords).length, byArea = roads.filter((road) => road.inArea).length;
  const gaps = scene.limits.some((limit) => limit.hours.some((hour) => hour.shades.includes(0)));
  entry(scene.route.length, "route", "Route");
  entry(scene.direct.length, "direct", "Obstacle-free route");
  entry(scene.route.length, "vehicle", "Vehicle");
  entry(scene.stops.length, "stop", "Stop");
  entry(roads.some((road) => road.parking), "parking", "Place to stop");
  const byWeather = entry(scene.limits.length, "weather", "Closed by weather");
  const byClosure = entry(scene.closures.length, "closure", "Closed at this time");
  entry(byKeyword, "keyword", "Closed by keyword", count(byKeyword, "road"));
  entry(byArea || scene.area.length, "area", "Closed by the area", count(byArea, "road"));
  const byLimit = roads.filter((road) => road.limits).length, forLocals = roads.filter((road) => road.local).length;
  entry(byLimit, "limit", "Closed to this vehicle", count(byLimit, "road"));
  entry(forLocals, "local", "Local access only", count(forLocals, "road"));
  entry(scene.turns.length, "turn", "Turn restriction on the way", count(scene.turns.length, "junction"));
  entry(scene.limits.length, "field", "Weather near, then past a limit");
  entry(gaps, "unknown", "No forecast");
  if (roads.length === scene.roads.total) entry(true, "road", "Other roads");
  else entry(true, "road", `Other roads: only ${roads.length.toLocaleString("en")} of ${count(scene.roads.total, "road")} are drawn`);
  return [byWeather, byClosure];
}

function doingAt(time) {
  const stop = scene.stops.find(([, , from, lasts]) => from <= time && time < from + lasts);
  const words = [];
  if (stop) words.push(`Stopped until ${wallClock(stop[2] + stop[3]).slice(11, 19)}`);
  else if (scene.route.length) words.push(time >= scene.route.at(-1)[2] - 0.05 ? "Arrived" : time ? "Driving" : "Leaving");
  if (scene.limits.some((limit) => !limit.hours[hourAt(time)].held)) words.push("No forecast: an earlier hour is shown");
  return words.join(" · ");
}

writeSummary();
const [weatherCount, closureCount] = writeLegend();
let chartCursors = [];
let playing = null;

function goTo(time) {
  view.time = Math.min(scene.spanS, Math.max(0, time));
  slider.value = Math.ceil(view.time);
  byId("clock").textContent = `${wallClock(view.time).slice(0, 19).replace("T", " ")} ${zoneName}`;
  slider.setAttribute("aria-valuetext", byId("clock").textContent);
  byId("doing").textContent = doingAt(view.time);
  if (weatherCount) weatherCount.textContent = count(weatherIn(hourAt(view.time)).count, "road");
  if (closureCount) closureCount.textContent = count(closedAt(view.time).length, "road");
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
  byId("play").textContent = "Pause";
  advance();
}

function seek(time) {
  pause();
  goTo(time);
}

function layOut() {
  byId("charts").replaceChildren();
  chartCursors = scene.direct.length || scene.route.length ? scene.limits.map((limit) => drawChart(limit, seek)) : [];
  goTo(view.time);
  fitMap();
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
addEventListener("resize", layOut);
layOut();
