// The chart's twin in buttons: for short jobs, long names, the keyboard and screen readers.

import { html } from "./dom.js";
import { showTime } from "./times.js";
import { hasProblem, jobName } from "./rules.js";

export class JobList {
  constructor(pickJob, pickMachine) {
    this.body = html("div", { class: "ivns-list", role: "group", "aria-label": "Jobs by machine" });
    this.element = html("details", {}, html("summary", {}, "Jobs by machine"), this.body);
    this.rows = []; // for each machine: its button, and then its jobs' buttons
    this.cursor = [0, 0]; // the one button that Tab reaches; the arrow keys reach the rest
    this.element.addEventListener("toggle", () => this.#fill());
    this.body.addEventListener("keydown", (event) => this.#moveCursor(event));
    this.body.addEventListener("click", (event) => {
      const clicked = event.target.closest("button")?.dataset;
      if (clicked?.job) pickJob(Number(clicked.job));
      else if (clicked?.machine) pickMachine(Number(clicked.machine));
    });
  }

  draw(scene) {
    this.scene = scene;
    this.#fill();
  }

  focus() {
    if (this.element.hidden) return;
    this.element.open = true;
    this.#fill();
    this.#current().focus();
  }

  #fill() {
    if (!this.element.open || !this.scene) return;
    const { schedule, moved, picked, chosen } = this.scene;
    const hadFocus = this.body.contains(document.activeElement);
    if (this.filled !== schedule) this.#build(schedule);
    this.rows.forEach(([name, ...jobs], machine) => {
      name.setAttribute("aria-pressed", chosen.includes(machine));
      for (const element of jobs) {
        const job = Number(element.dataset.job);
        element.setAttribute("aria-pressed", picked.has(job));
        element.classList.toggle("ivns-moved", moved.includes(job));
      }
    });
    this.#current().tabIndex = 0;
    if (hadFocus) this.#current().focus();
  }

  #build(schedule) {
    const { instance, loads } = schedule;
    const newButton = (text, data) =>
      html("button", { type: "button", tabindex: -1, ...data }, text);
    this.filled = schedule;
    this.rows = [];
    const lines = document.createDocumentFragment();
    schedule.rows.forEach((jobs, machine) => {
      const row = [newButton(`machine ${machine}`, { "data-machine": machine })];
      for (const job of jobs) {
        const text = `${jobName(instance, job)}: ${showTime(instance, instance.ticks[job])}`;
        row.push(newButton(text, { "data-job": job }));
      }
      const problem = hasProblem(schedule, machine);
      const load = `load ${showTime(instance, loads[machine])}${problem ? " ▲" : ""}`;
      const name = `machine ${machine}, ${load.replace(" ▲", ", a problem machine")}`;
      const line = html(
        "div",
        { role: "group", "aria-label": name },
        ...row,
        html("span", {}, load),
      );
      line.classList.toggle("ivns-problem", problem);
      lines.append(line);
      this.rows.push(row);
    });
    this.body.replaceChildren(lines);
  }

  #current() {
    const within = (place, list) => Math.max(0, Math.min(place, list.length - 1));
    const machine = within(this.cursor[0], this.rows);
    this.cursor = [machine, within(this.cursor[1], this.rows[machine])];
    return this.rows[machine][this.cursor[1]];
  }

  #moveCursor(event) {
    const move = {
      ArrowUp: [-1, 0],
      ArrowDown: [1, 0],
      ArrowLeft: [0, -1],
      ArrowRight: [0, 1],
      Home: [0, -Infinity],
      End: [0, Infinity],
    }[event.key];
    if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    this.#current().tabIndex = -1;
    this.cursor = [this.cursor[0] + move[0], this.cursor[1] + move[1]];
    this.#current().tabIndex = 0;
    this.#current().focus();
  }
}
