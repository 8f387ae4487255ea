// The headline, the facts and the legend.

const STATUS_WORDS = {
  optimal: "Fastest allowed route",
  feasible: "Allowed, but not proven fastest",
  no_route: "Proven that there is none",
  undecided: "Undecided: there may be one",
};
const TOUR_STATUS_WORDS = { optimal: "Each leg is the fastest allowed", no_route: "Proven that this leg has none" };
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

function writeFacts(list, facts) {
  for (const [label, fact] of facts) {
    addElement(list, "dt", label);
    addElement(list, "dd", inUnits(fact));
  }
}

function writeSummary() {
  document.title = byId("headline").textContent = inUnits(scene.headline);
  const fastest = (scene.legs.length > 1 && TOUR_STATUS_WORDS[scene.status]) || STATUS_WORDS[scene.status];
  const status = scene.isWeighed ? fastest.replace("Fastest", "Best").replace("fastest", "best") : fastest;
  Object.assign(byId("status"), { textContent: status, className: scene.status });
  for (const list of ["remarks", "facts"]) byId(list).replaceChildren();
  for (const [kind, text] of scene.remarks) {
    const item = addElement(byId("remarks"), "li", "", kind);
    if (kind !== "reason") addElement(item, "b", `${kind}: `);
    addElement(item, "span", text);
  }
  writeFacts(byId("facts"), [...scene.compared, ...scene.facts]);
  byId("credit").hidden = byId("sheet-credit").hidden = !scene.fromOsm;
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
  entry(journey.length, "route", "Route");
  entry(scene.legs.some((leg) => leg.direct.length), "direct", "Obstacle-free route");
  entry(scene.others.length, "other", "Alternative route");
  entry(scene.legs.some((leg) => leg.slowed.length), "slowed", "Slowed by traffic or weather");
  entry(journey.length, "vehicle", "Vehicle");
  entry(scene.stops.length, "stop", "Wait");
  entry(joins.length, "join", "To the road, not routed");
  entry(roads.some((road) => road.parking), "parking", "Place to stop");
  const byWeather = entry(scene.limits.length, "weather", "Closed by weather");
  const byClosure = entry(scene.closures.length, "closure", "Closed at this time");
  entry(byKeyword, "keyword", "Closed by keyword", count(byKeyword, "road"));
  entry(byArea || scene.area.length, "area", "Closed by the area", count(byArea, "road"));
  const byLimit = roads.filter((road) => road.limits).length, forLocals = roads.filter((road) => road.local).length;
  entry(byLimit, "limit", "Closed to this vehicle", count(byLimit, "road"));
  const closesOneWay = (closure) => [...closure.ways].some(([road, ways]) => ways !== road.ways);
  entry(lasting.limit.oneWay.length || scene.closures.some(closesOneWay), "one-way", "Closed one way: drawn beside the road");
  entry(forLocals, "local", "Local access only", count(forLocals, "road"));
  entry(scene.turns.length, "turn", "Turn restriction on the way", count(scene.turns.length, "junction"));
  entry(scene.limits.length, "field", "Weather near, then past a limit");
  entry(gaps, "unknown", "No forecast");
  entry(roads.some((road) => road.rank), "main", "Main roads");
  if (roads.length === scene.roads.total) entry(true, "road", "Other roads");
  else entry(true, "road", `Other roads: only ${roads.length.toLocaleString("en")} of ${count(scene.roads.total, "road")} are drawn`);
  return [byWeather, byClosure];
}
