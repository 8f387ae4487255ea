// Moving the map by keys, and keeping the focus in sight.

const PAN_PX = 40;
const MAP_KEYS = {
  ArrowLeft: (pixels) => moveMap(pixels, 0),
  ArrowRight: (pixels) => moveMap(-pixels, 0),
  ArrowUp: (pixels) => moveMap(0, pixels),
  ArrowDown: (pixels) => moveMap(0, -pixels),
  "+": () => zoomMap(ZOOM_STEP),
  "=": () => zoomMap(ZOOM_STEP),
  "-": () => zoomMap(1 / ZOOM_STEP),
  0: fitMap,
  Enter: () => nameRoadAt(view.width / 2, view.height / 2, REACH_PX.touch),
};

canvas.addEventListener("keydown", (event) => {
  // With these held, the keys are the browser's own.
  if (!MAP_KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  MAP_KEYS[event.key](event.shiftKey ? PAN_PX / 5 : PAN_PX);
});

// On a phone the map sticks to the top, and the browser takes what has scrolled under it to be in sight.
addEventListener("focusin", ({ target }) => {
  const stage = byId("stage");
  if (getComputedStyle(stage).position !== "sticky" || !target.matches(":is(#timeline, #details) :focus-visible")) return;
  target.scrollIntoView({ block: "nearest" });
  const covered = stage.getBoundingClientRect().bottom - target.getBoundingClientRect().top;
  if (covered > 0) scrollBy(0, -Math.ceil(covered));
});
