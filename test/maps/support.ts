import { readMap } from "../../src/process/maps/read-map.ts";
import { rastersOf } from "../../src/process/maps/settings.ts";

/** The covariates in a file, after a passage through JSON, as a stored run has them. */
export async function covariatesIn(content, name, axes?) {
  const covariates = await readMap(typeof content === "string" ? Buffer.from(content) : content, name);
  return rastersOf(JSON.parse(JSON.stringify({ covariates })), axes).covariates;
}

export function axesNamed(...names) {
  return names.map((name) => ({ name, kind: "number" as const }));
}

export const SQUARE: [number, number][] = [
  [0, 2],
  [0, 2],
];
