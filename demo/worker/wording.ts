/** The library's messages name flags and config keys. On the page they name its controls, or the box for other keys. */
import type { Config, Decision } from "neyman-scott";
import { configSchema } from "../../src/problem/config.ts";

const FORM: Readonly<Record<string, string>> = {
  prior: "Prior on clusterings",
  eventRate: "Event rate",
  backgroundRate: "Background rate",
  weightShape: "Evenness of sizes",
  concentration: "Concentration",
  backend: "Backend",
  sampler: "Sampler",
  chains: "Chains",
  seed: "Seed",
  warmup: "Warm-up sweeps",
  samples: "Draws to keep",
  maxSweeps: "Most sweeps",
};
/** The controls of the card that a file opens, by the views that have them. Points have a time only as a coordinate. */
const CARDS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  scatter: { coords: "Coordinates", covariates: "Covariate maps", exposure: "Exposure map" },
  raster: { neuron: "Neuron", time: "Time", types: "Sequence types" },
  timeline: { time: "Time", author: "Author", text: "Text" },
};
const BOX = "“More settings”";

const LONGER = /Run longer by fitting again with (.*?\d)\./;
const DROP = /(\b[Pp]ass |\b[Gg]ive |\b[Uu]se )?--missing drop/g;
/** A flag, with the word after it, which may be its value. */
const FLAG = /(?<![\w-])--([a-z][a-z-]*)(?: ("[^"]*"|'[^']*'|[,;](?= )|[^\s()]*[^\s().,;:]))?/g;
const LONG_KEY = /"([a-z]+[A-Z]\w*)"(?!:)/g;
const WORD_OF_PROSE = /^(and|or|to|with|is|it|instead|too|again)$/;

function keyOf(flag: string): string {
  return flag.replace(/-([a-z])/g, (_, letter) => letter.toUpperCase());
}

function accepts(key: string, value: unknown): boolean {
  return Reflect.get(configSchema.shape, key).safeParse(value).success;
}

/** What a word after a flag gives its key, or undefined if it is only the next word of the sentence. */
function flagValue(key: string, word: string, endsClause: boolean): unknown {
  const text = word.replace(/^(["'])(.*)\1$/, "$2");
  const isName = accepts(key, "any name") || accepts(key, ["any", "name"]);
  if (isName && text === word && !/[,\d]/.test(word) && (!endsClause || WORD_OF_PROSE.test(word))) return undefined;
  const ranges = text.split(",").map((range) => range.split(":").map(Number));
  return [Number(text), text, text.split(","), ranges[0], ranges].find((value) => accepts(key, value));
}

/** The settings with which a verdict's advice says to run longer, if it does. */
export function longerRun(advice: string | undefined): Config | undefined {
  const settings = advice?.match(LONGER)?.[1];
  return settings ? JSON.parse(`{${settings.replaceAll(" and ", ", ")}}`) : undefined;
}

export class Wording {
  private readonly controls: Readonly<Record<string, string>>;

  /** `card` is the view whose controls a file's card shows. An example has none. */
  constructor(private readonly card?: string) {
    this.controls = { ...FORM, ...(card && { model: "Model", ...CARDS[card] }) };
  }

  message(text: string): string {
    let needsBox = false;
    const replaceFlag = (whole: string, flag: string, word: string | undefined, at: number, all: string): string => {
      const isNegated = flag.startsWith("no-");
      const key = keyOf(isNegated ? flag.slice(3) : flag);
      if (!Object.hasOwn(configSchema.shape, key)) return whole;
      const given = word && flagValue(key, word, /^([.,;)]|$)/.test(all.slice(at + whole.length)));
      const value = isNegated ? false : (given ?? null);
      needsBox ||= !this.hasControl(key, value);
      return this.setting(key, value) + (word && given === undefined ? ` ${word}` : "");
    };
    const worded = text
      .replace(LONGER, "For more draws, press “Run longer”.")
      .replace(DROP, (whole, verb = "") =>
        this.card ? `${/^[A-Z]/.test(verb) ? "Tick" : "tick"} “Leave out rows with a missing value”` : whole,
      )
      .replace(LONG_KEY, (whole, key) => (this.hasControl(key, null) ? this.setting(key, null) : whole))
      .replace(FLAG, replaceFlag);
    return needsBox ? `${worded} Type such settings in ${BOX}.` : worded;
  }

  decision({ evidence, override }: Decision): string {
    const ways = Object.entries(override).map(([key, value]) =>
      this.hasControl(key, value)
        ? `use ${this.setting(key, value)}`
        : `${value === null ? "set" : "type"} ${this.setting(key, value)} in ${BOX}`,
    );
    return ways.length > 0 ? `${evidence} To choose otherwise, ${ways.join(", or ")}.` : evidence;
  }

  notes({ decisions = [], notes }: { decisions?: readonly Decision[]; notes: readonly string[] }): string[] {
    const notable = decisions.filter(({ isRoutine }) => !isRoutine);
    return [...notable.map((each) => this.decision(each)), ...notes.map((note) => this.message(note))];
  }

  /** The field for the number of types takes no word. */
  private hasControl(key: string, value: unknown): boolean {
    return Object.hasOwn(this.controls, key) && !(key === "types" && typeof value === "string");
  }

  /** A null is a value that only the user can give. */
  private setting(key: string, value: unknown): string {
    if (this.hasControl(key, value)) return `“${this.controls[key]}”${value === null ? "" : ` set to ${value}`}`;
    return value === null ? `"${key}"` : `"${key}": ${JSON.stringify(value)}`;
  }
}
