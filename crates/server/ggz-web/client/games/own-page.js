// A game's own page, in a frame whose only way out is a port to the game's channel.

import { h } from "../dom.js";
import { jsonLine } from "../net/wire.js";
import { Generic, JSON_PROTOCOL } from "./generic/board.js";

export class OwnPage {
  #sitting;
  /** Follows whose turn it is and the result, if the game's messages can be read. */
  #follower;
  /** It keeps what arrives until the page listens. */
  #ports = new MessageChannel();
  #isHandedOver = false;

  /** @param {import("./generic/board.js").Seating & {game: {name: string, page: string, protocol_version: string}}} sitting */
  constructor(sitting) {
    this.#sitting = sitting;
    this.#follower = sitting.game.protocol_version === JSON_PROTOCOL ? new Generic(sitting) : null;
    this.#ports.port1.onmessage = ({ data }) => sitting.send(data instanceof Uint8Array ? data : jsonLine(data));
  }

  get turn() {
    return this.#follower?.turn ?? null;
  }

  get winners() {
    return this.#follower?.winners ?? null;
  }

  get remark() {
    return this.#follower?.remark;
  }

  get again() {
    return this.#follower?.again;
  }

  get wantsAgain() {
    return this.#follower?.wantsAgain;
  }

  /** @param {number} seat */
  lines(seat) {
    return this.#follower?.lines(seat) ?? [];
  }

  /** @param {import("../net/wire.js").Reader} input */
  take(input) {
    const message = this.#follower ? JSON.parse(input.line()) : input.bytes(input.remaining).slice();
    this.#follower?.follow(message);
    this.#ports.port1.postMessage(message);
  }

  stop() {
    this.#follower?.stop();
    this.#ports.port1.close();
  }

  view() {
    const { game, seat } = this.#sitting;
    const onload = (/** @type {Event} */ event) => {
      // Whatever the frame goes on to load gets nothing.
      if (this.#isHandedOver) return;
      this.#isHandedOver = true;
      // A sandboxed page has no origin that could be named here.
      const frame = /** @type {HTMLIFrameElement} */ (event.target);
      frame.contentWindow?.postMessage({ type: "ggz", seat }, "*", [this.#ports.port2]);
    };
    const frame = h("iframe.board.own-page", {
      sandbox: "allow-scripts",
      src: `.${game.page}`,
      title: game.name,
      onload,
    });
    return [frame, this.#follower?.controls()];
  }
}
