/** Says of each answer of a fit how far the chains have settled it. */
import { driftOf } from "../analysis/drift.ts";
import { decisiveScalars, LEAST_EFFECTIVE_DRAWS, MOST_RHAT, shortfallOf } from "./convergence.ts";
import type { Evidence } from "./evidence.ts";
import { adviseOn, adviseOnCut, type Cut, IN_DIFFERENT_MODES, NOT_WARM, type WayOn } from "./verdicts/advice.ts";
import { judgeIntensity } from "./verdicts/intensity.ts";
import { adviseOnStuck, judgeLabels } from "./verdicts/labels.ts";
import { ABOUT_RIGHT, judgeScalar, type Scalar } from "./verdicts/scalar.ts";
import type { Verdict, Verdicts } from "./verdicts/verdict.ts";
import { showList, showSpan, showWhole } from "./verdicts/words.ts";

export type { Verdict, Verdicts } from "./verdicts/verdict.ts";

type Answers = Omit<Verdicts, "advice" | "warnings">;

function nameOf({ name }: Scalar): string {
  return name === "clusters" ? "the count" : name;
}

function describeImprecision(doubtful: readonly Scalar[], count: Verdict, ess: number): string {
  const [{ chains }] = doubtful;
  const draws = chains.flat().length;
  const apart = doubtful.filter(({ summary }) => (summary.rhat ?? 1) > MOST_RHAT);
  if (draws < ess) return `Only ${showWhole(draws)} ${draws === 1 ? "draw was" : "draws were"} kept: too few to trust.`;
  if (apart.length === 0) {
    return `There are fewer than ${showWhole(ess)} effective draws of ${showList(doubtful.map(nameOf))}, so the intervals are rough.`;
  }
  const [who, means] = [chains.length > 1 ? "The chains" : "The chain's two halves", count.chainMeans ?? []];
  const counts = apart.some(({ name }) => name === "clusters")
    ? ` They find ${showSpan(Math.min(...means), Math.max(...means))} clusters on average.`
    : "";
  return `${who} disagree about ${showList(apart.map(nameOf))}, so the intervals may be wrong.${counts}`;
}

/** What is wrong with the scalars that are not settled. */
function describeDoubts(doubtful: readonly Scalar[], count: Verdict, ess: number): string[] {
  const imprecise = doubtful.filter(({ drift, summary }) => !drift || shortfallOf(summary, ess) > 1);
  const drifting = doubtful.filter(({ drift }) => drift).map(nameOf);
  return [
    ...(imprecise.length > 0 ? [describeImprecision(imprecise, count, ess)] : []),
    ...(drifting.length > 0 ? [`Warm-up was too short for ${showList(drifting)}, so any answer may yet change.`] : []),
  ];
}

/** What holds in spite of the doubts. */
function describeTrust({ count, labels, intensity }: Answers): string[] {
  const named = Object.entries({ "the count": count, "the labels": labels, "the intensity": intensity });
  const settled = named.filter(([, { status }]) => status === "settled").map(([name]) => name);
  return [
    ...(labels.status === "unsettled" ? [labels.text.replace("differ on", "differ on the labels of")] : []),
    ...(settled.length > 0 ? [`You can rely on ${showList(settled)}.`] : []),
  ];
}

/** Chains that are not warm may agree, and all be wrong. */
function whileCold(verdict: Verdict): Verdict {
  return { ...verdict, status: "unsettled", text: "Warm-up has not ended." };
}

/** So may chains that drift together, even in the answers that have not moved so far. */
function whileDrifting(verdict: Verdict): Verdict {
  if (verdict.status === "unsettled") return verdict;
  const text = `${verdict.text.replace(ABOUT_RIGHT, "").trim()} The fit still drifts, so this may change.`;
  return { ...verdict, status: "rough", text };
}

