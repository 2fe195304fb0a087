// What goes into a report, checked without a browser.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fit, renderReport, simulate } from "../../src/index.ts";
import { headlineOf } from "../../src/report/content/finding.ts";
import { firstWithin, pack, unpack } from "../../src/report/content/pack.ts";
import { sampleRows } from "../../src/report/content/points.ts";
import { contrastingColours } from "../../src/report/plots/colours.ts";
import { showNumber, showPlace, showShare } from "../../src/report/plots/format.ts";
import { sortNeurons } from "../../src/report/plots/raster.ts";
import { scatterScene } from "../../src/report/plots/scatter.ts";
import { View } from "../../src/report/plots/view.ts";

const contentOf = (page) => unpack(page.match(/id="content">(.*)<\/script>/)[1]);

describe("packing", () => {
  it("returns any text as it was, and never holds a tag", () => {
    const texts = fc.array(fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("</script>", "<!--", "$array")));
    const check = (given) => {
      expect(pack(given)).not.toContain("<");
      expect(unpack(pack(given))).toEqual(given);
    };
    fc.assert(fc.property(texts, check), { seed: 1 });
  });

  it("keeps typed arrays, long ones far from zero to a billionth of their range", () => {
    const short = {
      a: Int32Array.of(-1, 7, 9).subarray(1),
      b: Float32Array.of(Number.NaN, 0.1),
      c: Float64Array.of(Math.PI),
    };
    expect(unpack(pack(short))).toEqual(short);
    const long = Float64Array.from({ length: 5000 }, (_, i) => 1.6e9 + 100 * Math.sin(i));
    const errors = unpack(pack(long)).map((value, i) => Math.abs(value - long[i]));
    expect(Math.max(...errors)).toBeLessThan(5e-7);
  });

  it("counts a budget in bytes on the page", () => {
    expect(firstWithin(["ab", "語語", "<"], 14)).toEqual(["ab", "語語"]);
    expect(firstWithin(["ab", "語語"], 13)).toEqual(["ab"]);
  });
});

describe("plots", () => {
  it("gives each cluster of a lattice another colour than its nearest neighbours", () => {
    const places = Array.from({ length: 900 }, (_, k) => (k * 397) % 900);
    const colours = contrastingColours(
      places.map((place) => place % 30),
      places.map((place) => Math.floor(place / 30)),
    );
    const at = new Map(places.map((place, k) => [place, colours[k]]));
    const alike = places.filter(
      (place) => at.get(place) === at.get(place + 30) || (place % 30 < 29 && at.get(place) === at.get(place + 1)),
    );
    expect(alike).toEqual([]);
  });

  it("sorts neurons by their strongest type, then by offset", () => {
    const responses = [
      { neuron: 0, type: 1, amplitude: 2, offset: -1 },
      { neuron: 0, type: 0, amplitude: 1, offset: -5 },
      { neuron: 2, type: 0, amplitude: 1, offset: 3 },
      { neuron: 3, type: 0, amplitude: 1, offset: 2 },
    ];
    expect(sortNeurons(4, responses)).toEqual([3, 2, 0, 1]);
  });

  it("draws an ellipse at two standard deviations, leaning with its correlation, and in km on a map", () => {
    const firstEnd = (kinds, ellipse, view) => {
      const axes = kinds.map((kind) => ({ name: kind, kind }));
      const ellipses = [{ ...ellipse, colour: 1 }];
      const scene = scatterScene({
        axes,
        ranges: [view.x, view.y],
        coordinates: [[], []],
        colours: new Uint8Array(),
        ellipses,
      });
      const [, across, down] = scene
        .layers(view)
        .find(({ path }) => path)
        .path.match(/^M(\S+) ([^A]+)A/);
      return [view.xAt(Number(across)), view.yAt(Number(down))];
    };
    const near = (...values) => values.map((value) => expect.closeTo(value, 2));
    const plane = new View([-5, 5], [-5, 5], 500, 500, 1);
    const leaning = { centre: [0, 0], sd: [1, 1], correlation: 0.5 };
    expect(firstEnd(["number", "number"], leaning, plane)).toEqual(near(Math.sqrt(3), Math.sqrt(3)));
    const map = new View([0, 20], [55, 65], 500, 500, 1);
    const eastward = { centre: [10, 60], sd: [111.195, 10], correlation: 0 };
    expect(firstEnd(["longitude", "latitude"], eastward, map)).toEqual(near(14, 60));
  });

  it("writes numbers, degrees and dates for a reader", () => {
    expect([12397, -0.012345, 6.5e-8, null].map((value) => showNumber(value))).toEqual([
      "12,397",
      "−0.0123",
      "6.5e-8",
      "–",
    ]);
    expect([0, 0.001, 0.999, 1].map(showShare)).toEqual(["0%", "under 1%", "over 99%", "100%"]);
    expect([190, 180, 20].map((value) => showPlace(value, { kind: "longitude" }, 1))).toEqual([
      "170°W",
      "180°",
      "20°E",
    ]);
    expect([1, 0.01].map((precision) => showPlace(15706.5, { kind: "date" }, precision))).toEqual([
      "2013-01-01",
      "2013-01-01 12:00",
    ]);
    expect(showPlace(1_600_000_000.25, { kind: "number" }, 0.01)).toBe("1,600,000,000.25");
  });
});

