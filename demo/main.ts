/** Wires the page together, and opens it on a running fit. */
import "../src/report/plots/plots.css";
import "../src/report/verdicts.css";
import { html } from "../src/report/plots/dom.ts";
import { EXAMPLES, type ExampleName } from "./examples.ts";
import { byId } from "./page/elements.ts";
import { listenForFiles } from "./page/files.ts";
import { Player } from "./page/player.ts";
import { SettingsForm } from "./page/settings.ts";
import { UploadCard } from "./page/upload.ts";
import type { Source } from "./protocol.ts";

const query = new URLSearchParams(location.search);
const linked = query.get("example") ?? "";
let source: Source = { data: Object.hasOwn(EXAMPLES, linked) ? (linked as ExampleName) : "points", settings: [] };

const form = new SettingsForm(() => (player.hasResult ? markStale(true) : restart()), restart);
const player: Player = new Player({
  onLearned: (scalars) => form.showLearned(scalars),
  onRunLonger(settings) {
    form.fill(settings);
    restart();
  },
});
const upload: UploadCard = new UploadCard((chosen) => fitSource(chosen, (message) => upload.showProblem(message)));

/** A result may have taken hours, so a changed setting does not replace it unasked. */
function markStale(isStale: boolean): void {
  byId("stale").hidden = !isStale;
}

function showProblem(message: string): void {
  byId("problem").textContent = message;
}

function restart(): void {
  if (form.isValid()) player.start(form.request(source), { onOpened: () => markStale(false), onRefused: showProblem });
}

function markChosen(): void {
  for (const each of byId("examples").querySelectorAll("button")) each.ariaPressed = String(each.value === source.data);
  byId("columns").hidden = typeof source.data === "string";
  const address = new URL(location.href);
  if (typeof source.data === "string") address.searchParams.set("example", source.data);
  else address.searchParams.delete("example");
  history.replaceState(null, "", address);
}

/** Nothing on the page changes unless the data are accepted. */
function fitSource(chosen: Source, onRefused: (message: string) => void): () => void {
  const isNew = chosen.data !== source.data || typeof chosen.data === "string";
  return player.start(form.request(chosen, isNew), {
    onOpened() {
      // A file may have been picked while the first example was still loading.
      if (chosen !== source) upload.accept();
      source = chosen;
      if (isNew) form.clear(chosen);
      markStale(false);
      markChosen();
    },
    onRefused,
  });
}

const adapter = await navigator.gpu?.requestAdapter({ featureLevel: "compatibility" }).catch(() => null);
form.offerGpu(Boolean(adapter));
for (const [name, { title, summary }] of Object.entries(EXAMPLES)) {
  const choice = html("button", { type: "button", value: name }, html("b", {}, title), html("small", {}, summary));
  choice.addEventListener("click", () => fitSource({ data: name as ExampleName, settings: [] }, showProblem));
  byId("picker").before(choice);
}
for (const id of ["reset", "again"]) byId(id).addEventListener("click", restart);
byId("columns").addEventListener("click", () => upload.reopen());
listenForFiles(
  (files) => upload.open(files),
  (name) => upload.refuseFolder(name),
);
fitSource(source, showProblem);
