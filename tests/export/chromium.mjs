// Drives a headless chromium over its DevTools pipe, which needs no package and opens no port.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";

export async function launch(profile) {
  const flags = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--remote-debugging-pipe", `--user-data-dir=${profile}`,
    ...(process.getuid() === 0 ? ["--no-sandbox"] : []),
  ];
  const chromium = spawn("chromium", [...flags, "about:blank"], { stdio: ["ignore", "ignore", "pipe", "pipe", "pipe"] });
  const [calls, events] = [new Map(), []];
  let [unread, log, lastId, loaded] = ["", "", 0, () => {}];
  chromium.stderr.on("data", (text) => (log += text));
  chromium.on("exit", () => calls.forEach(({ reject }) => reject(new Error(`chromium ended:\n${log}`))));
  chromium.stdio[4].setEncoding("utf8").on("data", (text) => {
    const messages = (unread + text).split("\0");
    unread = messages.pop();
    for (const message of messages.map((message) => JSON.parse(message))) {
      const call = calls.get(message.id);
      calls.delete(message.id);
      if (message.error) call.reject(new Error(message.error.message));
      else if (call) call.resolve(message.result);
      else if (message.method === "Page.loadEventFired") loaded();
      else events.push(message);
    }
  });
  const call = (method, params, sessionId) =>
    new Promise((resolve, reject) => {
      calls.set(++lastId, { resolve, reject });
      chromium.stdio[3].write(`${JSON.stringify({ id: lastId, method, params, sessionId })}\0`);
    });

  const { targetId } = await call("Target.createTarget", { url: "about:blank" });
  const { sessionId } = await call("Target.attachToTarget", { targetId, flatten: true });
  const send = (method, params = {}) => call(method, params, sessionId);
  for (const domain of ["Page", "Runtime", "Log", "Network"]) await send(`${domain}.enable`);
  const load = (method, params) => Promise.all([new Promise((resolve) => (loaded = resolve)), send(method, params)]);

  return {
    send,
    async open(file, hash = "") {
      await load("Page.navigate", { url: "about:blank" });
      await load("Page.navigate", { url: pathToFileURL(file).href + hash });
    },
    reload: () => load("Page.reload"),
    async evaluate(code, ...values) {
      const expression = `(${code})(...${JSON.stringify(values)})`;
      const { result, exceptionDetails } = await send("Runtime.evaluate", { expression, returnByValue: true, awaitPromise: true });
      if (exceptionDetails) throw new Error(result.description);
      return result.value;
    },
    async press(key) {
      for (const type of ["keyDown", "keyUp"]) await send("Input.dispatchKeyEvent", { type, key });
    },
    // With the mouse, so that it fails if something hides the element.
    async click(selector) {
      const point = await this.evaluate((selector) => {
        const target = document.querySelector(selector);
        target.scrollIntoView({ block: "center" });
        const { x, y, width, height } = target.getBoundingClientRect();
        return { x: x + width / 2, y: y + height / 2 };
      }, selector);
      for (const type of ["mousePressed", "mouseReleased"]) {
        await send("Input.dispatchMouseEvent", { type, ...point, button: "left", clickCount: 1 });
      }
      // A link's hashchange comes later than its click.
      await this.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 50))));
    },
    async screen(width, height, scheme) {
      await send("Emulation.setDeviceMetricsOverride", { width, height, deviceScaleFactor: 1, mobile: width < 500 });
      await send("Emulation.setEmulatedMedia", { features: [{ name: "prefers-color-scheme", value: scheme }] });
    },
    events: (method) => events.filter((event) => event.method === method).map((event) => event.params),
    async close() {
      if (chromium.exitCode !== null) return;
      const ended = once(chromium, "close");
      call("Browser.close").catch(() => {});
      await ended;
    },
  };
}
