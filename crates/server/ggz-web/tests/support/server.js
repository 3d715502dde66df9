// A throw-away ggzd on loopback, with the programs that come with it.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";

const BINARIES = path.resolve(
  process.env.GGZ_BINARIES ?? new URL("../../../../../target/debug", import.meta.url).pathname,
);
const ROOT = new URL("../../../../../", import.meta.url);
const FIXTURES = new URL("../games/", import.meta.url);

export class Server {
  home = fs.mkdtempSync(path.join(os.tmpdir(), "ggz-web-"));
  log = "";
  #options = { cwd: this.home, stdio: "pipe", env: { HOME: this.home, PATH: `${BINARIES}:${process.env.PATH}` } };
  #children = [];
  #sockets = new Set();
  #ggzd;
  #webPort;
  // Browsers come through this, so that a test can cut them off, and a restart keeps the address.
  #relay = net.createServer((near) => {
    const far = net.connect(this.#webPort, "127.0.0.1");
    for (const socket of [near, far]) {
      this.#sockets.add(socket.setNoDelay());
      socket.on("error", () => [near, far].forEach((each) => each.destroy()));
      socket.on("close", () => this.#sockets.delete(socket));
    }
    near.pipe(far).pipe(near);
  });

  get url() {
    return `http://127.0.0.1:${this.#relay.address().port}/`;
  }

  /** Installs the Python template's game, with other `rules` or `help`, a fixture's files over its own, and more in its .dsc and .room. */
  install(name, { fixture, rules, help, dsc = "", room = "" } = {}) {
    const folder = path.join(this.home, name);
    execFileSync("ggz-config", ["game", "new", name, "--lang", "python"], this.#options);
    if (fixture) fs.cpSync(new URL(fixture, FIXTURES), folder, { recursive: true });
    if (rules) fs.copyFileSync(new URL(rules, ROOT), path.join(folder, "game.py"));
    if (help) fs.writeFileSync(path.join(folder, "help.txt"), help);
    fs.appendFileSync(path.join(folder, `${name}.dsc`), dsc);
    fs.appendFileSync(path.join(folder, `${name}.room`), room);
    execFileSync("ggz-config", ["game", "install", "--try-out", folder], this.#options);
  }

  remove(name) {
    execFileSync("ggz-config", ["game", "remove", "--try-out", name], this.#options);
  }

  /** Runs `ggzctl`, which reads `input` if it needs a password. */
  control(words, input = "") {
    return execFileSync("ggzctl", ["--try-out", ...words], { ...this.#options, input }).toString();
  }

  async start() {
    this.#ggzd = this.#spawn("ggzd", ["--try-out", "--port", "0", "--log", "all"]);
    this.#ggzd.stderr.on("data", (text) => (this.log += text));
    const [, address, webPort] = await this.#ggzd.prints(/listening on (\S+),.*http:\/\/[\d.]+:(\d+)\//s);
    this.#options.env.GGZ_SERVER = address;
    this.#webPort = Number(webPort);
    if (!this.#relay.listening) await once(this.#relay.listen(0, "127.0.0.1"), "listening");
  }

  async restart() {
    await end(this.#ggzd);
    await this.start();
  }

  /** Runs the terminal client, which takes the first legal move for each empty line. */
  terminal(...words) {
    const child = this.#spawn("ggz", words);
    child.stdin.end("\n".repeat(200));
    return child;
  }

  /** Runs `ggz-config game dev` on a game's folder, and gives its address. */
  async workbench(name) {
    const [url] = await this.#spawn("ggz-config", ["game", "dev", name]).prints(/http:\S+\//);
    return url;
  }

  cutConnections() {
    this.#sockets.forEach((socket) => socket.destroy());
  }

  async stop() {
    this.cutConnections();
    this.#relay.close();
    await Promise.all(this.#children.map(end));
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  #spawn(program, words) {
    const child = spawn(program, words, this.#options);
    let output = "";
    child.stdout.on("data", (text) => (output += text));
    child.prints = (pattern) =>
      new Promise((resolve, reject) => {
        const look = () => pattern.test(output) && resolve(pattern.exec(output));
        child.stdout.on("data", look);
        child.on("close", () => reject(new Error(`${program} ended without printing ${pattern}:\n${output}`)));
        look();
      });
    this.#children.push(child);
    return child;
  }
}

async function end(child) {
  if (child.kill()) await once(child, "exit");
}
