// What `.ci/browser` checks, on the exports in the folder that it names.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { launch } from "./chromium.mjs";

const file = (name) => join(process.argv[2], name);
const browser = await launch(file("profile"));
const shown = (selector) => browser.evaluate((selector) => document.querySelector(selector).innerText, selector);
const count = (selector) => browser.evaluate((selector) => document.querySelectorAll(selector).length, selector);
const shows = async (selector, part) => {
  const text = await shown(selector);
  assert.ok(text.includes(part), `${selector} lacks ${part}:\n${text}`);
};
const isAt = async (position) => assert.equal(await shown("#position"), position);

const checks = {
  async "keys step the page"() {
    await browser.open(file("lecture.html"));
    await isAt("1/18");
    await shows("#note", "A guest orders soup.");
    await shows(".term .selected", 'guest."soup" → cook.dish');
    for (const key of ["ArrowRight", "PageDown", " "]) await browser.press(key);
    await isAt("4/18");
    await shows("#facts", "✓ lockstep");
    await shows("#note", "The guest runs ahead");
    await shows(".term", "⟨guest, 7⟩ → waiter.table");
    await shows(".queues", '"soup", 2');
    await shows(".steps", "C|Com-R");
    for (const key of ["PageUp", "ArrowLeft"]) await browser.press(key);
    await isAt("2/18");
    assert.equal(await shown("#note"), "");
    for (const key of ["End", "PageDown"]) await browser.press(key);
    await isAt("18/18");
    await shows("#facts", "finished");
    for (const key of ["Home", "PageUp"]) await browser.press(key);
    await isAt("1/18");
  },

  async "a clicker's other keys, and a reload, keep the slide"() {
    await browser.open(file("lecture.html"));
    for (const key of ["PageDown", "PageDown", "Escape", ".", "b"]) await browser.press(key);
    await browser.reload();
    await isAt("3/18");
  },

  async "buttons step the page"() {
    await browser.open(file("lecture.html"));
    for (const [button, position] of [["next", 2], ["last", 18], ["back", 17], ["first", 1]]) {
      await browser.click(`#${button}`);
      await isAt(`${position}/18`);
    }
    await browser.press(" ");
    await isAt("2/18");
    const chartIsShown = () => browser.evaluate(() => document.querySelector(".chart").offsetHeight > 0);
    assert.equal(await chartIsShown(), false);
    await browser.click("#chart");
    assert.equal(await chartIsShown(), true);
    await shows(".chart", '"soup"');
  },

  async "each slide has a link"() {
    await browser.open(file("lecture.html"), "#7");
    await isAt("7/18");
    await shows(".processes", "table = 7");
    await browser.click("#position");
    assert.equal(await count("#links a"), 18);
    await browser.click('#links a[href="#6"]');
    await isAt("6/18");
    await shows("#arrival", "undo");
    assert.equal(await count("dialog[open]"), 0);
    for (const [hash, position] of [["#999", "18/18"], ["#nonsense", "1/18"]]) {
      await browser.open(file("lecture.html"), hash);
      await isAt(position);
    }
    await browser.open(file("long.html"), "#600");
    await isAt("702/1201");
    await shows("#arrival", "201 slides left out");
  },

  async "a title fills the page, between two recordings"() {
    await browser.open(file("several.html"), "#18");
    await shows("h1", "lecture.jsonl");
    await browser.press("PageDown");
    assert.deepEqual([await shown("#story"), await count("section")], ["One of each", 0]);
    assert.ok(await browser.evaluate(() => document.querySelector("#story").offsetHeight > 0.8 * innerHeight));
    await browser.press("PageDown");
    await shows("h1", "version-3.jsonl");
    await shows("#facts", "step 0");
  },

  async "the processes stay on their rows"() {
    await browser.open(file("lecture.html"));
    const tops = () => browser.evaluate(() => [...document.querySelectorAll(".heading")].map((row) => Math.round(row.getBoundingClientRect().top)));
    const first = await tops();
    assert.equal(first.length, 3);
    for (let slide = 2; slide <= 18; slide++) {
      await browser.press("PageDown");
      assert.deepEqual(await tops(), first, `slide ${slide}`);
    }
  },

  async "hostile text stays text"() {
    const events = readFileSync(new URL("hostile.jsonl", import.meta.url), "utf8").trim().split("\n").map((line) => JSON.parse(line));
    const notes = events.filter((event) => event.event === "note").map((event) => event.text);
    notes[2] = "bell\\u{7} escape\\u{1b}[2J null\\u{0} \\u{202e}reversed \\u{ffff}\nA second line";
    await browser.open(file("hostile.html"));
    await shows(".processes", '"</script><img src=x');
    await shows(".term", "<!-- & _ % \\\\ { $");
    for (const note of notes) {
      assert.equal(await shown("#note"), note);
      await browser.press("PageDown");
    }
    await browser.press("l");
    await shows("#links", notes[0]);
    assert.deepEqual([await count("script"), await count("img")], [2, 0]);
    assert.equal(await browser.evaluate(() => document.title), "hostile.jsonl");
  },

  async "every slide fits a phone and a projector"() {
    for (const [width, height] of [[360, 740], [1024, 768], [1280, 720]]) {
      await browser.screen(width, height, "light");
      await browser.open(file("lecture.html"));
      for (let slide = 1; slide <= 18; slide++) {
        const overflowing = await browser.evaluate((width) => {
          const tooBig = (box) => box.scrollWidth > box.clientWidth + 1 || box.scrollHeight > box.clientHeight + 3;
          const panes = [...document.querySelectorAll(".lines")].filter(tooBig).map((box) => box.parentNode.className);
          return document.documentElement.scrollWidth > width ? ["the page"] : panes;
        }, width);
        assert.deepEqual(overflowing, [], `slide ${slide} at ${width}×${height}`);
        await browser.click("#next");
      }
      await isAt("18/18");
    }
  },

  async "the page and the chart read in light and in dark"() {
    for (const [name, paper, property] of [["lecture.html", "body", "backgroundColor"], ["lecture.svg", ".paper", "fill"]]) {
      for (const scheme of ["light", "dark"]) {
        await browser.screen(1280, 720, scheme);
        await browser.open(file(name));
        const [background, ...inks] = await browser.evaluate((paper, property) => {
          const texts = [...document.querySelectorAll(".lines span, text, tspan")];
          return [getComputedStyle(document.querySelector(paper))[property], ...texts.map((text) => getComputedStyle(text).color)];
        }, paper, property).then((colours) => colours.map(luminance));
        assert.equal(background < 0.5, scheme === "dark", `${name} in ${scheme}`);
        const contrasts = inks.map((ink) => (Math.max(ink, background) + 0.05) / (Math.min(ink, background) + 0.05));
        assert.ok(inks.length > 20 && Math.min(...contrasts) >= 4.5, `${name} in ${scheme}: ${Math.min(...contrasts)}`);
      }
    }
  },

  async "a chart with hostile text is well-formed"() {
    await browser.open(file("hostile.svg"));
    assert.deepEqual([await count("parsererror, script, img"), await count(".lifeline"), await count(".in-flight")], [0, 4, 1]);
    const texts = await browser.evaluate(() => [...document.querySelectorAll("text")].map((text) => text.textContent));
    assert.ok(texts.includes("Ωμέγα") && texts.some((text) => text.startsWith('"</script><img')), texts.join("\n"));
  },

  async "nothing was fetched, refused or thrown"() {
    const requests = browser.events("Network.requestWillBeSent").map((event) => event.request.url);
    assert.ok(requests.length > 0);
    assert.deepEqual(requests.filter((url) => !/^file:.*\.(html|svg)$/.test(url)), []);
    assert.deepEqual([...browser.events("Runtime.exceptionThrown"), ...browser.events("Log.entryAdded")], []);
  },
};

// As WCAG defines it.
function luminance(colour) {
  const linear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
  const [red, green, blue] = colour.match(/\d+/g).map((value) => linear(value / 255));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

for (const [name, check] of Object.entries(checks)) {
  try {
    await browser.screen(1280, 720, "light");
    await check();
    console.log(`ok    ${name}`);
  } catch (error) {
    console.log(`FAIL  ${name}\n${error.stack}`);
    process.exitCode = 1;
  }
}
await browser.close();
