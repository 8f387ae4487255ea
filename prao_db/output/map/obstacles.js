// The lists of what caused a detour or a wait, and of the closures along the route. Choosing one shows it.

const MOST_LISTED = 8;

function addEntries(parent, entries) {
  const list = addElement(parent, "ul");
  for (const { text, time, places } of entries)
    addElement(addElement(list, "li"), "button", text).onclick = () => {
      seek(time + JUST_AFTER_S);
      showPlaces(places);
      byId("stage").scrollIntoView({ block: "nearest" });
    };
}

function writeList(heading, entries, most = MOST_LISTED) {
  if (!entries.length) return;
  addElement(byId("obstacles"), "h2", heading);
  addEntries(byId("obstacles"), entries.slice(0, most));
  if (entries.length <= most) return;
  const folded = addElement(byId("obstacles"), "details");
  addElement(folded, "summary", `${entries.length - most} more`);
  addEntries(folded, entries.slice(most));
}

function closureEntry(closure) {
  const own = passages.filter(({ road }) => closure.ways.has(road));
  const clearS = ({ enterS }) => Math.min(...closure.spells.flat().map((time) => Math.abs((time ?? Infinity) - enterS)));
  // A tour may pass more than once, and the closest call is the one to know.
  const [barring] = own.filter(({ road, way }) => closure.ways.get(road) & way).sort((one, other) => clearS(one) - clearS(other));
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
