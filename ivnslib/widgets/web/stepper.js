// The whole view: the menus, the step controls, the keys, and a panel for each run.

import { button, html, labelled, setText } from "./dom.js";
import { Meaning, glossary } from "./words.js";
import { showPlainly } from "./times.js";
import { paperBound } from "./rules.js";
import { Run } from "./run.js";
import { FieldError, Menus, agree, algorithmOf, describe, titleOf } from "./menus.js";
import { Panel } from "./panel.js";

const SPEEDS = { slow: 4000, normal: 1800, fast: 400 }; // milliseconds for a step
const HINT = "Keys: ← → step, Space plays, ↓ goes to the jobs, Enter picks one, Esc clears.";
const FIELDS = "[inputmode], textarea";
const SLICE = 10; // milliseconds of searching, before the browser gets its turn

// What Python wrote in _web.py, with its whole numbers made exact.
export function readSetup(setup) {
  for (const instance of setup.instances) {
    instance.ticks = instance.ticks.map(BigInt);
    instance.tick = instance.tick.map(BigInt);
    instance.bound = paperBound(instance);
    instance.times = instance.ticks.map((ticks) => showPlainly(instance, ticks)).join(", ");
  }
  return setup;
}

// The chosen run, if it is among those that Python made.
export function storedRun(setup, runs, choice) {
  const stored = runs.find((run) => agree(run.choice, choice));
  const instance = setup.instances.find(({ name }) => name === choice.instance);
  return stored && new Run(instance, algorithmOf(setup, choice), choice, stored.steps.values());
}

export class Stepper {
  // `host.runsOf(choices)` gives the runs, or throws what to say. The host is told of what the
  // reader does, through `onChoices()` and `onStep(step)`.
  constructor(parent, setup, host) {
    Object.assign(this, { setup, host, panels: [], step: 0, last: 0 });
    this.menus = new Menus(setup, host.isPage, (choices) => {
      this.open(choices);
      host.onChoices();
    });
    this.status = html("p", { class: "ivns-status", role: "status" });
    this.stage = html("div", { class: "ivns-stage" });
    const hint = html("small", { class: "ivns-hint" }, HINT);
    this.meaning = new Meaning();
    const root = {
      class: "ivns-stepper tex2jax_ignore mathjax_ignore", // dollar signs in names are not maths
      tabindex: 0,
      role: "group",
      "aria-label": "Stepper",
    };
    this.element = html(
      "div",
      root,
      this.menus.element,
      this.#controls(),
      this.status,
      this.stage,
      glossary(setup.algorithms[0].shapes),
      hint,
      this.meaning.element,
    );
    this.element.addEventListener("keydown", (event) => this.#onKey(event));
    this.element.addEventListener("click", (event) => {
      if (event.target.matches(".ivns-term")) this.meaning.toggle(event.target);
      else this.meaning.close();
      // After a click with the mouse, the arrow keys step and Space plays.
      if (event.detail > 0 && !event.target.closest(`label, select, ${FIELDS}`)) this.focus();
    });
    // Not "click", which a phone may not send for blank space.
    this.onAnyTap = (event) => {
      if (!event.composedPath().includes(this.element)) this.meaning.close();
    };
    document.addEventListener("pointerup", this.onAnyTap);
    parent.append(this.element);
    this.resizer = new ResizeObserver(() => requestAnimationFrame(() => this.#fit()));
    this.resizer.observe(this.element);
  }

  open(choices, step = 0) {
    this.pause();
    this.meaning.close();
    this.menus.fill(choices);
    this.step = 0;
    this.wanted = step;
    this.load();
  }

  load() {
    clearTimeout(this.searching);
    const wasOpen = this.panels[0]?.list.element.open && !this.panels[0].chart.hidesTimes;
    try {
      this.menus.check();
      const { choices } = this.menus;
      const runs = this.host.runsOf(choices);
      this.panels = runs.map((run, side) => {
        const title = titleOf(this.setup, choices, side);
        return new Panel(run, title, describe(this.setup, choices[side]), this);
      });
    } catch (error) {
      return this.#setError(error);
    }
    this.#setError(null);
    this.menus.showJobs(this.panels[0].run.instance);
    this.panels.forEach((panel, side, all) => {
      if (side + 1 < all.length) panel.leadTo(all[side + 1], "↓");
      else if (side > 0) panel.leadTo(all[0], "↑");
    });
    this.stage.replaceChildren(...this.panels.map((panel) => panel.element));
    for (const { chart } of this.panels) chart?.fit();
    this.#search();
    for (const { list, chart } of this.panels) {
      list.element.open = chart?.jobs.length <= 40 && (wasOpen || chart.hidesTimes);
    }
  }

  goTo(step) {
    this.pause();
    this.#show(step);
  }

  pause() {
    clearTimeout(this.timer);
    this.timer = null;
    setText(this.play, "Play");
  }

  focus() {
    this.element.focus({ preventScroll: true });
  }

  remove() {
    this.pause();
    clearTimeout(this.searching);
    this.resizer.disconnect();
    document.removeEventListener("pointerup", this.onAnyTap);
    this.element.remove();
  }

  #controls() {
    this.back = button("Back", () => this.goTo(this.step - 1));
    this.forward = button("Forward", () => this.goTo(this.step + 1));
    this.play = button("Play", () => this.#togglePlay(), { class: "ivns-play" });
    this.slider = html("input", { type: "range", min: 0, "aria-label": "Step" });
    this.slider.addEventListener("input", () => this.goTo(Number(this.slider.value)));
    this.speed = html("select", {}, ...Object.entries(SPEEDS).map((each) => new Option(...each)));
    this.speed.value = SPEEDS.normal;
    const controls = [
      this.back,
      this.forward,
      this.play,
      this.slider,
      labelled("Speed", this.speed, html("span", {}, "Speed")),
    ];
    return html("div", { class: "ivns-row ivns-controls" }, ...controls);
  }

  // The panels are dimmed for as long as they do not show what the menus say. While a field is
  // wrong they are not seen at all, since they may be those of a half-typed list.
  #setError(error) {
    this.ready = !error;
    this.stage.inert = !this.ready;
    this.menus.showError(error);
    this.menus.showOutcomes([]);
    const label = error instanceof FieldError && this.menus.labelOf(error);
    const lead = label ? `No chart yet: see "${label}" in the settings above. ` : "";
    this.stage.classList.toggle("ivns-unseen", Boolean(label));
    setText(this.status, error ? lead + error.message : "");
  }

  // A long search comes in slices, so its first steps show at once and the page stays alive.
  #search() {
    const runs = this.panels.map((panel) => panel.run);
    const until = performance.now() + SLICE;
    const unfinished = () => runs.filter((run) => !run.isComplete);
    try {
      do for (const run of unfinished()) run.addStep();
      while (unfinished().length && performance.now() < until);
    } catch (error) {
      return this.#setError(error);
    }
    this.isComplete = !unfinished().length;
    this.last = Math.max(...runs.map((run) => run.steps.length - 1));
    this.slider.max = this.last;
    this.#drawControls(this.wanted);
    for (const panel of this.panels) panel.catchUp(this.step);
    this.menus.showOutcomes(this.panels.map((panel) => panel.outcome()));
    if (!this.isComplete) this.searching = setTimeout(() => this.#search());
  }

  #show(step) {
    if (!this.ready) return;
    this.meaning.close();
    this.#drawControls(step);
    for (const panel of this.panels) panel.show(this.step);
    this.host.onStep(this.step);
  }

  #drawControls(step) {
    this.wanted = step; // which the search may not have reached yet
    this.step = Math.max(0, Math.min(step, this.last));
    this.slider.value = this.step;
    this.back.setAttribute("aria-disabled", this.step === 0);
    this.forward.setAttribute("aria-disabled", this.step === this.last);
  }