function mapAnswers({ count, labels, intensity, parameters }: Answers, change: (verdict: Verdict) => Verdict): Answers {
  return {
    count: change(count),
    labels: change(labels),
    intensity: change(intensity),
    parameters: Object.fromEntries(Object.entries(parameters).map(([name, verdict]) => [name, change(verdict)])),
  };
}

export function judgeAnswers(evidence: Evidence, wayOn: WayOn = "resume", cut?: Cut): Verdicts {
  const { problem, records, posterior } = evidence;
  const ess = problem.config.ess ?? LEAST_EFFECTIVE_DRAWS;
  const scalars = Object.entries(posterior).map(([name, summary]) => {
    const chains = records.map(({ trace }) => trace[name]);
    return { name, summary, chains, drift: driftOf(chains) };
  });
  // The log-likelihood has no natural zero, so its spread counts in nats a point.
  const judge = (scalar: Scalar): Verdict =>
    judgeScalar(scalar, ess, /logLikelihood$/i.test(scalar.name) ? problem.dataset.count : undefined);
  const verdicts = Object.fromEntries(scalars.map((scalar) => [scalar.name, judge(scalar)]));
  const { clusters: count, logLikelihood } = verdicts;
  const goingBy = (verdict: Verdict, text: string): Verdict => ({ status: verdict.status, text, spread: null });
  const isAlone = records.length === 1;
  const isFew = records.flatMap(({ trace }) => trace.clusters).length < LEAST_EFFECTIVE_DRAWS;
  const capped = (verdict: Verdict): Verdict =>
    isFew && verdict.status === "settled"
      ? { ...verdict, status: "rough", text: `${verdict.text} That rests on few draws.` }
      : verdict;
  const isFree = ({ name, summary }: Scalar): boolean => name !== "clusters" && summary.sd !== 0;
  const each: Answers = {
    count,
    labels: isAlone
      ? goingBy(count, "One chain has no other to compare with, so this goes by the count.")
      : capped(judgeLabels(evidence)),
    intensity: capped(
      (isAlone ? undefined : judgeIntensity(evidence)) ??
        goingBy(logLikelihood, "It was not compared from place to place, so this goes by the log-likelihood."),
    ),
    parameters: Object.fromEntries(scalars.filter(isFree).map(({ name }) => [name, verdicts[name]])),
  };

  if (cut && !cut.isWarm) {
    const onward = adviseOnCut(cut, wayOn);
    return { ...mapAnswers(each, whileCold), ...onward, warnings: [`${NOT_WARM} ${onward.advice}`] };
  }

  const decisive = decisiveScalars(records.map(({ trace }) => trace));
  const doubtful = scalars.filter(({ name }) => decisive.includes(name) && verdicts[name].status !== "settled");
  const drifts = doubtful.some(({ drift }) => drift);
  const answers = drifts ? mapAnswers(each, whileDrifting) : each;
  if (cut) {
    const onward = adviseOnCut(cut, wayOn);
    const doubts = describeDoubts(doubtful, count, ess);
    const words = ["The time ran out.", ...doubts, ...describeTrust(answers), onward.advice];
    return { ...answers, ...onward, warnings: [words.join(" ")] };
  }
  if (doubtful.length === 0 && answers.labels.status !== "unsettled") return { ...answers, warnings: [] };
  const doubts = describeDoubts(doubtful, count, ess);
  // Chains of fixed length may be far too short to tell, and so may those that differ much on the count.
  const hasTried =
    !isAlone && !isFew && !drifts && problem.config.maxSweeps !== undefined && count.status !== "unsettled";
  const stuck = hasTried && answers.labels.status !== "settled" ? adviseOnStuck(evidence) : undefined;
  const onward =
    doubtful.length > 0 && !stuck
      ? adviseOn(doubtful, problem.config, ess, wayOn)
      : { advice: stuck ?? IN_DIFFERENT_MODES };
  return { ...answers, ...onward, warnings: [[...doubts, ...describeTrust(answers), onward.advice].join(" ")] };
}
