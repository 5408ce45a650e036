// Adds sorting, searching, tooltips and live updates to the dashboard's plain HTML.
// Text from the study is only ever set as text.
// @ts-check
"use strict";

/** The interval, in milliseconds, at which the page asks the server whether the study has changed. */
const POLL_INTERVAL = 2000;
/**
 * The pause before a part of the page is reloaded during a run, as a multiple of the time that it took to load.
 * The progress part thus uses 2% of one core, and each other part, whose numbers are provisional, a third of that.
 */
const PROGRESS_PAUSE_FACTOR = 50;
const PAUSE_FACTOR = 150;
/** The distance in pixels between the pointer and its tooltip. */
const TIP_OFFSET = 14;
/** The secret path that every address begins with. The browser sends the cookie only there. */
const ROOT = document.documentElement.dataset.root ?? "";

/** @type {(selector: string, root?: ParentNode) => HTMLElement[]} */
const all = (selector, root = document) => Array.from(root.querySelectorAll(selector));
/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {(event: Event, selector: string) => HTMLElement | null} */
const around = (event, selector) => (event.target instanceof Element ? event.target.closest(selector) : null);

// Light and dark ---------------------------------------------------------------------------------------------------

const theme = document.documentElement.dataset;
theme.theme = localStorage.getItem("theme") ?? "";

function switchTheme() {
  const isDark = theme.theme ? theme.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  theme.theme = isDark ? "light" : "dark";
  localStorage.setItem("theme", theme.theme);
}

// Tables. Their order and their search are in the address, after the #, so that a bookmark has them. ------------------

/** @type {(card: HTMLElement) => string} */
function nameOf(card) {
  const part = /** @type {HTMLElement} */ (card.closest(".part"));
  return `${part.id}${all(".table", part).indexOf(card)}`;
}

/** @type {(card: HTMLElement, what: string) => string} */
const recalled = (card, what) => new URLSearchParams(location.hash.slice(1)).get(`${nameOf(card)}-${what}`) ?? "";

/** @type {(card: HTMLElement, what: string, value: string) => void} */
function remember(card, what, value) {
  const state = new URLSearchParams(location.hash.slice(1));
  state.set(`${nameOf(card)}-${what}`, value);
  history.replaceState(null, "", `#${state}`);
}

/**
 * Returns the number in a cell, or the lower end of its interval, or NaN if it has neither.
 * @type {(cell: Element) => number}
 */
