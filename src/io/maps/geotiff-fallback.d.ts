/** Applies only where `npm ci` has not run since the package was added. */
declare module "geotiff*";
