// The stepper in a page of its own. It runs the search, unless the file holds the steps.

import { paperBound } from "./rules.js";
import { Run } from "./run.js";
import { FieldError, agree, algorithmOf, givenStart } from "./menus.js";
import { Stepper, readSetup, storedRun } from "./stepper.js";
import { readTimes } from "./typed.js";
import { search } from "./search.js";
import { stepsOf } from "./sentences.js";
import { addressOf, readAddress } from "./address.js";

const MOST_ITERATIONS = 100;
const saved = JSON.parse(document.getElementById("saved").textContent);
const setup = readSetup(saved.setup);
const examples = [...document.querySelectorAll(".examples a")];

function runsOf(choices) {
  return choices.map((each, side) => storedRun(setup, saved.runs, each) ?? newRun(each, side));
}

function newRun(choice, side) {
  const algorithm = algorithmOf(setup, choice);
  if (algorithm.python) throw new FieldError("algorithm", whatIsStored(choice), side);
  if (Number(choice.iterations) > MOST_ITERATIONS) {
    throw new FieldError("iterations", `This page makes at most ${MOST_ITERATIONS} descents.`);
  }
  const instance = instanceOf(choice);
  const order = choice.order.map((name) => algorithm.shapes[name]);
  const start = choice.start === "given" ? givenStart(setup, choice) : choice.start;
  const budget = Number(choice.iterations);
  const variant = { ...choice, order, start, grows: choice.escape === "grow" };
  const events = search(variant, instance, budget, BigInt(choice.seed));
  return new Run(instance, algorithm, choice, stepsOf(events, choice));
}

function whatIsStored(choice) {
  const held = saved.runs.filter((run) => agree(run.choice, choice, ["algorithm"]));
  const list = (name) => [...new Set(held.map((run) => run.choice[name]))].join(", ");
  return (
    `This one is written in Python, so the page has only its saved runs. ` +
    `Instance: ${list("instance")}. Seed: ${list("seed")}. Descents: ${list("iterations")}.`
  );
}

function instanceOf(choice) {
  const { most } = setup;
  const named = setup.instances.find(({ name }) => name === choice.instance);
  if (choice.instance !== null && !named) {
    throw new FieldError("instance", "This page has no instance of that name.");
  }
  let instance = named;
  try {
    instance ??= readTimes(choice.times);
  } catch (error) {
    throw Object.assign(new FieldError("times", error.message), { readings: error.readings });
  }
  const jobs = instance.ticks.length;
  if (jobs > most.jobs) {
    throw new FieldError("times", `This page runs at most ${most.jobs} jobs, not ${jobs}.`);
  }
  const typed = String(choice.machines ?? named?.machines).trim();
  const machines = Number(typed);
  if (!/^\d+$/.test(typed) || machines < 1 || machines > most.machines) {
    throw new FieldError("machines", `Give a whole number from 1 to ${most.machines}.`);
  }
  return { ...instance, machines, bound: paperBound({ ...instance, machines }) };
}

let timer;

function writeAddress() {
  clearTimeout(timer);
  if (!setup.hasMenus) return;
  try {
    history.replaceState(null, "", addressOf(stepper.menus.choices, stepper.step));
  } catch {
    // A frame may have no address of its own, and a browser may refuse many changes in a row.
  }
}

// An example's point is shown for as long as its settings are.
function markExample() {
  const shown = addressOf(stepper.menus.choices);
  for (const link of examples) {
    const { choices } = readAddress(link.hash, setup, saved.choices[0]);
    link.setAttribute("aria-current", addressOf(choices) === shown);
  }
  const current = examples.find((link) => link.getAttribute("aria-current") === "true");
  document.querySelector(".point").textContent = current?.title ?? "";
  if (current) current.parentElement.scrollLeft = current.offsetLeft - 40; // on a phone
}

function openAddress() {
  clearTimeout(timer);
  const linked = setup.hasMenus && readAddress(location.hash, setup, saved.choices[0]);
  const { choices, step } = linked || saved;
  stepper.open(choices, step);
  markExample();
}

const stepper = new Stepper(document.querySelector("main"), setup, {
  isPage: true,
  runsOf,
  onChoices() {
    writeAddress();
    markExample();
  },
  onStep() {
    clearTimeout(timer);
    timer = setTimeout(writeAddress, 300);
  },
});
for (const element of document.querySelectorAll(".needs-menus")) element.hidden = !setup.hasMenus;
openAddress();
window.addEventListener("hashchange", () => {
  openAddress();
  stepper.focus();
});

// The keys work at once, except in a frame, where the focus belongs to the page around it.
if (window.top === window) stepper.focus();
document.addEventListener("click", () => {
  if (document.activeElement === document.body) stepper.focus();
});
