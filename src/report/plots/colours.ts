/** Colours that readers with any common colour blindness can tell apart, and their assignment to clusters. */

export const INK = "#1f2933";
export const MUTED = "#5f6b76";
export const RULE = "#d5dadf";
export const BACKGROUND = "#b9bfc6";
export const BAND = "#c5dfee";
/** Okabe and Ito's colours without their yellow, which is faint on white, and with Paul Tol's indigo. */
export const COLOURS: readonly string[] = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#332288", "#d55e00", "#56b4e9"];
/** Colour 0 is the background's. */
export const PALETTE: readonly string[] = [BACKGROUND, ...COLOURS];

/** For each place in `PALETTE`, the one that is most like it. A use of either counts for the other, but as farther off. */
const KIN = [0, 5, 6, 4, 3, 1, 2, 1];
const KIN_DISTANCE = 3;

/** From light to dark. Lightness alone carries the value. */
export const HEAT: readonly string[] = ["#fffdf5", "#fde7a9", "#f8ab5c", "#e2605a", "#a12d78", "#4f1a78", "#140e36"];
export const BLUES: readonly string[] = ["#ffffff", "#c6dbef", "#6baed6", "#2171b5", "#08306b"];

export function channelsOf(colour: string): number[] {
  return [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
}

/** `count` colours evenly spaced along the stops. */
export function ramp(stops: readonly string[], count: number): string[] {
  const channels = stops.map(channelsOf);
  return Array.from({ length: count }, (_, i) => {
    const place = (i / (count - 1)) * (stops.length - 1);
    const stop = Math.min(stops.length - 2, Math.floor(place));
    const mixed = channels[stop].map((low, c) => Math.round(low + (place - stop) * (channels[stop + 1][c] - low)));
    return `#${mixed.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
  });
}

/** The place in `PALETTE` of a cluster or type counted from 1. Any lower label is the background. */
export function colourOf(label: number): number {
  return label > 0 ? 1 + ((label - 1) % COLOURS.length) : 0;
}

/** Each point's place in `PALETTE`. `chosen[k - 1]` is that of cluster k; without it, a label keeps one colour. */
export function pointColours(labels: ArrayLike<number>, chosen: ArrayLike<number> = []): Uint8Array {
  const colours = new Uint8Array(labels.length);
  for (let point = 0; point < labels.length; point++) {
    const label = labels[point];
    colours[point] = label > 0 && label <= chosen.length ? chosen[label - 1] : colourOf(label);
  }
  return colours;
}

/**
 * A place in `PALETTE` for each centre. Each in turn takes the colour whose nearest use is farthest away, so put the
 * largest clusters first. Both coordinates must be on the scale at which they are shown.
 */
export function contrastingColours(x: ArrayLike<number>, y: ArrayLike<number>): Uint8Array {
  const order = Array.from(x, (_, k) => k).sort((a, b) => x[a] - x[b]);
  const ranks = new Int32Array(x.length);
  for (const [rank, k] of order.entries()) ranks[k] = rank;
  const reach = Math.ceil(100 + 2 * Math.sqrt(x.length));
  const colours = new Uint8Array(x.length);
  const nearest = new Float64Array(PALETTE.length);
  for (let k = 0; k < x.length; k++) {
    nearest.fill(Infinity);
    for (let rank = Math.max(0, ranks[k] - reach); rank < Math.min(x.length, ranks[k] + reach); rank++) {
      const other = order[rank];
      if (other >= k) continue;
      const [used, square] = [colours[other], (x[k] - x[other]) ** 2 + (y[k] - y[other]) ** 2];
      nearest[used] = Math.min(nearest[used], square);
      nearest[KIN[used]] = Math.min(nearest[KIN[used]], KIN_DISTANCE ** 2 * square);
    }
    colours[k] = 1;
    for (let colour = 2; colour < PALETTE.length; colour++)
      if (nearest[colour] > nearest[colours[k]]) colours[k] = colour;
  }
  return colours;
}
