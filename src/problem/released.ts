/**
 * Keeps the model of a run or a result that an earlier release made.
 *
 * A setting whose default changes the model, the rows, the columns or the window names, in its own schema, the value
 * that gives what format version 1 did: `z.boolean().optional().meta({ released: false })`.
 */
import { type Config, configSchema } from "./config.ts";

/** Stored settings, with whatever else makes them mean what they did in that format version. */
export function asReleased<Settings extends Config>(settings: Settings, formatVersion: number): Settings {
  if (formatVersion === 2 && settings.replicate) return { replicateLayout: "strips", ...settings };
  if (formatVersion > 1) return settings;
  const released = Object.entries(configSchema.shape)
    .map(([key, schema]) => [key, schema.meta()?.released])
    .filter(([, value]) => value !== undefined);
  return { ...Object.fromEntries(released), ...settings };
}
