/** Lets the search for a chain's start be stopped between two of its stages, and taken up again with the same result. */
import type { Dataset } from "./dataset.ts";
import type { ModelDefinition, Pilot, Stage } from "./model-definition.ts";

/** What one stage returned, and the state in which it left the chain's random stream. */
export interface FinishedStage {
  readonly value: unknown;
  readonly random: Int32Array;
}

/**
 * The definition with a search that replays the stages in `finished` and adds the later ones, calling `onStage` after
 * each. Every pilot run is a stage, unless it is part of a larger one.
 */
export function withSavedSearch(
  definition: ModelDefinition,
  finished: FinishedStage[],
  onStage: () => Promise<void>,
): ModelDefinition {
  const explore: ModelDefinition["explore"] = async (dataset, pilot, random, _stage, onDevice) => {
    let next = 0;
    let isWithinStage = false;
    const stage: Stage = async <Value>(work: () => Value | Promise<Value>): Promise<Value> => {
      if (isWithinStage) return work();
      if (next === finished.length) {
        isWithinStage = true;
        finished.push({ value: await work(), random: random.words.slice() });
        isWithinStage = false;
        await onStage();
      }
      const { value, random: words } = finished[next++];
      random.words.set(words);
      return structuredClone(value) as Value;
    };
    const savedPilot: Pilot<Dataset> = (...parts) => stage(() => pilot(...parts));
    return definition.explore(dataset, savedPilot, random, stage, onDevice);
  };
  return { ...definition, explore };
}
