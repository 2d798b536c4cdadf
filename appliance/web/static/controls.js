// The controls that need more than a form: suggested words, grouped digits, explanations, and the loop through the stride.

const FRAME_MS = 120;

function suggest(button) {
  button.addEventListener("click", () => {
    const field = button.form.elements[button.dataset.fills];
    field.value = field.value === button.value ? "" : button.value;
  });
}

function groupDigits(field) {
  const digitsOf = (text) => text.replace(/[^0-9]/g, "");
  const grouped = (digits) => digits.match(new RegExp(`.{1,${field.dataset.groupDigits}}`, "g"))?.join(" ") ?? "";
  field.addEventListener("input", () => {
    const caret = grouped(digitsOf(field.value.slice(0, field.selectionStart))).length;
    field.value = grouped(digitsOf(field.value));
    field.setSelectionRange(caret, caret);
  });
}

function unfoldInView(details) {
  if (details.matches(".topics .meaning") && matchMedia("(height >= 700px)").matches) details.open = true;
  details.addEventListener("click", () => requestAnimationFrame(() => details.scrollIntoView({ block: "nearest" })));
}

function strideLoop(picture) {
  const [still, ...frames] = picture.children;
  const [slider, play, whole] = ["moment", "play", "whole"].map((id) => document.getElementById(id));
  let timer = null;

  function show(index) {
    for (const frame of picture.children) frame.hidden = frame !== (frames[index] ?? still);
    if (index !== null) slider.value = index;
    whole.setAttribute("aria-pressed", index === null);
  }

  function run(running) {
    clearInterval(timer);
    timer = running ? setInterval(() => show((slider.valueAsNumber + 1) % frames.length), FRAME_MS) : null;
    play.setAttribute("aria-pressed", running);
  }

  function hold(index) {
    run(false);
    show(index);
  }

  function scrub({ buttons, clientX }) {
    const { left, width } = picture.getBoundingClientRect();
    const index = Math.floor(((clientX - left) / width) * frames.length);
    if (buttons) hold(Math.min(Math.max(index, 0), frames.length - 1));
  }

  picture.addEventListener("pointerdown", scrub);
  picture.addEventListener("pointermove", scrub);
  // Chromium takes a quick swipe for a fling, and would spend the next tap on stopping it.
  picture.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });
  slider.addEventListener("input", () => hold(slider.valueAsNumber));
  whole.addEventListener("click", () => hold(null));
  play.addEventListener("click", () => run(timer === null));
}

document.querySelectorAll("[data-fills]").forEach(suggest);
document.querySelectorAll("[data-group-digits]").forEach(groupDigits);
document.querySelectorAll("details").forEach(unfoldInView);
document.querySelectorAll("[data-loop]").forEach(strideLoop);
