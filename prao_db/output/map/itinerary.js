// The table of directions and stops. It follows the slider, and choosing a row moves the slider and the map.

// Keeps a row that begins on the hour from showing the hour before, through rounding.
const JUST_AFTER_S = 0.001;
let timedRows = [], currentRow = null;

function placesOf(row) {
  if (row.kind === "blocked") return [...scene.ends.slice(row.end - 1, row.end + 1), ...lastLeg.direct];
  if (row.end === undefined) return drivenBetween(row.fromS, row.untilS);
  return [scene.ends[row.end], scene.legs[row.end - 1]?.joins[1], scene.legs[row.end]?.joins[0]].filter(Boolean);
}

function chooseRow(row) {
  const places = placesOf(row);
  seek(row.fromS === undefined ? view.time : row.fromS && row.fromS + JUST_AFTER_S);
  view.chosen = { row, line: row.kind === "road" ? places : [] };
  markItinerary();
  showPlaces(places);
  byId("stage").scrollIntoView({ block: "nearest" });
}

function writeItinerary() {
  const addRow = (kind) => addElement(byId("rows"), "tr", "", kind);
  const addAcross = (kind, text = "") => Object.assign(addElement(addRow(kind), "td", text), { colSpan: 5 });
  byId("rows").replaceChildren();
  byId("itinerary").hidden = !scene.itinerary.length;
  const dayOf = (time) => `${wallClock(time).slice(0, 10)} ${zoneName(time)}`;
  let day = isOnOneDay ? dayOf(0) : null;
  timedRows = scene.itinerary.map((row) => {
    const time = row.fromS === undefined ? null : row.fromS + JUST_AFTER_S;
    if (time && dayOf(time) !== day) addAcross("day", (day = dayOf(time)));
    const element = addRow(row.kind);
    for (const text of [time ? wallClock(time).slice(11, 19) : "", row.text, row.takes, row.length]) addElement(element, "td", inUnits(text));
    addElement(element, "td", row.risk, row.risk && row.risk !== "0" ? "risky" : "");
    if (row.along) addElement(element.cells[1], "small", `then along ${row.along}`, "along");
    if (row.lacksForecast) addElement(element.cells[1], "small", "forecast missing", "risky");
    if (row.lost) addElement(element.cells[1], "small", `loses ${row.lost}`, "slowed");
    if (row.facts?.length) writeFacts(addElement(addAcross("facts"), "dl"), row.facts);
    element.tabIndex = 0;
    element.onclick = () => chooseRow(row);
    element.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      chooseRow(row);
    };
    return { row, element };
  });
  markItinerary();
}

function markItinerary() {
  const current = timedRows.findLast(({ row }) => (view.chosen ? row === view.chosen.row : row.fromS <= view.time))?.element;
  if (current === currentRow) return;
  currentRow?.removeAttribute("aria-current");
  current?.setAttribute("aria-current", "step");
  currentRow = current;
  // Beside the map the table keeps up. Below it, as on a phone, that would scroll the slider away.
  if (view.time && byId("details").scrollHeight > byId("details").clientHeight) current?.scrollIntoView({ block: "nearest" });
}
