// From typed text to times. Only a plain list is read, and anything else gets a question.

const WORDS = /[^\s,;[\]]+/g;
const MOST_COLUMNS = 3; // that are offered one by one

// `readings` are the lists of numbers that the text may stand for.
class Question extends Error {
  constructor(message, readings) {
    super(message);
    this.readings = readings;
  }
}

// The ticks are those that _units/scaling.py gives for the same numbers as floats.
export function readTimes(text) {
  const parts = plainList(text).map((word) => {
    const [, whole, decimals = ""] = word.match(/^(\d{0,9})(?:\.(\d{0,6}?)0*)?$/) ?? [];
    if (whole === undefined) {
      const limit = "at most 9 digits before the point and 6 after it";
      throw new Error(`${quoted(word)} is too long: ${limit}.`);
    }
    return { whole, decimals };
  });
  const places = parts.reduce((most, { decimals }) => Math.max(most, decimals.length), 0);
  const ticks = parts.map(({ whole, decimals }) => BigInt(whole + decimals.padEnd(places, "0")));
  if (ticks.reduce((sum, each) => sum + each) >= 10n ** 15n) {
    throw new Error("The sum of these times has over 15 digits. Round them.");
  }
  const longestFirst = [...ticks.keys()].sort((one, other) => Number(ticks[other] - ticks[one]));
  return { ticks, tick: [1n, 10n ** BigInt(places)], kind: "decimal", longestFirst };
}

// A list is plain if its numbers are all parted alike, and none looks like the end of 1,000.
function plainList(text) {
  const words = text.match(WORDS);
  if (!words) throw new Error("Give some times, such as 3, 3, 2, 2, 2.");
  const stranger = words.find((word) => !isNumber(word));
  if (stranger) {
    const wanted = "Give only numbers of 0 or more, such as 3 or 2.5.";
    throw new Error(`${quoted(stranger)} is not a time. ${wanted}`);
  }
  const gaps = new Set(text.split(WORDS).slice(1, -1).map(kindOfGap));
  if (gaps.size <= 1 && !/\d[, ]0\d\d\b/.test(text)) return words;

  const lists = [...withMarksInNumbers(text), ...columnsOf(text), words];
  const readings = lists.map((list) => list.map(withoutIdleZeros));
  const distinct = [...new Map(readings.map((list) => [String(list), list])).values()];
  if (distinct.length > 1) {
    throw new Question("This can be read in more than one way. Which do you mean?", distinct);
  }
  const advice = "Part all the times alike, and of a table, paste one column.";
  throw new Question(`${advice} Or is every number a job?`, distinct);
}

// A comma differs from a comma with a space, and a space from a tab or a new line.
function kindOfGap(gap) {
  if (gap.trim()) return gap.trimStart().replace(/\s+/g, " ");
  return gap.includes("\n") ? "\n" : gap.at(-1);
}

// The text with 1,200 or 1 200 as a thousand and more, and with 1,5 as one and a half.
function withMarksInNumbers(text) {
  const thousands = (number) => number.replace(/[^\d.]/g, "");
  const rewritten = [
    text.replace(/\b\d{1,3}(,\d{3})+\b/g, thousands),
    text.replace(/\b\d{1,3}([^\S\n\t]\d{3})+\b/g, thousands),
    text.replace(/(\d),(?=\d)/g, "$1."),
  ];
  const lists = rewritten.filter((each) => each !== text && !/\d,\d/.test(each));
  return lists.map((each) => each.match(WORDS)).filter((list) => list.every(isNumber));
}

// The last column comes first, since the first one often numbers the jobs.
function columnsOf(text) {
  const lines = text.split("\n").map((line) => line.match(WORDS));
  const rows = lines.filter(Boolean);
  const isTable = rows.length > 1 && rows.every((row) => row.length === rows[0].length);
  if (!isTable || rows[0].length > MOST_COLUMNS) return [];
  return rows[0].map((_, column) => rows.map((row) => row[column])).reverse();
}

// 1.200 would look like twelve hundred again.
function withoutIdleZeros(number) {
  return number
    .replace(/^0+(?=\d)/, "")
    .replace(/(\.\d+?)0+$/, "$1")
    .replace(/(\d)\.0?$/, "$1");
}

function isNumber(word) {
  return /^(\d+(\.\d*)?|\.\d+)$/.test(word);
}

function quoted(word) {
  return `"${word.slice(0, 20)}"`;
}
