/** A WGSL module of many kernels. Each is compiled when first wanted, and binds only the arrays that it uses. */
import { type VariableInfo, WgslReflect } from "wgsl_reflect/wgsl_reflect.module.js";
import type { Allocate } from "../../../process/model-shader.ts";
import type { Gpu } from "../device.ts";
import { DeviceArray, WORD_BYTES } from "../device-array.ts";
import { bindingLayoutOf, compileModule, compilePipeline, layoutOf } from "../shader.ts";
import { SHARED } from "./source.ts";

/** One run of a kernel: for a number of invocations, or for as many as an earlier kernel wrote to a launch. */
export interface Dispatch {
  readonly kernel: string;
  readonly stage?: number;
  /** With a launch, the most that there can be. */
  readonly invocations: number;
  readonly launch?: number;
  /** About how many loop steps an invocation takes, if that is more than a few. */
  readonly steps?: number;
}

/** A dispatch, or the part of one from invocation `first` on. */
type Piece = Dispatch & { readonly first: number };

interface Pipeline {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
  readonly variables: readonly VariableInfo[];
}

/**
 * A dispatch from a launch costs the host more than this many idle invocations cost a software adapter. On hardware
 * they cost nothing, and Dawn takes about two milliseconds to check a launch.
 */
const LEAST_LAUNCHED = 2048;

const FEW_STEPS = 64;

/** Cuts dispatches into submits of at most so many loop steps each. Only the order of whole kernels matters. */
function submitsOf(dispatches: readonly Dispatch[], mostSteps: number): Piece[][] {
  const submits: Piece[][] = [[]];
  let room = mostSteps;
  for (const dispatch of dispatches) {
    const { invocations: total, steps = FEW_STEPS } = dispatch;
    // Dispatches are rounded up to whole workgroups and rows, so with a power of two no piece runs into the next.
    const length = Math.max(SHARED.WORKGROUP_SIZE, 2 ** Math.floor(Math.log2(mostSteps / steps)));
    for (let first = 0; first < total; first += length) {
      const invocations = Math.min(length, total - first);
      if (invocations * steps > room) {
        submits.push([]);
        room = mostSteps;
      }
      room -= invocations * steps;
      submits[submits.length - 1].push({
        ...dispatch,
        first,
        invocations,
        launch: total > length ? undefined : dispatch.launch,
      });
    }
  }
  return submits;
}

const modules: WeakMap<Gpu, Map<string, Promise<Module>>> = new WeakMap();

class Module {
  readonly pipelines: Map<string, Pipeline> = new Map();
  private readonly compiling: Map<string, Promise<void>> = new Map();

  constructor(
    private readonly gpu: Gpu,
    private readonly module: GPUShaderModule,
    readonly reflection: WgslReflect,
  ) {}

  compile(kernel: string): Promise<void> {
    const compiling = this.compiling.get(kernel) ?? this.build(kernel);
    this.compiling.set(kernel, compiling);
    return compiling;
  }

  private async build(kernel: string): Promise<void> {
    const variables = this.reflection.entry.compute.find(({ name }) => name === kernel)?.resources;
    if (!variables) throw new Error(`The shader has no kernel "${kernel}".`);
    const layout = bindingLayoutOf(this.gpu, variables);
    const pipeline = await compilePipeline(this.gpu, this.module, kernel, [layout]);
    this.pipelines.set(kernel, { pipeline, layout, variables });
  }
}

/** A module with the arrays of one chain. */
export class Program {
  private readonly arrays: Map<number, DeviceArray> = new Map();
  private readonly stages: Map<string, DeviceArray> = new Map();
  private readonly groups: Map<string, { group: GPUBindGroup; buffers: GPUBuffer[] }> = new Map();

  private constructor(
    readonly gpu: Gpu,
    private readonly module: Module,
  ) {}

  static async open(gpu: Gpu, source: string): Promise<Program> {
    const known = modules.get(gpu) ?? new Map<string, Promise<Module>>();
    const module =
      known.get(source) ?? compileModule(gpu, source).then((code) => new Module(gpu, code, new WgslReflect(source)));
    modules.set(gpu, known.set(source, module));
    return new Program(gpu, await module);
  }

  /** The array that the source calls `name`. */
  array(name: string): DeviceArray {
    return this.arrayOf(this.variable(name));
  }

