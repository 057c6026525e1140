// From whole ticks back to the user's units. Ticks are BigInts, so every sum is exact.

// As a number that could be typed: a duration in seconds.
export function showPlainly({ tick }, ticks) {
  return showDecimal(ticks * tick[0], tick[1]);
}

export function showTime(instance, ticks) {
  if (ticks < 0n) return "−" + showTime(instance, -ticks);
  const [top, bottom] = [ticks * instance.tick[0], instance.tick[1]];
  if (instance.kind === "duration") return showDuration(top, bottom);
  if (instance.kind === "fraction") return showFraction(top, bottom);
  return showDecimal(top, bottom);
}

// For a label on the chart: a long fraction is cut to a few digits.
export function showBriefly(instance, ticks) {
  const text = showTime(instance, ticks);
  if (instance.kind !== "decimal" || text.length <= 8 || !text.includes(".")) return text;
  const value = Number(text.replace("−", "-"));
  const cut = Math.abs(value) < 1000 ? Number(value.toPrecision(4)) : Math.round(value);
  return "≈" + String(cut).replace(/^-/, "−");
}

// At most `most` + 1 round marks from 0 to `end` ticks, each as {ticks, text}.
export function axisMarks(instance, end, most) {
  const tick = Number(instance.tick[0]) / Number(instance.tick[1]);
  const least = Math.max(end / most, 1) * tick;
  if (!(least > 0 && least < Infinity)) return [];
  const stride = instance.kind === "duration" ? roundDuration(least) : roundNumber(least);
  const marks = [];
  for (let count = 0; count * stride <= end * tick * 1.000001; count++) {
    const value = Number((count * stride).toPrecision(12));
    let text = String(value);
    if (instance.kind === "duration") {
      text = showDuration(BigInt(Math.round(value * 1e9)), 10n ** 9n).replace(", 0:00:00", "");
    }
    marks.push({ ticks: value / tick, text });
  }
  return marks;
}

function roundNumber(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
}

function roundDuration(least) {
  const [minute, hour, day] = [60, 3600, 86400];
  if (least < 1) return roundNumber(least);
  if (least > 12 * hour) return roundNumber(Math.max(1, least / day)) * day;
  const parts = [1, 2, 5, 10, 15, 30];
  const strides = [
    ...parts,
    ...parts.map((n) => n * minute),
    ...[1, 2, 3, 6, 12].map((n) => n * hour),
  ];
  return strides.find((stride) => stride >= least);
}

function showDecimal(top, bottom) {
  let [rest, digits] = [top % bottom, ""];
  while (rest > 0n && digits.replace(/^0+/, "").length < 20) {
    digits += (rest * 10n) / bottom;
    rest = (rest * 10n) % bottom;
  }
  const text = digits ? `${top / bottom}.${digits}` : `${top / bottom}`;
  return rest > 0n || text.length > 24 ? String(Number(Number(text).toPrecision(12))) : text;
}

function showFraction(top, bottom) {
  let [divisor, other] = [top, bottom];
  while (other > 0n) [divisor, other] = [other, divisor % other];
  return bottom === divisor ? `${top / divisor}` : `${top / divisor}/${bottom / divisor}`;
}

// As Python writes a timedelta.
function showDuration(top, bottom) {
  const seconds = top / bottom;
  const two = (number) => String(number).padStart(2, "0");
  let text = `${(seconds / 3600n) % 24n}:${two((seconds / 60n) % 60n)}:${two(seconds % 60n)}`;
  const nanoseconds = ((top % bottom) * 10n ** 9n) / bottom;
  if (nanoseconds > 0n) text += "." + String(nanoseconds).padStart(9, "0").replace(/000$/, "");
  const days = seconds / 86400n;
  return days > 0n ? `${days} day${days > 1n ? "s" : ""}, ${text}` : text;
}
