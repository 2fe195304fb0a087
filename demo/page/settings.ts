/** Reads the form of priors and sampler settings. */
import type { Config } from "neyman-scott";
import { showNumber } from "../../src/report/plots/format.ts";
import { EXAMPLES } from "../examples.ts";
import type { Entrant, FitRequest, Source } from "../protocol.ts";
import { byId } from "./elements.ts";

type Prior = NonNullable<Config["prior"]>;

/** The inputs that fix a rate, by its name in the trace. */
const RATES = ["eventRate", "meanWeight", "weightShape", "concentration", "backgroundRate"] as const;
/** The shape of a gamma prior that holds a value to within 1%. */
const FIRM = 10_000;
const SAMPLERS = [
  ["conditional", "Conditional Gibbs"],
  ["collapsed", "Collapsed Gibbs"],
  ["rjmcmc", "Reversible jump"],
] as const;

const LENGTHS = ["warmup", "samples", "maxSweeps"] as const;
/** What suits one data set says nothing of the next. */
const OF_THE_DATA: readonly string[] = [...RATES, ...LENGTHS, "json"];

type Reader = (id: string) => string;

function input(id: string): HTMLInputElement {
  return byId<HTMLInputElement>(id);
}

function numberIn(read: Reader, id: string): number | undefined {
  return read(id) === "" ? undefined : Number(read(id));
}

function searches({ data }: Source): boolean {
  return typeof data !== "string" || EXAMPLES[data].search;
}

function withoutBlanks(config: Config): Config {
  return Object.fromEntries(Object.entries(config).filter(([, value]) => value !== undefined));
}

function priorConfig(read: Reader, prior: Prior): Config {
  const [eventRate, meanWeight, weightShape, concentration, backgroundRate] = RATES.map((id) => numberIn(read, id));
  if (prior === "dirichlet-process") return withoutBlanks({ prior, concentration, backgroundRate });
  const weightRate =
    meanWeight && (weightShape ? weightShape / meanWeight : { shape: FIRM, rate: FIRM * meanWeight, relative: true });
  return withoutBlanks({ eventRate, weightShape, weightRate, backgroundRate });
}

function entrantsOf(read: Reader, mode: string): Entrant[] {
  if (mode === "samplers") return SAMPLERS.map(([sampler, title]) => ({ title, config: { sampler } }));
  if (mode !== "priors") return [{ title: "", config: {} }];
  const unweighted = { eventRate: undefined, weightShape: undefined, weightRate: undefined };
  return [
    { title: "Neyman–Scott", config: { prior: "neyman-scott", concentration: undefined } },
    { title: "Dirichlet process", config: { ...unweighted, ...priorConfig(read, "dirichlet-process") } },
  ];
}

export class SettingsForm {
  private readonly form = byId<HTMLFormElement>("settings");
  private hasGpu = false;

  /** `onMode` hears of a choice of what runs, and `onChange` of any other. */
  constructor(onChange: () => void, onMode: () => void) {
    const hear = (element: HTMLElement, listener: () => void): void =>
      element.addEventListener("change", () => {
        this.arrange();
        listener();
      });
    hear(this.form, onChange);
    hear(byId("race"), onMode);
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.arrange();
  }

  /** Points out the first field that is not. */
  isValid(): boolean {
    return this.form.reportValidity();
  }

  offerGpu(isOffered: boolean): void {
    this.hasGpu = isOffered;
    byId<HTMLOptionElement>("gpu").disabled = !isOffered;
    if (!isOffered) byId("gpu").textContent = "No WebGPU here";
  }

  /** Brings the form into line with a request for new data. */
  clear(source: Source): void {
    for (const id of OF_THE_DATA) input(id).value = "";
    input("search").checked = searches(source);
    input(`mode-${this.modeFor(source, true)}`).checked = true;
    this.arrange();
  }

  fill(settings: Config): void {
    for (const id of LENGTHS) if (id in settings) input(id).value = String(settings[id]);
  }

  /** Shows in each empty input what the chain holds now. */
  showLearned(scalars: Record<string, number>): void {
    for (const id of RATES) if (id in scalars) input(id).placeholder = `learned: ${showNumber(scalars[id], 2)}`;
  }

  /** The fields win over what was typed as JSON, as flags win over a config file. */
  request(source: Source, isNew = false): FitRequest {
    const { data, settings } = source;
    const read: Reader = (id) => (isNew && OF_THE_DATA.includes(id) ? "" : input(id).value);
    const menus = ["sampler", "backend"].map((id) => [id, read(id) === "auto" ? undefined : read(id)]);
    const numbers = ["chains", "seed", ...LENGTHS].map((id) => [id, numberIn(read, id)]);
    const chosen = withoutBlanks({ ...priorConfig(read, this.prior), ...Object.fromEntries([...menus, ...numbers]) });
    const mode = this.modeFor(source, isNew);
    const entrants = entrantsOf(read, mode);
    // An example is there to be watched, and shows WebGPU at work wherever the choice is left open.
    const shown: Config =
      typeof data === "string"
        ? { ...(this.hasGpu && !chosen.backend && { backend: "gpu" }), ...(!this.isRace && EXAMPLES[data].alone) }
        : {};
    return {
      kind: "fit",
      source: { ...source, settings: [...settings, read("json"), chosen] },
      entrants: entrants.map(({ title, config }) => ({ title, config: { ...shown, ...config } })),
      search: isNew ? searches(source) : input("search").checked,
      isFull: mode === "full",
    };
  }

  private get mode(): string {
    return byId("race").querySelector<HTMLInputElement>(":checked")?.value ?? "full";
  }

  private get isRace(): boolean {
    return this.mode === "samplers" || this.mode === "priors";
  }

  /** Whoever brings a file wants its result. */
  private modeFor({ data }: Source, isNew: boolean): string {
    return isNew && typeof data !== "string" ? "full" : this.mode;
  }

  /** A race uses the Neyman-Scott prior, which alone suits every sampler, or sets the priors itself. */
  private get prior(): Prior {
    return this.isRace ? "neyman-scott" : (input("prior").value as Prior);
  }

  /** Hides or disables what has no bearing on the fit. */
  private arrange(): void {
    const { mode, prior } = this;
    input("prior").disabled = this.isRace;
    input("prior").value = prior;
    input("sampler").disabled = mode === "samplers";
    for (const id of ["chains", "maxSweeps"]) input(id).disabled = mode !== "full";
    const barsJumps = mode === "priors" || prior === "dirichlet-process";
    byId<HTMLOptionElement>("rjmcmc").disabled = barsJumps;
    if (barsJumps && input("sampler").value === "rjmcmc") input("sampler").value = "auto";
    for (const element of this.form.querySelectorAll<HTMLElement>("[data-prior]")) {
      element.hidden = mode !== "priors" && element.dataset.prior !== prior;
      element.querySelector("input")?.toggleAttribute("disabled", element.hidden);
    }
  }
}
