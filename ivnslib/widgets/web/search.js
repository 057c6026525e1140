// The search of a saved page. It mirrors ivns.py, neighborhoods.py and random_numbers.py, function
// for function, and tests/test_browser.py holds it to their steps.

import { applyExchange, makeSchedule, timeOf } from "./rules.js";

const K_MAX = 5;
const MOST_SUBSETS = 200000; // of one machine's jobs; the paper's five shapes never have as many

// random_numbers.py

class Random {
  constructor(seed) {
    this.state = BigInt.asUintN(64, seed);
  }

  below(count) {
    this.state = BigInt.asUintN(64, this.state + 0x9e3779b97f4a7c15n);
    let bits = this.state;
    bits = BigInt.asUintN(64, (bits ^ (bits >> 30n)) * 0xbf58476d1ce4e5b9n);
    bits = BigInt.asUintN(64, (bits ^ (bits >> 27n)) * 0x94d049bb133111ebn);
    return Math.floor(Number((bits ^ (bits >> 31n)) >> 11n) * 2 ** -53 * count);
  }

  sample(jobs, wanted) {
    const chosen = [];
    while (chosen.length < Math.min(wanted, jobs.length)) {
      const job = jobs[this.below(jobs.length)];
      if (!chosen.includes(job)) chosen.push(job);
    }
    return chosen;
  }
}

// neighborhoods.py

function* exchangesBetween(schedule, source, target, [a, b]) {
  const gap = schedule.loads[source] - schedule.loads[target];
  if (gap < 2n) return;
  const offers = combinations(schedule.rows[target], b);
  const times = offers.map((given) => timeOf(schedule, given));
  const offeredTimes = BigInt64Array.from(times).sort();

  for (const taken of combinations(schedule.rows[source], a)) {
    const timeTaken = timeOf(schedule, taken);
    if (!anyBetween(offeredTimes, timeTaken - gap, timeTaken)) continue;
    for (const [place, given] of offers.entries()) {
      const d = timeTaken - times[place];
      if (0n < d && d < gap) yield { source, target, taken, given };
    }
  }
}

function anyBetween(sortedNumbers, low, high) {
  let [left, right] = [0, sortedNumbers.length];
  while (left < right) {
    const middle = (left + right) >> 1;
    if (sortedNumbers[middle] <= low) left = middle + 1;
    else right = middle;
  }
  return left < sortedNumbers.length && sortedNumbers[left] < high;
}

function* machinePairs(schedule, machines, targets) {
  const { loads } = schedule;
  const others = [...Array(machines).keys()];
  let leastGap = 1n;
  if (targets === "least_loaded") {
    others.sort((one, other) => Number(loads[one] - loads[other]));
    leastGap = 2n;
  }
  for (const source of problemMachines(schedule)) {
    for (const target of others) {
      if (loads[source] - loads[target] >= leastGap) yield [source, target];
    }
  }
}

function randomExchange(schedule, [a, b], random) {
  const machines = usefulMachines(schedule.instance);
  const source = problemMachines(schedule)[0];
  const target = (source + 1 + random.below(machines - 1)) % machines;
  const taken = random.sample(schedule.rows[source], a);
  const given = random.sample(schedule.rows[target], b);
  return { source, target, taken, given };
}

// ivns.py

function lpt(instance) {
  const assignment = instance.ticks.map(() => 0);
  const loads = Array(usefulMachines(instance)).fill(0n);
  for (const job of instance.longestFirst) {
    const machine = loads.indexOf(loads.reduce((least, load) => (load < least ? load : least)));
    assignment[job] = machine;
    loads[machine] += instance.ticks[job];
  }
  return makeSchedule(instance, assignment);
}

function assignRandomly(instance, random) {
  const assignment = instance.ticks.map(() => 0);
  for (const job of instance.longestFirst) assignment[job] = random.below(usefulMachines(instance));
  return makeSchedule(instance, assignment);
}

function start(variant, instance, random) {
  if (Array.isArray(variant.start)) return makeSchedule(instance, variant.start);
  if (variant.start === "lpt") return lpt(instance);
  return assignRandomly(instance, random);
}

function firstExchange(schedule, order, targets) {
  const machines = usefulMachines(schedule.instance);
  for (const [source, target] of machinePairs(schedule, machines, targets)) {
    for (const [k, shape] of order.entries()) {
      for (const exchange of exchangesBetween(schedule, source, target, shape)) {
        return { kind: "exchange", schedule: applyExchange(schedule, exchange), exchange, k };
      }
    }
  }
  return null;
}

