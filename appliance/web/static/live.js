// Keeps a page current. The server renders it again, and the parts marked `data-live` that changed are swapped in.
// All state is the server's, so a reload or a crash of the browser loses nothing.

import { isCovered } from "./cover.js";

const { view, pulse, refreshMs } = document.body.dataset;
const offline = document.getElementById("offline");
const PATIENCE_MS = 8000;
const PICTURE_PAUSE_MS = 100;
const rendered = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.outerHTML]));
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
let newest = 0;
let failures = 0;
let touched = false;
let leaving = false;

function showLevel(gauge, level) {
  gauge.style.setProperty("--level", level);
}

function swapIn(page) {
  for (const part of page.querySelectorAll("[data-live]")) {
    if (rendered.get(part.id) === part.outerHTML) continue;
    rendered.set(part.id, part.outerHTML);
    document.getElementById(part.id)?.replaceWith(part);
  }
  // A gauge stays in place, so that it glides to its new level.
  for (const gauge of page.querySelectorAll("[data-level]")) {
    showLevel(document.getElementById(gauge.id), gauge.dataset.level);
  }
}

async function refresh() {
  const turn = ++newest;
  const headers = { "X-Refresh": touched ? "touched" : "idle" };
  touched = false;
  try {
    const response = await fetch(pulse ?? location.href, { headers, signal: AbortSignal.timeout(PATIENCE_MS) });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    failures = 0;
    offline.hidden = true;
    if (turn !== newest || leaving) return;
    if (!response.redirected && (pulse || page.body.dataset.view === view)) {
      swapIn(page);
    } else if (!isCovered() || !page.getElementById("cover") || page.querySelector("[data-walking]")) {
      // A new page starts uncovered, so one that may show a patient waits until someone is back.
      leaving = true;
      location.replace(response.url);
    }
  } catch {
    offline.hidden = ++failures < 2; // leaving the page cuts one request short
  }
}

async function keepRefreshing() {
  for (;;) {
    await pause(Number(refreshMs));
    if (!leaving) await refresh();
  }
}

// A picture that stops arriving is wiped: a frozen one would pass for a working camera.
async function keepShowing(canvas) {
  for (;;) {
    try {
      const response = await fetch(canvas.dataset.picture, {
        headers: { "X-Refresh": "idle" },
        signal: AbortSignal.timeout(PATIENCE_MS),
      });
      const picture = await createImageBitmap(await response.blob());
      Object.assign(canvas, { width: picture.width, height: picture.height });
      canvas.getContext("2d").drawImage(picture, 0, 0);
      picture.close();
      canvas.classList.add("showing");
    } catch {
      canvas.classList.remove("showing");
      await pause(5 * PICTURE_PAUSE_MS);
    }
    await pause(PICTURE_PAUSE_MS);
  }
}

function searchWhileTyping(form) {
  form.addEventListener("input", () => {
    history.replaceState(null, "", `?${new URLSearchParams(new FormData(form))}`);
    refresh();
  });
}

document.addEventListener("pointerdown", () => (touched = true));
document.addEventListener("keydown", () => (touched = true));
// A second tap on Start or Delete must not send the form twice, nor a refresh overtake the first.
document.addEventListener("submit", (event) => {
  if (leaving) event.preventDefault();
  leaving = true;
  if (event.submitter?.dataset.waiting) event.submitter.textContent = event.submitter.dataset.waiting;
});
addEventListener("pageshow", () => (leaving = false));
document.addEventListener("contextmenu", (event) => event.pointerType === "touch" && event.preventDefault());

for (const gauge of document.querySelectorAll("[data-level]")) showLevel(gauge, gauge.dataset.level);
document.querySelectorAll("canvas[data-picture]").forEach(keepShowing);
document.querySelectorAll("form[role=search]").forEach(searchWhileTyping);
if (refreshMs) keepRefreshing();
