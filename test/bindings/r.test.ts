import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { findProgram, manualExamples, packageCopy } from "./support.ts";

const PACKAGES = ["jsonlite", "posterior", "processx", "spatstat.geom", "testthat"];
const PROBE = `find.package(c(${PACKAGES.map((name) => `"${name}"`)}))`;

/** The check asks a repository for the dependencies of dependencies. An empty one keeps it off the network. */
function offlineProfile(cwd) {
  mkdirSync(join(cwd, "repository", "src", "contrib"), { recursive: true });
  writeFileSync(join(cwd, "repository", "src", "contrib", "PACKAGES"), "");
  const repositories = ["CRAN", "BioCsoft", "BioCann", "BioCexp"].map(
    (name) => `${name} = "${pathToFileURL(join(cwd, "repository"))}"`,
  );
  writeFileSync(join(cwd, "profile.R"), `options(repos = c(${repositories}))\n`);
  return join(cwd, "profile.R");
}

it("the R package is clean under R CMD check, which installs and tests it, and runs the manual's examples", (context) => {
  findProgram(context, ["Rscript"], ["-e", PROBE], `R with ${PACKAGES.join(", ")}`);
  const { cwd, run } = packageCopy("r");
  run("R", ["CMD", "build", "source"]);
  const archive = readdirSync(cwd).find((name) => name.endsWith(".tar.gz"));
  const variables = { R_PROFILE_USER: offlineProfile(cwd), _R_CHECK_TESTS_NLINES_: "0" };
  const check = run("R", ["CMD", "check", "--no-manual", archive], variables);
  expect(check).toMatch(/^Status: OK$/m);
  const R_LIBS = join(cwd, "neyman.Rcheck");
  expect(readFileSync(join(R_LIBS, "tests", "testthat.Rout"), "utf8")).toMatch(/FAIL 0 \| WARN 0 \| SKIP 0 \| PASS/);

  const { code, NEYMAN } = manualExamples("r", cwd);
  writeFileSync(join(cwd, "examples.R"), code);
  expect(run("Rscript", ["examples.R"], { R_LIBS, NEYMAN })).toMatch(/A gaussian fit of \d+ points.*essBulk/s);
});
