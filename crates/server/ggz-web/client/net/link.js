// A connection to the lobby: requests with their answers, and noticing that it has died.

import { Disconnected, Refusal } from "./refusal.js";

/** @import { Notice, Notices } from "./messages.js" */

/**
 * @typedef {object} Waiter
 * @property {string} answer the type of notice that it waits for
 * @property {string[]} actions those whose results concern it
 * @property {(data: any) => void} resolve
 * @property {(error: Error) => void} reject
 */

// Silence is counted in ticks, since a clock runs on while a laptop sleeps.
const TICK_MS = 5000;
const PING_AT_TICK = 3;
const DEAD_AT_TICK = 5;

export class Link {
  /** @type {(notice: Notice) => void} Gets every notice, except a result that `ask` waits for. */
  onNotice = () => {};
  /** @type {Map<number, (bytes: Uint8Array) => void>} Who gets the bytes of each open channel. */
  channels = new Map();
  onClose = () => {};
  isOpen = true;

  #socket = new WebSocket(new URL("ws", location.href).href.replace(/^http/, "ws"));
  /** @type {Waiter[]} */
  #waiters = [];
  #silentTicks = 0;
  #ticker = setInterval(() => this.#tick(), TICK_MS);

  constructor() {
    this.#socket.binaryType = "arraybuffer";
    this.#socket.onclose = () => this.close();
    this.#socket.onmessage = ({ data }) => {
      this.#silentTicks = 0;
      if (typeof data === "string") this.#receive(JSON.parse(data));
      else this.channels.get(new Uint8Array(data)[0])?.(new Uint8Array(data, 1));
    };
  }

  /** Waits for the server to admit the connection. */
  async greeting() {
    const greeting = await this.expect("greeting");
    if (greeting.full) throw new Refusal({ action: "protocol", code: "room full", detail: "the server is full" });
    return greeting;
  }

  /**
   * @param {string} type
   * @param {unknown} [data]
   */
  send(type, data) {
    this.write(JSON.stringify({ type, data }));
  }

  /** @param {string | Uint8Array<ArrayBuffer>} message */
  write(message) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(message);
  }

  /**
   * Gives the next notice of a type, unless one of the actions fails first.
   * @template {keyof Notices} Answer
   * @param {Answer} answer
   * @param {...string} actions
   * @returns {Promise<Notices[Answer]>}
   */
  expect(answer, ...actions) {
    if (!this.isOpen) return Promise.reject(new Disconnected());
    return new Promise((resolve, reject) => this.#waiters.push({ answer, actions, resolve, reject }));
  }

  /**
   * @template {keyof Notices} Answer
   * @param {string} type
   * @param {unknown} data
   * @param {Answer} answer
   * @param {...string} actions
   */
  ask(type, data, answer, ...actions) {
    this.send(type, data);
    return this.expect(answer, ...actions);
  }

  /** Does not wait for the other side, which may never answer. */
  close() {
    if (!this.isOpen) return;
    this.isOpen = false;
    clearInterval(this.#ticker);
    this.#socket.onmessage = null;
    this.#socket.close();
    this.#waiters.splice(0).forEach((waiter) => waiter.reject(new Disconnected()));
    this.onClose();
  }

  #tick() {
    this.#silentTicks += 1;
    if (this.#silentTicks === PING_AT_TICK) this.send("ping", null);
    if (this.#silentTicks === DEAD_AT_TICK) this.close();
  }

  /** @param {Notice} notice */
  #receive(notice) {
    if (notice.type === "ping") return this.send("pong");
    const result = notice.type === "result" ? notice.data : null;
    const refusal = result && result.code !== "ok" ? new Refusal(result) : null;
    const index = this.#waiters.findIndex(
      ({ answer, actions }) => (refusal || answer === notice.type) && (!result || actions.includes(result.action)),
    );
    const waiter = index < 0 ? null : this.#waiters.splice(index, 1)[0];
    if (!(waiter && result)) this.onNotice(notice);
    if (refusal) waiter?.reject(refusal);
    else waiter?.resolve(notice.data);
  }
}
