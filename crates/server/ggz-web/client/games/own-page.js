// A game's own page, in a frame whose only way out is a port to the game's channel.

import { h } from "../dom.js";
import { jsonLine } from "../net/wire.js";
import { Generic, JSON_PROTOCOL } from "./generic.js";

export class OwnPage {
  #sitting;
  /** Follows whose turn it is and the result, if the game's messages can be read. */
  #follower;
  /** It keeps what arrives until the page listens. */
  #ports = new MessageChannel();
  #isHandedOver = false;

  /** @param {import("../state/sitting.js").Sitting} sitting */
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
    return h("iframe.board.own-page", { sandbox: "allow-scripts", src: `.${game.page}`, title: game.name, onload });
  }
}