describe("a report", () => {
  it("samples rows evenly", () => {
    const kept = sampleRows(
      Int32Array.from({ length: 10_000 }, (_, row) => row),
      1000,
      "point",
      [],
    );
    expect(new Set(kept).size).toBe(1000);
    // The count in one half is hypergeometric, with a standard deviation of 15.
    expect(Math.abs(kept.filter((row) => row < 5000).length - 500)).toBeLessThan(60);
  });

  it("stops growing with the points, and says what it thinned", async () => {
    const spread = (step) => Float64Array.from({ length: 250_000 }, (_, i) => (i * step) % 1);
    const settings = { chains: 1, warmup: 0, samples: 1, thin: 1, backend: "cpu" };
    const page = await renderReport(await fit({ x: spread(0.7548776662), y: spread(0.569840291) }, settings));
    const shown = contentOf(page).fit.model.points.rows.length;
    expect(shown).toBeLessThan(250_000);
    expect(page).toContain(`thinned to a random ${showNumber(shown)} of the 250,000 points`);
    expect(Buffer.byteLength(page)).toBeLessThan(8e6);
  });

  it("holds each point with its own row and label, and no timing", async () => {
    const data = simulate({ seed: 3, eventRate: 5, backgroundRate: 30 });
    const result = await fit({ x: data.x, y: data.y }, { chains: 2, warmup: 20, samples: 10, thin: 1 });
    const page = await renderReport(result);
    const { coordinates, labels } = contentOf(page).fit.model.points;
    expect([...coordinates[1]]).toEqual([...data.y]);
    expect([...labels]).toEqual([...result.points.cluster]);
    const seconds = { read: 1, warmup: 2, sampling: 3, total: 6 };
    expect(
      await renderReport({
        ...result,
        summary: { ...result.summary, seconds },
        config: { ...result.config, threads: 9 },
      }),
    ).toBe(page);
  });

  const THREE = [
    { x: [0.1, 0.12, 0.8], y: [0.5, 0.52, 0.1] },
    { chains: 2, warmup: 10, samples: 50, thin: 1 },
  ];
  const headerOf = async (result, changes) =>
    (await renderReport({ ...result, summary: { ...result.summary, ...changes } })).match(/<header>.*<\/header>/s)[0];

  it("judges a result of format 1 by its diagnostics, and prints no stand-in for an infinite R-hat", async () => {
    const result = await fit(...THREE);
    const withRhat = (rhat) => {
      const posterior = { clusters: { ...result.summary.posterior.clusters, rhat, essBulk: 400 } };
      return headerOf(result, { posterior, warnings: [], verdicts: undefined });
    };
    expect(await withRhat(1.01)).toMatch(/verdict good.*The 2 chains agree.*R-hat: 1\.01/);
    expect(await withRhat(1.4)).toMatch(/verdict bad.*Do not rely.*R-hat: 1\.40/);
    expect(await withRhat(1000)).toMatch(/R-hat: no overlap/);
  });

  it("does not let an unsettled count discredit the other answers, or repeat it as a warning", async () => {
    const result = await fit(...THREE);
    const settled = { status: "settled", text: "All agree." };
    const count = { status: "unsettled", text: "Chains find <2> to 9." };
    const parameters = { eventRate: settled, meanWeight: { status: "rough", text: "Few draws." } };
    const verdicts = { count, labels: settled, intensity: settled, parameters, warnings: ["The count is unsettled."] };
    const header = await headerOf(result, { verdicts, warnings: [...verdicts.warnings, "Row 7 is far away."] });
    expect(header.replace(/<[^>]+>/g, "")).toMatch(
      /Number of clusters unsettled Chains find &#60;2.*Labels settled.*Intensity settled.*Parameters rough .*meanWeight/,
    );
    expect(header).toContain("Row 7 is far away.");
    expect(header).not.toMatch(/Do not rely|The count is unsettled/);
  });

  it.each([
    [{ mean: 0, q05: 0, q95: 0 }, 0, "No clusters"],
    [{ mean: 4.2, q05: 0, q95: 11 }, 0, "No clear clusters"],
    [{ mean: 1, q05: 1, q95: 1 }, 1, "1 cluster"],
    [{ mean: 1.2, q05: 1, q95: 2 }, 1, "Probably 1 cluster"],
    [{ mean: 2.4, q05: 2, q95: 4 }, 2, "About 2 clusters"],
  ])("heads a count of %o with %i in the estimate as %s", async (count, clusters, words) => {
    const { summary, problem } = await fit(...THREE);
    const changed = { ...summary, posterior: { clusters: count }, estimate: { clusters } };
    expect(headlineOf({ problem, summary: changed })).toBe(`${words} among 3 points`);
  });
});
