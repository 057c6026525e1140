// The events of search.js as steps, with the words that tracing.py and _sentences.py give them.

import { showTime } from "./times.js";
import { dAndGap, movedJobs, timeOf } from "./rules.js";

const MOST_JOBS_NAMED = 4;

// `order` has the neighborhoods' names.
export function* stepsOf(events, { order, outer }) {
  let before = null;
  for (const event of events) {
    const { kind, schedule, exchange, k } = event;
    let failed = 0;
    if (before && before.makespan > schedule.instance.bound) {
      failed = kind === "exchange" ? k : order.length;
    }
    const text = explain(event, before ?? schedule, order, outer, failed);
    yield { kind, text, failed, exchange, assignment: exchange ? null : schedule.assignment };
    before = schedule;
  }
}

function explain(event, before, order, outer, failed) {
  const { instance, makespan } = event.schedule;
  const [old, now] = [showTime(instance, before.makespan), showTime(instance, makespan)];
  if (event.kind === "exchange") return explainExchange(event, before, order, outer);
  if (event.kind === "start") return `The search starts at makespan ${now}.`;
  if (event.kind === "stop" && makespan === instance.bound) {
    return `The makespan ${now} meets the lower bound, so the search stops.`;
  }
  const deed = {
    restart: `restarts from a schedule of makespan ${now}`,
    revert: `goes back to a schedule of makespan ${now}`,
    shake: `shakes: it ${change(event, before)}, and the makespan is now ${now}`,
    stay: "spends its next iteration on the same schedule",
    stop: `stops above the lower bound, with a schedule of makespan ${now}`,
  }[event.kind];
  if (!failed) return `At makespan ${old}, the search ${deed}.`;
  return `No neighborhood has an allowed exchange at makespan ${old}. The search ${deed}.`;
}

function explainExchange(event, before, order, outer) {
  const { source, target, taken, given } = event.exchange;
  const show = (ticks) => showTime(before.instance, ticks);
  const { d, gap } = dAndGap(before, event.exchange);
  let shift = show(d);
  if (given.length) {
    shift = `${show(timeOf(before, taken))} - ${show(timeOf(before, given))} = ${shift}`;
  }
  const loads = `${show(before.loads[source])} - ${show(before.loads[target])} = ${show(gap)}`;
  const reason = `d = ${shift} is above 0 and below the load difference, ${loads}`;
  const sentence = `${order[event.k]} ${change(event, before)}, allowed because ${reason}.`;
  if (outer === "neighborhoods" && event.k > 0) {
    return `No pair of machines allows ${order.slice(0, event.k).join(" or ")}. Then ${sentence}`;
  }
  return sentence;
}

function change({ schedule, exchange }, before) {
  const { instance } = schedule;
  if (exchange) {
    const { source, target, taken, given } = exchange;
    const deed = `takes ${listed(taken, instance)} from machine ${source} to machine ${target}`;
    return given.length ? `${deed} and gives back ${listed(given, instance)}` : deed;
  }
  const moved = movedJobs(before, schedule);
  const jobs = moved.length > MOST_JOBS_NAMED ? `${moved.length} jobs` : listed(moved, instance);
  const machines = [...new Set(moved.map((job) => schedule.assignment[job]))];
  return machines.length === 1 ? `moves ${jobs} to machine ${machines[0]}` : `moves ${jobs}`;
}

function listed(jobs, instance) {
  if (!jobs.length) return "no job";
  const each = jobs.map(
    (job) => `${instance.names?.[job] ?? job} (time ${showTime(instance, instance.ticks[job])})`,
  );
  return `${jobs.length === 1 ? "job" : "jobs"} ${each.join(" and ")}`;
}
