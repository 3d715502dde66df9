// Somebody's past matches, and how their ratings have gone.

import { h } from "../dom.js";
import { hashOf } from "../state/address.js";
import { OUTCOMES } from "../state/personal.js";
import { titleOf } from "../state/store.js";
import { ago, isSameName, listed } from "../words.js";

/** @import { RatingChange, StoredMatch } from "../net/messages.js" */

const GRAPH = { width: 400, height: 110, left: 40, margin: 10 };

/**
 * @param {StoredMatch[]} matches
 * @param {string} name
 */
export const matchList = (matches, name) =>
  h(
    "ul.matches",
    {},
    matches.map((match) => row(match, name)),
  );

/**
 * @param {StoredMatch} match
 * @param {string} name
 */
export const ratingIn = ({ players, ratings }, name) =>
  ratings.find(({ player }) => isSameName(players[player]?.name, name));

/** @param {RatingChange} change */
export const gain = ({ before, after }) =>
  h(
    "span",
    { class: after > before ? "gain" : after < before && "problem" },
    after < before ? `−${before - after}` : `+${after - before}`,
  );

/**
 * One graph for each game in which they have a rating.
 * @param {StoredMatch[]} matches the latest first
 * @param {string} name
 */
export function ratingGraphs(matches, name) {
  /** @type {Map<string, number[]>} */
  const byGame = new Map();
  for (const match of [...matches].reverse()) {
    const change = ratingIn(match, name);
    if (change) byGame.set(match.game, [...(byGame.get(match.game) ?? [change.before]), change.after]);
  }
  return [...byGame].map(([game, ratings]) => graph(titleOf(game), ratings));
}

/**
 * @param {string} game
 * @param {number[]} ratings
 */
function graph(game, ratings) {
  const { width, height, left, margin } = GRAPH;
  const [low, high, last] = [Math.min(...ratings), Math.max(...ratings), ratings.length - 1];
  const x = (/** @type {number} */ index) => left + ((width - left - margin) * index) / last;
  const y = (/** @type {number} */ rating) =>
    margin + (height - 2 * margin) * (high > low ? (high - rating) / (high - low) : 0.5);
  const level = (/** @type {number} */ rating) => [
    h("line", { x1: left, x2: width, y1: y(rating), y2: y(rating) }),
    h("text", { x: 0, y: y(rating) + 4 }, rating),
  ];
  const label = `Rating in ${game}: from ${ratings[0]} to ${ratings[last]}, at best ${high}`;
  return h(
    "figure.rating",
    { key: game },
    h("figcaption", {}, h("span", {}, game), h("b", {}, ratings[last])),
    h(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
      [...new Set([low, high])].map(level),
      h("polyline", { points: ratings.map((rating, index) => `${x(index)},${y(rating)}`).join(" ") }),
      h("circle", { cx: x(last), cy: y(ratings[last]), r: 4 }),
    ),
  );
}

/**
 * @param {StoredMatch} match
 * @param {string} name
 */
function row(match, name) {
  const { id, pages, game, ended_at, players } = match;
  const own = players.find((player) => isSameName(player.name, name));
  const others = players
    .filter((player) => player !== own)
    .map((player) => (player.name === "AI" ? "a bot" : player.name));
  const outcome = own?.outcome ?? "none";
  const company = others.length > 1 && others.every((other) => other === "a bot") ? "bots" : listed(others);
  const change = ratingIn(match, name);
  return h(
    "li",
    { key: id },
    h("span.tag", { class: outcome === "win" && "live" }, OUTCOMES[outcome]),
    h(
      "span.who",
      {},
      h("span", {}, h("strong", {}, titleOf(game)), company && ` with ${company}`),
      h("small.muted", {}, ago(ended_at), change && [" · ", gain(change)]),
    ),
    pages > 0 && h("a.link", { href: hashOf({ replay: id }) }, "Replay"),
  );
}
