/** All that differs between a chain's replicates. */
import type { Random } from "../../math/random.ts";
import { Hierarchy, type SavedVariation } from "./hierarchy.ts";
import type { PatternPriors } from "./priors.ts";
import type { Pooling } from "./settings.ts";
import { kindOfShare, type PatternClusters, type Varying } from "./varying.ts";

export class Variation {
  private readonly hierarchies: readonly Hierarchy[];

  constructor(
    pooling: Pooling,
    readonly priors: PatternPriors,
    ofBackground: readonly Varying[],
    private readonly ofModel: readonly Varying[],
  ) {
    this.hierarchies = [...priors.varying, ...ofModel, ...ofBackground].map(
      (quantity) => new Hierarchy(quantity, pooling),
    );
  }

  /** Moves the model's quantities, or else the others. */
  update(clusters: PatternClusters, random: Random, areOfModel: boolean): void {
    for (const each of this.hierarchies) {
      if (this.ofModel.includes(each.quantity) === areOfModel) each.update(clusters, random);
    }
  }

  save(): SavedVariation {
    return Object.fromEntries(this.hierarchies.map((each) => [each.quantity.name, each.save()]));
  }

  load(saved: SavedVariation): void {
    for (const each of this.hierarchies) if (saved[each.quantity.name]) each.load(saved[each.quantity.name]);
  }

  scalars(): Record<string, number> {
    const traced = this.hierarchies.filter(({ quantity }) => kindOfShare(quantity.name) === undefined);
    return Object.fromEntries(traced.flatMap((each) => Object.entries(each.scalars())));
  }
}
