// The menus and fields. What they say of one run is a "choice", as in _menus.py. The runs side by
// side share the jobs, the seed and the count of descents.

import { button, html, labelled, setText } from "./dom.js";
import { meaningOf, term, withShape } from "./words.js";
import { showTime } from "./times.js";

export const SHARED = ["instance", "times", "machines", "seed", "iterations"];
export const SETTINGS = ["order", "start", "escape", "targets", "outer"];
const OPTIONS = {
  start: { lpt: "LPT (longest first)", random: "random" },
  escape: {
    none: "stop",
    random: "restart at random",
    shake: "shake",
    grow: "growing shake",
    stay: "look again",
  },
  targets: { number: "by number", least_loaded: "least loaded first" },
  outer: { machines: "machines (paper)", neighborhoods: "neighborhoods (VND)" },
};
const LABELS = {
  order: "Order",
  start: "Start",
  escape: "Escape",
  targets: "Targets",
  outer: "Outer loop",
};
// What the menu says after the library's names.
const GLOSSES = {
  HIVNS: "LPT, no exchange4",
  RIVNS: "random, no exchange4",
  HIVNS1: "LPT, order 1",
  RIVNS1: "random, order 1",
  HIVNS2: "LPT, order 2",
  RIVNS2: "random, order 2",
  GVNS: "general VNS",
};

// What is wrong with a field. `side` counts the runs from 0, and a shared field has none.
export class FieldError extends Error {
  constructor(field, message, side) {
    super(message);
    Object.assign(this, { field, side });
  }
}

export function agree(one, other, fields = [...SHARED, "algorithm", ...SETTINGS]) {
  return fields.every((name) => JSON.stringify(one[name]) === JSON.stringify(other[name]));
}

export function algorithmOf(setup, choice) {
  return setup.algorithms.find(({ algorithm }) => algorithm === choice.algorithm);
}

// The first schedule that came with these jobs: the algorithm's own, or else another's.
export function givenStart(setup, choice) {
  const instance = setup.instances.find(({ name }) => name === choice.instance);
  if (!instance || Number(choice.machines ?? instance.machines) !== instance.machines) return null;
  const entries = [algorithmOf(setup, choice), ...setup.algorithms];
  return entries.map((entry) => new Map(entry?.given).get(instance.name)).find(Boolean);
}

// The entry of the menu that has just these settings, if there is one.
function entryLike(setup, choice, settings = SETTINGS) {
  const own = algorithmOf(setup, choice);
  const others = own?.python ? [] : setup.algorithms.filter((entry) => !entry.python);
  const startOf = ({ algorithm }) => String(givenStart(setup, { ...choice, algorithm }));
  const startsAlike = (entry) => entry.start !== "given" || startOf(entry) === startOf(choice);
  const entries = own ? [own, ...others] : others;
  return entries.find((entry) => agree(entry, choice, settings) && startsAlike(entry));
}

// The name of settings that are no entry of the menu, if they are near enough to one.
function nameOfChanged(setup, choice) {
  if (algorithmOf(setup, choice)?.python) return `${choice.algorithm}, changed`;
  const rest = SETTINGS.filter((name) => name !== "start");
  const near = choice.start === "given" && entryLike(setup, choice, rest);
  return near ? `${near.algorithm}, given start` : null;
}

// The user's name for the algorithm, and the library's too if that is a short one. A run with no
// name is called by the one setting that tells it from the others.
export function titleOf(setup, choices, side) {
  const choice = choices[side];
  const { algorithm: name, libraryName } = entryLike(setup, choice) ?? {};
  if (name !== undefined) {
    const addsNothing = libraryName.includes("(") || name.includes(libraryName);
    return addsNothing ? name : `${name} · ${libraryName}`;
  }
  const differing = SETTINGS.filter((each) => choices.some((one) => !agree(one, choice, [each])));
  const plain = differing.length === 1 ? settingInWords(choice, differing[0], " = ") : null;
  return nameOfChanged(setup, choice) ?? plain ?? `Setting ${side + 1}`;
}

