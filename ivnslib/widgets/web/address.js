// The page's state as the end of its address: #times=3,3,2,2,2&machines=2&start=lpt
// What is left out is as in `trace`. A second run has start2 and so on, or is like the first.

import { SETTINGS, SHARED, algorithmOf } from "./menus.js";

const PER_RUN = ["algorithm", ...SETTINGS];
const MOST_RUNS = 12;

// Gives null for an address that says nothing of the search.
export function readAddress(hash, setup, opening) {
  const said = new URLSearchParams(hash.slice(1));
  const speaksOf = (suffix) => PER_RUN.some((name) => said.has(name + suffix));
  if (!speaksOf("") && !speaksOf("2") && !SHARED.some((name) => said.has(name))) return null;

  const instance = said.has("times") ? null : (said.get("instance") ?? opening.instance);
  const jobs = { instance };
  for (const name of ["times", "machines"]) if (said.has(name)) jobs[name] = said.get(name);
  // With spaces, the list is still a plain one when the reader adds ", 7" to it.
  if (/^[\d.,]+$/.test(jobs.times)) jobs.times = jobs.times.replace(/,(?!0\d\d)/g, ", ");
  const numbers = { seed: said.get("seed") ?? "0", iterations: said.get("iterations") ?? "100" };
  const choices = [];
  let first = { ...algorithmOf(setup, { algorithm: "HIVNS1" }), escape: "restart" };
  for (let side = 0; side === 0 || (side < MOST_RUNS && speaksOf(side + 1)); side++) {
    const get = (name) => said.get(side ? name + (side + 1) : name);
    const base = algorithmOf(setup, { algorithm: get("algorithm") }) ?? first;
    const run = Object.fromEntries(PER_RUN.map((name) => [name, get(name) ?? base[name]]));
    run.order = [...new Set(String(run.order).match(/\(.*?\)|[^,]+/g))].slice(0, 50);
    if (side === 0) first = { ...run };
    if (run.escape === "restart" && algorithmOf(setup, run)?.original) {
      run.escape = run.start === "random" ? "random" : "none";
    }
    choices.push({ ...jobs, ...numbers, ...run });
  }
  return { choices, step: Math.floor(Number(said.get("step"))) || 0 };
}

export function addressOf(choices, step = 0) {
  const said = new URLSearchParams();
  for (const name of SHARED) if (choices[0][name] != null) said.set(name, choices[0][name]);
  const times = said.get("times");
  if (/^[\d.]+(, [\d.]+)*$/.test(times)) said.set("times", times.replaceAll(" ", ""));
  choices.forEach((choice, side) => {
    for (const name of PER_RUN) said.set(side ? name + (side + 1) : name, choice[name]);
  });
  if (step) said.set("step", step);
  return `#${String(said).replaceAll("%2C", ",")}`;
}
