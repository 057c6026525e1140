// The stepper as a Jupyter widget. Steps never wait for the kernel; only the menus do.

import { agree } from "./menus.js";
import { Stepper, readSetup, storedRun } from "./stepper.js";

function render({ model, el }) {
  const setup = readSetup(JSON.parse(model.get("setup")));
  const send = (name, value) => {
    model.set(name, value);
    model.save_changes();
  };
  const allAgree = (some, others) =>
    some?.length === others.length && some.every((one, side) => agree(one, others[side]));

  function runsOf(choices) {
    if (!allAgree(model.get("choices"), choices)) {
      send("choices", JSON.parse(JSON.stringify(choices))); // without what is undefined
    }
    const answer = JSON.parse(model.get("answer"));
    const runs = choices.map((choice) => storedRun(setup, answer.runs, choice));
    if (runs.every(Boolean)) return runs;
    if (allAgree(answer.choices, choices)) throw new Error(answer.error);
    throw new Error("Waiting for Python. If this stays, run the cell again.");
  }

  // Python is told the step for `save`, which opens at what is shown.
  const onStep = (step) => send("step", step);
  const stepper = new Stepper(el, setup, { runsOf, onStep, onChoices: () => onStep(0) });
  const catchUp = () => {
    if (!allAgree(model.get("choices"), stepper.menus.choices)) stepper.open(model.get("choices"));
  };
  stepper.open(model.get("choices"), model.get("step"));
  model.on("change:answer", () => stepper.ready || stepper.load());
  model.on("change:choices", catchUp); // from a second view
  return () => stepper.remove();
}

export default { render };
