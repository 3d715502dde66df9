// The page's address: `#/`, `#/ROOM`, `#/ROOM/TABLE/NAME`, which invites to NAME's table, or `#replay/MATCH`.

/** @typedef {{room?: string, table?: number, inviter?: string, replay?: number}} Address */

/** @returns {Address} */
export function currentAddress() {
  const [, replay] = /^#replay\/(\d+)$/.exec(location.hash) ?? [];
  if (replay) return { replay: Number(replay) };
  try {
    const [room, table, inviter] = location.hash.split("/").slice(1).map(decodeURIComponent);
    return inviter ? { room, table: Number(table), inviter } : { room: room || undefined };
  } catch {
    return {};
  }
}

/** @param {Address} address */
export function hashOf({ room, table, inviter, replay }) {
  if (replay !== undefined) return `#replay/${replay}`;
  const parts = [room, table, inviter].filter((part) => part !== undefined);
  return `#/${parts.map(encodeURIComponent).join("/")}`;
}

/**
 * Only one table is kept in the history, so that Back leads to the room.
 * @param {Address} address
 */
export function showAddress(address) {
  const isStep = address.inviter && !currentAddress().inviter;
  history[isStep ? "pushState" : "replaceState"](null, "", hashOf(address));
}
