/** Wires the page together, and opens it on a running fit. */
import "../src/report/plots/plots.css";
import { html } from "../src/report/plots/dom.ts";
import { EXAMPLES, type ExampleName } from "./examples.ts";
import { byId } from "./page/elements.ts";
import { Player } from "./page/player.ts";
import { SettingsForm } from "./page/settings.ts";
import { UploadCard } from "./page/upload.ts";
import type { Source } from "./protocol.ts";

const query = new URLSearchParams(location.search);
const linked = query.get("example") ?? "";
let source: Source = { data: Object.hasOwn(EXAMPLES, linked) ? (linked as ExampleName) : "points", settings: [] };

const form = new SettingsForm(restart);
const player = new Player(({ scalars }) => form.showLearned(scalars));
const upload = new UploadCard(fitFile);

function restart(): void {
  player.start(form.request(source), {
    onOpened: () => {},
    onRefused(message) {
      byId("problem").textContent = message;
    },
  });
}

function markChosen(): void {
  for (const each of byId("examples").querySelectorAll("button")) each.ariaPressed = String(each.value === source.data);
  const address = new URL(location.href);
  if (typeof source.data === "string") address.searchParams.set("example", source.data);
  else address.searchParams.delete("example");
  history.replaceState(null, "", address);
}

function fitExample(name: ExampleName): void {
  source = { data: name, settings: [] };
  upload.close();
  form.clear(EXAMPLES[name].search);
  markChosen();
  restart();
}

function fitFile(chosen: Source): void {
  form.clear(true);
  player.start(form.request(chosen), {
    onOpened() {
      source = chosen;
      upload.close();
      markChosen();
    },
    onRefused: (message) => upload.showProblem(message),
  });
}

function listenForFiles(): void {
  const picker = byId<HTMLInputElement>("file");
  picker.addEventListener("change", () => {
    if (picker.files?.[0]) upload.open(picker.files[0]);
    // The same file can then be picked again, after it has been mended.
    picker.value = "";
  });
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dropping");
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    upload.open(file);
  });
}

const adapter = await navigator.gpu?.requestAdapter({ featureLevel: "compatibility" }).catch(() => null);
form.offerGpu(Boolean(adapter));
for (const [name, { title, summary }] of Object.entries(EXAMPLES)) {
  const choice = html("button", { type: "button", value: name }, html("b", {}, title), html("small", {}, summary));
  choice.addEventListener("click", () => fitExample(name as ExampleName));
  byId("picker").before(choice);
}
byId("reset").addEventListener("click", restart);
listenForFiles();
fitExample(source.data as ExampleName);
