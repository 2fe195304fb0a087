/** The choice of a covariance family, and the data that each one suits. */
import { z } from "zod";
import { InputError } from "../../../data/errors.ts";
import { type Axis, isGeographic } from "../../../process/axes.ts";

export const covarianceTypeSchema = z.enum(["full", "auto", "isotropic", "shared", "shared-isotropic"]);
export type CovarianceType = z.infer<typeof covarianceTypeSchema>;

function shareOneUnit(axes: readonly Axis[]): boolean {
  const units = new Set(axes.flatMap(({ kind, unit }) => (kind === "number" && unit ? [unit] : [])));
  const kinds = new Set(axes.map(({ kind }) => (kind === "latitude" ? "longitude" : kind)));
  return kinds.size <= 1 && units.size <= 1;
}

/** Whether the posterior can choose between round and elliptic clusters on these axes. */
export function isFlatPlane(axes: readonly Axis[]): boolean {
  return axes.length === 2 && !isGeographic(axes) && shareOneUnit(axes);
}

/** The type, once it is known to suit the axes and the user's scale. */
export function checkedType(
  { type = "full", scale }: { readonly type?: CovarianceType; readonly scale?: number | number[] | number[][] },
  axes: readonly Axis[],
): CovarianceType {
  if (type === "full" || type === "shared") return type;
  if (type === "auto" && (!isFlatPlane(axes) || scale !== undefined)) {
    throw new InputError(
      '"covariance.type" is "auto", which needs two flat coordinates in one unit, and no "covariance.scale".',
    );
  }
  if (!shareOneUnit(axes)) {
    const names = axes.map(({ name }) => name).join(", ");
    throw new InputError(
      `"covariance.type" is "${type}", which needs one unit for all coordinates, but ${names} differ.`,
    );
  }
  if (Array.isArray(scale) && scale.some((entry) => entry !== scale[0] || typeof entry !== "number")) {
    throw new InputError(`"covariance.scale" must be one number when "covariance.type" is "${type}".`);
  }
  return type;
}
