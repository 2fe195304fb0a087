/** The events of a posterior draw, pattern by pattern. */
import { indices } from "../../math/arrays.ts";
import type { PosteriorDraw } from "../parameters.ts";
import { ratesOfPattern } from "../pooling/priors.ts";

/** Sorts events by their patterns, of which there are `count`. */
export function groupEvents(
  events: Float64Array,
  patterns: Int32Array,
  count: number,
): Pick<PosteriorDraw, "events" | "patternStarts"> {
  const width = events.length / Math.max(1, patterns.length);
  const order = indices(patterns.length).sort((a, b) => patterns[a] - patterns[b] || a - b);
  const patternStarts = new Int32Array(count + 1);
  for (const pattern of patterns) patternStarts[pattern + 1] += width;
  for (let pattern = 0; pattern < count; pattern++) patternStarts[pattern + 1] += patternStarts[pattern];
  return { events: events.map((_, at) => events[order[Math.floor(at / width)] * width + (at % width)]), patternStarts };
}

/** A draw with one pattern's rates and events. In a draw that does not tell the events apart, they lie in separate strips. */
export function drawOfPattern({ patternStarts: starts, ...draw }: PosteriorDraw, pattern: number): PosteriorDraw {
  const events = starts ? draw.events.subarray(starts[pattern], starts[pattern + 1]) : draw.events;
  return { ...draw, events, rates: ratesOfPattern(draw, pattern) };
}
