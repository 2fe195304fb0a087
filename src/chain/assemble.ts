/** Builds a chain's state and moves from a job. */

import type { Random } from "../math/random.ts";
import { AuxiliarySampler } from "../moves/auxiliary.ts";
import { ClusterMoves, STARTING_PROPOSAL_RATES } from "../moves/cluster-moves.ts";
import { CollapsedSampler } from "../moves/collapsed.ts";
import { ConditionalSampler } from "../moves/conditional.ts";
import { ExposureMoves, regroupRatesFor } from "../moves/exposure/moves.ts";
import { FixedEventsSampler } from "../moves/fixed-events.ts";
import { ParallelSampler } from "../moves/parallel/sampler.ts";
import { RjmcmcSampler } from "../moves/rjmcmc/sampler.ts";
import type { Sampler } from "../moves/sampler.ts";
import type { Kernel } from "../moves/sweep.ts";
import { createImputer, hidesOffspring } from "../parts/exposure/imputer.ts";
import type { Job } from "../problem/problem.ts";
import type { Backend } from "../process/backend.ts";
import { Cutoffs } from "../process/cutoffs.ts";
import { patternsOf } from "../process/dataset.ts";
import { exposureOf, meanExposure } from "../process/maps/exposure.ts";
import type { ModelDefinition, Parameters } from "../process/model-definition.ts";
import { loadBlocks, saveBlocks } from "../process/parameters.ts";
import { PartitionPrior, startingRates } from "../process/partition-prior.ts";
import { PatternPriors } from "../process/pooling/priors.ts";
import { Variation } from "../process/pooling/variation.ts";
import { ParentBoxes } from "../process/regions/parent-boxes.ts";
import { volumeWithin, windowVolume } from "../process/regions/window.ts";
import { State } from "../process/state.ts";
import { backgroundOf, headsOf } from "./steady/background.ts";

/** A state with every point in the background, and rates that would put half of them in clusters. */
export function createState(definition: ModelDefinition, { dataset, config }: Job, random: Random): State {
  const { count, domain, maps } = dataset;
  const typical = maps ? meanExposure(maps) : 1;
  const clustered = config.backgroundRate === 0 ? count : count / 2;
  // The imputer adds the margins, if there are any.
  const volume = windowVolume(domain);
  const prior = new PartitionPrior(
    config,
    volume,
    startingRates(config, volume, clustered / typical, dataset.startingSize / typical),
  );
  const [heads, exposure] = [headsOf(dataset), exposureOf(dataset)];
  const background = backgroundOf(dataset, config.backgroundRate, random, heads, exposure?.volumes);
  const model = definition.create(dataset, random);
  const volumes = patternsOf(domain).map((own) => volumeWithin(own));
  const honoursCutoffs = config.sampler === "conditional" || (config.sampler === "parallel" && model.renumber);
  return new State(
    model,
    prior,
    background,
    new ParentBoxes(domain),
    dataset.rows.length - count,
    definition.createSources(dataset, model),
    exposure,
    dataset.pooling &&
      new Variation(dataset.pooling, new PatternPriors(prior, volumes), background.varying, model.varying),
    heads,
    // The moves under a map draw parents too, and know of no cutoff.
    dataset.needsCutoffs && honoursCutoffs && !exposure ? new Cutoffs() : undefined,
  );
}

export function parametersOf({ prior, background, blocks, exposure, variation }: State): Parameters {
  return {
    rates: { ...prior.rates },
    background: background.save(),
    shared: saveBlocks(blocks),
    ...(exposure && { effects: exposure.surface.effects.slice() }),
    ...(variation && { variation: variation.save() }),
  };
}

export function applyParameters(state: State, given: Partial<Parameters>): void {
  const { rates, background, shared, effects, variation } = given;
  if (rates) state.prior.rates = { ...rates };
  state.exposure?.load(effects);
  if (background) state.background.load(background);
  if (shared) loadBlocks(state.blocks, shared);
  if (variation) state.variation?.load(variation);
  state.refreshFloor();
}

function createSampler({ dataset, config }: Job, { model }: State): Sampler {
  if (dataset.periods) return new FixedEventsSampler(dataset.periods);
  if (config.sampler === "rjmcmc") return new RjmcmcSampler(dataset.domain, config);
  if (config.sampler === "parallel") return new ParallelSampler(config, hidesOffspring(dataset.domain));
  if (!model.marginals) return new AuxiliarySampler(new RjmcmcSampler(dataset.domain, config));
  return config.sampler === "collapsed" ? new CollapsedSampler() : new ConditionalSampler();
}

export function createKernel(job: Job, state: State, backend: Backend): Kernel {
  const { dataset, config } = job;
  const perPoint = (moves: number | undefined, usual: number): number =>
    moves === undefined ? usual : moves / dataset.count;
  const sampler = createSampler(job, state);
  const imputer = createImputer(dataset.domain, config.warmup, state, sampler.usesEvents);
  const usual = regroupRatesFor(dataset.count);
  const regroupRates = {
    splitMerge: perPoint(config.splitMergeMoves, usual.splitMerge),
    raiseCluster: perPoint(config.raiseMoves, usual.raiseCluster),
  };
  return {
    sampler,
    backend,
    imputer,
    exposureMoves:
      state.exposure && imputer && new ExposureMoves(state, state.exposure, imputer, dataset.domain, regroupRates),
    hasFixedSplits: config.splitMergeMoves !== undefined,
    clusterMoves: new ClusterMoves(),
    proposalRates: {
      splitMerge: perPoint(config.splitMergeMoves, STARTING_PROPOSAL_RATES.splitMerge),
      raiseCluster: perPoint(config.raiseMoves, STARTING_PROPOSAL_RATES.raiseCluster),
    },
  };
}
