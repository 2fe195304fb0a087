/** The package's main file is CommonJS inside an ES package, which Node cannot load, so we import its other build. */
declare module "wgsl_reflect/wgsl_reflect.module.js" {
  export * from "wgsl_reflect";
}
