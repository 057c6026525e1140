// The steps of one search, from Python or from search.js. Only some hold a whole assignment.

import { applyExchange, isAllowed, makeSchedule } from "./rules.js";

export class Run {
  // `algorithm` is an entry of the menu. `coming` is an iterator over the steps.
  constructor(instance, algorithm, choice, coming) {
    Object.assign(this, { instance, algorithm, choice, order: choice.order, coming });
    this.steps = [];
    this.isComplete = false;
    this.addStep();
  }

  addStep() {
    const { value: step, done } = this.coming.next();
    this.isComplete = done;
    if (done) return;
    const before = this.latest;
    this.latest = step.exchange
      ? applyExchange(before, step.exchange)
      : makeSchedule(this.instance, step.assignment);
    // A changed loop may call anything an exchange.
    const allowed = step.kind === "exchange" && step.exchange && isAllowed(before, step.exchange);
    // The axis holds still, so that progress shows, while the chart fills 85% of it or more.
    const needed = Number((allowed ? before : this.latest).makespan);
    let end = this.steps.at(-1)?.end ?? 0;
    if (needed > end || needed < 0.85 * end) end = needed;
    this.steps.push({ ...step, allowed, end, makespan: this.latest.makespan });
  }

  scheduleAfter(number) {
    let first = number;
    while (this.steps[first].exchange) first--;
    const assignment = [...this.steps[first].assignment];
    for (const { exchange } of this.steps.slice(first + 1, number + 1)) {
      for (const job of exchange.taken) assignment[job] = exchange.target;
      for (const job of exchange.given) assignment[job] = exchange.source;
    }
    return makeSchedule(this.instance, assignment);
  }
}
