/** What a report says of how far each answer can be trusted. */
import { type ScalarSummary, showRhat } from "../../analysis/diagnostics.ts";
import { nounsOf } from "../../process/outputs.ts";
import { LEAST_EFFECTIVE_DRAWS, MOST_RHAT } from "../../results/convergence.ts";
import type { FitResult } from "../../results/result.ts";
import type { Summary } from "../../results/summary.ts";
import type { Verdict } from "../../results/verdicts.ts";
import { showNumber } from "../plots/format.ts";

export type ShownVerdict = Pick<Verdict, "status" | "text">;

export interface ShownVerdicts {
  /** The worst of the answers'. */
  readonly status: Verdict["status"];
  readonly title: string;
  readonly answers: readonly (ShownVerdict & { readonly answer: string })[];
  readonly advice?: string;
}

const WORST_FIRST = ["unsettled", "rough", "settled"] as const;
const MOST_NAMED = 6;

function worstOf(verdicts: readonly ShownVerdict[]): Verdict["status"] {
  return WORST_FIRST.find((worst) => verdicts.some(({ status }) => status === worst)) ?? "settled";
}

/** For results of format 1, which hold no verdicts. */
function fromDiagnostics({ rhat, essBulk }: ScalarSummary, draws: number): ShownVerdict {
  const effective = Math.floor(essBulk ?? draws);
  const text = `R-hat: ${showRhat(rhat)}. Effective draws: ${showNumber(effective)}.`;
  if ((rhat ?? 1) > MOST_RHAT) return { status: "unsettled", text };
  return { status: effective < LEAST_EFFECTIVE_DRAWS ? "rough" : "settled", text };
}

/** The verdict on one of the traced quantities, if it varies or is the count. */
export function verdictOn(name: string, { summary, trace }: FitResult): ShownVerdict | undefined {
  const { verdicts, posterior }: Summary = summary;
  if (name !== "clusters" && posterior[name].sd === 0) return undefined;
  if (!verdicts) return fromDiagnostics(posterior[name], trace.draw.length);
  const verdict: Verdict | undefined = name === "clusters" ? verdicts.count : verdicts.parameters[name];
  return verdict && { status: verdict.status, text: verdict.text };
}

function ofParameters(result: FitResult): ShownVerdict | undefined {
  const verdicts = Object.keys(result.summary.posterior).flatMap((name) => {
    const verdict = name === "clusters" ? undefined : verdictOn(name, result);
    return verdict ? [{ name, ...verdict }] : [];
  });
  if (verdicts.length === 0) return undefined;
  const worst = worstOf(verdicts);
  const namesOf = (wanted: Verdict["status"]): string[] =>
    verdicts.flatMap(({ name, status }) => (status === wanted ? name : []));
  if (namesOf(worst).length === verdicts.length) {
    return { status: worst, text: "All of them. The report's table of summaries has the figures." };
  }
  const lists = WORST_FIRST.flatMap((status) => {
    const names = namesOf(status);
    const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
    const list = names.slice(0, MOST_NAMED).join(", ") + more;
    if (names.length === 0) return [];
    if (status === "settled") return names.length > 1 ? "The others are settled." : `${list} is settled.`;
    return status === worst ? `${list}.` : `Only rough: ${list}.`;
  });
  return { status: worst, text: lists.join(" ") };
}

function titleOf(answers: readonly ShownVerdict[], chains: number): string {
  if (worstOf(answers) === "settled")
    return chains > 1 ? `The ${chains} chains agree.` : "The one chain looks settled.";
  if (answers.every(({ status }) => status === "unsettled")) {
    return `Do not rely on ${chains > 1 ? "these chains" : "this chain"} yet.`;
  }
  return `How far ${chains > 1 ? `the ${chains} chains settle` : "this chain settles"} each answer.`;
}

export function shownVerdicts(result: FitResult, chains: number): ShownVerdicts {
  const { verdicts } = result.summary;
  const named: [string, ShownVerdict | undefined][] = [
    [`Number of ${nounsOf(result.problem).cluster}s`, verdictOn("clusters", result)],
    ["Labels", verdicts?.labels],
    ["Intensity", verdicts?.intensity],
    ["Parameters", ofParameters(result)],
  ];
  const answers = named.flatMap(([answer, verdict]) => (verdict ? [{ answer, ...verdict }] : []));
  const caveat =
    chains > 1 ? undefined : "A single chain cannot show a solution that it missed: run several to be sure.";
  return { status: worstOf(answers), title: titleOf(answers, chains), answers, advice: verdicts?.advice ?? caveat };
}
