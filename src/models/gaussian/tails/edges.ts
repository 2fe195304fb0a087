/** What heavy tails mean for the edges of the window. */
import type { Reasons } from "../../../process/dataset.ts";
import type { GaussianDataset } from "../dataset.ts";

const CUT_TAILS =
  "No cluster is taken to reach beyond the data. If the region's edges cut the tails, tailDof comes out too high: " +
  "give --window, or --edges correct.";

/**
 * A margin that held nearly every offspring would be many windows large, and its imputed points would hold the tails in
 * place. Events are held to a capped one, which onsets before the window do not allow.
 */
export function withTailedEdges(dataset: GaussianDataset, { notes, decisions }: Reasons): GaussianDataset {
  const { tails, domain, factors } = dataset;
  if (!tails) return dataset;
  if (!domain.correction && !tails.dof && decisions.some(({ key }) => key === "edges")) notes.push(CUT_TAILS);
  if (!domain.correction || factors.length > 1) return dataset;
  return { ...dataset, domain: { ...domain, correction: { ...domain.correction, isCapped: true } } };
}
