// Runs the commands in this process, for tests that need many of them.
import { Command } from "commander";
import { vi } from "vitest";
import { COMMANDS } from "../../src/cli/commands.ts";
import { budgetReading } from "../../src/data/limits.ts";

/** Resolves to `{ status, stderr }` as the program would end, with 2 for a refusal. Any other error is thrown. */
export async function command(...words) {
  const program = new Command("neyman").exitOverride();
  for (const addCommand of COMMANDS) addCommand(program);
  const listeners = process.listeners("SIGHUP");
  let stderr = "";
  const outputs = [
    vi.spyOn(process.stdout, "write").mockReturnValue(true),
    vi.spyOn(process.stderr, "write").mockImplementation((text) => {
      stderr += text;
      return true;
    }),
  ];
  try {
    await program.parseAsync(words.flat().map(String), { from: "user" });
    return { status: 0, stderr };
  } catch (error) {
    if (error.name !== "InputError") throw error;
    return { status: 2, stderr: stderr + error.message };
  } finally {
    budgetReading(undefined);
    for (const output of outputs) output.mockRestore();
    for (const added of process.listeners("SIGHUP")) if (!listeners.includes(added)) process.off("SIGHUP", added);
  }
}
