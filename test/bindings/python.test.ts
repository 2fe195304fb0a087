import { join } from "node:path";
import { expect, it } from "vitest";
import { root } from "../../scripts/bundle.js";
import { findProgram, manualExamples, packageCopy } from "./support.ts";

/** Where .ci/run installs it, and then PATH. */
const PYTHONS = [join(root, ".tools", "python", "bin", "python"), "python3"];
const MODULES = ["pip", "setuptools", "pandas", "pytest", "sklearn", "arviz_base"];
const PROBE = `from importlib.util import find_spec; assert all(map(find_spec, ${JSON.stringify(MODULES)}))`;

it("the Python package installs with pip, passes its tests and runs the manual's examples", (context) => {
  const python = findProgram(context, PYTHONS, ["-c", PROBE], `Python with ${MODULES.join(", ")}`);
  const { cwd, run } = packageCopy("python");
  const offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"];
  run(python, ["-m", "pip", "install", ...offline, "--target", "installed", "./source"]);
  const PYTHONPATH = join(cwd, "installed");
  const tests = run(python, ["-m", "pytest", "--quiet", "--basetemp=temporary", "source/tests"], { PYTHONPATH });
  expect(tests).toMatch(/^\d+ passed(, \d+ warnings?)? in/m);

  const { code, NEYMAN } = manualExamples("python", cwd);
  expect(run(python, ["-c", `${code}\nprint(labels.min(), labels.max() > 3)`], { PYTHONPATH, NEYMAN })).toMatch(
    /^-1 True$/m,
  );
});
