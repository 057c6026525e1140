// One run: its chart, what its step did, and the exchanges that the reader tries on it.

import { button, html, setParts, setText } from "./dom.js";
import { meaningOf, neighborhoodChip, neighborhoodTerm, term, withShape, withTerms } from "./words.js";
import { showTime } from "./times.js";
import { applyExchange, dAndGap, exchangeBetween, isAllowed, movedJobs } from "./rules.js";
import { placeOf, reasonFor, sameExchange } from "./rules.js";
import { Chart } from "./chart.js";
import { StepHistory } from "./history.js";
import { JobList } from "./jobs.js";

const [MOST_JOBS, MOST_MACHINES] = [5000, 200];
const TOO_MANY = `No chart is drawn above ${MOST_JOBS} jobs or ${MOST_MACHINES} machines.`;
const NEW_DESCENT = ["restart", "shake", "stay"]; // kinds of step
const AT_THE_START =
  "Each bar is a job, and the makespan is the time at which the last machine ends. To lower it, " +
  "the search exchanges jobs between a busiest machine and another. Tap a dotted word for its " +
  "meaning.";

export class Panel {
  // `stepper` offers `setup`, `goTo(step)`, `pause()` and `focus()`.
  constructor(run, title, description, stepper) {
    Object.assign(this, { run, title, stepper });
    this.tried = []; // the reader's own exchanges, each with the schedules before and after it
    this.picked = new Set(); // jobs
    this.chosen = []; // at most two machines
    const pickers = [(job) => this.#pickJob(job), (machine) => this.#pickMachine(machine)];
    const { machines, ticks } = run.instance;
    const fits = ticks.length <= MOST_JOBS && machines <= MOST_MACHINES;
    this.chart = fits ? new Chart(run.instance, ...pickers) : null;
    this.list = new JobList(...pickers);
    this.list.element.hidden = !fits;
    this.history = new StepHistory(run, (number) => stepper.goTo(number));
    this.where = html("span");
    this.heading = html("b", { class: "ivns-heading" }, term(title, description), this.where);
    this.key = html("span", { class: "ivns-key" });
    this.words = html("p", { class: "ivns-words", "aria-live": "polite" });
    this.note = html("p", { class: "ivns-note", "aria-live": "polite" });
    this.gauge = html("div", { class: "ivns-gauge", "aria-hidden": true });
    this.order = html("ol", { class: "ivns-order", "aria-label": "Neighborhoods, in order" });
    this.chips = run.order.map((name) => neighborhoodChip(name, run.algorithm.shapes[name]));
    this.order.append(...this.chips.map((chip) => html("li", {}, chip)));
    this.pseudocode = stepper.setup.pseudocode[run.choice.outer];
    this.code = this.pseudocode.map(([line]) => html("div", {}, line));
    this.make = button("Make it", () => this.#make());
    this.undo = button("Undo", () => this.#undo());
    this.cancel = button("Clear", () => this.clear());
    this.invitation = html("small", {}, "Pick jobs on two machines to try an exchange yourself.");
    const buttons = [this.make, this.cancel, this.undo];
    const actions = html("div", { class: "ivns-row" }, ...buttons, this.invitation);
    this.box = html("div", { class: "ivns-box" }, this.words, this.note, this.gauge, actions);
    const explanation = html("div", { class: "ivns-explanation" }, this.box, this.list.element);
    const code = html("div", { class: "ivns-code" }, ...this.code);
    this.order.hidden = code.hidden = !run.algorithm.original; // a changed loop may do anything
    this.search = html("div", { class: "ivns-search" }, this.order, code, this.history.element);
    this.element = html(
      "section",
      { class: "ivns-panel" },
      html("div", { class: "ivns-row ivns-top" }, this.heading, this.key),
      this.chart?.element ?? html("p", {}, TOO_MANY),
      html("div", { class: "ivns-under" }, explanation, this.search),
    );
  }

  // On a narrow screen, runs lie one under another, and nothing else would tell of the next.
  leadTo(other, arrow) {
    const go = () => other.element.scrollIntoView();
    const name = { class: "ivns-jump", "aria-label": `Go to ${other.title}` };
    this.heading.after(button(`${arrow} ${other.title}`, go, name));
  }

  show(number) {
    const last = this.run.steps.length - 1;
    this.number = Math.min(number, last);
    this.step = this.run.steps[this.number];
    this.shown = this.run.scheduleAfter(this.number);
    this.before = this.run.scheduleAfter(Math.max(this.number - 1, 0));
    this.tried = [];
    this.#drawSearch();
    this.clear();
  }

  // The run has grown. What the reader is trying stays, unless another step is now due.
  catchUp(number) {
    if (Math.min(number, this.run.steps.length - 1) !== this.number) return this.show(number);
    this.#drawHeading();
    this.history.mark(this.number);
  }

  outcome() {
    const { steps, instance, isComplete } = this.run;
    if (!isComplete) return `${this.title} is still searching.`;
    const count = steps.filter((step) => step.kind === "exchange").length;
    const exchanges = `${count} exchange${count === 1 ? "" : "s"}`;
    const makespan = showTime(instance, steps.at(-1).makespan);
    return `${this.title} ends at ${makespan}, after ${exchanges}.`;
  }

  // Drop the picks. Gives whether there were any.
  clear() {
    const had = this.chosen.length > 0;
    this.picked = new Set();
    this.chosen = [];
    this.draw();
    return had;
  }

  draw() {
    const scene = this.#scene();
    const focused = document.activeElement;
    const hadFocus = this.box.contains(focused) || this.key.contains(focused);
    this.#drawHeading();
    this.chart?.draw(scene);
    this.list.draw(scene);
    this.#drawKey(scene);
    this.#drawWords(scene);
    this.#drawGauge(scene.measured);
    const isTrying = this.chosen.length + this.tried.length > 0;
    this.search.classList.toggle("ivns-aside", isTrying);
    this.note.hidden = isTrying || !this.note.textContent;
    this.invitation.hidden = isTrying || !this.chart;
    this.make.hidden = !this.#proposal();
    this.cancel.hidden = !this.chosen.length;
    this.undo.hidden = !this.tried.length;
    if (hadFocus && (focused.hidden || !focused.isConnected)) this.stepper.focus();
  }

  get #schedule() {
    return this.tried.at(-1)?.after ?? this.shown;
  }

  #proposal() {
    if (this.chosen.length < 2 || this.picked.size === 0) return null;
    return exchangeBetween(this.#schedule, this.chosen, this.picked);
  }

  // What the chart shows: a proposal, or else the reader's last exchange, or else the search's.
  #scene() {
    const [schedule, proposal] = [this.#schedule, this.#proposal()];
    let [measured, moved] = [null, []];
    if (proposal) {
      measured = { before: schedule, exchange: proposal };
    } else if (!this.chosen.length) {
      const { kind, exchange, allowed } = this.step;
      measured = this.tried.at(-1) ?? (allowed ? { before: this.before, exchange } : null);
      if (measured || !["restart", "revert", "stop"].includes(kind)) {
        moved = movedJobs(measured?.before ?? this.before, schedule);
      }
    }
    let end = Math.max(this.step.end, Number(schedule.makespan));
    if (measured) {
      const after = applyExchange(measured.before, measured.exchange);
      end = Math.max(end, Number(measured.before.makespan), Number(after.makespan));
    }
    return { schedule, end, moved, picked: this.picked, chosen: this.chosen, measured };
  }

  #pickJob(job) {
    const machine = this.#schedule.assignment[job];
    if (this.picked.delete(job)) {
      if (!this.#schedule.rows[machine].some((other) => this.picked.has(other)))
        this.#drop(machine);
    } else {
      this.#choose(machine);
      this.picked.add(job);
    }
    this.stepper.pause();
    this.draw();
  }

  #pickMachine(machine) {
    if (this.chosen.includes(machine)) this.#drop(machine);
    else this.#choose(machine);
    this.stepper.pause();
    this.draw();
  }

  // An exchange is between two machines, so a third takes the place of the second.
  #choose(machine) {
    if (this.chosen.includes(machine)) return;
    if (this.chosen.length === 2) this.#drop(this.chosen[1]);
    this.chosen.push(machine);
  }