const numberIn = (cell) => parseFloat((cell.textContent ?? "").replace(/^[[<]/, "").replace(/,(?=\d)/g, ""));

/** @type {(card: HTMLElement, column: number, sign: number) => void} */
function sortRows(card, column, sign) {
  const headers = all("th", card);
  if (!headers[column]) return;
  headers.forEach((header) => header.removeAttribute("aria-sort"));
  headers[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const isNumeric = headers[column].classList.contains("number");
  const collator = new Intl.Collator("en", { numeric: true });
  const rows = all("tbody tr", card).map((row) => {
    const cell = row.children[column];
    return { row, text: cell.textContent ?? "", figure: isNumeric ? numberIn(cell) : NaN };
  });

  // A cell with no number goes last in both directions.
  rows.sort(
    (one, other) =>
      Number(isNaN(one.figure)) - Number(isNaN(other.figure)) ||
      sign * (one.figure - other.figure || collator.compare(one.text, other.text)),
  );
  card.querySelector("tbody")?.append(...rows.map(({ row }) => row));
}

/** @type {(card: HTMLElement) => void} */
function arrange(card) {
  const [column, direction] = recalled(card, "sort").split(".");
  if (direction) sortRows(card, Number(column), direction === "up" ? 1 : -1);

  const box = card.querySelector("input");
  if (!box) return;
  box.value = recalled(card, "search");
  const wanted = box.value.toLowerCase();
  for (const row of all("tbody tr", card)) {
    row.hidden = !Array.from(row.children).some((cell) => cell.textContent?.toLowerCase().includes(wanted));
  }
}

/** @type {(event: Event) => void} */
function onClick(event) {
  if (around(event, "#theme")) switchTheme();
  if (!around(event, "details.choice, .filters button")) {
    all("details.choice[open]").forEach((list) => list.removeAttribute("open"));
  }

  const header = around(event, "th");
  const card = around(event, ".table");
  if (header && card) {
    const direction = header.getAttribute("aria-sort") === "ascending" ? "down" : "up";
    remember(card, "sort", `${all("th", card).indexOf(header)}.${direction}`);
    arrange(card);
  }
}

/** @type {(event: Event) => void} */
function onInput(event) {
  const card = around(event, ".table");
  if (card && event.target instanceof HTMLInputElement) {
    remember(card, "search", event.target.value);
    arrange(card);
  }
}

/** @type {(event: KeyboardEvent) => void} */
function onKey(event) {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && event.target instanceof HTMLTextAreaElement) {
    event.target.form?.requestSubmit();
  }
  const list = around(event, "details.choice[open]");
  if (event.key === "Escape" && list) {
    list.removeAttribute("open");
    list.querySelector("summary")?.focus();
  }
}

// Plots --------------------------------------------------------------------------------------------------------------

/** @type {(event: PointerEvent) => void} */
function onPointer(event) {
  const mark = around(event, ".marks rect");
  const tip = byId("tip");
  tip.hidden = !mark;
  if (!mark) return;

  tip.textContent = mark.getAttribute("aria-label");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + TIP_OFFSET, innerWidth - tip.offsetWidth - TIP_OFFSET))}px`;
  tip.style.top = `${Math.min(event.clientY + TIP_OFFSET, innerHeight - tip.offsetHeight)}px`;
}

// Following the study ------------------------------------------------------------------------------------------------

/**
 * The earliest time at which each part, by its id, may be reloaded during a run.
 * @type {Map<string, number>}
 */
const nextReloadAt = new Map();
const FOCUSABLE = "a, button, input, [tabindex]";

/**
 * Replaces a part's contents, and keeps the reader's place in it.
 * @type {(part: HTMLElement, fresh: HTMLElement) => void}
 */
function replaceContents(part, fresh) {
  const focused = all(FOCUSABLE, part).findIndex((element) => element === document.activeElement);
  const places = all(".scroll", part).map((box) => ({ left: box.scrollLeft, top: box.scrollTop }));

  part.replaceChildren(...Array.from(fresh.childNodes));
  part.dataset.state = fresh.dataset.state;
  all(".table", part).forEach(arrange);

  all(".scroll", part).forEach((box, index) => box.scrollTo(places[index]));
  all(FOCUSABLE, part)[focused]?.focus({ preventScroll: true });
}

/** @type {(part: HTMLElement) => Promise<void>} */
async function refresh(part) {
  const began = performance.now();
  const response = await fetch(ROOT + part.dataset.source);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const fresh = page.getElementById(part.id);

  if (fresh) {
    replaceContents(part, fresh);
  } else if (response.ok) {
    // The study has been made or removed, which changes the whole page.
    location.reload();
  }
  const factor = part.id === "progress" ? PROGRESS_PAUSE_FACTOR : PAUSE_FACTOR;
  nextReloadAt.set(part.id, performance.now() + factor * (performance.now() - began));
}

/** @type {(text: string, kind: string) => void} */
function showPulse(text, kind) {
  // Setting the text has the page drawn again, even if it is the same.
  if (byId("pulse").textContent === text) return;
  byId("pulse").textContent = text;
  byId("pulse").className = kind;
}

/** Whether a command was writing to the study when the server was last polled. */
let wasWriting = false;

async function followOnce() {
  const response = await fetch(`${ROOT}/api/pulse`);
  /** @type {{state: string, is_writing: boolean}} */
  const pulse = await response.json();
  showPulse(pulse.is_writing ? "following a run" : "", "");

  // The progress also tells what is running, which changes while nothing is stored.
  const isBusy = pulse.is_writing || wasWriting;
  wasWriting = pulse.is_writing;
  for (const part of all(".part").filter((part) => part.dataset.source)) {
    const isStale = part.dataset.state !== pulse.state || (isBusy && part.id === "progress");
    const isRested = !pulse.is_writing || performance.now() >= (nextReloadAt.get(part.id) ?? 0);
    if (isStale && isRested) await refresh(part);
  }
}

/** Polls the server for changes. It continues after a failure, since an SSH tunnel may reconnect. */
async function follow() {
  try {
    if (!document.hidden) await followOnce();
  } catch {
    showPulse("tracker serve does not answer", "lost");
  }
  setTimeout(follow, POLL_INTERVAL);
}

document.addEventListener("DOMContentLoaded", () => {
  // The cookie admits this browser now, and an address without the token is safe to bookmark.
  const address = new URL(location.href);
  if (!address.pathname.startsWith(ROOT)) address.pathname = ROOT + address.pathname;
  ["token", "code"].forEach((key) => address.searchParams.has(key) && address.searchParams.delete(key));
  history.replaceState(null, "", address);
  // bookmark.js reads this.
  localStorage.setItem("root", ROOT);

  document.addEventListener("click", onClick);
  document.addEventListener("input", onInput);
  document.addEventListener("keydown", onKey);
  document.addEventListener("pointermove", onPointer);
  all(".table").forEach(arrange);

  // The page has just loaded, so its parts pause as after a reload. The progress part is cheap, and does not.
  const rested = performance.now() * (1 + PAUSE_FACTOR);
  all(".part:not(#progress)").forEach((part) => nextReloadAt.set(part.id, rested));
  setTimeout(follow, POLL_INTERVAL);
});

// After the back button a form must show the filters of its page, and not what was chosen on leaving it.
addEventListener("pageshow", () => document.querySelectorAll("form").forEach((form) => form.matches(".filters") && form.reset()));
