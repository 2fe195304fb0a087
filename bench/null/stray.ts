import { CLEAN, fitClean } from "../support/clean-data.ts";
import * as option from "../support/options.ts";
import { show, startTable } from "../support/output.ts";
import { definePart } from "../support/part.ts";

export default definePart({
  about: "What one row far from the rest does to a default fit",
  options: { kinds: option.keys(CLEAN, "the data"), first: option.first, config: option.config },
  async run({ kinds, first, config }) {
    const row = startTable(`Seed ${first}`, ["data", "ARI with the row", "ARI without it"]);
    for (const kind of kinds) {
      const [strayed, clean] = [
        await fitClean(kind, first, config, { hasStray: true }),
        await fitClean(kind, first, config),
      ];
      row(kind, show(strayed.index, 3), show(clean.index, 3));
    }
  },
});