  #drop(machine) {
    this.chosen = this.chosen.filter((other) => other !== machine);
    for (const job of this.#schedule.rows[machine]) this.picked.delete(job);
  }

  #make() {
    const [before, exchange] = [this.#schedule, this.#proposal()];
    this.tried.push({ before, exchange, after: applyExchange(before, exchange) });
    this.clear();
  }

  #undo() {
    this.tried.pop();
    this.clear();
  }

  #drawHeading() {
    const { steps, isComplete } = this.run;
    const where = `step ${this.number} of ${steps.length - 1}${isComplete ? "" : " so far"}`;
    const own = this.tried.length ? `, and ${this.tried.length} of your own` : "";
    setText(this.where, `: ${where}${own}`);
  }

  #drawKey({ schedule, moved }) {
    const { instance, makespan } = schedule;
    const entry = (kind, ...text) =>
      html("span", {}, html("i", { class: `ivns-${kind}` }), ...text);
    const [now, bound] = [makespan, instance.bound].map((ticks) => showTime(instance, ticks));
    const entries = [];
    if (makespan > instance.bound) {
      entries.push(entry("makespan", term("makespan"), ` ${now}`));
      entries.push(entry("bound", term("lower bound"), ` ${bound}`));
      entries.push(entry("problem", "▲ ", term("problem machine")));
    } else {
      const verdict = instance.rounded ? "" : ", so optimal";
      entries.push(entry("bound", term("makespan"), ` ${now} = `, term("lower bound"), verdict));
    }
    entries.push(entry("moved", "moved"));
    // Unseen, it keeps its place, so that the chart does not jump under the pointer.
    if (!moved.length) entries.at(-1).style.visibility = "hidden";
    if (instance.rounded) entries.push(html("span", {}, "times rounded, as in the search"));
    this.key.replaceChildren(...entries);
  }

  // The step's own sentence, with the shape of its neighborhood and what was tried before it.
  #sentence() {
    const { kind, failed, text } = this.step;
    const { algorithm, choice, order } = this.run;
    const [, lead = "", name, rest] = text.match(/^(No pair .*?\. Then )?(.*?)( takes .*)/s) ?? [];
    if (kind !== "exchange" || !Object.hasOwn(algorithm.shapes, name)) return withTerms(text);
    const names = new Intl.ListFormat("en").format(order.slice(0, failed));
    const tried = `On this pair of machines, ${names} found nothing. Then `;
    return [
      failed && choice.outer === "machines" ? tried : lead,
      neighborhoodTerm(name, algorithm.shapes[name]),
      ...withTerms(rest),
    ];
  }

  // What the chart shows, at the first step; what a restart keeps; and why the search has stopped.
  #noteOfStep() {
    const { instance, algorithm, choice, steps } = this.run;
    if (this.number === 0) return AT_THE_START;
    if (!algorithm.original) return "";
    if (this.step.kind === "restart") return "The best schedule so far is kept.";
    if (this.step.kind !== "stop") return "";
    if (this.step.makespan === instance.bound) {
      const times = instance.rounded ? " of the rounded times" : "";
      return `No schedule${times} can end before that bound, so nothing is left to gain.`;
    }
    const doubt = "A better schedule may or may not exist.";
    if (choice.escape === "none") return `It is stuck, and its escape is set to "stop". ${doubt}`;
    const count = 1 + steps.filter(({ kind }) => NEW_DESCENT.includes(kind)).length;
    const descents = count === 1 ? "its one descent" : `all its ${count} descents`;
    return `It has made ${descents}, and returns the best that it found. ${doubt}`;
  }

  #drawWords({ schedule }) {
    const proposal = this.#proposal();
    let [lead, text, mood] = ["", "", ""];
    if (proposal) {
      const allowed = isAllowed(schedule, proposal);
      const next = this.run.steps[this.number + 1];
      [lead, mood] = allowed
        ? ["✓ Allowed. ", "ivns-allowed"]
        : ["✗ Not allowed. ", "ivns-refused"];
      text = `${reasonFor(schedule, proposal)} ${placeOf(proposal, this.run)}`;
      if (!this.tried.length && next?.exchange && sameExchange(next.exchange, proposal)) {
        text += " The search makes this very exchange next.";
      }
      setText(this.make, allowed ? "Make it" : "Make it anyway");
    } else if (this.chosen.length) {
      text = "Now pick the jobs to exchange.";
      if (this.picked.size && this.chosen.length === 1) {
        text = "Now pick jobs on another machine to get back, or that machine's name to get none.";
      }
    } else if (this.tried.length) {
      const [old, now] = [this.tried.at(-1).before, schedule].map((state) =>
        showTime(state.instance, state.makespan),
      );
      text = `Your exchange took the makespan from ${old} to ${now}.`;
      if (old === now) text = `Your exchange left the makespan at ${now}.`;
      text += " Try another, undo it, or take a step to go back to the search.";
    }
    this.box.className = `ivns-box ${mood}`;
    setParts(this.words, text ? [html("b", {}, lead), ...withTerms(text)] : this.#sentence());
    setParts(this.note, withTerms(this.#noteOfStep()));
  }

  // d and the load difference on their own scale: on the chart both can be thinner than a line.
  #drawGauge(measured) {
    this.gauge.replaceChildren();
    if (!measured) return;
    const { d, gap } = dAndGap(measured.before, measured.exchange);
    const least = Math.min(Number(d), 0);
    const span = Math.max(Number(d), Number(gap)) - least || 1;
    for (const [name, ticks] of [
      ["load difference", gap],
      ["d", d],
    ]) {
      const bar = html("i", { class: name === "d" ? "ivns-d" : "" });
      bar.style.marginLeft = `${(100 * (Math.min(Number(ticks), 0) - least)) / span}%`;
      bar.style.width = `${(100 * Math.abs(Number(ticks))) / span}%`;
      const label = term(`${name} = ${showTime(this.run.instance, ticks)}`, meaningOf(name));
      if (name === "d") label.tabIndex = -1; // the keyboard has the d of the sentence
      this.gauge.append(html("span", {}, label), html("span", {}, bar));
    }
  }

  // Where the search stands: in its order, in its pseudocode, and among its steps.
  #drawSearch() {
    const { kind, failed } = this.step;
    this.history.mark(this.number);
    if (!this.run.algorithm.original) return;
    this.run.order.forEach((name, place) => {
      let [mark, look] = ["", ""];
      if (place < failed) [mark, look] = ["✗ ", "ivns-failed"];
      if (place === failed && kind === "exchange") [mark, look] = ["✓ ", "ivns-now"];
      setText(this.chips[place], mark + withShape(name, this.run.algorithm.shapes[name]));
      this.chips[place].parentElement.className = look;
    });
    this.pseudocode.forEach(([, kinds], line) => {
      this.code[line].classList.toggle("ivns-now", kinds.includes(kind));
      this.code[line].setAttribute("aria-current", kinds.includes(kind));
    });
  }
}