  /** Uploads the arrays that `write` allocates, once it has filled them. With `isFinal` the host keeps no copy. */
  pack<Result>(write: (allocate: Allocate) => Result, isFinal: boolean = false): Result {
    const packed: DeviceArray[] = [];
    const result = write((name, count) => packed[packed.push(this.array(name).allocate(count)) - 1]);
    for (const array of packed) {
      array.upload();
      if (isFinal) array.releaseHost();
    }
    return result;
  }

  /** Queues the dispatches. The last submit is left for the read that follows. */
  async run(dispatches: readonly Dispatch[]): Promise<void> {
    const { gpu, module } = this;
    const { timings } = gpu;
    const missing = dispatches.filter(({ kernel }) => !module.pipelines.has(kernel));
    if (missing.length > 0) await Promise.all(missing.map(({ kernel }) => module.compile(kernel)));
    if (!timings) return this.queue(dispatches);
    for (const dispatch of dispatches) {
      const started = performance.now();
      this.queue([dispatch]);
      gpu.submit();
      await gpu.device.queue.onSubmittedWorkDone();
      timings.set(dispatch.kernel, (timings.get(dispatch.kernel) ?? 0) + (performance.now() - started) / 1000);
    }
  }

  dispose(): void {
    for (const array of [...this.arrays.values(), ...this.stages.values()]) array.dispose();
  }

  private variable(name: string): VariableInfo {
    const { uniforms, storage } = this.module.reflection;
    const variable = uniforms.find((each) => each.name === name) ?? storage.find((each) => each.name === name);
    if (!variable) throw new Error(`The shader has no binding "${name}".`);
    return variable;
  }

  /** The views of a binding share one array, laid out as the first of them in the source. */
  private arrayOf({ binding }: VariableInfo): DeviceArray {
    let array = this.arrays.get(binding);
    if (!array) {
      const { uniforms, storage } = this.module.reflection;
      const [first] = [...uniforms, ...storage].filter((each) => each.binding === binding);
      array = new DeviceArray(this.gpu, layoutOf(first));
      this.arrays.set(binding, array);
    }
    return array;
  }

  private stage(index: number, first: number): DeviceArray {
    let array = this.stages.get(`${index} ${first}`);
    if (!array) {
      array = new DeviceArray(this.gpu, layoutOf(this.variable("stage"))).allocate(1);
      array.words[array.offsetOf("index")] = index;
      array.words[array.offsetOf("first")] = first;
      this.stages.set(`${index} ${first}`, array.upload());
    }
    return array;
  }

  private queue(dispatches: readonly Dispatch[]): void {
    submitsOf(dispatches, this.gpu.limits.submitSteps).forEach((pieces, i) => {
      if (i > 0) this.gpu.submit();
      this.encode(pieces);
    });
  }

  private encode(pieces: readonly Piece[]): void {
    const { gpu } = this;
    // Binding may make buffers, which submits what waits, so it comes before the pass.
    const bound = pieces.map((each) => [each, ...this.bind(each)] as const);
    const launches = this.array("launches").buffer;
    const pass = gpu.encoder.beginComputePass();
    for (const [{ invocations, launch }, pipeline, group] of bound) {
      const groups = Math.ceil(invocations / SHARED.WORKGROUP_SIZE);
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group);
      if (launch !== undefined && gpu.isSoftware && invocations > LEAST_LAUNCHED) {
        pass.dispatchWorkgroupsIndirect(launches, 4 * WORD_BYTES * launch);
      } else pass.dispatchWorkgroups(Math.min(groups, SHARED.ROW_LENGTH), Math.ceil(groups / SHARED.ROW_LENGTH));
    }
    pass.end();
    gpu.counters.dispatches += bound.length;
  }

  private bind({ kernel, stage = 0, first }: Piece): [GPUComputePipeline, GPUBindGroup] {
    const { pipeline, layout, variables } = this.module.pipelines.get(kernel) as Pipeline;
    const buffers = variables.map(
      (each) => (each.name === "stage" ? this.stage(stage, first) : this.arrayOf(each)).buffer,
    );
    const key = `${kernel} ${stage} ${first}`;
    let known = this.groups.get(key);
    if (!known?.buffers.every((buffer, i) => buffer === buffers[i])) {
      const entries = variables.map(({ binding }, i) => ({ binding, resource: { buffer: buffers[i] } }));
      known = { group: this.gpu.device.createBindGroup({ layout, entries }), buffers };
      this.groups.set(key, known);
    }
    return [pipeline, known.group];
  }
}
