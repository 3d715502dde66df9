// The second connection, which carries a game's own bytes.

import { Link } from "./link.js";

const MOST_BYTES_AT_ONCE = 16 * 1024;

export class Channel {
  #link = new Link();
  /** @type {Uint8Array[]} The game's first bytes can overtake the lobby's word that we are seated. */
  #early = [];

  /**
   * @param {Link} lobby
   * @param {string} player
   */
  static async open(lobby, player) {
    const channel = new Channel();
    const link = channel.#link;
    link.onBytes = (bytes) => channel.#early.push(bytes);
    try {
      const [token] = await Promise.all([
        lobby.ask("channel_token", undefined, "channel_token", "channel"),
        link.greeting(),
      ]);
      link.send("channel", { player, token });
      await link.ask("logout", undefined, "end", "channel");
    } catch (error) {
      link.close();
      throw error;
    }
    link.allowSilence();
    return channel;
  }

  /**
   * @param {(bytes: Uint8Array) => void} onBytes
   * @param {() => void} onClose
   */
  listen(onBytes, onClose) {
    Object.assign(this.#link, { onBytes, onClose });
    this.#early.splice(0).forEach(onBytes);
    if (!this.#link.isOpen) onClose();
  }

  /** @param {Uint8Array} bytes */
  send(bytes) {
    for (let start = 0; start < bytes.length; start += MOST_BYTES_AT_ONCE) {
      this.#link.write(bytes.slice(start, start + MOST_BYTES_AT_ONCE));
    }
  }

  close() {
    this.#link.onClose = () => {};
    this.#link.close();
  }
}
