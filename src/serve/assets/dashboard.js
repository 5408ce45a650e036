// What the pages add to their plain HTML: sorting and searching, values under the pointer, and following a run.
// Text from the study is only ever set as text.
// @ts-check
"use strict";

/** The server is asked whether the study has changed once in this many milliseconds. */
const PULSE_EVERY = 2000;
/**
 * During a run a part waits this many times as long as it took to make. The progress thus takes 2% of one core, and each
 * of the others, whose figures are only provisional, a third of that.
 */
const PROGRESS_REST_FACTOR = 50;
const REST_FACTOR = 150;
/** A value is shown this many pixels from the pointer. */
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
 * A cell's figure, which for an interval is its lower end. It is NaN where there is none.
 * @type {(cell: Element) => number}
 */
const figureOf = (cell) => parseFloat((cell.textContent ?? "").replace(/^[[<]/, "").replace(/,(?=\d)/g, ""));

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
    return { row, text: cell.textContent ?? "", figure: isNumeric ? figureOf(cell) : NaN };
  });

  // A cell with no figure goes last, whichever way the figures run.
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
 * When each part, by its id, has rested enough to be made again during a run.
 * @type {Map<string, number>}
 */
const restedAt = new Map();
const FOCUSABLE = "a, button, input, [tabindex]";

/**
 * Gives a part new contents, and keeps the reader's place in it.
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
  const factor = part.id === "progress" ? PROGRESS_REST_FACTOR : REST_FACTOR;
  restedAt.set(part.id, performance.now() + factor * (performance.now() - began));
}

/** @type {(text: string, kind: string) => void} */
function showPulse(text, kind) {
  // Setting the text has the page drawn again, even if it is the same.
  if (byId("pulse").textContent === text) return;
  byId("pulse").textContent = text;
  byId("pulse").className = kind;
}

/** Whether a writer was active at the last pulse. */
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
    const isRested = !pulse.is_writing || performance.now() >= (restedAt.get(part.id) ?? 0);
    if (isStale && isRested) await refresh(part);
  }
}

/** It keeps asking after a failure, since an SSH tunnel may come back. */
async function follow() {
  try {
    if (!document.hidden) await followOnce();
  } catch {
    showPulse("tracker serve does not answer", "lost");
  }
  setTimeout(follow, PULSE_EVERY);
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

  // The page has just been made, so it rests as after a refresh. The progress is cheap, and need not.
  const rested = performance.now() * (1 + REST_FACTOR);
  all(".part:not(#progress)").forEach((part) => restedAt.set(part.id, rested));
  setTimeout(follow, PULSE_EVERY);
});

// After the back button a form must show the filters of its page, and not what was chosen on leaving it.
addEventListener("pageshow", () => document.querySelectorAll("form").forEach((form) => form.matches(".filters") && form.reset()));
