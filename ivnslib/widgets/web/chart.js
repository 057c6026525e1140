// The Gantt chart in SVG. A job keeps its element from step to step, so CSS can slide it.

import { setAttributes, setText, svg } from "./dom.js";
import { axisMarks, showBriefly, showTime } from "./times.js";
import { dAndGap, hasProblem, jobName } from "./rules.js";

const FONT = 14; // the chart's units are pixels at this font size, and scale with the page's
const FAMILY = "system-ui, sans-serif";
const HEAD = 24; // the lane above the rows, where the load difference is measured
const FOOT = 24;
const ROWS = [
  { most: 6, pitch: 54, thickness: 34 }, // room for a name above a time
  { most: 12, pitch: 39, thickness: 22 },
  { most: Infinity, pitch: 22, thickness: 18 }, // no lane for text between the rows
];
const MOST_OF_WINDOW = 0.5; // a taller chart gets thinner rows, to leave room for its sentence
const MOST_SLIDING = 100; // with more jobs than this, sliding would stutter

export class Chart {
  constructor(instance, pickJob, pickMachine) {
    this.instance = instance;
    this.behind = svg("g");
    this.bars = svg("g");
    this.front = svg("g", { class: "ivns-front" });
    this.names = svg("g");
    this.element = svg("svg", { class: "ivns-chart", role: "img", "font-family": FAMILY });
    this.element.append(this.behind, this.names, this.bars, this.front);
    this.element.addEventListener("click", (event) => {
      const clicked = event.target.closest("[data-job], [data-machine]")?.dataset;
      if (clicked?.job) pickJob(Number(clicked.job));
      else if (clicked?.machine) pickMachine(Number(clicked.machine));
    });
  }

  // Asking for the width makes the browser lay out the page, so a step does not ask.
  fit() {
    const zoom = parseFloat(getComputedStyle(this.element).fontSize) / FONT || 1;
    this.room = Math.max(this.element.clientWidth / zoom || 700, 280);
    const { machines } = this.instance;
    // A frame, as in Colab, may be just as tall as what it holds.
    const tall = window.top === window ? window.innerHeight : window.screen.height;
    const height = (MOST_OF_WINDOW * tall) / zoom - HEAD - FOOT;
    const fits = ({ most, pitch }) => machines <= most && machines * pitch <= height;
    const { pitch, thickness } = ROWS.find(fits) ?? ROWS.at(-1);
    if (pitch !== this.pitch) this.#build(pitch, thickness);
  }

  #build(pitch, thickness) {
    const { machines, ticks } = this.instance;
    Object.assign(this, { pitch, thickness, bottom: HEAD + machines * pitch, width: null });
    this.rows = Array.from({ length: machines }, (_, machine) => this.#newRow(machine));
    this.names.replaceChildren(...this.rows.map((row) => row.group));
    this.bars.replaceChildren();
    this.jobs = ticks.map((_, job) => this.#newJob(job));
  }

  // `measured` is an exchange with the schedule before it. `end` is the axis's length in ticks.
  draw({ schedule, end, moved, picked, chosen, measured }) {
    const width = this.room;
    const slides = width === this.width && this.jobs.length <= MOST_SLIDING;
    this.element.classList.toggle("ivns-slides", slides);
    if (width !== this.width) {
      // Even an unchanged viewBox would have the browser lay out every label anew.
      this.element.setAttribute("viewBox", `0 0 ${width} ${this.bottom + FOOT}`);
    }
    const widest = showBriefly(this.instance, BigInt(Math.ceil(end))).replace(/\d/g, "0");
    this.width = width;
    this.prefix = width < 600 ? "m" : "machine ";
    this.left = textWidth(this.prefix + (this.instance.machines - 1), FONT) + 20;
    this.right = width - textWidth(widest, FONT) * 1.1 - (width < 600 ? 26 : 44);
    this.scale = (this.right - this.left) / (end || 1);

    this.behind.replaceChildren(...this.#axis(end));
    this.front.replaceChildren();
    if (measured) this.#measure(measured);
    this.#lines(schedule);
    const { source, target } = measured?.exchange ?? {};
    this.#drawRows(schedule, [...chosen, source, target]);
    this.#drawJobs(schedule, moved, picked, slides);
  }

  #x(ticks) {
    return this.left + Number(ticks) * this.scale;
  }

  #top(machine) {
    return HEAD + machine * this.pitch + 2;
  }