  #fit() {
    if (this.element.clientWidth === this.width) return;
    this.width = this.element.clientWidth;
    this.meaning.close();
    for (const { chart } of this.panels) chart?.fit();
    if (this.ready) for (const panel of this.panels) panel.draw();
  }

  #togglePlay() {
    if (this.timer || !this.ready) return this.pause();
    setText(this.play, "Pause");
    this.#playFrom(this.step === this.last ? 0 : this.step + 1);
  }

  #playFrom(step) {
    this.#show(step);
    if (step >= this.last && this.isComplete) return this.pause();
    this.timer = setTimeout(() => this.#playFrom(this.step + 1), Number(this.speed.value));
  }

  // A key that is used here goes no further, or JupyterLab would take it as a command.
  #onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const { key, target } = event;
    const steps = ["ArrowLeft", "ArrowRight", "PageUp", "PageDown"].includes(key);
    // A menu keeps the focus after a choice, and the next → should step, not choose again.
    const isTyping = target.matches(steps ? FIELDS : `${FIELDS}, select`);
    const isButton = target.matches("button, summary, [type=checkbox]");
    const isPressing = isButton && (key === " " || key === "Enter");
    if (isTyping || isPressing) return event.stopPropagation();
    const panel = this.panels.find((each) => each.element.contains(target)) ?? this.panels[0];
    if (target.matches(".ivns-term") && (key === " " || key === "Enter")) target.click();
    else if (key === "ArrowRight" || key === "PageDown") this.goTo(this.step + 1);
    else if (key === "ArrowLeft" || key === "PageUp") this.goTo(this.step - 1);
    else if (key === "Home") this.goTo(0);
    else if (key === "End") this.goTo(Infinity);
    else if (key === " ") this.#togglePlay();
    else if (key === "ArrowDown" || key === "ArrowUp") panel?.list.focus();
    else if (key !== "Escape" || !this.#escape(target)) return;
    event.preventDefault();
    event.stopPropagation();
  }

  // Close a meaning, or drop the picks and leave the list. Or else Escape is the notebook's.
  #escape(target) {
    if (this.meaning.close()) return true;
    const cleared = this.panels.map((panel) => panel.clear());
    this.focus();
    return cleared.includes(true) || target !== this.element;
  }
}
