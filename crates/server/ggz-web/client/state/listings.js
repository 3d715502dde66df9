// Keeps the lists of games, rooms, players and tables as the server's notices have them.

import { state } from "./store.js";

/** @import { Notice, PlayerChange, RoomChange, TableChange } from "../net/messages.js" */

/** @param {Notice} notice */
export function followListings({ type, data }) {
  const here = state.room?.id;
  if (type === "games") state.games = data;
  else if (type === "rooms") state.rooms = data;
  else if (type === "room") changeRoom(data);
  else if (type === "about") state.about.set(data.room, data);
  else if (type === "provisional") state.provisional = data;
  else if (type === "motd") state.motd = data.text.replace(/%c\d/g, "").trim();
  else if (type === "census" && data.room === here) state.census = data;
  else if (type === "players" && data[0] === here) state.players = data[1];
  else if (type === "player" && data[0] === here) changePlayer(data[1]);
  else if (type === "tables" && data[0] === here) state.tables = new Map(data[1].map((table) => [table.id, table]));
  else if (type === "table" && data.room === here) changeTable(data.table, data.change);
}

/** @param {RoomChange} change */
function changeRoom({ type, data }) {
  if (type === "add") state.rooms = [...state.rooms.filter((room) => room.id !== data.id), data];
  else if (type === "delete") state.rooms = state.rooms.filter((room) => room.id !== data);
  else if (type === "players") {
    state.rooms = state.rooms.map((room) => (room.id === data.room ? { ...room, players: data.players } : room));
  }
}

/** @param {PlayerChange} change */
function changePlayer({ type, data }) {
  const without = (/** @type {string} */ name) => state.players.filter((player) => player.name !== name);
  if (type === "add") state.players = [...without(data[0].name), data[0]];
  else if (type === "delete") state.players = without(data[0]);
  else if (type === "stats" || type === "permissions") {
    const change = type === "stats" ? { stats: data[1] } : { kind: data[1] };
    state.players = state.players.map((player) => (player.name === data[0] ? { ...player, ...change } : player));
  }
}

/**
 * @param {number} id
 * @param {TableChange} change
 */
function changeTable(id, { type, data }) {
  if (type === "add" || type === "resize") state.tables.set(id, data);
  const table = state.tables.get(id);
  if (!table) return;
  if (type === "delete") state.tables.delete(id);
  else if (type === "state") table.state = data;
  else if (type === "describe") table.description = data;
  else if (type === "seat") table.seats[data[0]] = data[1];
  else if (type === "join" || type === "leave") {
    const [place, name] = data;
    if (place.type === "seat")
      table.seats[place.data] = type === "join" ? { type: "player", data: name } : { type: "open" };
    else if (type === "join") table.spectators[place.data] = name;
    else delete table.spectators[place.data];
  }
}