// What a run's title stands for.
export function describe(setup, choice) {
  const { original, lacks } = algorithmOf(setup, choice);
  const names = SETTINGS.filter((name) => !lacks.includes(name));
  const settings = names.map((name) => `${settingInWords(choice, name)}.`).join(" ");
  if (!original) return `A changed loop, in Python. ${settings}`;
  const family = entryLike(setup, choice)?.libraryName.match(/^[HR]?(IVNS|GVNS)\d?$/)?.[1];
  return family ? `${meaningOf(family)} ${settings}` : settings;
}

function settingInWords(choice, name, sign = ": ") {
  const value = name === "order" ? choice.order.join(", ") : choice[name];
  return `${LABELS[name]}${sign}${OPTIONS[name]?.[value] ?? value}`;
}

export class Menus {
  // A saved page takes typed times, and a notebook can run Python with any settings.
  constructor(setup, isPage, onChange) {
    Object.assign(this, { setup, isPage, onChange });
    const numeric = { inputmode: "numeric", autocomplete: "off" };
    this.fields = {
      instance: field("Instance", html("select")),
      times: field("Times", html("textarea", { rows: 1, spellcheck: false })),
      machines: field("Machines", html("input", numeric)),
      seed: field("Seed", html("input", numeric)),
      iterations: field("Descents", html("input", numeric)),
    };
    for (const [name, { control }] of Object.entries(this.fields)) {
      control.addEventListener("input", () => this.#share(name, control.value));
    }
    this.count = html("small", { class: "ivns-count", role: "status" });
    this.readings = html("div", { class: "ivns-row ivns-readings" });
    this.fields.times.element.append(this.count, this.readings);
    this.fields.times.element.hidden = this.fields.machines.element.hidden = !isPage;
    this.fields.instance.element.hidden = !isPage && setup.instances.length === 1;
    this.add = button("Compare", () => this.#change([...this.choices, this.choices[0]]));
    const shared = Object.values(this.fields).map(({ element }) => element);
    const top = html("div", { class: "ivns-row" }, ...shared, this.add);
    this.sides = [];
    this.row = html("div", { class: "ivns-sides" });
    const summary = html("summary", {}, isPage ? "Your own jobs, and settings" : "Settings");
    this.element = html("details", { class: "ivns-menus" }, summary, top, this.row);
    this.element.hidden = !setup.hasMenus;
  }

  fill(choices) {
    this.choices = choices;
    const { instances } = this.setup;
    const place = instances.findIndex(({ name }) => name === choices[0].instance);
    const names = instances.map(({ name }, each) => [each, name]);
    if (this.isPage) names.push([-1, "typed here"]);
    fillMenu(this.fields.instance.control, names, place);
    for (const name of SHARED.slice(1)) {
      const { control } = this.fields[name];
      const value = String(choices[0][name] ?? instances[place]?.[name] ?? "");
      if (control.value !== value) control.value = value;
    }
    while (this.sides.length > choices.length) this.sides.pop().element.remove();
    while (this.sides.length < choices.length) this.#addSide(this.sides.length);
    choices.forEach((choice, side) => this.#fillSide(this.sides[side], choice));
    this.add.hidden = choices.length >= 4;
    setText(this.add, choices.length === 1 ? "Compare" : "Add one");
    this.showError(null);
  }

  check() {
    const { seed, iterations } = this.choices[0];
    if (!/^\d{1,400}$/.test(seed)) throw new FieldError("seed", "Give a whole number, 0 or more.");
    if (!/^0*[1-9]\d*$/.test(iterations)) {
      throw new FieldError("iterations", "Give a whole number, 1 or more.");
    }
    this.choices.forEach((choice, side) => {
      const refuse = (name, value) => {
        throw new FieldError(name, `"${value.slice(0, 30)}" is not one of the choices.`, side);
      };
      const own = algorithmOf(this.setup, choice) ?? refuse("algorithm", choice.algorithm);
      if (!choice.order.length) throw new FieldError("order", "Tick at least one.", side);
      for (const name of choice.order) if (!Object.hasOwn(own.shapes, name)) refuse("order", name);
      if (choice.start === "given" && !givenStart(this.setup, choice)) {
        throw new FieldError("start", "No schedule was given with these jobs and machines.", side);
      }
      for (const name in OPTIONS) {
        if (!this.#options(name, choice).has(choice[name])) refuse(name, choice[name]);
      }
    });
  }

  // The label of the field that a FieldError is about.
  labelOf(error) {
    return this.#fieldOf(error).name;
  }

  showError(error) {
    for (const each of [this, ...this.sides].flatMap((part) => Object.values(part.fields))) {
      const isWrong = each === this.#fieldOf(error);
      setText(each.message, isWrong ? error.message : "");
      each.control.setAttribute("aria-invalid", isWrong);
    }
    if (error instanceof FieldError) this.element.open = true;
    if (error) setText(this.count, "");
    this.readings.replaceChildren(...(error?.readings ?? []).map((each) => this.#offer(each)));
  }

  // How the times were read, so that a misreading shows.
  showJobs(instance) {
    const { ticks, longestFirst } = instance;
    const [longest, shortest] = [0, -1].map((at) => showTime(instance, ticks[longestFirst.at(at)]));
    const range = shortest === longest ? `of time ${longest}` : `from ${shortest} to ${longest}`;
    setText(this.count, `Read ${jobsInWords(ticks.length)}, ${range}.`);
  }

  showOutcomes(texts) {
    this.sides.forEach(({ outcome }, side) => setText(outcome, texts[side] ?? ""));
  }

  #fieldOf(error) {
    return (this.sides[error?.side] ?? this).fields[error?.field];
  }

  // One answer to a question about the times. It takes the place of what was typed.
  #offer(times) {
    const shown = times.length > 6 ? [...times.slice(0, 5), "…"] : times;
    return button(`${jobsInWords(times.length)}: ${shown.join(", ")}`, () => {
      this.fields.times.control.value = times.join(", ");
      this.fields.times.control.focus();
      this.#share("times", "");
    });
  }

  #change(choices) {
    const lacksStart = (each) => each.start === "given" && !givenStart(this.setup, each);
    this.onChange(choices.map((each) => (lacksStart(each) ? { ...each, start: "lpt" } : each)));
  }

  #share(name, value) {
    const { times, machines } = this.fields;
    let changes = { [name]: value.trim() };
    if (name === "instance" && value !== "-1") {
      const instance = this.setup.instances[value].name;
      changes = { instance, times: undefined, machines: undefined };
    } else if (name === "instance" || name === "times") {
      changes = { instance: null, times: times.control.value, machines: machines.control.value };
    }
    const changed = (choice) => {
      const next = { ...choice, ...changes };
      const hasOwnStart = new Map(algorithmOf(this.setup, next)?.given).has(next.instance);
      if (name === "instance" && hasOwnStart) next.start = "given";
      return next;
    };
    this.#change(this.choices.map(changed));
  }

  #addSide(side) {
    const set = (changes) => {
      this.#change(this.choices.with(side, { ...this.choices[side], ...changes }));
    };
    const order = new OrderEditor((names) => set({ order: names }));
    const fields = { algorithm: field("Algorithm", html("select")) };
    for (const name in OPTIONS) fields[name] = field(LABELS[name], html("select"));
    fields.order = field(LABELS.order, order.element);
    for (const name in OPTIONS) {
      fields[name].control.addEventListener("input", ({ target }) => set({ [name]: target.value }));
    }
    fields.algorithm.control.addEventListener("input", ({ target }) => {
      const entry = this.setup.algorithms[target.value];
      set(Object.fromEntries(["algorithm", ...SETTINGS].map((name) => [name, entry[name]])));
    });
    const remove = button("Remove", () => {
      this.#change(this.choices.toSpliced(side, 1));
      this.add.focus();
    });
    const group = { class: "ivns-row", role: "group", "aria-label": `Setting ${side + 1}` };
    const outcome = html("b", { class: "ivns-outcome" });
    const foot = html("div", { class: "ivns-row ivns-foot" }, outcome, remove);
    const element = html("div", group, ...Object.values(fields).map((each) => each.element), foot);
    this.sides.push({ element, fields, order, outcome, remove });
    this.row.append(element);
  }

  #fillSide({ fields, order, remove }, choice) {
    const { algorithms } = this.setup;
    const own = algorithmOf(this.setup, choice);
    const like = entryLike(this.setup, choice);
    const names = algorithms.map(({ algorithm, libraryName }, place) => {
      const isGlossed = algorithm === libraryName && Object.hasOwn(GLOSSES, algorithm);
      return [place, isGlossed ? `${algorithm} (${GLOSSES[algorithm]})` : algorithm];
    });
    if (!like) names.push([-1, nameOfChanged(this.setup, choice) ?? "your own"]);
    fillMenu(fields.algorithm.control, names, algorithms.indexOf(like));
    const isFixed = this.isPage && Boolean(own?.python);
    for (const name in OPTIONS) {
      const options = this.#options(name, choice);
      if (!options.has(choice[name])) options.set(choice[name], "choose…"); // from a bad link
      fillMenu(fields[name].control, [...options], choice[name]);
      fields[name].control.disabled = isFixed || Boolean(own?.lacks.includes(name));
    }
    order.fill(choice.order, own?.shapes ?? {});
    order.element.disabled = isFixed;
    remove.hidden = this.choices.length === 1;
  }

