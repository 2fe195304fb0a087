/** The world's coasts, for maps. They are a chunk of their own, which only geographic data load. */
import type { Rings } from "./plots/scatter.ts";

/** Natural Earth's land at 1:110 million (public domain), in degrees. */
export async function loadLand(): Promise<Rings> {
  return (await import("virtual:land")).default;
}
