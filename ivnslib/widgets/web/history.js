// The makespan at every step, above the bound. A click goes to that step.

import { html, setAttributes, svg } from "./dom.js";

export class StepHistory {
  constructor(run, goTo) {
    this.run = run;
    this.line = svg("polyline");
    const bound = svg("path", { d: "M0,100H100", class: "ivns-bound" });
    const stretched = { viewBox: "0 0 100 100", preserveAspectRatio: "none" };
    const curve = svg("svg", stretched, bound, this.line);
    this.dot = svg("circle", { r: "0.3em" });
    const picture = svg("svg", { "aria-hidden": true }, curve, this.dot);
    picture.addEventListener("click", (event) => {
      const { left, width } = bound.getBoundingClientRect();
      goTo(Math.round(((event.clientX - left) / width) * (run.steps.length - 1)));
    });
    const caption = html("small", {}, "the makespan, step by step");
    this.element = html("div", { class: "ivns-history" }, picture, caption);
  }

  mark(number) {
    if (this.points?.length !== this.run.steps.length) this.#drawLine();
    const [x, y] = this.points[number];
    setAttributes(this.dot, { cx: `${x}%`, cy: `${y}%` });
  }

  #drawLine() {
    const { steps, instance } = this.run;
    const above = steps.map((step) => Number(step.makespan - instance.bound));
    const highest = above.reduce((one, other) => Math.max(one, other)) || 1;
    this.points = above.map((excess, number) => [
      (100 * number) / (steps.length - 1 || 1),
      100 - (100 * excess) / highest,
    ]);
    const stride = Math.ceil(steps.length / 2000); // more points than that cannot be seen
    const drawn = this.points.filter((_, number) => (steps.length - 1 - number) % stride === 0);
    this.line.setAttribute("points", drawn.join(" "));
  }
}
