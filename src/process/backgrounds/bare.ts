/** An even background that is missing from some boxes, such as the one around a tight group far from the rest. */
import type { Random } from "../../math/random.ts";
import type { Mask } from "../dataset.ts";
import { boxesWithin, maskTest } from "../regions/masks.ts";
import type { Ranges } from "../regions/settings.ts";
import { type Window, WindowTest } from "../regions/window.ts";
import { zoneVolumes } from "../regions/zones.ts";
import type { FixedShape } from "./proportional.ts";
import type { Sheets } from "./sheets.ts";

/** Plain data. */
export interface BareBoxes {
  readonly bare: readonly Mask[];
}

/** An axis without a range is taken whole. */
export function readBareBoxes(boxes: readonly Ranges[], window: Window): BareBoxes {
  const rest = (ranges: Ranges): Ranges => window.box.slice(ranges.length).map(([low, high]) => [low, high]);
  const within = boxes.flatMap((ranges) => boxesWithin([...ranges, ...rest(ranges)], window, '"background.bare"'));
  return { bare: within.map((box) => ({ box })) };
}

export function volumeBeside({ bare }: BareBoxes, { axes, box, gaps }: Window): number {
  return zoneVolumes({ axes, box, gaps, masks: bare }, 1).observed[0];
}

/** 0 in the boxes and 1 elsewhere. */
export class BareShape implements FixedShape {
  readonly highest = 1;
  readonly skipsGaps = true;
  private readonly window: WindowTest;
  private readonly isBare: (position: Float64Array, mark: number) => boolean;

  constructor(
    { bare }: BareBoxes,
    window: Window,
    private readonly sheets: Sheets,
  ) {
    this.window = new WindowTest(window);
    this.isBare = maskTest(bare, window.box);
  }

  heightAt(position: Float64Array): number {
    return this.window.contains(position) && this.isBare(this.window.position, 0) ? 0 : 1;
  }

  /** The gaps get the share of the draws that they would at the mean rate. */
  draw(random: Random, position: Float64Array): number {
    this.sheets.drawPosition(random, position);
    if (!this.window.contains(position)) return 0;
    while (!this.window.contains(position) || this.heightAt(position) === 0) this.sheets.drawPosition(random, position);
    return 0;
  }
}
