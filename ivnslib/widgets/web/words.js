// What the words mean. A term is a word with a dotted line, and a tap on it shows its meaning.

import { button, html } from "./dom.js";

const MEANINGS = {
  makespan: "The time at which the last machine ends. The search tries to lower it.",
  load: "The sum of the times of a machine's jobs.",
  bound:
    "No schedule can end before the lower bound: the mean load, rounded up, or the longest job " +
    "if that is more. A makespan that meets it is optimal. One above it may be optimal too.",
  "problem machine": "A machine whose load is the makespan. Every exchange takes jobs from one.",
  neighborhood:
    'One kind of exchange. "2 for 1" takes two jobs from a problem machine to another machine, ' +
    "and gives one back.",
  allowed:
    "d is the time taken from the problem machine, less the time given back. An exchange is " +
    "allowed if d is above 0 and below the difference of the two loads. Then both machines end " +
    "below the old makespan.",
  descent:
    "A descent, or iteration, makes allowed exchanges until none is left. The search is then " +
    'stuck, at a local optimum. "Descents" is the most that it may make.',
  shake: "A random change, even for the worse, from which the next descent may find a way down.",
  IVNS:
    "IVNS is the improved variable neighborhood search of the paper, Alharkan et al. 2018. " +
    "HIVNS starts from the heuristic LPT, and RIVNS at random. A 1 or a 2 names one of the " +
    "paper's two orders; with no number, it is the earlier version, which lacks exchange4.",
  GVNS:
    "GVNS is general variable neighborhood search. It is not the paper's: it tries the least " +
    "loaded machine first, and has a growing shake.",
  start:
    'The first schedule. LPT, "longest processing time first", gives each job in turn to the ' +
    'least loaded machine. "Given" is a schedule that came with the jobs.',
  escape:
    'What the search does when it is stuck. "Shake" makes one random exchange in the best ' +
    'schedule so far. "Growing shake" piles random jobs on a problem machine, more after each ' +
    'failure. "Look again" changes nothing, as the paper\'s steps literally do.',
  targets:
    "The machines that a problem machine may pass jobs to. It tries them by number, or the " +
    "least loaded first.",
  "outer loop":
    "The paper's loop tries every neighborhood on one pair of machines before the next pair. " +
    "VND, the textbook's variable neighborhood descent, tries one neighborhood on every pair " +
    "before the next neighborhood.",
  order:
    "The sequence in which the neighborhoods are tried. In the settings, a box switches one " +
    "off, and ◂ tries it earlier.",
  seed: "The number that fixes the random choices. The same seed gives the same run.",
};
// Other spellings, in the sentences and the menus.
const SAME_AS = { "lower bound": "bound", descents: "descent", shakes: "shake", d: "allowed" };
const IN_SENTENCES = /\b(lower bound|neighborhood|allowed|descents?|shakes|escape|d(?= = ))\b/;

export function meaningOf(word) {
  if (word === "algorithm") return `${MEANINGS.IVNS} ${MEANINGS.GVNS}`;
  return MEANINGS[SAME_AS[word] ?? word];
}

// Plain text, if the word needs no meaning.
export function term(text, meaning = meaningOf(text.toLowerCase())) {
  if (!meaning) return text;
  return html("span", { class: "ivns-term", role: "button", tabindex: 0, title: meaning }, text);
}

export function withTerms(sentence) {
  return sentence.split(IN_SENTENCES).map((part, place) => (place % 2 ? term(part) : part));
}

// "exchange2 (2 for 1)". A function has no shape.
export function withShape(name, shape) {
  return shape ? `${name} (${shape[0]} for ${shape[1]})` : name;
}

export function neighborhoodTerm(name, shape) {
  return shape ? term(withShape(name, shape), `${name} ${deedOf(shape)}`) : name;
}

// A neighborhood in the row that shows where the search stands.
export function neighborhoodChip(name, shape) {
  const marks = "✗ means that it found nothing at this step, and ✓ that it made the exchange.";
  const deed = shape ? deedOf(shape) : "is a function in Python.";
  return term(withShape(name, shape), `${name} ${deed} ${marks}`);
}

function deedOf([a, b]) {
  const taken = `${a} job${a === 1 ? "" : "s"}`;
  return `takes ${taken} from a problem machine to another machine, and gives back ${b || "none"}.`;
}

// All the meanings in one list, for a reader who would rather not hunt for them.
export function glossary(shapes) {
  const list = html("dl");
  const add = (word, meaning) => list.append(html("dt", {}, word), html("dd", {}, meaning));
  for (const [word, meaning] of Object.entries(MEANINGS)) {
    add(word, meaning);
    if (word !== "neighborhood") continue;
    for (const [name, shape] of Object.entries(shapes)) {
      if (shape) add(name, `It ${deedOf(shape)}`);
    }
  }
  return html("details", { class: "ivns-glossary" }, html("summary", {}, "All the words"), list);
}

// The box under a term that was tapped.
export class Meaning {
  constructor() {
    this.element = html("div", { class: "ivns-meaning", "aria-live": "polite" });
    this.cross = button("×", () => this.close(), { "aria-label": "Close" });
  }

  toggle(word) {
    if (word === this.word) return this.close();
    this.word = word;
    this.element.replaceChildren(this.cross, word.title);
    const frame = this.element.parentElement.getBoundingClientRect();
    const { left, top, bottom } = word.getBoundingClientRect();
    this.element.style.left = 0; // so that it takes its full width
    const { offsetWidth: width, offsetHeight: height } = this.element;
    const fitsBelow = bottom + height < Math.min(frame.bottom, window.innerHeight);
    const y = fitsBelow || top - height < Math.max(frame.top, 0) ? bottom : top - height;
    this.element.style.left = `${Math.max(0, Math.min(left - frame.left, frame.width - width))}px`;
    this.element.style.top = `${y - frame.top}px`;
  }

  // Gives whether it was open.
  close() {
    const wasOpen = Boolean(this.word);
    if (this.cross.matches(":focus")) this.word.focus({ preventScroll: true });
    this.word = null;
    this.element.replaceChildren();
    return wasOpen;
  }
}
