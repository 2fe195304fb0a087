/** The version of the result files and checkpoints. `src/migrations` has what earlier ones need. */
export const FORMAT_VERSION = 3;
