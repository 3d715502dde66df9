// Small pieces of English.

/**
 * @param {number} number
 * @param {string} noun
 */
export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** @param {string[]} items */
export const listed = (items) => new Intl.ListFormat("en-GB").format(items);

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * The server ignores letter case and normal form in names. It writes each in one way, whatever else was typed.
 * @param {string | undefined} a
 * @param {string | undefined} b
 */
export const isSameName = (a, b) => a?.normalize("NFKC").toLowerCase() === b?.normalize("NFKC").toLowerCase();

/** @param {number} time in Unix seconds */
export function ago(time) {
  const minutes = Math.floor((Date.now() / 1000 - time) / 60);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${count(minutes, "minute")} ago`;
  if (minutes < 24 * 60) return `${count(Math.floor(minutes / 60), "hour")} ago`;
  return new Date(time * 1000).toLocaleDateString(undefined, { dateStyle: "medium" });
}

/** @param {number} time in Unix seconds */
export function timeLeft(time) {
  const minutes = Math.max(1, Math.round((time - Date.now() / 1000) / 60));
  if (minutes < 60) return `${count(minutes, "minute")} left`;
  const hours = Math.round(minutes / 60);
  return `${hours < 48 ? count(hours, "hour") : count(Math.round(hours / 24), "day")} left`;
}

/** @type {Record<string, string>} */
const UNITS = { s: "second", m: "minute", h: "hour", d: "day" };

/** @param {string} clock such as `none`, `3d` or `5m+3s` */
export function clockInWords(clock) {
  const spelt = (/** @type {string} */ time) => count(parseInt(time), UNITS[time.slice(-1)]);
  if (!/^\d+[smhd](\+\d+[smhd])?$/.test(clock)) return clock === "none" ? "No clock" : clock;
  const [start, increment] = clock.split("+");
  return increment ? `${spelt(start)} + ${spelt(increment)} a move` : `${spelt(start)} a move`;
}
