/** The WebGPU backend of one chain. If the device fails, the chain goes on with the CPU. */
import { withRoom } from "../../math/arrays.ts";
import type { Backend, ParentDraws } from "../../process/backend.ts";
import type { JumpScorer } from "../../process/jumps.ts";
import type { ModelShader } from "../../process/model-shader.ts";
import type { State } from "../../process/state.ts";
import { CpuBackend } from "../cpu/backend.ts";
import { NearbyEvents } from "../nearby-events.ts";
import { type Gpu, GpuFailure } from "./device.ts";
import { DeviceModel } from "./device-model.ts";
import { GpuJumpScorer } from "./jumps.ts";
import { ParentsKernel } from "./parents.ts";

export class GpuBackend implements Backend {
  readonly isIndexed = true;
  private readonly nearby: NearbyEvents = new NearbyEvents();
  private onDevice: DeviceModel | undefined;
  private parents: ParentsKernel | undefined;
  private jumps: GpuJumpScorer | undefined;
  private fallback: CpuBackend | undefined;
  /** The tree's revision when the points were uploaded. */
  private revision = 0;
  private slots: Int32Array = new Int32Array(0);

  /** Without `onFailure`, a failure of the device is thrown. */
  constructor(
    readonly gpu: Gpu,
    private readonly shader: ModelShader,
    private readonly pointCount: number,
    private readonly onFailure?: (failure: GpuFailure) => void,
  ) {}

  get hasLeftGpu(): boolean {
    return this.fallback !== undefined;
  }

  /** The points are uploaded on first use, which may throw a `GpuFailure`. */
  private get deviceModel(): DeviceModel {
    this.onDevice ??= new DeviceModel(this.gpu, this.shader, this.pointCount);
    return this.onDevice;
  }

  /** The draws depend on the state alone, which a failed attempt leaves as it was, so repeating them is exact. */
  async drawParents(state: State, seed: number, allowNew: boolean): Promise<ParentDraws> {
    if (this.fallback) return this.fallback.drawParents(state, seed, allowNew);
    try {
      this.followPoints(state);
      this.parents ??= await ParentsKernel.create(this.deviceModel, this.nearby);
      this.nearby.build(state);
      this.uploadEvents(state);
      return await this.parents.draw(state, seed, allowNew);
    } catch (error) {
      this.giveUp(error);
      return this.drawParents(state, seed, allowNew);
    }
  }

  eventsNear(tile: number): Int32Array {
    return this.fallback ? this.fallback.eventsNear(tile) : this.nearby.of(tile);
  }

  jumpScorer(): JumpScorer {
    if (this.fallback) return this.fallback.jumpScorer();
    try {
      this.jumps ??= new GpuJumpScorer(this.deviceModel);
      return this.jumps;
    } catch (error) {
      this.giveUp(error);
      return this.jumpScorer();
    }
  }

  /** Sources move, and their new positions have to reach the device. */
  private followPoints({ model: { tree } }: State): void {
    if (tree.revision !== this.revision) this.onDevice?.uploadPoints();
    this.revision = tree.revision;
  }

  /** Makes the device's `events[slot]` the event in each slot that holds one. */
  private uploadEvents({ partition: { slotCount }, logWeights }: State): void {
    this.slots = withRoom(this.slots, slotCount);
    const { slots } = this;
    // An empty slot's parameters may be anything. No list names it, so a live event's are packed in its place.
    let live = logWeights.findIndex((logWeight) => logWeight > -Infinity);
    const count = live >= 0 && live < slotCount ? slotCount : 0;
    for (let slot = 0; slot < count; slot++) {
      if (logWeights[slot] > -Infinity) live = slot;
      slots[slot] = live;
    }
    this.deviceModel.uploadEvents(slots.subarray(0, count), logWeights);
  }

  /** Turns to the CPU for good if `error` is a failure of the device, and throws it otherwise. */
  private giveUp(error: unknown): void {
    if (!(error instanceof GpuFailure && this.onFailure)) throw error;
    this.onFailure(error);
    this.dispose();
    this.fallback = new CpuBackend();
  }

  dispose(): void {
    this.jumps?.dispose();
    this.parents?.dispose();
    this.onDevice?.dispose();
    this.jumps = this.parents = this.onDevice = undefined;
  }
}
