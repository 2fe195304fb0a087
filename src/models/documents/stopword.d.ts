declare module "stopword" {
  /** Stands for the package's lists, one for each language code, which are read through a namespace import. */
  export const eng: readonly string[];
}
