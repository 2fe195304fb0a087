/** Why the `webgpu` package did not load, and the way on. */

export function explainLoadFailure(message: string, platform: string): string {
  const [firstLine] = message.split("\n");
  if (/\b(GLIBC|GLIBCXX|CXXABI)_[\d.]+'? not found/.test(message)) {
    return (
      'The "webgpu" package needs glibc 2.34 and the libstdc++ of GCC 12, and this system is older, as RHEL and Rocky ' +
      `8 and 9 are (${firstLine}). Run in a newer container, such as node:22 with the package libvulkan1 added, under ` +
      "Apptainer with --nv. If only GLIBCXX is missing, a newer libstdc++ on LD_LIBRARY_PATH will do, from a GCC " +
      "module or from conda."
    );
  }
  if (platform === "darwin" && /dlopen|Symbol not found|newer than running OS/.test(message)) {
    return `The "webgpu" package needs macOS 15 or later (${firstLine}). The browser demo can use the GPU of an older Mac.`;
  }
  return `The optional package "webgpu" did not load (${firstLine}). Try: npm install webgpu`;
}
