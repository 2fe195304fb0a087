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

function input(id: string): HTMLInputElement {
  return byId<HTMLInputElement>(id);
}

function numberIn(id: string): number | undefined {
  return input(id).value === "" ? undefined : input(id).valueAsNumber;
}

function withoutBlanks(config: Config): Config {
  return Object.fromEntries(Object.entries(config).filter(([, value]) => value !== undefined));
}

function priorConfig(prior: Prior): Config {
  const [eventRate, meanWeight, weightShape, concentration, backgroundRate] = RATES.map(numberIn);
  if (prior === "dirichlet-process") return withoutBlanks({ prior, concentration, backgroundRate });
  const weightRate =
    meanWeight && (weightShape ? weightShape / meanWeight : { shape: FIRM, rate: FIRM * meanWeight, relative: true });
  return withoutBlanks({ eventRate, weightShape, weightRate, backgroundRate });
}

function entrantsOf(race: string): Entrant[] {
  if (race === "samplers") return SAMPLERS.map(([sampler, title]) => ({ title, config: { sampler } }));
  if (race !== "priors") return [{ title: "", config: {} }];
  const unweighted = { eventRate: undefined, weightShape: undefined, weightRate: undefined };
  return [
    { title: "Neyman–Scott", config: { prior: "neyman-scott", concentration: undefined } },
    { title: "Dirichlet process", config: { ...unweighted, ...priorConfig("dirichlet-process") } },
  ];
}

export class SettingsForm {
  private readonly form = byId<HTMLFormElement>("settings");

  constructor(onChange: () => void) {
    const apply = (): void => {
      this.arrange();
      if (this.form.reportValidity()) onChange();
    };
    this.form.addEventListener("change", apply);
    this.form.addEventListener("submit", (event) => event.preventDefault());
    byId("race").addEventListener("change", apply);
    this.arrange();
  }

  /** WebGPU is chosen wherever it is offered. */
  offerGpu(isOffered: boolean): void {
    const [gpu] = byId<HTMLSelectElement>("backend").options;
    gpu.disabled = !isOffered;
    if (!isOffered) gpu.textContent = "No WebGPU here";
    input("backend").value = isOffered ? "gpu" : "cpu";
  }

  /** Forgets what was set in the last data's units. */
  clear(search: boolean): void {
    for (const id of [...RATES, "json"]) input(id).value = "";
    input("search").checked = search;
  }

  /** Shows in each empty input what the chain holds now. */
  showLearned(scalars: Record<string, number>): void {
    for (const id of RATES) if (id in scalars) input(id).placeholder = `learned: ${showNumber(scalars[id], 2)}`;
  }

  request({ data, settings }: Source): FitRequest {
    const sampler = input("sampler").value as Config["sampler"];
    const chosen = withoutBlanks({
      ...priorConfig(this.prior),
      sampler: sampler === "auto" ? undefined : sampler,
      backend: input("backend").value as Config["backend"],
      seed: numberIn("seed"),
    });
    const alone = typeof data === "string" && !this.race ? EXAMPLES[data].alone : undefined;
    const source = { data, settings: [...settings, alone ?? {}, chosen, input("json").value] };
    return { kind: "fit", source, entrants: entrantsOf(this.race), search: input("search").checked };
  }

  private get race(): string {
    return byId("race").querySelector<HTMLInputElement>(":checked")?.value ?? "";
  }

  /** A race uses the Neyman-Scott prior, which alone suits every sampler, or sets the priors itself. */
  private get prior(): Prior {
    return this.race ? "neyman-scott" : (input("prior").value as Prior);
  }

  /** Hides or disables what has no bearing on the fit. */
  private arrange(): void {
    const { race, prior } = this;
    input("prior").disabled = race !== "";
    input("prior").value = prior;
    input("sampler").disabled = race === "samplers";
    const barsJumps = race === "priors" || prior === "dirichlet-process";
    byId<HTMLOptionElement>("rjmcmc").disabled = barsJumps;
    if (barsJumps && input("sampler").value === "rjmcmc") input("sampler").value = "auto";
    for (const element of this.form.querySelectorAll<HTMLElement>("[data-prior]")) {
      element.hidden = race !== "priors" && element.dataset.prior !== prior;
      element.querySelector("input")?.toggleAttribute("disabled", element.hidden);
    }
  }
}
