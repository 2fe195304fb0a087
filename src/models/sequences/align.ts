/**
 * Removes what the posterior leaves free: the order of the types, and each template's shift, stretch and direction.
 *
 * Every draw is matched to a reference, which is first one draw and then the average of the matched ones. In the end
 * the most frequent type is first, a template's centre is at 0, the geometric mean of its events' warps is the middle
 * of the grid, and most of them run forwards.
 */
import { mean } from "../../math/arrays.ts";
import type { PosteriorDraw } from "../../process/model-definition.ts";
import { shareName } from "../../process/pooling/varying.ts";
import type { SequenceDataset } from "./dataset.ts";
import { DIRECTION, FIRST_TYPE, LOG_WARP, TIME } from "./features.ts";
import type { TemplateValues } from "./fixed-templates.ts";
import { shapeOf, Templates } from "./templates.ts";

/** How one type of a draw becomes type `target`: its offsets are multiplied by `sign` e^`logStretch`. */
interface Move {
  target: number;
  sign: number;
  logStretch: number;
}

/** One type of one draw, centred and at its usual warp. */
interface Form extends TemplateValues {
  readonly logStretch: number;
  /** Its events' number, and the sum of their directions. */
  readonly events: number;
  readonly direction: number;
}

function formsOf(dataset: SequenceDataset, draw: PosteriorDraw): Form[] {
  const templates = new Templates(dataset, draw.shared);
  const width = 1 + FIRST_TYPE + templates.typeCount;
  const logCentre = mean(dataset.warps.values.map((warp) => Math.log(Math.abs(warp))));
  return dataset.typeLabels.map((_, type) => {
    let [events, direction, logWarps] = [0, 0, 0];
    for (let at = 1; at < draw.events.length; at += width) {
      if (draw.events[at + FIRST_TYPE + type] === 0) continue;
      events++;
      direction += draw.events[at + DIRECTION];
      logWarps += draw.events[at + LOG_WARP] - logCentre;
    }
    const logStretch = logWarps / Math.max(1, events);
    const stretch = Math.exp(logStretch);
    const own = templates.of(type);
    const { centre } = shapeOf(own);
    const offsets = own.offsets.map((offset) => (offset - centre) * stretch);
    const widths = own.widths.map((value) => value * stretch);
    return { weights: own.weights.slice(), offsets, widths, logStretch, events, direction };
  });
}

/** The Bhattacharyya overlap of two templates, with responses widened so that a small shift matters little. */
function overlap(a: TemplateValues, b: TemplateValues, sign: number, slack: number): number {
  let total = 0;
  for (let neuron = 0; neuron < a.weights.length; neuron++) {
    const shared = Math.sqrt(a.weights[neuron] * b.weights[neuron]);
    if (shared < 1e-5) continue;
    const variance = a.widths[neuron] ** 2 + b.widths[neuron] ** 2 + slack * slack;
    total += shared * Math.exp(-((sign * a.offsets[neuron] - b.offsets[neuron]) ** 2) / (4 * variance));
  }
  return total;
}

/** Pairs off rows and columns, the highest score first. Returns each row's column. */
function pairOff(scores: readonly (readonly number[])[]): number[] {
  const pairs = scores.flatMap((row, from) => row.map((score, to) => ({ from, to, score })));
  const targets = scores.map(() => -1);
  for (const { from, to } of pairs.sort((a, b) => b.score - a.score)) {
    if (targets[from] < 0 && !targets.includes(to)) targets[from] = to;
  }
  return targets;
}

function match(forms: readonly Form[], reference: readonly TemplateValues[], signs: readonly number[]): Move[] {
  const slacks = reference.map((template) => shapeOf(template).spread / 3);
  const scores = forms.map((form) =>
    reference.map((template, to) => signs.map((sign) => overlap(form, template, sign, slacks[to]))),
  );
  return pairOff(scores.map((row) => row.map((bySign) => Math.max(...bySign)))).map((target, type) => {
    const bySign = scores[type][target];
    return { target, sign: signs[bySign.indexOf(Math.max(...bySign))], logStretch: forms[type].logStretch };
  });
}

/** The mean templates, in which a draw's offset and width for a neuron count by its weight there. */
function average(forms: readonly Form[][], moves: readonly Move[][]): TemplateValues[] {
  return forms[0].map(({ weights: { length } }, target) => {
    const [weights, offsets, logWidths] = [0, 1, 2].map(() => new Float64Array(length));
    forms.forEach((ofDraw, draw) => {
      const type = moves[draw].findIndex((move) => move.target === target);
      const form = ofDraw[type];
      for (let neuron = 0; neuron < length; neuron++) {
        const weight = form.weights[neuron] + 1e-100;
        weights[neuron] += weight;
        offsets[neuron] += weight * moves[draw][type].sign * form.offsets[neuron];
        logWidths[neuron] += weight * Math.log(form.widths[neuron]);
      }
    });
    return {
      weights: weights.map((total) => total / forms.length),
      offsets: offsets.map((total, neuron) => total / weights[neuron]),
      widths: logWidths.map((total, neuron) => Math.exp(total / weights[neuron])),
    };
  });
}

