/**
 * Scores a batch of births and deaths in one dispatch, against intensities that stay on the device. Only the tiles
 * that the batch reaches, and that have changed since they were last summed, are summed again first.
 */
import shared from "../../../shaders/jumps.wgsl?raw";
import scoreSource from "../../../shaders/jumps-score.wgsl?raw";
import sumSource from "../../../shaders/jumps-sum.wgsl?raw";
import { logAddExp } from "../../math/special.ts";
import type { Jump, JumpScene, JumpScorer } from "../../process/jumps.ts";
import { finiteLog } from "../../process/model-shader.ts";
import { TILE_SIZE } from "../../process/point-tree.ts";
import { pointMask } from "../../process/point-values.ts";
import { CpuJumpScorer } from "../cpu/jumps.ts";
import { GpuFailure } from "./device.ts";
import type { DeviceArray } from "./device-array.ts";
import type { Chunk, DeviceModel } from "./device-model.ts";
import { Kernel } from "./kernel.ts";

const WORKGROUP_SIZE = 64;
/** A batch is cut after the jump that takes it past this many tiles, so memory is never batch times points. */
const MOST_TILES = 2 ** 16;
const NO_OFFSETS = new Float64Array(1);

/** A kernel with its arrays. `extra` is the summing kernel's `lists`, or the scoring kernel's `sums`. */
interface Pass {
  readonly kernel: Kernel;
  readonly dispatch: DeviceArray;
  readonly tasks: DeviceArray;
  readonly extra: DeviceArray;
}

interface Resources {
  readonly sum: Pass;
  readonly score: Pass;
  /** One for each chunk of points. */
  readonly intensities: readonly DeviceArray[];
}

async function createResources({ gpu, shader, chunks }: DeviceModel): Promise<Resources> {
  const constants = `const TILE_SIZE = ${TILE_SIZE}u;\nconst WORKGROUP_SIZE = ${WORKGROUP_SIZE}u;`;
  const createPass = async (source: string, extra: string): Promise<Pass> => {
    const kernel = await Kernel.compile(gpu, constants, shader.source, shared, source);
    const dispatch = kernel.createArray("dispatch").allocate(1);
    return { kernel, dispatch, tasks: kernel.createArray("tasks"), extra: kernel.createArray(extra) };
  };
  const sum = await createPass(sumSource, "lists");
  const score = await createPass(scoreSource, "sums");
  return { sum, score, intensities: chunks.map(() => sum.kernel.createArray("intensities")) };
}

/** Uploads a pass's tasks, each given as one value for each of `fields` in turn, and returns their number. */
function uploadTasks({ dispatch, tasks }: Pass, fields: readonly string[], values: readonly number[]): number {
  const count = values.length / fields.length;
  const { words, stride } = tasks.allocate(count);
  for (const [f, field] of fields.entries()) {
    const offset = tasks.offsetOf(field);
    for (let i = 0; i < count; i++) words[i * stride + offset] = values[i * fields.length + f];
  }
  tasks.upload();
  dispatch.words[dispatch.offsetOf("taskCount")] = count;
  dispatch.upload();
  return count;
}

export class GpuJumpScorer implements JumpScorer {
  readonly batchSize = 1024;
  private resources: Resources | undefined;
  /** Takes over if the device fails. */
  private fallback: CpuJumpScorer | undefined;
  /** The event map's clock when the background was uploaded, and when each tile's intensities were summed. */
  private uploadedAt = -1;
  private summedAt: Float64Array = new Float64Array(0);
  /** The slots on the device for the dispatch in hand, with their indices there. */
  private readonly eventIndices: Map<number, number> = new Map();

  constructor(private readonly model: DeviceModel) {}

  score(scene: JumpScene, jumps: readonly Jump[]): Promise<void> | undefined {
    if (this.fallback) return this.fallback.score(scene, jumps);
    return this.scoreOnDevice(scene, jumps).catch((error: unknown) => {
      if (!(error instanceof GpuFailure)) throw error;
      this.fallback = new CpuJumpScorer();
      this.fallback.score(scene, jumps);
    });
  }

  dispose(): void {
    if (!this.resources) return;
    const { sum, score, intensities } = this.resources;
    const arrays = [sum, score].flatMap(({ dispatch, tasks, extra }) => [dispatch, tasks, extra]);
    for (const array of [...arrays, ...intensities]) array.dispose();
  }

  private async scoreOnDevice(scene: JumpScene, jumps: readonly Jump[]): Promise<void> {
    const { gpu, shader } = this.model;
    this.resources ??= await createResources(this.model);
    if (this.uploadedAt < scene.events.resetAt) this.uploadBackground(scene, this.resources);
    const most = Math.min(MOST_TILES, gpu.limits.submitSteps / (TILE_SIZE * (shader.loopSteps + 2)));
    for (let start = 0, end = 0; start < jumps.length; start = end) {
      for (let tiles = 0; end < jumps.length && tiles < most; end++)
        tiles += scene.events.tilesOf[jumps[end].slot].length;
      await this.scoreTogether(scene, jumps.slice(start, end), this.resources);
    }
  }

