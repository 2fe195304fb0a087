/** A problem that the user can mend in their data, settings or command. The command line exits with status 2. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}
