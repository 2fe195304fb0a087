/** One WebGPU device, shared by the chains of a fit: its queue, its limits, its failures and what it has cost. */

/** The device is gone or cannot hold the work. Whoever catches this can go on with the CPU. */
export class GpuFailure extends Error {
  override readonly name: string = "GpuFailure";
}

/** The device refuses a shader or a command. That is a fault of ours or of its driver, and no accident. */
export class ShaderFailure extends GpuFailure {}

export interface GpuLimits {
  bindingBytes: number;
  workgroupsPerDimension: number;
  /** Loop iterations in one invocation, all of its loops together. */
  loopSteps: number;
  /** Loop iterations in one submit, over all invocations. Windows resets a device that is busy for two seconds. */
  submitSteps: number;
}

export interface GpuCounters {
  /** Time spent submitting to the device, which is when llvmpipe does its work, and waiting for it. */
  deviceSeconds: number;
  bytesUp: number;
  bytesDown: number;
  roundTrips: number;
  dispatches: number;
}

/** Neither browsers nor Node need define the `GPUBufferUsage` globals for these to hold. */
export const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128, indirect: 256 } as const;
const MAP_READ = 1;

/** Keeps every index and size within 32 bits. */
const MOST_BINDING_BYTES = 2 ** 30;

/**
 * llvmpipe silently ends an invocation's loops at 65,535 steps, and an adapter without a name might be llvmpipe. On
 * hardware only the watchdog limits them.
 */
const LOOP_STEPS = { software: 60_000, hardware: 1_000_000 };
export const UNNAMED = "unnamed adapter";

export class Gpu {
  /** Tests lower these. */
  readonly limits: GpuLimits;
  readonly counters: GpuCounters = {
    deviceSeconds: 0,
    bytesUp: 0,
    bytesDown: 0,
    roundTrips: 0,
    dispatches: 0,
  };
  /** If set, the parallel sweep awaits each dispatch by itself, and adds its seconds here under its kernel's name. */
  timings: Map<string, number> | undefined;
  /** What has ended the use of the device, for all chains. */
  failure: GpuFailure | undefined;
  private pending: GPUCommandEncoder | undefined;
  private isClosed = false;

  constructor(
    readonly device: GPUDevice,
    readonly name: string,
    readonly isSoftware: boolean,
  ) {
    const { maxStorageBufferBindingSize, maxBufferSize, maxComputeWorkgroupsPerDimension } = device.limits;
    this.limits = {
      bindingBytes: Math.min(maxStorageBufferBindingSize, maxBufferSize, MOST_BINDING_BYTES),
      workgroupsPerDimension: maxComputeWorkgroupsPerDimension,
      loopSteps: isSoftware || name === UNNAMED ? LOOP_STEPS.software : LOOP_STEPS.hardware,
      submitSteps: 2 ** 30,
    };
    device.lost.then(({ message }) => {
      if (!this.isClosed) this.failure ??= new GpuFailure(`the device was lost: ${message.trim()}`);
    });
    // Safari does not call `onuncapturederror`.
    device.addEventListener("uncapturederror", (event) => {
      const { error } = event as GPUUncapturedErrorEvent;
      const Failure = error.constructor.name === "GPUValidationError" ? ShaderFailure : GpuFailure;
      this.failure ??= new Failure(error.message.trim());
    });
  }

  /** Commands wait here until the next `submit`, so that a dispatch and its read-back travel together. */
  get encoder(): GPUCommandEncoder {
    this.pending ??= this.device.createCommandEncoder();
    return this.pending;
  }

  submit(): void {
    if (!this.pending) return;
    const commands = this.pending.finish();
    this.pending = undefined;
    const started = performance.now();
    this.device.queue.submit([commands]);
    this.counters.deviceSeconds += (performance.now() - started) / 1000;
  }

  write(buffer: GPUBuffer, data: ArrayBuffer, bytes: number, offset: number = 0): void {
    this.submit();
    this.device.queue.writeBuffer(buffer, offset, data, 0, bytes);
    this.counters.bytesUp += bytes;
  }

  /** Submits what waits, and maps the start of a buffer once the device has done it all. */
  async map(buffer: GPUBuffer, bytes: number): Promise<ArrayBuffer> {
    this.submit();
    const started = performance.now();
    try {
      await buffer.mapAsync(MAP_READ, 0, bytes);
    } catch (error) {
      throw this.failure ?? new GpuFailure(`the device was lost: ${(error as Error).message.trim()}`);
    }
    if (this.failure) throw this.failure;
    this.counters.deviceSeconds += (performance.now() - started) / 1000;
    this.counters.bytesDown += bytes;
    this.counters.roundTrips++;
    return buffer.getMappedRange(0, bytes);
  }

  /** In Node an idle device keeps a core busy and the process alive until this is called. */
  close(): void {
    this.pending = undefined;
    this.isClosed = true;
    this.device.destroy();
  }
}
