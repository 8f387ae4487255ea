// For each limit, the forecast along the way against its threshold, on the slider's own axis.

// The slider's thumb travels between these margins.
const CHART_LEFT = 72, CHART_RIGHT = 8;
const TICK_STEPS_S = [60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];

function addShape(svg, tag, attributes, text = "") {
  const shape = svg.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return shape;
}

function tickTimes(width) {
  const least = (scene.spanS * 60) / width, wallS = scene.departS + offsetAt(0);
  const step = TICK_STEPS_S.find((seconds) => seconds >= least) ?? Math.ceil(least / 86400) * 86400;
  const times = [];
  for (let time = Math.ceil(wallS / step) * step - wallS; time <= scene.spanS; time += step) times.push(time);
  return times;
}

// A line that breaks where there is no forecast.
function trace(pieces, x, y) {
  const parts = pieces.map(([from, until, first, last], n) =>
    `${from === pieces[n - 1]?.[1] ? "L" : "M"}${x(from)} ${y(first)}L${x(until)} ${y(last)}`);
  return parts.join("");
}

// The worst moment of each run of pieces. A bridge is crossed too quickly to show as a line.
function peaks(pieces, sign) {
  const found = [];
  pieces.forEach(([from, until, first, last], n) => {
    const worst = sign * first >= sign * last ? [from, first] : [until, last];
    if (from !== pieces[n - 1]?.[1]) found.push(worst);
    else if (sign * worst[1] > sign * found.at(-1)[1]) found[found.length - 1] = worst;
  });
  return found;
}

function readingAt(limit, time) {
  const follows = lastLeg.found || time < lastLeg.departS, place = follows ? "at the vehicle" : "at worst on the obstacle-free route";
  const value = follows ? forecastAtVehicle(limit, time) : forecastAt(limit.direct, time);
  if (value !== undefined || !limit.keyword) return `${value === null || value === undefined ? "no forecast" : amount(value, limit)} ${place}`;
  if (!follows) return `no ${limit.keyword} on the obstacle-free route`;
  const ahead = limit.route.filter(([from]) => from > time);
  if (!ahead.length) return `no ${limit.route.length ? "further " : ""}${limit.keyword} on the route`;
  const beyond = ahead.findIndex(([from], n) => n && from !== ahead[n - 1][1]), next = beyond < 0 ? ahead : ahead.slice(0, beyond);
  const worst = next.some((piece) => piece[2] === null) ? "no forecast" : amount(peaks(next, limit.sign)[0][1], limit);
  return `next ${limit.keyword} at ${minuteAt(next[0][0])}: ${worst}`;
}

// Returns the function that moves the chart's cursor.
function drawChart(limit, goTo) {
  const frame = addElement(byId("charts"), "figure"), caption = addElement(frame, "figcaption");
  addElement(caption, "b", limit.label);
  const reading = addElement(caption, "span");
  if (limit.keyword && !limit.route.length && !limit.direct.length) return (time) => (reading.textContent = ` · ${readingAt(limit, time)}`);
  const bottom = scene.limits.length > 1 ? 56 : 88, right = frame.clientWidth - CHART_RIGHT;
  const svg = addShape(frame, "svg", { height: bottom + 18, role: "img", "aria-label": `Forecast along the way, against ${limit.label}` });

  const [route, direct] = [limit.route, limit.direct].map((pieces) => pieces.filter((piece) => piece[2] !== null));
  const values = [...route, ...direct].flatMap((piece) => piece.slice(2, 4));
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), limit.threshold));
  const margin = (high - low || 1) * 0.15;
  const x = (time) => CHART_LEFT + ((right - CHART_LEFT) * time) / scene.spanS;
  const y = (value) => 2 + ((bottom - 2) * (high + margin - value)) / (high - low + 2 * margin);
  const addPath = (className, d) => addShape(svg, "path", { class: className, d });
  const addValue = (className, value) =>
    addShape(svg, "text", { class: className, x: CHART_LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, amount(value, limit));

  const standing = [...scene.stops.map(([, , from, lasts]) => [from, from + lasts]), ...scene.legs.map((leg) => [leg.arriveS, leg.doneS])];
  for (const [from, until] of standing) addPath("standing", `M${x(from)} 2H${x(until)}V${bottom}H${x(from)}Z`);
  addPath("bad", `M${CHART_LEFT} ${y(limit.threshold)}H${right}V${limit.sign > 0 ? 2 : bottom}H${CHART_LEFT}Z`);
  for (const time of tickTimes(right - CHART_LEFT)) {
    const wall = wallClock(time + 0.5), label = wall.slice(11, 16) === "00:00" ? wall.slice(5, 10) : wall.slice(11, 16);
    addPath("", `M${x(time)} 2V${bottom + 3}`);
    addShape(svg, "text", { x: Math.min(x(time), right - 9), y: bottom + 15, "text-anchor": "middle" }, label);
  }
  addPath("", `M${CHART_LEFT} ${bottom}H${right}`);
  addPath("threshold", `M${CHART_LEFT} ${y(limit.threshold)}H${right}`);
  addValue("threshold", limit.threshold);
  for (const value of [low, high]) if (Math.abs(y(value) - y(limit.threshold)) > 12) addValue("", value);
  addPath("direct", trace(direct, x, y));
  addPath("route", trace(route.filter((piece) => piece[4]), x, y));
  addPath("route repeated", trace(route.filter((piece) => !piece[4]), x, y));
  for (const [className, pieces] of limit.keyword ? [["direct", direct], ["route", route]] : [])
    for (const [time, value] of peaks(pieces, limit.sign)) addShape(svg, "circle", { class: className, cx: x(time), cy: y(value), r: 3.5 });
  const cursor = addPath("cursor", "");

  svg.onpointerdown = svg.onpointermove = (event) => {
    const along = event.clientX - svg.getBoundingClientRect().left - CHART_LEFT;
    if (event.buttons) goTo((scene.spanS * along) / (right - CHART_LEFT));
  };
  return (time) => {
    cursor.setAttribute("d", `M${x(time)} 0V${bottom}`);
    reading.textContent = ` · ${readingAt(limit, time)}`;
  };
}