  private uploadBackground({ state, events, isHeld }: JumpScene, { intensities }: Resources): void {
    const { logBackground } = state.floor;
    const { logSingle, tree } = state.model;
    const offsets = this.model.shader.logOffsets ?? NO_OFFSETS;
    const [backgroundMask, singleMask, offsetMask] = [logBackground, logSingle, offsets].map(pointMask);
    const held = -finiteLog(-Infinity);
    for (const [c, { first, end }] of this.model.chunks.entries()) {
      const array = intensities[c].allocate(end - first);
      const { floats, stride } = array;
      const [background, single] = [array.offsetOf("logBackground"), array.offsetOf("logSingle")];
      for (let point = first, at = 0; point < end; point++, at += stride) {
        const offset = offsets[point & offsetMask];
        floats[at + background] = isHeld[point] ? held : finiteLog(logBackground[point & backgroundMask] - offset);
        floats[at + single] = logSingle[point & singleMask] - offset;
      }
      array.upload();
    }
    if (this.summedAt.length !== tree.tileCount) this.summedAt = new Float64Array(tree.tileCount);
    this.uploadedAt = events.clock;
  }

  private async scoreTogether(scene: JumpScene, jumps: readonly Jump[], resources: Resources): Promise<void> {
    const { events, state } = scene;
    const { eventIndices, summedAt } = this;
    const include = (slot: number): void => {
      if (!eventIndices.has(slot)) eventIndices.set(slot, eventIndices.size);
    };
    eventIndices.clear();
    const stale: number[] = [];
    for (const jump of jumps) {
      jump.logRatio = 0;
      jump.logAffinity = -Infinity;
      include(jump.slot);
      for (const tile of events.tilesOf[jump.slot]) {
        if (!events.hasTileChanged(tile, summedAt[tile])) continue;
        summedAt[tile] = events.clock;
        stale.push(tile);
        for (const slot of events.eventsOf[tile]) include(slot);
      }
    }
    this.model.uploadEvents(Int32Array.from(eventIndices.keys()), state.logWeights);
    for (const [c, chunk] of this.model.chunks.entries()) {
      const tiles = stale.filter((tile) => tile * TILE_SIZE >= chunk.first && tile * TILE_SIZE < chunk.end);
      this.sumTiles(scene, tiles, chunk, resources.intensities[c], resources.sum);
      await this.scoreChunk(scene, jumps, chunk, resources.intensities[c], resources.score);
    }
  }

  /** Queues the sums in rounds, each of which takes as many of a tile's events as one invocation can. */
  private sumTiles(
    { events, state }: JumpScene,
    tiles: number[],
    chunk: Chunk,
    intensities: DeviceArray,
    pass: Pass,
  ): void {
    const { gpu, shader } = this.model;
    const span = this.model.likelihoodsPerInvocation();
    const mostListed = Math.min(
      pass.extra.capacity,
      (2 * gpu.limits.submitSteps) / (TILE_SIZE * (shader.loopSteps + 2)),
    );
    const tasks: number[] = [];
    const lists: number[] = [];
    const flush = (): void => {
      if (tasks.length === 0) return;
      pass.extra.allocate(lists.length).words.set(lists);
      const count = uploadTasks(pass, ["first", "end", "listStart", "listEnd", "resumes"], tasks);
      const own = { dispatch: pass.dispatch, tasks: pass.tasks, lists: pass.extra.upload(), intensities };
      pass.kernel.run({ ...this.model.bindings(chunk), ...own }, count);
      tasks.length = lists.length = 0;
    };
    for (let done = 0, left = tiles; left.length > 0; done += span) {
      for (const tile of left) {
        const slots = events.eventsOf[tile];
        const count = Math.min(span, slots.length - done);
        if (lists.length + 2 * count > mostListed) flush();
        const first = tile * TILE_SIZE - chunk.first;
        tasks.push(first, Math.min(first + TILE_SIZE, intensities.count), lists.length, lists.length + 2 * count, done);
        for (let i = done; i < done + count; i++) {
          lists.push(this.eventIndices.get(slots[i]) as number, state.model.tree.maskOf(tile, state.homes[slots[i]]));
        }
      }
      flush();
      left = left.filter((tile) => events.eventsOf[tile].length > done + span);
    }
  }

  private async scoreChunk(
    { events, state, needsAffinity }: JumpScene,
    jumps: readonly Jump[],
    chunk: Chunk,
    intensities: DeviceArray,
    pass: Pass,
  ): Promise<void> {
    const span = this.model.likelihoodsPerInvocation();
    const tasks: number[] = [];
    const owners: Jump[] = [];
    for (const jump of jumps) {
      const event = this.eventIndices.get(jump.slot) as number;
      for (const tile of events.tilesOf[jump.slot]) {
        const start = tile * TILE_SIZE - chunk.first;
        const end = Math.min(start + TILE_SIZE, intensities.count);
        for (let first = start; first >= 0 && first < end; first += span) {
          tasks.push(
            first,
            Math.min(end, first + span),
            event,
            jump.isBirth ? 1 : 0,
            state.model.tree.maskOf(tile, state.homes[jump.slot]),
          );
          owners.push(jump);
        }
      }
    }
    if (owners.length === 0) return;
    const count = uploadTasks(pass, ["first", "end", "event", "isBirth", "mask"], tasks);
    const sums = pass.extra.resize(count);
    const own = { dispatch: pass.dispatch, tasks: pass.tasks, sums, intensities };
    pass.kernel.run({ ...this.model.bindings(chunk), ...own }, Math.ceil(count / WORKGROUP_SIZE));
    const [ratio, affinity] = [sums.offsetOf("logRatio"), sums.offsetOf("logAffinity")];
    await sums.read((bytes) => {
      const values = new Float32Array(bytes);
      for (let i = 0; i < count; i++) {
        const jump = owners[i];
        jump.logRatio += values[i * sums.stride + ratio];
        if (needsAffinity) jump.logAffinity = logAddExp(jump.logAffinity, values[i * sums.stride + affinity]);
      }
    });
  }
}
