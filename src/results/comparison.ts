/** What the terminal and the report say of the conditions. */
import { nounsOf } from "../process/outputs.ts";
import { type Contrast, contrastsIn, kindOfRate } from "./contrasts.ts";
import type { FitResult } from "./result.ts";

/** These are known only from a condition's clusters. */
const OF_CLUSTERS = ["meanWeight", "width"];

export function nameOfQuantity(quantity: string, result: FitResult): string {
  const { cluster } = nounsOf(result.problem);
  const names: Record<string, string> = {
    eventRate: `the rate of ${cluster}s`,
    meanWeight: `the mean size of a ${cluster}`.replace(/a (?=[aeiou])/, "an "),
    width: `the width of a ${cluster}`,
    backgroundRate: "the rate of the background",
  };
  return names[quantity] ?? `the rate of type ${kindOfRate(quantity)}`;
}

/** The conditions in which the estimate has no cluster. */
function emptyConditions({ tables: { replicates } }: FitResult): Set<unknown> {
  const empty = new Set<unknown>(Array.from<unknown>(replicates.condition));
  Array.from<unknown>(replicates.clusters).forEach((count, row) => {
    if (count) empty.delete(replicates.condition[row]);
  });
  return empty;
}

/** The rows of `contrasts.csv` of which the data say anything. */
export function tellingContrasts(result: FitResult): Contrast[] {
  const all = contrastsIn(result.tables.contrasts);
  const empty = all.length > 0 ? emptyConditions(result) : new Set();
  return all.filter(
    ({ quantity, condition, reference }) =>
      !OF_CLUSTERS.includes(quantity) || !(empty.has(condition) || empty.has(reference)),
  );
}

function showRatio(ratio: number): string {
  return ratio >= 0.1 && ratio < 10 ? ratio.toFixed(2) : ratio.toLocaleString("en-US", { maximumSignificantDigits: 2 });
}

export function isClear({ ratio_q05, ratio_q95 }: Contrast): boolean {
  return ratio_q05 > 1 || ratio_q95 < 1;
}

/** One sentence for each contrast, the clear differences first. */
export function contrastSentences(result: FitResult): string[] {
  const telling = tellingContrasts(result).sort((a, b) => Number(isClear(b)) - Number(isClear(a)));
  const sentences = telling.map((contrast) => {
    const { quantity, condition, reference } = contrast;
    const [ratio, low, high] = [contrast.ratio, contrast.ratio_q05, contrast.ratio_q95].map(showRatio);
    return (
      `In ${condition}, ${nameOfQuantity(quantity, result)} is ${ratio} times that in ${reference} ` +
      `(90% interval ${low} to ${high})${isClear(contrast) ? "" : ", which is no clear difference"}.`
    );
  });
  if (telling.length === contrastsIn(result.tables.contrasts).length) return sentences;
  const { cluster } = nounsOf(result.problem);
  const empty = [...emptyConditions(result)].join(" or ");
  return [...sentences, `No ${cluster} was found in ${empty}, so the data cannot say what one would be like there.`];
}
