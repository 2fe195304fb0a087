// A user's script for Node, which must compile against the installed types.
import { type CvResult, checkRipley, cv, merge, openResults, readPath, resume, writeResults } from "neyman-scott";
import { fit } from "neyman-scott/node";

const table = await readPath("points.csv", { decimal: "," });
export const comparison: CvResult = await cv(table, {}, { weightShape: [1, 9] });
writeResults(await fit(table, {}, { onProgress: ({ sweeps }) => console.log(sweeps.toFixed()) }), "a", { force: true });
await resume("b", { samples: 2000 }, { report: false });
await merge(["b", "c"], "both", { force: true });
export const radii: Float64Array = checkRipley(await openResults("both")).radii;
