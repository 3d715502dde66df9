// GGZ's library for games in JavaScript. `ggz-config game new` has copied it here.
//
// A game is a class with the methods of `Rules`. Its fields are its state, and must be JSON data.
// Seats count from 0. End the file with `ggz.run(YourClass)`.

import { createHash } from "node:crypto";
import { readSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";

/**
 * @typedef {object} Rules
 * @property {(seats: number, options: Options, ctx: Context) => void} setup Sets the state.
 * @property {(seat: number) => Iterable<any>} moves What that seat may do now. With none it waits, and if several
 *   seats have moves they choose in secret.
 * @property {(seat: number, move: any, ctx: Context) => void} [play] Makes a listed move.
 * @property {(moves: Map<number, any>, ctx: Context) => void} [reveal] Makes all the secret moves, by seat.
 * @property {(seat: number | null) => unknown} view All that a seat may see, or a spectator.
 * @property {() => number[] | null} result Each seat's score, once it is over. Higher is better.
 * @property {(seat: number, ctx: Context) => void} [redeal] Shuffles what that seat cannot know.
 * @property {(seat: number, level: "easy" | "medium" | "hard", ctx: Context) => unknown} [bot] A move for a bot.
 * @property {(seat: number) => string | null} [prompt] Asks that seat for a move that cannot be listed.
 * @property {(seat: number, move: unknown) => string | null} [objection] Why such a move is refused.
 * @property {() => number[] | null} [teams] Each seat's team, numbered from 0.
 * @property {() => boolean} [isRated] Whether the result may count.
 * @property {(seat: number, text: string) => unknown} [readMove] The move that a player means by a text.
 * @property {(seat: number) => boolean} [canWin] Whether that seat could still win, by any moves.
 * @property {(results?: string[], cause?: string) => {extension: string, text: string, escaped?: string}} [transcript]
 *   The match so far as a file. `@0` becomes a name, with a backslash before each character in `escaped`.
 */

/**
 * A game's class. Its static `options` has what a launcher may choose, each with the default first.
 * @template {Rules} [Game=Rules]
 * @typedef {{new (): Game, options?: Record<string, unknown[]>}} RulesClass
 */

/** @typedef {Record<string, any>} Options What the launcher has chosen. */

/** A game that random moves have not ended by then is judged to be even. */
const MAX_PLAYOUT_MOVES = 1000;
/** Standard input is a socket, so that what the game prints disturbs nothing. */
const SOCKET = 0;

/** All of a game's chance, and its way to speak to everyone. */
export class Context {
  /** @type {string[]} */
  log = [];
  /** How many numbers have been drawn. */
  draws = 0;
  #key;

  /** @param {string | number} key The same key gives the same numbers, in every language. */
  constructor(key) {
    this.#key = key;
  }

  /**
   * A number from 0 up to but not including `limit`.
   * @param {number} limit
   */
  below(limit) {
    if (!(limit > 0)) throw new RangeError(`there is no number below ${limit}`);
    const digest = createHash("sha256").update(`${this.#key}:${this.draws++}`).digest();
    return Number(digest.readBigUInt64BE() % BigInt(limit));
  }

  /**
   * The same items in a random order.
   * @template Item
   * @param {Iterable<Item>} items
   */
  shuffled(items) {
    const result = [...items];
    for (let last = result.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      [result[last], result[other]] = [result[other], result[last]];
    }
    return result;
  }

  /**
   * Puts a line in everyone's log. `@0` becomes the name of the player in seat 0.
   * @param {string} line
   */
  say(line) {
    this.log.push(String(line));
  }
}

// Pieces. A view is a piece, a list of pieces, or an object whose keys are their headings.
// A player moves by pointing at an item that stands for a move, unless its piece is inert.

/**
 * A sentence or a paragraph.
 * @param {string} words
 */
export const text = (words) => ({ piece: "text", text: String(words) });

/**
 * A board. A cell stands for `[row, column]`, its index, its column, or a name like "e4". With a `look` it draws stones
 * and chessmen. `sides` has what each seat plays, such as "●", and the seat `turnedFor` sees it from the other side.
 * @param {unknown[][]} rows
 * @param {{pick?: "cell" | "index" | "column" | "name", inert?: boolean, look?: "checkered" | "lines",
 *   sides?: string[], turnedFor?: number}} [how]
 */
export function grid(rows, { pick = "cell", inert, look, sides, turnedFor } = {}) {
  return { piece: "grid", rows, pick, inert, look, sides, turned_for: turnedFor };
}

/**
 * The moves of two sides in turn, numbered in pairs.
 * @param {string[]} items
 */
export const moveList = (items) => ({ piece: "moves", items });

/**
 * Cards, each of which stands for itself. "QS" is that playing card, and null lies face down.
 * @param {unknown[]} items
 * @param {{inert?: boolean}} [how]
 */
export const cards = (items, { inert } = {}) => ({ piece: "cards", items, inert });

/**
 * Dice, each of which stands for its index. Null is one that is not seen.
 * @param {unknown[]} items
 * @param {{inert?: boolean}} [how]
 */
export const dice = (items, { inert } = {}) => ({ piece: "dice", items, inert });

/**
 * Figures by their labels.
 * @param {Record<string, unknown>} figures
 */
export const counters = (figures) => ({ piece: "counters", items: Object.entries(figures) });

/**
 * Counters with a figure for each seat.
 * @param {unknown[]} figures
 */
export const perSeat = (figures) => ({ piece: "counters", items: figures.map((figure, seat) => [`@${seat}`, figure]) });

/**
 * A cell, card or die in a seat's colour, standing out, or standing for this move.
 * @param {{text?: unknown, seat?: number, marked?: boolean, faded?: boolean, move?: unknown}} fields
 */
export const item = (fields) => fields;

/**
 * For tests: a game that is set up as in `ggz-config game check --seed`.
 * @template {Rules} Game
 * @param {RulesClass<Game>} Class
 * @param {{seats: number, seed?: number, options?: Options}} table
 */
export function start(Class, { seats, seed = 0, options = {} }) {
  const defaults = Object.entries(Class.options ?? {}).map(([key, choices]) => [key, choices[0]]);
  const game = new Class();
  game.setup(seats, { ...Object.fromEntries(defaults), ...options }, new Context(`${seed}/0`));
  return game;
}

/**
 * Answers the referee's calls. Without a referee, as in a test, it returns at once.
 * @param {RulesClass} Class
 */
export function run(Class) {
  if (!process.env.GGZ_RULES) return;
  // Once the game's file has run to its end, so that all that it declares is there.
  setImmediate(() => {
    /** @type {Int32Array | undefined} */
    let progress;
    for (const line of readLines()) {
      const call = JSON.parse(line);
      if (call.strict) progress ??= watchForHangs(Number(process.env.GGZ_RULES));
      if (progress) Atomics.add(progress, 0, 1);
      let reply;
      try {
        reply = JSON.stringify(answer(Class, call));
      } catch (error) {
        reply = JSON.stringify(describeError(error));
      }
      if (progress) Atomics.add(progress, 0, 1);
      const bytes = Buffer.from(`${reply}\n`);
      for (let sent = 0; sent < bytes.length;) sent += patiently(() => writeSync(SOCKET, bytes, sent));
    }
    process.exit(0);
  });
}

/** The game has given something that will not do. */
class Fault extends Error {
  /**
   * @param {string} words
   * @param {string} method
   */
  constructor(words, method) {
    super(words);
    this.method = method;
  }
}

function* readLines() {
  const chunk = Buffer.alloc(1 << 16);
  let unread = Buffer.alloc(0);
  for (;;) {
    const length = patiently(() => readSync(SOCKET, chunk));
    if (length === 0) return;
    unread = Buffer.concat([unread, chunk.subarray(0, length)]);
    // The next call is not made before this one is answered.
    if (unread.at(-1) !== 0x0a) continue;
    yield unread.toString();
    unread = Buffer.alloc(0);
  }
}

/**
 * A module that only looks at `process.stdin` makes it stop blocking.
 * @param {() => number} transfer
 */
function patiently(transfer) {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/**
 * @param {RulesClass} Class
 * @param {any} call
 */
function answer(Class, call) {
  const { call: kind, seats, seat } = call;
  if (kind === "describe") return { options: Class.options ?? {} };
  const ctx = new Context(call.key);
  const game = Object.assign(new Class(), call.state);
  if (kind === "setup") game.setup(seats, call.options, ctx);
  else if (kind === "play") makeMoves(game, new Map(call.moves), ctx);
  else if (kind === "redeal") game.redeal?.(seat, ctx);
  else if (kind === "playout") return { result: playOut(game, seats, ctx) };
  else if (kind === "bot") return { move: game.bot?.(seat, call.level, ctx) };
  else if (kind === "objection") return { reason: game.objection?.(seat, call.move) || null };
  else if (kind === "read_move") return { move: game.readMove?.(seat, call.move) };
  else if (kind === "can_win") return { can_win: game.canWin?.(seat) !== false };
  else if (kind === "transcript") return { transcript: game.transcript?.(call.results, call.cause) };

  const state = { ...game };
  const looks = looksOf(game, seats, call.views);
  if (call.strict) {
    const flaw = flawIn(state, "this");
    if (flaw) throw new Fault(`the state does not survive saving: ${flaw}`, kind);
    const readBack = Object.assign(new Class(), JSON.parse(JSON.stringify(state)));
    if (JSON.stringify(looksOf(readBack, seats, call.views)) !== JSON.stringify(looks)) {
      throw new Fault(
        "the state does not survive saving: once it is read back, its views, moves or result are others " +
          "(a #private field is not saved), or they have chance in them",
        kind,
      );
    }
  }
  return { state, log: ctx.log, is_certain: ctx.draws === 0, ...looks };
}

/**
 * All that the rules say of a state.
 * @param {Rules} game
 * @param {number} seats
 * @param {boolean} withViews
 */
function looksOf(game, seats, withViews) {
  const result = resultOf(game);
  const all = [...Array(seats).keys()];
  const playing = result ? [] : all;
  return {
    result,
    moves: playing.map((seat) => [...(game.moves(seat) ?? [])]),
    prompts: playing.map((seat) => game.prompt?.(seat) || null),
    views: withViews ? [...all, null].map((seat) => game.view(seat)) : [],
    teams: game.teams?.() ?? null,
    rated: game.isRated?.() !== false,
    has_redeal: Boolean(game.redeal),
  };
}

/** @param {Rules} game */
function resultOf(game) {
  const scores = game.result() ?? null;
  if (scores === null) return null;
  if (Array.isArray(scores) && scores.map(Number).every(Number.isFinite)) return scores.map(Number);
  throw new Fault(`the result is ${scores}, and no list of scores`, "result");
}

/**
 * @param {any} value
 * @param {string} where
 * @returns {string | undefined}
 */
function flawIn(value, where) {
  if (value === null || typeof value === "string" || typeof value === "boolean") return undefined;
  if (typeof value === "number") return Number.isFinite(value) ? undefined : `${where} is ${value}`;
  if (value === undefined) return `${where} is undefined, which would come back as null`;
  const isList = Array.isArray(value);
  if (!isList && value.constructor !== Object && value.constructor !== undefined) {
    return `${where} is a ${value.constructor.name}, which is no JSON data`;
  }
  for (const [key, part] of isList ? value.entries() : Object.entries(value)) {
    // A field that is undefined comes back so.
    const flaw = (isList || part !== undefined) && flawIn(part, isList ? `${where}[${key}]` : `${where}.${key}`);
    if (flaw) return flaw;
  }
  return undefined;
}

/**
 * @param {Rules} game
 * @param {Map<number, unknown>} moves
 * @param {Context} ctx
 */
function makeMoves(game, moves, ctx) {
  if (game.reveal && (moves.size > 1 || !game.play)) return game.reveal(moves, ctx);
  if (!game.play) throw new Fault("the game has neither play nor reveal", "play");
  for (const [seat, move] of moves) game.play(seat, move, ctx);
}

/**
 * @param {Rules} game
 * @param {number} seats
 * @param {Context} ctx
 */
function playOut(game, seats, ctx) {
  for (let count = 0; count < MAX_PLAYOUT_MOVES; count++) {
    const result = resultOf(game);
    if (result) return result;
    const chosen = new Map();
    for (let seat = 0; seat < seats; seat++) {
      const moves = [...(game.moves(seat) ?? [])];
      if (moves.length > 0) chosen.set(seat, moves[ctx.below(moves.length)]);
    }
    if (chosen.size === 0) break;
    makeMoves(game, chosen, ctx);
  }
  return null;
}

/** @param {unknown} error */
function describeError(error) {
  if (error instanceof Fault) return { error: error.message, method: error.method };
  console.error(error);
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  const frames = [...stack.matchAll(/(file:\S+?):(\d+):\d+/g)];
  const own = frames.find(([, url]) => url !== import.meta.url && !url.includes("/node_modules/"));
  const place = own && `${path.relative(path.dirname(process.argv[1]), fileURLToPath(own[1]))}:${own[2]}`;
  return { error: String(error), place };
}

/**
 * Only the debugger can tell where a loop is stuck, from another thread. Gives a count that is to be odd during a call.
 * @param {number} seconds
 */
function watchForHangs(seconds) {
  const watcher = `
    const { progress, seconds, library } = require("node:worker_threads").workerData;
    let last;
    setInterval(() => {
      const count = Atomics.load(progress, 0);
      if (count !== last?.count) last = { count, since: Date.now() };
      if (count % 2 === 0 || Date.now() - last.since < 1000 * seconds) return;
      last.since = Infinity;
      const [session, urls] = [new (require("node:inspector").Session)(), new Map()];
      session.connectToMainThread();
      session.on("Debugger.scriptParsed", ({ params }) => urls.set(params.scriptId, params.url));
      session.on("Debugger.paused", ({ params }) => {
        const places = params.callFrames.map(({ location }) => [urls.get(location.scriptId), location.lineNumber + 1]);
        const own = places.find(([url]) => url?.startsWith("file:") && url !== library && !url.includes("/node_modules/"));
        const place = own && require("node:url").fileURLToPath(own[0]) + ":" + own[1];
        const error = "the call has not returned after " + seconds + " seconds";
        require("node:fs").writeSync(${SOCKET}, JSON.stringify({ error, place }) + "\\n");
      });
      session.post("Debugger.enable");
      session.post("Debugger.pause");
    }, 100);`;
  const progress = new Int32Array(new SharedArrayBuffer(4));
  // Loaded only now, since a table has no use for it.
  const { Worker } = createRequire(import.meta.url)("node:worker_threads");
  new Worker(watcher, { eval: true, workerData: { progress, seconds, library: import.meta.url } }).unref();
  return progress;
}
