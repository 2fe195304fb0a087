/** The usual spellings of dates. A time without a zone is UTC, so the machine's own zone never matters. */

export type DateOrder = "dmy" | "mdy" | "ymd";

const monthNames = "january february march april may june july august september october november december".split(" ");
const zoneHours: Record<string, number> = {
  ...{ z: 0, ut: 0, utc: 0, gmt: 0, cet: 1, cest: 2, jst: 9 },
  ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
};

const iso = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d):(\d\d(?:\.\d+)?)Z?)?$/;
const compact = /^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)?/;
const clock =
  /(?:t|,? at |,? |:|_)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?)?(?: ?([a-z]{1,4}))?(?: ?([+-])(\d\d?):?(\d\d)?)?(?= |$)/;
const weekday = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const numericDay = /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)$/;

/** Midnight UTC of a day, or NaN when the calendar has no such day. */
export function startOfDay(year: number, month: number, day: number): number {
  const date = new Date(0);
  const time = date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? time : Number.NaN;
}

function timeOfDay(hours: number, minutes: number, seconds: number): number {
  const valid = (hours < 24 && minutes < 60 && seconds < 61) || (hours === 24 && minutes + seconds === 0);
  return valid ? (hours * 60 + minutes) * 60_000 + Math.round(seconds * 1e6) / 1e3 : Number.NaN;
}

/** Two-digit years follow POSIX: 69 is 1969 and 68 is 2068. */
function fullYear(text: string): number {
  if (text.length === 4) return Number(text);
  return text.length === 2 ? Number(text) + (Number(text) < 69 ? 2000 : 1900) : Number.NaN;
}

function dayWithMonthName(text: string): number {
  const parts = text.replace(/(\d)(st|nd|rd|th)\b( of)?/, "$1").match(/[a-z]+|\d+|[^-/., ]/g) ?? [];
  const numbers = parts.filter((part) => /^\d+$/.test(part));
  const word = parts.find((part) => /^[a-z]{3}/.test(part));
  if (word === undefined || parts.length !== numbers.length + 1) return Number.NaN;
  const month = monthNames.findIndex((name) => name.startsWith(word)) + 1;
  if (numbers.length === 1 && numbers[0].length === 4) return startOfDay(Number(numbers[0]), month, 1);
  if (numbers.length !== 2) return Number.NaN;
  const [day, year] = numbers[0].length === 4 ? numbers.toReversed() : numbers;
  return startOfDay(fullYear(year), month, Number(day));
}

function parseDay(text: string, order: DateOrder): number {
  const match = numericDay.exec(text);
  if (!match) {
    const month = /^(\d{4})-(\d\d)$/.exec(text);
    return month ? startOfDay(Number(month[1]), Number(month[2]), 1) : dayWithMonthName(text);
  }
  const [, first, , second, third] = match;
  if (first.length === 4 || order === "ymd") return startOfDay(fullYear(first), Number(second), Number(third));
  const [day, month] = order === "dmy" ? [first, second] : [second, first];
  return startOfDay(fullYear(third), Number(month), Number(day));
}

function sinceMidnightUtc(match: RegExpExecArray): number {
  const [, hours, minutes, seconds = "0", half, zone = "z", sign, offsetHours = "0", offsetMinutes = "0"] = match;
  if (half && Number(hours) > 12) return Number.NaN;
  const hour = half ? (Number(hours) % 12) + (half === "p" ? 12 : 0) : Number(hours);
  const offset = (sign === "-" ? -1 : 1) * (Number(offsetHours) * 60 + Number(offsetMinutes)) + zoneHours[zone] * 60;
  return timeOfDay(hour, Number(minutes), Number(seconds.replace(",", "."))) - offset * 60_000;
}

/** Milliseconds since 1970 UTC, or NaN. `order` matters only for all-digit dates without a leading full year. */
export function parseDate(text: string, order: DateOrder): number {
  const quick = iso.exec(text);
  if (quick) {
    const day = startOfDay(Number(quick[1]), Number(quick[2]), Number(quick[3]));
    return quick[4] ? day + timeOfDay(Number(quick[4]), Number(quick[5]), Number(quick[6])) : day;
  }
  if (text.length > 100) return Number.NaN;
  const tidy = text
    .toLowerCase()
    .replace(/\s+/g, " ")
    .replace(/ \([a-z ]+\)$|\[[a-z_/]+\]$/, "")
    .replace(weekday, "")
    .replace(compact, (_, ...parts) => `${parts.slice(0, 3).join("-")} ${parts[3]}:${parts[4]}:${parts[5] ?? "00"}`);
  const time = clock.exec(tidy);
  return time ? parseDay(tidy.replace(clock, ""), order) + sinceMidnightUtc(time) : parseDay(tidy, order);
}

export function isDate(text: string): boolean {
  return !Number.isNaN(parseDate(text, "dmy")) || !Number.isNaN(parseDate(text, "mdy"));
}
