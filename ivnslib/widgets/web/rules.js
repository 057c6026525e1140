// Schedules, and the rule for an exchange, as in neighborhoods.py. Nothing here draws.

import { showTime } from "./times.js";

export function jobName(instance, job) {
  return instance.names?.[job] ?? `j${job}`;
}

// The mean load rounded up, or the longest job if that is more.
export function paperBound({ ticks, machines }) {
  const total = ticks.reduce((sum, each) => sum + each);
  return ticks.reduce(larger, (total + BigInt(machines - 1)) / BigInt(machines));
}

export function makeSchedule(instance, assignment) {
  const loads = Array(instance.machines).fill(0n);
  const rows = loads.map(() => []);
  for (const job of instance.longestFirst) {
    loads[assignment[job]] += instance.ticks[job];
    rows[assignment[job]].push(job);
  }
  return { instance, assignment, loads, rows, makespan: loads.reduce(larger) };
}

export function applyExchange(schedule, { source, target, taken, given }) {
  const assignment = [...schedule.assignment];
  for (const job of taken) assignment[job] = target;
  for (const job of given) assignment[job] = source;
  return makeSchedule(schedule.instance, assignment);
}

export function dAndGap(schedule, { source, target, taken, given }) {
  const d = timeOf(schedule, taken) - timeOf(schedule, given);
  return { d, gap: schedule.loads[source] - schedule.loads[target] };
}

export function isAllowed(schedule, exchange) {
  const { d, gap } = dAndGap(schedule, exchange);
  return schedule.loads[exchange.source] === schedule.makespan && 0n < d && d < gap;
}

export function movedJobs(before, { instance, assignment }) {
  return instance.longestFirst.filter((job) => assignment[job] !== before.assignment[job]);
}

// The exchange of the picked jobs between two machines. The busier machine is the source.
export function exchangeBetween(schedule, [first, second], jobs) {
  const backwards = schedule.loads[second] > schedule.loads[first];
  const [source, target] = backwards ? [second, first] : [first, second];
  const pickedOn = (machine) => schedule.rows[machine].filter((job) => jobs.has(job));
  return { source, target, taken: pickedOn(source), given: pickedOn(target) };
}

// Why an exchange is allowed, or why it is not.
export function reasonFor(schedule, exchange) {
  const { source, target, taken, given } = exchange;
  const { d, gap } = dAndGap(schedule, exchange);
  const show = (ticks) => showTime(schedule.instance, ticks);
  const [high, low] = [schedule.loads[source], schedule.loads[target]];
  if (high < schedule.makespan) {
    return (
      `Neither machine ${source} nor machine ${target} is a problem machine: their loads, ` +
        `${show(high)} and ${show(low)}, are below the makespan, ${show(schedule.makespan)}.`
    );
  }
  if (gap === 0n) return `Both loads equal the makespan, ${show(high)}, so neither has room.`;
  const parts = [taken, given].map((jobs) => show(timeOf(schedule, jobs)));
  const dText = given.length ? `d = ${parts.join(" − ")} = ${show(d)}` : `d = ${show(d)}`;
  const gapText = `the load difference, ${show(high)} − ${show(low)} = ${show(gap)}`;
  if (d < 0n) return `${dText} is below 0: machine ${source} would rise to ${show(high - d)}.`;
  if (d === 0n) return `${dText} is not above 0: the loads would stay as they are.`;
  if (d === gap) return `${dText} equals ${gapText}: the machines would only trade loads.`;
  if (d > gap) {
    return `${dText} is above ${gapText}: machine ${target} would rise to ${show(low + d)}.`;
  }
  const makespan = applyExchange(schedule, exchange).makespan;
  const effect =
    makespan < high
      ? `the makespan falls to ${show(makespan)}`
      : `another machine keeps the makespan at ${show(makespan)}`;
  return (
    `${dText} is above 0 and below ${gapText}. ` +
    `The loads become ${show(high - d)} and ${show(low + d)}, and ${effect}.`
  );
}

// Which neighborhood an exchange belongs to, and whether a run's order has it.
export function placeOf({ source, taken, given }, { algorithm, order }) {
  const [a, b] = [taken.length, given.length];
  if (a === 0) return `It is in no neighborhood: each takes a job from machine ${source}.`;
  const { shapes, original } = algorithm;
  const name = Object.keys(shapes).find((each) => String(shapes[each]) === String([a, b]));
  let text = `It takes ${a} job${a > 1 ? "s" : ""} and gives back ${b || "none"}, `;
  if (name && !name.startsWith("(")) text += `as ${name} does`;
  else text += `as the neighborhood (${a}, ${b}) does, which is not the paper's`;
  if (order.includes(name) || !original) return `${text}.`; // a changed loop may look anywhere
  text += ". This order lacks that one";
  const hasFunction = order.some((each) => !shapes[each]); // a function has no shape
  return hasFunction ? `${text}, unless a function of its own does the same.` : `${text}.`;
}

export function sameExchange(one, other) {
  const spell = ({ source, target, taken, given }) =>
    JSON.stringify([source, target, [...taken].sort(), [...given].sort()]);
  return spell(one) === spell(other);
}

// Problem machines are marked only while the makespan is above the bound.
export function hasProblem(schedule, machine) {
  const { loads, makespan, instance } = schedule;
  return loads[machine] === makespan && makespan > instance.bound;
}

export function timeOf(schedule, jobs) {
  return jobs.reduce((sum, job) => sum + schedule.instance.ticks[job], 0n);
}

function larger(one, other) {
  return one > other ? one : other;
}