  #newRow(machine) {
    const [y, height] = [this.#top(machine), this.thickness];
    const box = svg("rect", { x: 1, y, height, rx: 4, class: "ivns-name" });
    const reach = svg("rect", { x: 0, y, height, width: "100%", fill: "transparent" });
    const name = svg("text", { x: 7, y: y + height / 2, "font-size": FONT });
    const load = svg("text", { y: y + height / 2, "font-size": FONT, "text-anchor": "end" });
    load.classList.add("ivns-load");
    const group = svg("g", { "data-machine": machine }, reach, box, name, load);
    return { group, box, name, load };
  }

  #newJob(job) {
    const time = showTime(this.instance, this.instance.ticks[job]);
    const tip = svg("title", {}, `${jobName(this.instance, job)}: ${time}`);
    const box = svg("rect", { height: this.thickness });
    const label = svg("g");
    const group = svg("g", { "data-job": job }, tip, box, label);
    this.bars.append(group);
    return { group, box, label };
  }

  #axis(end) {
    const y = this.bottom;
    const parts = [svg("path", { d: `M${this.left},${y}H${this.right}`, class: "ivns-axis" })];
    const room = textWidth(showBriefly(this.instance, BigInt(Math.ceil(end))), 12) + 40;
    const most = Math.max(2, Math.min(12, (this.right - this.left) / room));
    for (const mark of axisMarks(this.instance, end, most)) {
      const x = this.#x(mark.ticks);
      parts.push(svg("path", { d: `M${x},${y}v5`, class: "ivns-axis" }));
      parts.push(
        svg("text", { x, y: y + 14, "font-size": 12, "text-anchor": "middle" }, mark.text),
      );
    }
    const heading = { x: this.width - 2, y: HEAD / 2, "font-size": 12, "text-anchor": "end" };
    return [...parts, svg("text", heading, "load")];
  }

  // The lines pass behind the bars, so they cut no label.
  #lines({ makespan }) {
    const line = (ticks, name) =>
      svg("path", { d: `M${this.#x(ticks)},${HEAD - 4}V${this.bottom}`, class: name });
    this.behind.append(line(this.instance.bound, "ivns-bound"));
    if (makespan > this.instance.bound) this.behind.append(line(makespan, "ivns-makespan"));
  }

  // The load difference is shaded, and an arrow of length d leads from each old load to the new.
  #measure({ before, exchange }) {
    const { d, gap } = dAndGap(before, exchange);
    const [high, low] = [before.loads[exchange.source], before.loads[exchange.target]];
    const [x, width] = [this.#x(low), Number(gap) * this.scale];
    const y = HEAD / 2;
    this.behind.prepend(svg("rect", { x, y, width, height: this.bottom - y, class: "ivns-band" }));
    const bracket = svg("path", { d: `M${x},${y - 5}v10m0,-5h${width}m0,-5v10` });
    const dText = `d = ${showBriefly(this.instance, d)}`;
    const gapText = `load difference = ${showBriefly(this.instance, gap)}`;
    const hasLanes = this.pitch - this.thickness > FONT;
    const text = hasLanes || this.width < 450 ? gapText : `${dText}, ${gapText}`;
    const label = this.#beside(x, x + width, y, text);
    this.front.append(svg("g", { class: "ivns-gap" }, bracket, ...label));
    this.#arrow(exchange.source, high, high - d, hasLanes && dText);
    this.#arrow(exchange.target, low, low + d, hasLanes && dText);
  }

  // The arrow runs under its row, and hangs from the row at the old load.
  #arrow(machine, oldLoad, newLoad, text) {
    const foot = this.#top(machine) + this.thickness;
    const y = foot + (this.pitch - this.thickness) / 2;
    const [from, to] = [this.#x(oldLoad), this.#x(newLoad)];
    const back = Math.sign(from - to) * 6;
    const d = `M${from},${foot - 5}V${y}H${to}m${back},-4L${to},${y}l${back},4`;
    const label = text ? this.#beside(Math.min(from, to) - 4, Math.max(from, to) + 4, y, text) : [];
    this.front.append(svg("g", { class: "ivns-d" }, svg("path", { d }), ...label));
  }

  // Text to the left of a span if there is room, or else to its right, or else on it.
  #beside(from, to, y, text) {
    const width = textWidth(text, FONT) * 1.15 + 4; // it is bold
    let x = Math.max(0, Math.min((from + to - width) / 2, this.right - width));
    if (from - width - 3 > this.left) x = from - width - 3;
    else if (to + width + 3 < this.right) x = to + 3;
    const ground = svg("rect", { x, y: y - 7.5, width, height: 15, rx: 3 });
    const place = { x: x + width / 2, y, "font-size": FONT, "text-anchor": "middle" };
    return [ground, svg("text", place, text)];
  }

  #drawRows(schedule, chosen) {
    this.rows.forEach(({ group, box, name, load }, machine) => {
      const problem = hasProblem(schedule, machine);
      group.classList.toggle("ivns-problem", problem);
      group.classList.toggle("ivns-chosen", chosen.includes(machine));
      box.setAttribute("width", this.left - 7);
      setText(name, this.prefix + machine);
      load.setAttribute("x", this.width - 2);
      setText(load, (problem ? "▲ " : "") + showBriefly(this.instance, schedule.loads[machine]));
    });
    const loads = schedule.loads.slice(0, 30).map((load) => showTime(this.instance, load));
    this.element.setAttribute("aria-label", `Gantt chart with the loads ${loads.join(", ")}`);
  }

  #drawJobs(schedule, moved, picked, slides) {
    // Marked jobs go on top. An element that was just put elsewhere slides only after a reflow.
    for (const job of [...moved, ...picked]) this.bars.append(this.jobs[job].group);
    if (slides) this.bars.getBoundingClientRect();
    this.hidesTimes = false;
    schedule.rows.forEach((row, machine) => {
      const plain = hasProblem(schedule, machine) ? "ivns-job ivns-problem" : "ivns-job";
      let start = 0n;
      for (const job of row) {
        const mark = picked.has(job) ? " ivns-picked" : moved.includes(job) ? " ivns-moved" : "";
        const place = `translate(${this.#x(start).toFixed(2)}px, ${this.#top(machine)}px)`;
        this.#drawJob(job, place, plain + mark);
        start += this.instance.ticks[job];
      }
    });
  }

  // Only what has changed is written, which keeps a step quick among many jobs.
  #drawJob(job, place, classes) {
    const drawn = this.jobs[job];
    const width = Math.max(Number(this.instance.ticks[job]) * this.scale, 0.5);
    if (place !== drawn.place) drawn.group.style.transform = place;
    if (classes !== drawn.classes) drawn.group.setAttribute("class", classes);
    if (width !== drawn.width) {
      setAttributes(drawn.box, { width, "stroke-width": Math.min(1.5, width / 4) });
      drawn.label.replaceChildren(...this.#label(job, width));
      drawn.bare = !drawn.label.firstChild;
    }
    Object.assign(drawn, { place, classes, width });
    this.hidesTimes ||= drawn.bare;
  }

  // The fullest wording that fits. The time is the last thing to go.
  #label(job, width) {
    if (width < 8) return [];
    const [x, middle] = [width / 2, this.thickness / 2];
    const name = jobName(this.instance, job).replace(/\s+/g, " ");
    const time = showBriefly(this.instance, this.instance.ticks[job]);
    const fits = (text, size, margin = 4) => textWidth(text, size) + margin <= width;
    const write = (text, size, y) => svg("text", { x, y, "font-size": size }, text);
    if (fits(`${name}: ${time}`, FONT, 10)) return [write(`${name}: ${time}`, FONT, middle)];
    if (this.thickness > 30 && fits(time, FONT)) {
      const short = shortened(name, (text) => fits(text, 12));
      if (short) return [write(short, 12, middle - 8), write(time, FONT, middle + 7)];
    } else {
      const short = shortened(name, (text) => fits(`${text}: ${time}`, 12, 8));
      if (short) return [write(`${short}: ${time}`, 12, middle)];
    }
    if (fits(time, FONT)) return [write(time, FONT, middle)];
    if (fits(time, 11, 2)) return [write(time, 11, middle)];
    if (width < 11 || textWidth(time, 11) + 2 > this.thickness) return [];
    const standing = write(time, 11, middle);
    standing.setAttribute("transform", `rotate(-90 ${x} ${middle})`);
    return [standing];
  }
}

// A name, or as much of it as fits if that is three letters or more.
function shortened(name, fits) {
  if (fits(name)) return name;
  const letters = [...name.slice(0, 200)];
  let best = "";
  for (let count = 3; count < letters.length; count++) {
    const text = letters.slice(0, count).join("") + "…";
    if (!fits(text)) break;
    best = text;
  }
  return best;
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${FONT}px ${FAMILY}`;

function textWidth(text, size) {
  return (ruler.measureText(text).width * size) / FONT;
}
