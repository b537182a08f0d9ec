// Shows one slide of the data at a time. Text reaches the page only through textContent.
"use strict";
const byId = (id) => document.getElementById(id);
const { total, lines, slides } = JSON.parse(byId("data").textContent);
const root = document.documentElement;
let current = 0;
let wantsChart = false;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function run([text, classes]) {
  const span = element("span", classes);
  span.textContent = text;
  return span;
}

const line = (id) => element("div", "", ...lines[id].map(run));

function arrival(slide) {
  const words = line(slide.arrival);
  if (slide.gap) words.prepend(run([`(${slide.gap}) `, "faint"]));
  return words;
}

// On a phone, a step's rules go on a line of their own.
function stepLine(id) {
  const made = line(id);
  const [, before, rules] = made.lastChild?.textContent.match(/^(.*?)((?: +[CP]\|[\w-]+)+ *)$/) ?? [];
  if (rules) made.lastChild.replaceChildren(before, run([rules, "rules"]));
  return made;
}

function panel({ name, title, lines, headings = [] }) {
  const rows = lines.map(name === "steps" ? stepLine : line);
  for (const at of headings) rows[at].className = "heading";
  return element("section", name, element("h2", "", line(title)), element("div", "lines", ...rows));
}

// Keeps room for the longest note, up to three lines, so that the panes do not jump.
function reserveRoom() {
  const length = (note) => note.flatMap((id) => lines[id]).reduce((sum, [text]) => sum + text.length, 0);
  const notes = slides.filter((slide) => !slide.title).map((slide) => slide.note);
  const longest = notes.reduce((one, other) => (length(other) > length(one) ? other : one), []);
  const note = byId("note");
  const shown = [...note.children];
  note.style.minHeight = 0;
  note.replaceChildren(...longest.map(line));
  note.style.minHeight = `min(${note.getBoundingClientRect().height}px, 3.75em)`;
  note.replaceChildren(...shown);
}

function fit() {
  reserveRoom();
  reveal();
}

// Ends a pane that scrolls after a whole line, and starts it at one.
function showLines(box, marked) {
  box.style.maxHeight = "";
  const origin = box.firstChild?.getBoundingClientRect().top;
  const rows = [...box.children].map((row) => {
    const { top, bottom } = row.getBoundingClientRect();
    return { row, top: top - origin, bottom: bottom - origin };
  });
  const room = box.clientHeight;
  if (!rows.length || rows.at(-1).bottom <= room + 0.5) return;
  const target = Math.max(0, rows.findIndex(({ row }) => row.contains(marked)));
  const lowest = Math.min(rows[target].bottom + room / 4, rows.at(-1).bottom) - room;
  let first = Math.min(target, rows.findIndex(({ top }) => top >= lowest));
  // A process is shown from its heading.
  const heading = rows.findLastIndex(({ row }, at) => at <= first && row.matches(".heading"));
  const next = rows.findIndex(({ row }, at) => at > first && at <= target && row.matches(".heading"));
  if (heading >= 0 && heading < first) first = rows[target].bottom - rows[heading].top <= room || next < 0 ? heading : next;
  const last = rows.findLast(({ bottom }) => bottom - rows[first].top <= room + 0.5) ?? rows[first];
  box.style.maxHeight = `${last.bottom - rows[first].top}px`;
  box.scrollTop = rows[first].top;
}

// Scrolls each pane to its marked line, and the chart to its latest step.
function reveal() {
  for (const box of document.querySelectorAll(".lines")) {
    box.scrollTop = 0;
    const marked = box.querySelector(".selected") ?? box.querySelector(".changed");
    showLines(box, box.parentNode.matches(".chart") ? box.lastChild : marked);
  }
}

function show(index) {
  current = Math.max(0, Math.min(index, slides.length - 1));
  const slide = slides[current];
  root.classList.toggle("titled", Boolean(slide.title));
  byId("name").replaceChildren(line(slide.name));
  byId("facts").replaceChildren(...slide.facts.map(line));
  byId("arrival").replaceChildren(arrival(slide));
  byId("note").replaceChildren(...slide.note.map(line));
  byId("panes").replaceChildren(...slide.panes.map(panel));
  byId("position").textContent = `${slide.number}/${total}`;
  for (const id of ["first", "back"]) byId(id).setAttribute("aria-disabled", current === 0);
  for (const id of ["next", "last"]) byId(id).setAttribute("aria-disabled", current === slides.length - 1);
  root.classList.toggle("charted", wantsChart || Boolean(slide.chart));
  byId("chart").setAttribute("aria-pressed", root.classList.contains("charted"));
  root.classList.toggle("explained", slide.panes.some(({ name }) => name === "why"));
  fit();
}

// The address follows the slide, so that it can be copied, without filling the browser's history.
function go(index) {
  show(index);
  try {
    history.replaceState(null, "", `#${slides[current].number}`);
  } catch {
    // Some embedded frames forbid this, and Safari limits its rate. The slide is shown all the same.
  }
}

// A slide that was left out gives the next one that was kept.
function followAddress() {
  const wanted = Number(location.hash.slice(1)) || 1;
  const index = slides.findIndex((slide) => slide.number >= wanted);
  show(index < 0 ? slides.length - 1 : index);
}

function listSlides() {
  const links = slides.map((slide, index) => {
    const note = element("div", "bold", ...slide.note.map(line));
    const link = element("a", "", run([slide.number, ""]), arrival(slide), note);
    link.href = `#${slide.number}`;
    link.onclick = () => byId("list").close();
    if (index === current) link.setAttribute("aria-current", "step");
    return link;
  });
  byId("links").replaceChildren(...links);
  byId("list").showModal();
  links[current].focus();
}

const commands = {
  first: () => go(0),
  back: () => go(current - 1),
  next: () => go(current + 1),
  last: () => go(slides.length - 1),
  position: listSlides,
  chart() {
    wantsChart = root.classList.toggle("charted");
    byId("chart").setAttribute("aria-pressed", wantsChart);
    fit();
  },
};

// Clickers send the page keys or the arrows. Their Esc and full stop do nothing, and their F5 reloads this slide.
const keys = {
  ArrowRight: "next", ArrowDown: "next", PageDown: "next", " ": "next", Enter: "next",
  ArrowLeft: "back", ArrowUp: "back", PageUp: "back", Backspace: "back",
  Home: "first", End: "last", l: "position", m: "chart",
};

addEventListener("keydown", (event) => {
  const pressesButton = event.target.closest?.("button") && [" ", "Enter"].includes(event.key);
  const scrollsPage = ["ArrowUp", "ArrowDown"].includes(event.key) && root.scrollHeight > innerHeight + 1;
  const modified = event.ctrlKey || event.altKey || event.metaKey;
  if (!Object.hasOwn(keys, event.key) || pressesButton || scrollsPage || modified || byId("list").open) return;
  event.preventDefault();
  commands[keys[event.key]]();
});

for (const [id, command] of Object.entries(commands)) {
  byId(id).onclick = (event) => {
    // After a click, Space should still mean the next slide and not this button again.
    if (event.detail > 0) byId(id).blur();
    command();
  };
}
addEventListener("hashchange", followAddress);
addEventListener("resize", fit);
followAddress();
fit();
