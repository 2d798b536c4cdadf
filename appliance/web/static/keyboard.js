// The on-screen keyboard. It opens for every text field; a real keyboard keeps working beside it.

const DIGITS = "1234567890";
const LAYOUTS = {
  latin: [DIGITS, "qwertyuiop", "asdfghjkl'", "zxcvbnm,"],
  accents: ["áàâäãåāăąæçć", "čďđéèêëēėęěğ", "íìîïīıñńňóòô", "öõøúùûüßłš"],
  // The last row's marks join the letter before them, which reaches the letters that have no key.
  moreAccents: ["őœōřśşșťţțþð", "ūůűųýÿźżžįİə", "ģķļľĺņŕħơư", "\u0301\u0300\u0302\u0303\u0308\u030c\u0306\u0307\u0309\u0323"],
  greek: ["άέήίόύώϊϋΐ", "ςερτυθιοπΰ", "ασδφγηξκλ", "ζχψωβνμ"],
  cyrillic: ["ёіїєґўјљњћђџ", "йцукенгшщзхъ", "фывапролджэѕ", "ячсмитьбюѓќ"],
  symbols: [DIGITS, "+=*/\\%&#@_", "()[]<>{}|~", ":;!?\"°$€"],
};
const SWITCHES = { latin: "abc", accents: "àéñ", greek: "αβγ", cyrillic: "абв", symbols: "+/?" };
const NUMBER_ROWS = ["123", "456", "789", ".0"];
const NARROW = matchMedia("(width < 640px)"); // thirteen keys of 48 px do not fit
const NARROW_ROW_KEYS = 10;
const FIELDS = "input[type=text], input[type=search], input[type=password], textarea";

const board = document.getElementById("keyboard");
let field = null;
let layout = "latin";
let shifted = false;

function key(label, action, { name, kind } = {}) {
  const button = document.createElement("button");
  button.type = "button";
  button.tabIndex = -1;
  button.textContent = label;
  if (name) button.setAttribute("aria-label", name);
  if (kind) button.className = kind;
  button.addEventListener("click", action);
  return button;
}

function letterKey(letter) {
  const upper = letter.toUpperCase();
  const text = shifted && upper.length === 1 ? upper : letter;
  return key(/\p{M}/u.test(text) ? `◌${text}` : text, () => type(text));
}

function switchKey(target) {
  const second = target === "accents" && layout === "accents";
  const current = target === layout || (target === "accents" && layout === "moreAccents");
  const label = second ? "őşž" : SWITCHES[target];
  return key(label, () => show(second ? "moreAccents" : target), { kind: current ? "control on" : "control" });
}

const eraseKey = () => key("⌫", erase, { name: "Erase", kind: "control" });
const doneKey = () => key("Done", finish, { kind: "done" });

function textRows() {
  const rows = LAYOUTS[layout].map((row) => [...row].map(letterKey));
  const shift = key("⇧", () => show(layout, !shifted), { name: "Shift", kind: shifted ? "control on" : "control" });
  if (NARROW.matches) {
    // The ends of long rows move to a row on top. The last row keeps room for Shift and Erase.
    const ends = rows.flatMap((row, index) => row.splice(NARROW_ROW_KEYS - (index === 3 ? 2 : 0)));
    if (ends.length) rows.unshift(ends);
  }
  rows.push([shift, ...rows.pop(), eraseKey()]);
  const space = key("", () => type(" "), { name: "Space", kind: "space" });
  return [...rows, [...Object.keys(SWITCHES).map(switchKey), space, letterKey("-"), letterKey("."), doneKey()]];
}

function numberRows() {
  const rows = NUMBER_ROWS.map((row) => [...row].map(letterKey));
  rows[3].push(eraseKey());
  return [...rows, [doneKey()]];
}

function show(nextLayout, nextShifted = shifted) {
  layout = nextLayout;
  shifted = nextShifted;
  const numeric = "numeric" in field.dataset;
  const rows = (numeric ? numberRows() : textRows()).map((keys) => {
    const row = document.createElement("div");
    row.append(...keys);
    return row;
  });
  board.classList.toggle("numeric", numeric);
  const grows = rows.length > board.childElementCount;
  board.replaceChildren(...rows);
  if (grows) revealField();
}

function revealField() {
  (field.closest("label") ?? field).scrollIntoView({ block: "nearest" });
}

function wantsCapital() {
  const before = field.value.slice(0, field.selectionStart);
  const rule = { characters: /$/, words: /(^|[\s-])$/, sentences: /(^|[.!?]\s)$/ }[field.getAttribute("autocapitalize")];
  return rule?.test(before) ?? false;
}

function replace(start, end, text) {
  field.setRangeText(text, start, end, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
  show(layout === "accents" || layout === "moreAccents" ? "latin" : layout, wantsCapital());
}

function lastLetter() {
  return [...field.value.slice(0, field.selectionStart)].pop() ?? "";
}

function type(text) {
  const { selectionStart: start, selectionEnd: end, maxLength, value } = field;
  if (maxLength >= 0 && value.length - (end - start) >= maxLength) return;
  const base = /\p{M}/u.test(text) ? lastLetter() : "";
  replace(start - base.length, end, (base + text).normalize("NFC"));
}

function erase() {
  const { selectionStart: start, selectionEnd: end } = field;
  replace(start === end ? start - lastLetter().length : start, end, "");
}

function finish() {
  const finished = field;
  close();
  finished.blur();
  if (finished.getAttribute("enterkeyhint") === "go") finished.form.requestSubmit();
}

function open(target) {
  // A short number is typed afresh, not mended.
  if (target !== field && "numeric" in target.dataset && !("groupDigits" in target.dataset)) target.select();
  field = target;
  board.hidden = false;
  show("latin", wantsCapital());
  revealField();
}

function close() {
  field = null;
  board.hidden = true;
}

if (board) {
  for (const each of document.querySelectorAll(FIELDS)) each.inputMode = "none";
  NARROW.addEventListener("change", () => field && show(layout));
  board.addEventListener("mousedown", (event) => event.preventDefault()); // the field keeps its caret
  // Opening on focus would move the page under a finger that is still down, so it waits for the click.
  document.addEventListener("click", (event) => {
    if (event.composedPath().includes(board)) return;
    if (event.target.matches(FIELDS)) open(event.target);
    else if (field && !event.target.closest("label")?.contains(field)) close();
  });
  document.addEventListener("keyup", ({ key: pressed, target }) => {
    if (field && pressed === "Tab" && target.matches(FIELDS)) open(target);
  });
  const first = document.querySelector("[autofocus]");
  if (first?.matches(FIELDS)) {
    first.focus();
    first.setSelectionRange(first.value.length, first.value.length);
    open(first);
  }
}
