// The dialogs for a table with chosen seats and terms, and for a challenge.

import { h } from "../dom.js";
import { canShow } from "../games/index.js";
import { fetchAbout, goToRoom, inTurn } from "../state/navigation.js";
import { usualSize } from "../state/seats.js";
import { changed, gameOf, report, roomNumbered, state } from "../state/store.js";
import { launch } from "../state/tables.js";
import { clockInWords } from "../words.js";
import { checkbox, showForm } from "./forms.js";

/** @import { Game, Room, Seat } from "../net/messages.js" */

/**
 * @param {Room} room
 * @param {Game} game
 */
export function showLaunch(room, game) {
  let size = usualSize(game);
  const resize = (/** @type {{target: HTMLSelectElement}} */ event) => {
    size = Number(event.target.value);
    changed();
  };
  const sizes = game.players_allowed.map((each) => h("option", { selected: each === size }, each));
  const seatName = (/** @type {number} */ number) =>
    size === 2 ? "Opponent" : `Seat ${number + 1}${size === 4 && number === 2 ? " (opposite you)" : ""}`;
  const others = () => Array.from({ length: size - 1 }, (_, index) => index + 1);
  showForm({
    title: "Custom table",
    fields: () => [
      sizes.length > 1 && h("label.field", {}, "Players", h("select", { onchange: resize }, sizes)),
      others().map((number) =>
        h("label.field", { key: number }, seatName(number), h("select", { name: `seat-${number}` }, choices(game))),
      ),
      termFields(room),
      h(
        "label.field",
        { key: "text" },
        "Description (optional)",
        h("input", { name: "description", maxlength: 120, autocomplete: "off" }),
      ),
      checkbox("Private: only for those with its link", "private", false),
    ],
    action: "Open the table",
    submit: (field) =>
      inTurn(() =>
        launch({
          seats: [
            { type: "reserved", data: state.name },
            ...others().map((number) => JSON.parse(field(`seat-${number}`))),
          ],
          description: field("description"),
          options: termsIn(room, field),
          is_private: Boolean(field("private")),
        }),
      ),
  });
}

/** @param {string} name whom it is for, if that is known yet */
export function showChallenge(name) {
  const rooms = state.rooms.filter((room) => {
    const game = gameOf(room);
    return game && canShow(game) && usualSize(game) > 1;
  });
  let room = rooms.find(({ id }) => id === state.room?.id) ?? rooms[0];
  if (!room) return;
  const choose = (/** @type {number} */ id) => {
    room = roomNumbered(id) ?? room;
    fetchAbout(id).catch(report).then(changed);
  };
  const onchange = (/** @type {{target: HTMLSelectElement}} */ event) => choose(Number(event.target.value));
  const games = rooms.map(({ id, name }) => h("option", { value: id, selected: id === room.id }, name));
  const present = state.players
    .filter((player) => player.name !== state.name)
    .map((player) => h("option", { value: player.name }));
  choose(room.id);
  showForm({
    title: "Challenge",
    fields: () => [
      h(
        "label.field",
        { key: "whom" },
        "Opponent",
        h("input", {
          name: "name",
          value: name,
          required: true,
          list: "present",
          autocomplete: "off",
          autocapitalize: "none",
        }),
      ),
      h("datalist", { id: "present" }, present),
      h("label.field", { key: "game" }, "Game", h("select", { onchange }, games)),
      termFields(room),
    ],
    action: "Send the challenge",
    submit: (field) => inTurn(() => challenge(room, field("name").trim(), termsIn(room, field))),
  });
}

/**
 * A table for more than two stays public, so that others can fill it.
 * @param {Room} room
 * @param {string} name
 * @param {Record<string, string>} options
 */
async function challenge(room, name, options) {
  const game = gameOf(room);
  if (!game) return;
  await goToRoom(room);
  /** @type {Seat[]} */
  const seats = [state.name, name].map((data) => ({ type: "reserved", data }));
  await launch({
    seats: [...seats, ...Array(usualSize(game) - 2).fill({ type: "open" })],
    options,
    is_private: usualSize(game) === 2,
  });
}

/** @param {Room} room */
function termFields(room) {
  const { clocks = [], may_be_rated = false } = state.about.get(room.id) ?? {};
  const options = clocks.map((clock) => h("option", { key: clock, value: clock }, clockInWords(clock)));
  return [
    clocks.length > 0 && h("label.field", { key: "clock" }, "Clock", h("select", { name: "clock" }, options)),
    may_be_rated && checkbox("Rated", "rated", true),
  ];
}

/**
 * Only what is not the default, since quick match passes over a table with options.
 * @param {Room} room
 * @param {(name: string) => string} field
 */
function termsIn(room, field) {
  const about = state.about.get(room.id);
  /** @type {Record<string, string>} */
  const options = {};
  if (field("clock") && field("clock") !== about?.clocks[0]) options.clock = field("clock");
  if (about?.may_be_rated && !field("rated")) options.rated = "false";
  return options;
}

/** @param {Game} game */
function choices(game) {
  const option = (/** @type {Seat} */ seat, /** @type {string} */ label) =>
    h("option", { key: label, value: JSON.stringify(seat) }, label);
  const named = Object.entries(game.named_bots).map(([name, level]) =>
    option({ type: "bot", data: name }, `${name} (${level} bot)`),
  );
  const others = state.players.filter(({ name }) => name !== state.name && !name.includes(" "));
  return [
    option({ type: "open" }, "Anyone"),
    game.bots_allowed.length > 0 && (named.length > 0 ? named : option({ type: "bot", data: "" }, "A bot")),
    others.map(({ name }) => option({ type: "reserved", data: name }, `Reserved for ${name}`)),
  ];
}
