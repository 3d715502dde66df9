// Dragging a figure from one cell to another, which comes to the same as pointing at the two.

/** A finger that moves less than this is only tapping. */
const SLACK_PIXELS = 6;

/** @param {PointerEvent} down on a grid */
export function drag(down) {
  const grid = /** @type {HTMLElement} */ (down.currentTarget);
  const cellOf = (/** @type {unknown} */ target) => {
    const cell = target instanceof Element && target.closest('button.cell[aria-disabled="false"]');
    return cell instanceof HTMLElement && grid.contains(cell) ? cell : null;
  };
  const start = cellOf(down.target);
  const figure = start?.querySelector(".chessman, .stone");
  if (!start?.matches(".begins, [aria-pressed=true]") || down.button !== 0) return;
  if (!(figure instanceof SVGElement || figure instanceof HTMLElement)) return;

  let isDragging = false;
  const ended = new AbortController();
  const follow = (/** @type {PointerEvent} */ event) => {
    const [right, below] = [event.clientX - down.clientX, event.clientY - down.clientY];
    if (!isDragging && Math.hypot(right, below) < SLACK_PIXELS) return;
    if (!isDragging && start.ariaPressed !== "true") start.click();
    isDragging = true;
    Object.assign(figure.style, { translate: `${right}px ${below}px`, pointerEvents: "none" });
  };
  const drop = (/** @type {PointerEvent} */ event) => {
    ended.abort();
    const end =
      isDragging && event.type === "pointerup" && cellOf(document.elementFromPoint(event.clientX, event.clientY));
    Object.assign(figure.style, { translate: "", pointerEvents: "" });
    if (end && !end.matches(".begins, [aria-pressed=true]")) end.click();
  };
  addEventListener("pointermove", follow, { signal: ended.signal });
  addEventListener("pointerup", drop, { signal: ended.signal });
  addEventListener("pointercancel", drop, { signal: ended.signal });
}
