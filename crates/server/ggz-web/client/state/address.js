// The page's address: `#/`, `#/ROOM`, or `#/ROOM/TABLE/NAME`, which invites to NAME's table.

/** @typedef {{room?: string, table?: number, inviter?: string}} Address */

/** @returns {Address} */
export function currentAddress() {
  try {
    const [room, table, inviter] = location.hash.split("/").slice(1).map(decodeURIComponent);
    return inviter ? { room, table: Number(table), inviter } : { room: room || undefined };
  } catch {
    return {};
  }
}

/** @param {Address} address */
export function hashOf({ room, table, inviter }) {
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