  #options(name, choice) {
    const options = new Map(Object.entries(OPTIONS[name]));
    const own = algorithmOf(this.setup, choice)?.[name];
    if (name === "start" && givenStart(this.setup, choice)) options.set("given", "given");
    if (name === "escape" && own && !options.has(own)) {
      options.set(own, own === "restart" ? "as in its code" : own);
    }
    return options;
  }
}

// The neighborhoods in a row. Each has a box to switch it off, and a button to try it earlier.
class OrderEditor {
  constructor(onChange) {
    this.onChange = onChange;
    this.element = html("fieldset", { class: "ivns-row ivns-editor" });
    this.element.addEventListener("input", () => onChange(this.#names(":checked")));
  }

  fill(order, shapes) {
    this.shapes = new Map(Object.entries(shapes));
    const names = [...new Set([...order, ...this.shapes.keys()])];
    const isShown = String(this.#names(":checked")) === String(order);
    if (isShown && String(this.#names("").sort()) === String(names.toSorted())) return;
    this.element.replaceChildren(...names.map((name) => this.#item(name, order.includes(name))));
  }

  #item(name, checked) {
    const box = Object.assign(html("input", { type: "checkbox", value: name }), { checked });
    const moveUp = () => {
      if (item.previousSibling) item.after(item.previousSibling); // so this one keeps the focus
      this.onChange(this.#names(":checked"));
    };
    const earlier = button("◂", moveUp, { "aria-label": `Try ${name} earlier`, title: "earlier" });
    const label = html("label", {}, box, withShape(name, this.shapes.get(name)));
    const item = html("span", {}, earlier, label);
    return item;
  }

  #names(which) {
    return [...this.element.querySelectorAll(`input${which}`)].map((box) => box.value);
  }
}

// A control with its label, and a place for a message beside it.
function field(name, control) {
  const message = html("span", { class: "ivns-error", role: "alert" });
  const label = labelled(name, control, term(name));
  const element = html("div", { class: "ivns-field" }, label, message);
  return { name, control, message, element };
}

function jobsInWords(count) {
  return `${count} job${count === 1 ? "" : "s"}`;
}

function fillMenu(menu, options, value) {
  menu.replaceChildren(...options.map(([each, name]) => new Option(name, each)));
  menu.value = value;
}
