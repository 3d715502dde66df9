// The page's address: `#/`, `#/ROOM`, `#/ROOM/TABLE/NAME`, which leads to NAME's table, `#join/INVITATION` for a
// private table, or `#replay/MATCH`.

/** @typedef {{room?: string, table?: number, inviter?: string, invitation?: string, replay?: number}} Address */

/** @returns {Address} */
export function currentAddress() {
  const [, replay] = /^#replay\/(\d+)$/.exec(location.hash) ?? [];
  if (replay) return { replay: Number(replay) };
  const [, invitation] = /^#join\/(\w+)$/.exec(location.hash) ?? [];
  if (invitation) return { invitation };
  try {
    const [room, table, inviter] = location.hash.split("/").slice(1).map(decodeURIComponent);
    return inviter ? { room, table: Number(table), inviter } : { room: room || undefined };
  } catch {
    return {};
  }
}

/** @param {Address} address */
export function hashOf({ room, table, inviter, invitation, replay }) {
  if (replay !== undefined) return `#replay/${replay}`;
  if (invitation) return `#join/${invitation}`;
  const parts = [room, table, inviter].filter((part) => part !== undefined);
  return `#/${parts.map(encodeURIComponent).join("/")}`;
}

/** @param {Address} address */
export const isOfTable = ({ inviter, invitation }) => Boolean(inviter || invitation);

/**
 * Only one table is kept in the history, so that Back leads to the room.
 * @param {Address} address
 */
export function showAddress(address) {
  const isStep = isOfTable(address) && !isOfTable(currentAddress());
  history[isStep ? "pushState" : "replaceState"](null, "", hashOf(address));
}
