/** Covariates whose values are categories. */
import { InputError } from "../../data/errors.ts";
import type { Raster } from "./raster.ts";

const MOST_CATEGORIES = 50;

/** The values in ascending order, or undefined if there are more than `most`. */
export function distinctValues({ values }: Raster, most: number): number[] | undefined {
  const seen = new Set<number>();
  for (const value of values) if (!Number.isNaN(value) && seen.add(value).size > most) return undefined;
  return [...seen].sort((a, b) => a - b);
}

/** The covariates, of which those `named` have their numbers read as codes. */
export function withCategories(covariates: readonly Raster[], named: readonly string[]): Raster[] {
  const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
  const unknown = named.find((name) => !covariates.some((map) => isSame(map.name, name)));
  if (unknown !== undefined) {
    const names = covariates.map(({ name }) => name).join(", ");
    throw new InputError(
      `"categorical" names ${unknown}, but ${names ? `the covariates are ${names}` : "no covariate is given"}.`,
    );
  }
  return covariates.map((map) => {
    if (!map.categories && !named.some((name) => isSame(map.name, name))) return map;
    const codes = distinctValues(map, MOST_CATEGORIES);
    if (!codes) {
      throw new InputError(`The map ${map.name} has over ${MOST_CATEGORIES} categories. Merge some, or leave it out.`);
    }
    if (map.categories) return map;
    const places = new Map(codes.map((code, place) => [code, place]));
    return { ...map, values: map.values.map((code) => places.get(code) ?? Number.NaN), categories: codes.map(String) };
  });
}
