// The lists of what caused a detour or a wait, and of the closures along the route. Choosing one shows it.

const MOST_LISTED = 8;

function writeList(heading, entries, most = MOST_LISTED) {
  if (!entries.length) return;
  addElement(byId("obstacles"), "h2", heading);
  const list = addElement(byId("obstacles"), "ul");
  for (const { text, time, places } of entries.slice(0, most))
    addElement(addElement(list, "li"), "button", text).onclick = () => {
      seek(time + JUST_AFTER_S);
      showPlaces(places);
      byId("stage").scrollIntoView({ block: "nearest" });
    };
  if (entries.length > most) addElement(list, "li", `and ${entries.length - most} more, which are on the map`);
}

function closureEntry(closure) {
  const own = passages.filter(({ road }) => closure.ways.has(road)), barring = own.find(({ road, way }) => closure.ways.get(road) & way);
  const relation = barring ? `The route gets there at ${minuteAt(barring.enterS)}` : own.length ? "Only the other direction" : "Beside the route";
  return {
    text: `${closure.name} on ${closure.where}, ${closure.when}. ${relation}.`,
    time: Math.max(0, closure.spells[0][0] ?? 0),
    places: [closure.spot],
    rank: barring ? 0 : own.length ? 1 : 2,
  };
}

function writeObstacles() {
  writeList("The obstacle-free route would meet", scene.obstacles.map(({ text, metS, extent }) => ({ text, time: metS, places: extent })));
  const closures = scene.closures.filter(({ spot }) => spot).map(closureEntry).sort((one, other) => one.rank - other.rank);
  // None is left out that would stop a driver who is early or late.
  writeList("Closures along the route", closures, Math.max(MOST_LISTED, closures.filter(({ rank }) => rank === 0).length));
}
