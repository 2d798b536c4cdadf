// Hides the page of a screen that nobody uses. The page stays as it is underneath, with all that was typed.

const CHECK_MS = 500;
const cover = document.getElementById("cover");
let usedAtMs = performance.now();

export const isCovered = () => cover !== null && !cover.hidden;

function uncover() {
  usedAtMs = performance.now();
  if (cover) cover.hidden = true;
}

function noteTouch() {
  usedAtMs = performance.now();
}

function coverIfIdle() {
  if (document.querySelector("[data-walking]")) uncover();
  else if (performance.now() - usedAtMs > 1000 * cover.dataset.afterS) cover.hidden = false;
}

if (cover) {
  document.addEventListener("pointerdown", noteTouch);
  document.addEventListener("keydown", noteTouch);
  cover.querySelector("button").addEventListener("click", uncover);
  setInterval(coverIfIdle, CHECK_MS);
}
