// A Vite plugin: importing a WebAssembly text file (.wat) gives its compiled bytes.
import { readFile } from "node:fs/promises";

export function wasmPlugin() {
  return {
    name: "wasm-text",
    async load(id) {
      if (!id.endsWith(".wat")) return null;
      const { default: openToolkit } = await import("wabt");
      const module = (await openToolkit()).parseWat(id, await readFile(id, "utf8"));
      module.validate();
      return `export default new Uint8Array([${module.toBinary({}).buffer.join()}]);`;
    },
  };
}
