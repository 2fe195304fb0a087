import { findColumn } from "../../src/data/find-column.ts";
import { mean } from "../../src/math/arrays.ts";
import type { Columns, Config } from "../../src/node.ts";
import { EARTH_RADIUS_KM, RADIANS_PER_DEGREE } from "../../src/process/axes.ts";
import { timed } from "../support/clock.ts";
import * as option from "../support/options.ts";
import { show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";
import { type Library, releasesOf } from "../support/release.ts";
import { sharedData } from "../support/shared.ts";

/** Places are carved in a random quarter of their sweeps, so more of those are timed. */
const SWEEPS = { warmup: 50, untimed: 10, timed: 30, ofPlaces: 300 };
const SETTINGS: Config = { backend: "cpu", threads: 1, warmup: SWEEPS.warmup, samples: 100, thin: 1 };
const OMORI: Config = { time: "time", timeShape: "omori" };
const PLACES: Config = { repeats: "off", rounding: "off" };

type Data = ConstructorParameters<Library["LiveChain"]>[0];

/** The processor milliseconds of a kept sweep. The chains take turns, so that the machine's load is the same for all. */
async function timeSweeps(fits: readonly [Library, Data, Config][], count: number = SWEEPS.timed): Promise<number[]> {
  const chains = fits.map(([{ LiveChain }, data, config]) => new LiveChain(data, { ...SETTINGS, ...config }));
  const totals = chains.map(() => 0);
  for (const chain of chains) await chain.start({ search: false });
  for (let sweep = -SWEEPS.warmup - SWEEPS.untimed; sweep < count; sweep++) {
    for (const [i, chain] of chains.entries()) {
      const [, seconds] = await timed(() => chain.step());
      if (sweep >= 0) totals[i] += (1000 * seconds) / count;
    }
  }
  return totals;
}

/** In km, with every parallel at its true length. */
function projected(longitude: Float64Array, latitude: Float64Array): Columns {
  const [degree, middle] = [EARTH_RADIUS_KM * RADIANS_PER_DEGREE, mean(longitude)];
  return {
    x: longitude.map((value, row) => degree * (value - middle) * Math.cos(latitude[row] * RADIANS_PER_DEGREE)),
    y: latitude.map((value) => degree * value),
  };
}

export default definePart({
  about: "What a sweep of earthquakes costs on cpu: with Omori clusters, and in degrees against projected",
  options: { baseline: option.baseline },
  async run({ baseline }) {
    const libraries = (await releasesOf(baseline)).map(({ library }) => library);
    const files = {
      "southern California": sharedData("quakes-socal", "2009-2010.csv.gz"),
      "a month": sharedData("quakes-usgs-month", "all_month.csv"),
    };
    const omori = startTable("Processor ms a sweep with Omori clusters", ["quakes", "current", "baseline", "ratio"]);
    for (const [name, file] of Object.entries(files)) {
      const tables = await Promise.all(libraries.map(({ readPath }) => readPath(file)));
      const [current, before] = await timeSweeps(libraries.map((library, i) => [library, tables[i], OMORI]));
      omori(name, show(current, 1), ...(before ? [show(before, 1), show(current / before, 2)] : []));
    }
    const [library] = libraries;
    const table = await library.readPath(files["southern California"]);
    const [longitude, latitude] = ["longitude", "latitude"].map((name) => findColumn(table, name).numbers());
    const forms = [{ longitude, latitude }, projected(longitude, latitude)];
    const [degrees, flat] = await timeSweeps(
      forms.map((data) => [library, data, PLACES]),
      SWEEPS.ofPlaces,
    );
    const places = startTable("The same for southern California's places", ["in degrees", "projected", "ratio"]);
    places(show(degrees, 1), show(flat, 1), show(degrees / flat, 2));
  },
});