function firstByNeighborhood(schedule, order, targets) {
  const machines = usefulMachines(schedule.instance);
  for (const [k, shape] of order.entries()) {
    for (const [source, target] of machinePairs(schedule, machines, targets)) {
      for (const exchange of exchangesBetween(schedule, source, target, shape)) {
        return { kind: "exchange", schedule: applyExchange(schedule, exchange), exchange, k };
      }
    }
  }
  return null;
}

function* descend(schedule, order, bound, targets, outer) {
  const find = outer === "machines" ? firstExchange : firstByNeighborhood;
  while (schedule.makespan > bound) {
    const event = find(schedule, order, targets);
    if (event === null) return;
    yield event;
    schedule = event.schedule;
  }
}

// Python's pair as one number, since there are never more problem machines than machines.
function cost(schedule, grows) {
  const ties = grows ? problemMachines(schedule).length : 0;
  return schedule.makespan * BigInt(schedule.loads.length + 1) + BigInt(ties);
}

function accept(variant, found, current) {
  if (variant.grows || variant.escape === "shake") {
    return cost(found, variant.grows) <= cost(current, variant.grows);
  }
  return found.makespan < current.makespan;
}

function growingShake(schedule, k, random) {
  const [jobs, assignment] = [schedule.instance.longestFirst, [...schedule.assignment]];
  const machine = problemMachines(schedule)[0];
  for (let count = 0; count < 2 * k; count++) assignment[jobs[random.below(jobs.length)]] = machine;
  return makeSchedule(schedule.instance, assignment);
}

function shake(variant, current, failures, random) {
  if (variant.escape === "shake") {
    const k = failures % variant.order.length;
    const exchange = randomExchange(current, variant.order[k], random);
    return { kind: "shake", schedule: applyExchange(current, exchange), exchange, k };
  }
  return { kind: "shake", schedule: growingShake(current, (failures % K_MAX) + 1, random) };
}

function* escape(variant, stuck, current, failures, random) {
  if (variant.escape === "random") {
    yield { kind: "restart", schedule: assignRandomly(stuck.instance, random) };
  } else if (variant.escape === "stay") {
    yield { kind: "stay", schedule: stuck };
  } else {
    if (stuck !== current) yield { kind: "revert", schedule: current };
    yield shake(variant, current, failures, random);
  }
}

// Python's `run`. The variant's `order` is a list of shapes, and its `start` is "lpt", "random" or
// an assignment. The menus have turned the escape "restart" into "random" or "none" already.
export function* search(variant, instance, maxIterations, seed) {
  const { order, targets, outer, grows } = variant;
  const { bound } = instance;
  const random = new Random(seed);
  let schedule = start(variant, instance, random);
  let [current, best, failures] = [schedule, schedule, 0];
  yield { kind: "start", schedule };

  for (let iteration = 1; iteration <= maxIterations; iteration++) {
    for (const event of descend(schedule, order, bound, targets, outer)) {
      yield event;
      schedule = event.schedule;
      best = better(best, schedule);
    }

    if (iteration === 1 || cost(schedule, grows) < cost(current, grows)) failures = 0;
    else failures += 1;
    if (iteration === 1 || accept(variant, schedule, current)) current = schedule;

    const isLast = iteration === maxIterations || variant.escape === "none";
    if (isLast || best.makespan === bound) break;

    for (const event of escape(variant, schedule, current, failures, random)) {
      yield event;
      schedule = event.schedule;
      best = better(best, schedule);
    }
  }

  yield { kind: "stop", schedule: better(current, best) };
}

// What Python has in problem.py, itertools and `min`.

function better(one, other) {
  return other.makespan < one.makespan ? other : one;
}

function usefulMachines(instance) {
  return Math.min(instance.machines, instance.ticks.length);
}

function problemMachines({ loads, makespan }) {
  return [...loads.keys()].filter((machine) => loads[machine] === makespan);
}

function combinations(jobs, count, chosen = [], from = 0, all = []) {
  if (count === 0) all.push(chosen);
  if (all.length > MOST_SUBSETS) throw new Error("This neighborhood is too large for the page.");
  for (let place = from; count > 0 && place + count <= jobs.length; place++) {
    combinations(jobs, count - 1, [...chosen, jobs[place]], place + 1, all);
  }
  return all;
}
