/** The paper's process in the plane and on the globe: in each unit of area, 20 events of 30 points and 200 others. */
import type { ParallelFactor } from "../../../parts/kernel/factor.ts";
import type { Specimen } from "../../../process/parallel-model.ts";
import type { CovarianceType } from "../families/settings.ts";

const POINTS_PER_AREA = 800;
const KM_PER_DEGREE = 111.2;

/** `unit` is the side of a unit of area, and `window` is as the user would give it. */
function settingsOf(window: number[][], unit: number, type: CovarianceType): object {
  const rates = { eventRate: 20 / unit ** 2, backgroundRate: 200 / unit ** 2, weightShape: 9, weightRate: 0.3 };
  return { ...rates, window, edges: "ignore", repeats: "off", covariance: { type, dof: 5, scale: 1e-3 * unit ** 2 } };
}

function inPlane(name: string, type: CovarianceType): Specimen {
  return {
    name,
    settings(pointCount) {
      const settings = settingsOf(Array(2).fill([0, Math.sqrt(pointCount / POINTS_PER_AREA)]), 1, type);
      return { simulation: settings, fit: settings };
    },
  };
}

function onGlobe(name: string, type: CovarianceType, furtherRanges: number[][] = [], further: object = {}): Specimen {
  return {
    name,
    settings(pointCount) {
      const side = Math.sqrt(pointCount / POINTS_PER_AREA);
      const window = [...Array(2).fill([-side / 2, side / 2]), ...furtherRanges];
      const settings = { ...settingsOf(window, KM_PER_DEGREE, type), ...further };
      return { simulation: { ...settings, geographic: true }, fit: settings };
    },
  };
}

export function withFactor({ specimen }: ParallelFactor): Specimen {
  return onGlobe(specimen.name, "full", [[0, 1]], specimen.settings);
}

/** Events of ten molecules, each of which gives four rows with frames and uncertainties. */
const MOLECULES: Specimen = {
  name: "molecules",
  settings(pointCount) {
    const sources = { kind: "molecules", rows: 4, error: 0.004, errorShape: 10, unevenShare: 0.5, outlierShare: 0.05 };
    const own = { repeats: "on", sources, weightRate: 0.9, eventRate: 10, backgroundRate: 100 };
    const settings = { ...inPlane("", "full").settings(pointCount).fit, ...own };
    return { simulation: settings, fit: settings };
  },
};

/** Student clusters whose points have known errors. The plain sweep is slow for these, so there are fewer points. */
const TAILS: Specimen = {
  name: "tails",
  settings: (pointCount) =>
    onGlobe("", "full", [], { tailDof: 6, errors: ["longitude=east", "latitude=north"] }).settings(pointCount / 3),
};

export const GAUSSIAN_SPECIMENS: readonly Specimen[] = [
  inPlane("points", "full"),
  onGlobe("globe", "full"),
  inPlane("round", "isotropic"),
  MOLECULES,
  TAILS,
];
