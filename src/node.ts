/** The public API under Node: that of the browser with chains on worker threads, and files and folders besides. */
import { useDawn } from "./backends/gpu/node/dawn.ts";

export * from "./index.ts";
export { readPath } from "./io/node/read-path.ts";
export { writeResults } from "./jobs/folder.ts";
export {
  type KeepOptions,
  type MergeOptions,
  merge,
  type ResumeConfig,
  type ResumeOptions,
  resume,
} from "./jobs/library.ts";
export { openResults } from "./jobs/open-results.ts";
export { cv, fit } from "./jobs/threaded.ts";

useDawn();
