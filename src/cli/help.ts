/** Two lengths of help for the commands that take every setting. */
import { type Command, Help, type Option } from "commander";

/** What most fits need, in the order in which it is shown. */
const COMMON_FLAGS = [
  ...["--out", "--model", "--coords", "--time", "--neuron", "--text", "--window", "--types"],
  ...["--repeats", "--replicate", "--time-shape", "--seed", "--config", "--grid", "--help-all", "--help"],
];

/** Makes `--help` show only the common flags, and adds `--help-all`. */
export function shortenHelp(command: Command): void {
  const inherited = command.configureHelp();
  const commonOptions = (): Option[] => {
    const visible = new Help().visibleOptions(command);
    return COMMON_FLAGS.flatMap((flag) => visible.filter(({ long }) => long === flag));
  };
  command
    .configureHelp({
      ...inherited,
      // Only the page is short: a mistyped flag is still compared with them all.
      formatHelp(shown, helper) {
        helper.visibleOptions = commonOptions;
        helper.groupItems = (_, visible) => new Map(visible.length > 0 ? [["Common options:", visible]] : []);
        return Help.prototype.formatHelp.call(helper, shown, helper);
      },
    })
    .option("--help-all", "Show every flag: priors, sampling, reading files and more")
    .on("option:help-all", () => command.configureHelp(inherited).help());
}
