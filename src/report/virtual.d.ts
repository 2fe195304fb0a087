/** The modules that scripts/report-plugin.js makes at build time. */

declare module "virtual:report-viewer" {
  export const script: string;
  export const style: string;
}

declare module "virtual:land" {
  const rings: number[][];
  export default rings;
}
