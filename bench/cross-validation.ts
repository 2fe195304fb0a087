/**
 * How often cross-validation finds the number of types in simulated spikes, among 1 to 4.
 *
 *     node scripts/run.js bench/cross-validation.ts [seeds] [seconds of recording] [settings as JSON]
 */
import { type Config, cv, simulate } from "../src/index.ts";

const SEEDS = Number(process.argv[2] ?? 10);
const DURATION = Number(process.argv[3] ?? 40);
const SETTINGS: Config = JSON.parse(process.argv[4] ?? "{}");

for (const types of [2, 3]) {
  let right = 0;
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { neuron, time } = simulate({ model: "sequences", types, duration: DURATION, seed });
    const started = process.cpuUsage();
    const { best, rows } = await cv({ neuron, time }, { backend: "cpu", seed, ...SETTINGS }, { types: [1, 2, 3, 4] });
    const gains = rows.map(({ gain, standardError }) => `${gain.toFixed(3)} ± ${standardError.toFixed(3)}`).join(", ");
    const seconds = (process.cpuUsage(started).user / 1e6).toFixed(0);
    console.log(`${types} types, seed ${seed}, ${time.length} spikes: best ${best.types} (${gains}) in ${seconds} s`);
    if (best.types === types) right++;
  }
  console.log(`${types} types: right in ${right} of ${SEEDS} seeds`);
}
