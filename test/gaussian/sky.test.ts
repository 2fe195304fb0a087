// Right ascension and declination are angles on a sphere, with no seam and no km.
import { describe, expect, it } from "vitest";
import { adjustedRandIndex, fit } from "../../src/index.ts";
import { Random } from "../../src/math/random.ts";
import { prepareProblem } from "../../src/problem/problem.ts";

const SHORT = { chains: 1, warmup: 100, samples: 100, backend: "cpu" };
const WIDTH = 0.03;

/** A field of 2 by 1 degrees at a declination of 60, and so one square degree, with a round cluster in its middle. */
function field(middle) {
  const random = new Random(1);
  const member = Array.from({ length: 400 }, (_, star) => Number(star < 100));
  const ra = member.map((is) => (middle + 360 + (is ? 2 * WIDTH * random.normal() : 2 * random.uniform() - 1)) % 360);
  const dec = member.map((is) => 60 + (is ? WIDTH * random.normal() : random.uniform() - 0.5));
  return { ra, dec, member };
}

describe("stars", () => {
  it.each([0, 180, 250])("at a right ascension of %i are one cluster, measured in degrees", async (middle) => {
    const { member, ...stars } = field(middle);
    const { summary, events, points } = await fit(stars, SHORT);
    expect(summary.estimate.clusters).toBe(1);
    expect(adjustedRandIndex(member, points.cluster)).toBeGreaterThan(0.8);
    expect(events.ra[0]).toBeGreaterThanOrEqual(0);
    expect(Math.abs(((events.ra[0] - middle + 540) % 360) - 180)).toBeLessThan(WIDTH);
    for (const [sd] of [events.sd_east_deg, events.sd_north_deg]) expect(Math.abs(sd / WIDTH - 1)).toBeLessThan(0.25);
    expect(Math.abs(summary.posterior.backgroundRate.mean / 300 - 1)).toBeLessThan(0.1);
    expect(JSON.stringify([summary, Object.keys(events)])).not.toMatch(/[_ "]km/);
  });

  it("of the field are background, however their motions crowd", async () => {
    const { member, ...place } = field(0);
    const random = new Random(2);
    const [pmra, pmdec] = [3, -2].map((at) => member.map((is) => (is ? at : 0) + (is ? 0.2 : 3) * random.normal()));
    const { config, points } = await fit({ ...place, pmra, pmdec }, SHORT);
    expect(config.evenAlong).toEqual(["ra", "dec"]);
    expect(adjustedRandIndex(member, points.cluster)).toBeGreaterThan(0.95);
  });

  const { ra, dec } = field(0);
  const motion = ra.map((_, star) => Math.sin(star));

  it.each([
    [{ source_id: ra.map((_, star) => star), ecl_lon: ra, ecl_lat: dec, dec, ra }, ["ra", "dec"]],
    [{ parallax: motion, ra, dec, pmra: dec, pmra_error: dec, pmdec: ra }, ["ra", "dec", "pmra", "pmdec", "parallax"]],
    [{ RA_ICRS: ra, DE_ICRS: dec, Plx: motion }, ["RA_ICRS", "DE_ICRS", "Plx"]],
  ])("are known by their columns (%#)", (stars, coords) => {
    expect(prepareProblem(stars, {}).config).toMatchObject({ model: "gaussian", coords, sky: true });
  });

  it("do without a motion that some lack, and say so", () => {
    const { config, remarks } = prepareProblem({ ra, dec, parallax: motion.with(3, Number.NaN) }, {});
    expect(config.coords).toEqual(["ra", "dec"]);
    expect(remarks.notes.join(" ")).toMatch(/"parallax" is not fitted, as 1 of 400 rows lack it/);
  });

  it.each([{ sky: false }, { geographic: false }, { readerVersion: 2 }])("lie in a plane with %j", (settings) => {
    expect(prepareProblem({ ra, dec }, { coords: ["ra", "dec"], ...settings }).dataset.domain.axes[0].kind).toBe(
      "number",
    );
  });
});
