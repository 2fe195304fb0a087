/**
 * Which GPU a job may use. Slurm and CUDA name GPUs by number, and WebGPU knows them by model alone. Where Slurm confines
 * a job to its devices, only those are seen.
 */
const VARIABLES = ["CUDA_VISIBLE_DEVICES", "ROCR_VISIBLE_DEVICES", "SLURM_STEP_GPUS", "SLURM_JOB_GPUS"];

type Environment = Readonly<Record<string, string | undefined>>;

/** The hardware GPUs in sight. */
export interface Sight {
  readonly count: number;
  /** How many of them are integrated, where there are discrete ones too. */
  readonly integrated: number;
  /** OpenGL shows one GPU, however many there are. */
  readonly isThroughOpenGl: boolean;
}

export interface Allotment {
  /** Whether a hardware GPU may be used. */
  readonly isAllowed: boolean;
  readonly remark?: string;
}

/** Whether anything says which GPUs this process may use. */
export function isRationed(environment: Environment): boolean {
  return VARIABLES.some((name) => environment[name] !== undefined) || Boolean(environment.SLURM_JOB_ID);
}

/** `isInsisted` says that the user asked for a GPU, and not for `auto`. */
export function allotmentOf(environment: Environment, sight: Sight, isInsisted: boolean): Allotment {
  const variable = VARIABLES.find((name) => environment[name] !== undefined);
  if (!variable) {
    if (!environment.SLURM_JOB_ID) return { isAllowed: true };
    return { isAllowed: isInsisted, remark: "Slurm has allotted this job no GPU. Ask for one with --gres=gpu:1." };
  }
  const value = environment[variable]?.trim() ?? "";
  if (/^(|-1|NoDevFiles)$/.test(value)) return { isAllowed: false, remark: `${variable} allows no GPU.` };
  const outcome = `so ${isInsisted ? "the first" : "none"} is used.`;
  if (sight.isThroughOpenGl) {
    return {
      isAllowed: isInsisted,
      remark:
        `${variable}=${value} may not allot the GPU that OpenGL offers, ${outcome} Install Vulkan (libvulkan1 and ` +
        "the GPU's Vulkan driver), or name the GPU with --adapter.",
    };
  }
  // Only ROCm gives numbers to integrated GPUs, and a fit takes a discrete one where there is any.
  const numbered = variable === "ROCR_VISIBLE_DEVICES" ? sight.count : sight.count - sight.integrated;
  if (numbered <= value.split(",").length) return { isAllowed: true };
  return {
    isAllowed: isInsisted,
    remark:
      `${variable}=${value} allots only some of the ${numbered} GPUs here, and WebGPU cannot tell which, ${outcome} ` +
      "Choose a model with --adapter, or have Slurm confine jobs to their GPUs (ConstrainDevices=yes).",
  };
}
