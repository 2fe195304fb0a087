/** The module that vite.config.js makes. */
declare module "virtual:earthquakes" {
  const columns: { longitude: number[]; latitude: number[]; title: string[] };
  export default columns;
}