/** Renumbers the targets by falling frequency, and turns each so that most of its events run forwards. */
function orderTargets(forms: readonly Form[][], moves: readonly Move[][]): void {
  const totals = forms[0].map((_, target) => ({ target, events: 0, direction: 0 }));
  moves.forEach((ofDraw, draw) => {
    ofDraw.forEach(({ target, sign }, type) => {
      totals[target].events += forms[draw][type].events;
      totals[target].direction += sign * forms[draw][type].direction;
    });
  });
  const order = [...totals].sort((a, b) => b.events - a.events);
  for (const move of moves.flat()) {
    if (totals[move.target].direction < 0) move.sign *= -1;
    move.target = order.indexOf(totals[move.target]);
  }
}

/** Changes rows of a log weight and features. A row may be an average over types, and then takes each one's share. */
function moveEvents(rows: Float64Array, moves: readonly Move[], areVariances: boolean = false): void {
  for (let at = 1; at < rows.length; at += 1 + FIRST_TYPE + moves.length) {
    const shares = rows.slice(at + FIRST_TYPE, at + FIRST_TYPE + moves.length);
    let sign = 0;
    moves.forEach((move, type) => {
      rows[at + FIRST_TYPE + move.target] = shares[type];
      sign += shares[type] * move.sign;
      if (!areVariances) rows[at + LOG_WARP] -= shares[type] * move.logStretch;
    });
    if (!areVariances) rows[at + DIRECTION] *= sign;
  }
}

/** The shift that brings a template closest to the reference, going by the neurons whose offsets are best known. */
function shiftTowards(template: TemplateValues, reference: TemplateValues): number {
  const { width } = shapeOf(reference);
  let [mass, total] = [0, 0];
  for (let neuron = 0; neuron < template.weights.length; neuron++) {
    const gap = reference.offsets[neuron] - template.offsets[neuron];
    const variance = reference.widths[neuron] ** 2 + width * width + gap * gap;
    const share = (Math.min(template.weights[neuron], reference.weights[neuron]) + 1e-100) / variance;
    mass += share;
    total += share * gap;
  }
  return total / mass;
}

function moveDraw(
  dataset: SequenceDataset,
  draw: PosteriorDraw,
  forms: readonly Form[],
  moves: readonly Move[],
  reference: readonly TemplateValues[],
): void {
  const templates = new Templates(dataset, draw.shared);
  const probabilities = templates.typeProbabilities.slice();
  const names = dataset.typeLabels.map(shareName);
  const shares = names.map((name) => draw.variation?.[name]?.slice() ?? []);
  moveEvents(draw.events, moves);
  moves.forEach(({ target, sign }, type) => {
    const own = templates.of(target);
    templates.typeProbabilities[target] = probabilities[type];
    draw.variation?.[names[target]]?.set(shares[type]);
    own.weights.set(forms[type].weights);
    own.widths.set(forms[type].widths);
    own.offsets.set(forms[type].offsets.map((offset) => sign * offset));
    const shift = shiftTowards(own, reference[target]);
    own.offsets.set(own.offsets.map((offset) => offset + shift));
    const { events } = draw;
    for (let at = 1; at < events.length; at += 1 + FIRST_TYPE + moves.length) {
      const warp = events[at + DIRECTION] * Math.exp(events[at + LOG_WARP]);
      events[at + TIME] -= events[at + FIRST_TYPE + target] * warp * shift;
    }
  });
}

/** What most of a chain's draws do with each type. */
function usualMoves(moves: readonly Move[][]): Move[] {
  const types = moves[0].map((_, type) => type);
  const votes = types.map((type) => types.map((to) => moves.filter((ofDraw) => ofDraw[type].target === to).length));
  return pairOff(votes).map((target, type) => ({
    target,
    sign: mean(moves.map((ofDraw) => ofDraw[type].sign)) < 0 ? -1 : 1,
    logStretch: mean(moves.map((ofDraw) => ofDraw[type].logStretch)),
  }));
}

export function alignSequences(
  dataset: SequenceDataset,
  chains: readonly (readonly PosteriorDraw[])[],
): (chain: number, means: Float64Array, variances: Float64Array) => void {
  if (dataset.fixed) return () => {};
  const draws = chains.flat();
  const forms = draws.map((draw) => formsOf(dataset, draw));
  const signs = dataset.warps.values.some((warp) => warp < 0) ? [1, -1] : [1];
  const firstMoves = forms.map((ofDraw) => match(ofDraw, forms[chains[0].length - 1], signs));
  const firstReference = average(forms, firstMoves);
  const moves = forms.map((ofDraw) => match(ofDraw, firstReference, signs));
  orderTargets(forms, moves);
  const reference = average(forms, moves);
  for (const [i, draw] of draws.entries()) moveDraw(dataset, draw, forms[i], moves[i], reference);
  const usual = chains.map(({ length }) => usualMoves(moves.splice(0, length)));
  return (chain, means, variances) => {
    moveEvents(means, usual[chain]);
    moveEvents(variances, usual[chain], true);
  };
}
