// What outlasts a reload. A browser may refuse storage, and then nothing does.

/**
 * @template Value
 * @param {"sessionStorage" | "localStorage"} area
 * @param {string} key
 */
function stored(area, key) {
  /** @type {Value | null} */
  let value = null;
  const read = () => {
    try {
      value = JSON.parse(window[area].getItem(key) ?? "null");
    } catch {
      // It stays as it was.
    }
  };
  read();
  // Another tab has changed it.
  addEventListener("storage", read);
  return {
    get: () => value,
    /** @param {Value | null} next */
    set(next) {
      value = next;
      try {
        window[area].setItem(key, JSON.stringify(next));
      } catch {
        // It lasts as long as the page.
      }
    },
  };
}

/**
 * Numbers change when the server restarts, so a room is known by its name and a table by its people.
 * @typedef {{room: string, table: number, seat: number | null, isHost: boolean, company: string[]}} SavedPlace
 */

/**
 * It is no cookie, so it goes nowhere unasked. A game's own page has another origin, and cannot read it.
 * @type {ReturnType<typeof stored<{name: string, isGuest: boolean, token: string}>>}
 */
export const savedLogin = stored("localStorage", "ggz.login");
/** @type {ReturnType<typeof stored<SavedPlace>>} */
export const savedPlace = stored("sessionStorage", "ggz.place");
/** @type {ReturnType<typeof stored<string>>} */
export const savedName = stored("localStorage", "ggz.name");
/** @type {ReturnType<typeof stored<number>>} A factor on the pauses between moves. */
export const savedPace = stored("localStorage", "ggz.pace");
/** @type {ReturnType<typeof stored<boolean>>} */
export const savedSilence = stored("localStorage", "ggz.silence");
/** @type {ReturnType<typeof stored<string[]>>} The people whom the player does not want to hear. */
export const savedMuted = stored("localStorage", "ggz.muted");

/**
 * Has the browser offer a text as a download.
 * @param {string} name
 * @param {string} text
 */
export function saveFile(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
}
