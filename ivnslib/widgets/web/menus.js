// The menus and fields. What they say of one run is a "choice", as in _menus.py. The runs side by
// side share the jobs, the seed and the count of descents.

import { button, html, labelled, setText } from "./dom.js";

export const SHARED = ["instance", "times", "machines", "seed", "iterations"];
export const SETTINGS = ["order", "start", "escape", "targets"];
const OPTIONS = {
  start: { lpt: "LPT", random: "random" },
  escape: {
    none: "stop",
    random: "restart at random",
    shake: "shake",
    grow: "growing shake",
    stay: "look again",
  },
  targets: { number: "by number", least_loaded: "least loaded first" },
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

// The algorithm's own first schedule, if it has one for these jobs.
export function givenStart(setup, choice) {
  if (choice.machines !== undefined) return undefined; // the jobs or the machines were typed
  return new Map(algorithmOf(setup, choice)?.given).get(choice.instance);
}

// The entry of the menu that has just these settings, if there is one.
function entryLike(setup, choice) {
  const own = algorithmOf(setup, choice);
  const others = own?.python || choice.start === "given" ? [] : setup.algorithms;
  const entries = [own, ...others.filter((entry) => !entry.python)];
  return entries.find((entry) => entry && agree(entry, choice, SETTINGS));
}

// The user's name for the algorithm, and the library's too if that is a short one.
export function titleOf(setup, choice, side) {
  const { algorithm: name, libraryName } = entryLike(setup, choice) ?? {};
  if (name === undefined) {
    const { python, algorithm } = algorithmOf(setup, choice);
    return python ? `${algorithm}, changed` : `Setting ${side + 1}`;
  }
  const addsNothing = libraryName.includes("(") || name.includes(libraryName);
  return addsNothing ? name : `${name} · ${libraryName}`;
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
    this.fields.times.element.hidden = this.fields.machines.element.hidden = !isPage;
    this.fields.instance.element.hidden = !isPage && setup.instances.length === 1;
    this.add = button("Compare", () => this.#change([...this.choices, this.choices[0]]));
    const shared = Object.values(this.fields).map(({ element }) => element);
    const top = html("div", { class: "ivns-row" }, ...shared, this.add);
    this.sides = [];
    this.row = html("div", { class: "ivns-sides" });
    this.element = html("div", { class: "ivns-menus" }, top, this.row);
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
      for (const name in OPTIONS) {
        if (!this.#options(name, choice).has(choice[name])) refuse(name, choice[name]);
      }
    });
  }

  showError(error) {
    const { fields } = this.sides[error?.side] ?? this;
    for (const each of [this, ...this.sides].flatMap((part) => Object.values(part.fields))) {
      const isWrong = each === fields[error?.field];
      setText(each.message, isWrong ? error.message : "");
      each.control.setAttribute("aria-invalid", isWrong);
    }
  }

  showOutcomes(texts) {
    this.sides.forEach(({ outcome }, side) => setText(outcome, texts[side] ?? ""));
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
      if (name === "instance" && givenStart(this.setup, next)) next.start = "given";
      return next;
    };
    this.#change(this.choices.map(changed));
  }

  #addSide(side) {
    const set = (changes) => {
      this.#change(this.choices.with(side, { ...this.choices[side], ...changes }));
    };
    const order = new OrderEditor((names) => set({ order: names }));
    const fields = {
      algorithm: field("Algorithm", html("select")),
      start: field("Start", html("select")),
      escape: field("Escape", html("select")),
      targets: field("Targets", html("select")),
      order: field("Order", order.element),
    };
    for (const name in OPTIONS) {
      fields[name].control.addEventListener("input", ({ target }) => set({ [name]: target.value }));
    }
    fields.algorithm.control.addEventListener("input", ({ target }) => {
      const { algorithm, order, start, escape, targets } = this.setup.algorithms[target.value];
      set({ algorithm, order, start, escape, targets });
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
    const names = algorithms.map(({ algorithm }, place) => [place, algorithm]);
    if (!like) names.push([-1, own?.python ? `${choice.algorithm}, changed` : "your own"]);
    fillMenu(fields.algorithm.control, names, algorithms.indexOf(like));
    const isFixed = this.isPage && Boolean(own?.python);
    for (const name in OPTIONS) {
      const options = this.#options(name, choice);
      if (!options.has(choice[name])) options.set(choice[name], choice[name]); // from a bad link
      fillMenu(fields[name].control, [...options], choice[name]);
      fields[name].control.disabled = isFixed;
    }
    order.fill(choice.order, Object.keys(own?.shapes ?? {}));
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

  fill(order, known) {
    const names = [...new Set([...order, ...known])];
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
    const item = html("span", {}, earlier, html("label", {}, box, name));
    return item;
  }

  #names(which) {
    return [...this.element.querySelectorAll(`input${which}`)].map((box) => box.value);
  }
}

// A control with its label, and a place for a message beside it.
function field(name, control) {
  const message = html("span", { class: "ivns-error", role: "alert" });
  const element = html("div", { class: "ivns-field" }, labelled(name, control), message);
  return { control, message, element };
}

function fillMenu(menu, options, value) {
  menu.replaceChildren(...options.map(([each, name]) => new Option(name, each)));
  menu.value = value;
}
