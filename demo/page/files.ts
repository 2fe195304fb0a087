/** Hears of the files that the user picks or drops. */
import { byId } from "./elements.ts";

export function listenForFiles(onFiles: (files: File[]) => void, onFolder: (name: string) => void): void {
  const picker = byId<HTMLInputElement>("file");
  picker.addEventListener("change", () => {
    if (picker.files?.length) onFiles([...picker.files]);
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
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    const { files, items } = event.dataTransfer;
    const folder = [...items].map((item) => item.webkitGetAsEntry()).find((entry) => entry?.isDirectory);
    if (folder) onFolder(folder.name);
    else onFiles([...files]);
  });
}
