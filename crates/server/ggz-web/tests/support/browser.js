// Runs each test with a server of its own, and fails it for anything that a page complains of.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";
import { Player } from "./player.js";
import { Server } from "./server.js";

const onPath = process.env.PATH.split(":").map((folder) => path.join(folder, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file)),
  args: ["--disable-gpu", "--disable-quic"],
});
after(() => browser.close());

export const FAILED_CONNECTION = /^WebSocket connection to .* failed/;

/**
 * `games` are installed first. `expected` matches the complaints that the test provokes.
 * The body gets the server, `visit` for a browser without a name, and `guest` and `account` for one that is logged in.
 */
export function scenario(name, { games = {}, expected = /^$/ }, body) {
  test(name, { timeout: 120_000 }, async (t) => {
    const [server, contexts, complaints] = [new Server(), [], []];
    t.after(async () => {
      await Promise.all(contexts.map((context) => context.close()));
      await server.stop();
    });
    Object.entries(games).forEach(([game, parts]) => server.install(game, parts));
    await server.start();

    async function visit(address = "", { pace = 0, isSplit = false, script, ...options } = {}) {
      const context = await browser.newContext({ reducedMotion: "reduce", ...options });
      contexts.push(context);
      context.setDefaultTimeout(20_000);
      await context.addInitScript(setPace, pace);
      if (script) await context.addInitScript(script);
      if (isSplit) await context.addInitScript(splitMessages);
      // Chromium reports a violation of the policy as an error on the console.
      context.on("console", (line) => ["error", "warning"].includes(line.type()) && complaints.push(line.text()));
      context.on("weberror", (error) => complaints.push(error.error().stack));
      const page = await context.newPage();
      await page.goto(new URL(address, server.url).href);
      return new Player(page);
    }

    async function guest(name, address, options) {
      const player = await visit(address, options);
      await player.enter(name);
      return player;
    }

    async function account(name, address, options) {
      const player = await visit(address, options);
      await player.register(name);
      return player;
    }

    try {
      await body({ server, visit, guest, account });
      assert.deepEqual(
        complaints.filter((complaint) => !expected.test(complaint)),
        [],
      );
    } catch (error) {
      const texts = await Promise.all(
        contexts.flatMap((context) => context.pages()).map((page) => page.innerText("body")),
      );
      console.error([...texts, ...complaints, server.log].join("\n-----\n"));
      throw error;
    }
  });
}

function setPace(pace) {
  if (window === top && origin !== "null") localStorage.setItem("ggz.pace", pace);
}

/** A channel's bytes may be split anywhere, which loopback never does. */
function splitMessages() {
  const { set } = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage");
  const pieces = (data) => {
    if (typeof data === "string" || data.byteLength === 1) return [data];
    const [channel, ...bytes] = new Uint8Array(data);
    return bytes.map((byte) => Uint8Array.of(channel, byte).buffer);
  };
  Object.defineProperty(WebSocket.prototype, "onmessage", {
    set(handler) {
      set.call(this, handler && ((event) => pieces(event.data).forEach((data) => handler({ data }))));
    },
  });
}
