import { expect, it } from "vitest";
import { longerRun, Wording } from "../../demo/worker/wording.ts";

const LONGER = 'Run longer by fitting again with "warmup": 9 and "samples": 80.';
const IN_BOX = " Type such settings in “More settings”.";

it.each([
  ["Name them with --coords.", "Name them with “Coordinates”."],
  ["Use --sampler conditional, or leave it out.", "Use “Sampler” set to conditional, or leave it out."],
  ["--max-sweeps is 5, which leaves no draw.", "“Most sweeps” is 5, which leaves no draw."],
  ['"eventRate" is 0.', "“Event rate” is 0."],
  ["Pass --missing drop to go on.", "Tick “Leave out rows with a missing value” to go on."],
  [`Drifting. ${LONGER}`, "Drifting. For more draws, press “Run longer”."],
  ["To count every row, use --repeats off.", `To count every row, use "repeats": "off".${IN_BOX}`],
  ["Check with --shuffles 19.", `Check with "shuffles": 19.${IN_BOX}`],
  ['Give --replicate "plot no", or --replicate site.', `Give "replicate": "plot no", or "replicate": "site".${IN_BOX}`],
  ["Sheet 1 of 2 (--sheet picks another).", `Sheet 1 of 2 ("sheet" picks another).${IN_BOX}`],
  ["Give --window, or --outline extent.", `Give "window", or "outline": "extent".${IN_BOX}`],
  ["Pass --decimal , for the first.", `Pass "decimal": "," for the first.${IN_BOX}`],
  ['The cell "--none" is in a--b.csv.', 'The cell "--none" is in a--b.csv.'],
])("words %s for the page", (message, worded) => {
  expect(new Wording("scatter").message(message)).toBe(worded);
});

it("names a card's control only where there is such a card", () => {
  const decision = {
    key: "types",
    value: 2,
    evidence: "There are 2 types.",
    override: { types: null, repeats: "off" },
  };
  const box = 'type "repeats": "off" in “More settings”.';
  expect(new Wording("raster").decision(decision)).toBe(
    `There are 2 types. To choose otherwise, use “Sequence types”, or ${box}`,
  );
  expect(new Wording().decision(decision)).toContain('set "types" in “More settings”');
});

it("reads the lengths of a longer run from a verdict's advice", () => {
  expect(longerRun(LONGER)).toEqual({ warmup: 9, samples: 80 });
  expect(longerRun('Run longer by fitting again with "maxSweeps": 500.')).toEqual({ maxSweeps: 500 });
  expect(longerRun("A longer run is unlikely to help.")).toBeUndefined();
});
