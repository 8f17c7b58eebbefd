// Words and numbers for people. Text from the log enters the page only through `element` and `plotText`.

const indices = (length) => Array.from({ length }, (_, index) => index);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const byId = (id) => document.getElementById(id);

/** Strings among `children` become text nodes, never markup. */
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** A line may break at any hyphen, but a flag or a date must stay whole. */
function unbroken(text) {
  const pieces = text.split(/(--[a-z][a-z-]*|\d{4}-\d\d-\d\d)/);
  return pieces.map((piece, at) => (at % 2 ? element("span", { className: "unbroken" }, piece) : piece));
}

const INVISIBLE = /[\u0000-\u001f\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Spells out control characters, which would hide or reorder the text around them. */
function visible(text) {
  return text.replace(INVISIBLE, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
  });
}

/** plotly reads tags and entities in its labels. */
const plotText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function shorten(text, length) {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

const mentions = (name, id) => name === id || name.split(/[\s(),]+/).includes(id);

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const ROUGH = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });
const whole = (number) => WHOLE.format(number);
const rough = (number) => (Math.abs(number) < 10 ? ROUGH : WHOLE).format(number);
const percent = (share) => `${(100 * share + 0).toFixed(1).replace(/^-(0\.0)$/, "$1")}%`;
const counted = (number, noun, plural = `${noun}s`) => `${whole(number)} ${number === 1 ? noun : plural}`;

const SHARE = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 3 });
const ROUGH_SHARE = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 2 });
const nats = (gain) => `${rough(gain).replace("-", "−")} nats`;

/** A small share keeps its digits, and nearly all is not called all. */
function share(part, total, format = SHARE) {
  const text = format.format(part / total);
  return text === "100%" && part < total ? `over ${format === SHARE ? 99.9 : 99}%` : text;
}

/** What a chart means, which a saved picture keeps, and what the reader can do with it. */
function explain(id, meaning, action = "") {
  byId(id).replaceChildren(element("span", { className: "meaning" }, meaning), ` ${action}`);
}

function comparison({ edges, expected }, noun = "edge") {
  const ratio = edges > 0 ? ` (${rough(edges / expected)}×)` : "";
  return `${counted(edges, noun)}, ${rough(expected)} expected${ratio}`;
}
