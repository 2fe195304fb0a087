/** Tells what a file is that holds no table we can read, and what to do about it. */
import { InputError } from "../data/errors.ts";
import { isWideText } from "./encoding.ts";

export const FOREIGN_HEAD_BYTES = 2048;

const FIND_POINTS = "not a table. Find the points in it first, with a program such as Fiji, and save them as CSV";
const EXPORT_POINTS = "not a table. Export the coordinates of its points as CSV";

/** Each pattern is tried on the first bytes, one character a byte. */
const FORMATS: readonly (readonly [string, string])[] = [
  ["^\x89PNG", `a PNG image, ${FIND_POINTS}`],
  ["^\xff\xd8\xff", `a JPEG image, ${FIND_POINTS}`],
  ["^\0\0\0\x0c(jP  |JXL )", `a JPEG 2000 or JPEG XL image, ${FIND_POINTS}`],
  ["^GIF8[79]a", `a GIF image, ${FIND_POINTS}`],
  ["^(II[*+]\0|MM\0[*+])", `a TIFF image, ${FIND_POINTS}`],
  ["^BM[^]{4}\0\0\0\0", `a BMP image, ${FIND_POINTS}`],
  ["^RIFF[^]{4}WEBP", `a WebP image, ${FIND_POINTS}`],
  ["^\0[^]{3}ftyp(hei|mif|avi)", `a HEIC or AVIF image, ${FIND_POINTS}`],
  ["^8BPS\0", `a Photoshop image, ${FIND_POINTS}`],
  ["^P[1-6]\\s+(#.*\\s+)*\\d+ \\d+\\s", `a Netpbm image, ${FIND_POINTS}`],
  ["^[^]{128}DICM[\x02\x08]", `a DICOM image, ${FIND_POINTS}`],
  ["^(ZISRAWFILE|\xda\xce\xbe\x0a|\x70\0\0\0[^]{4}[*])", `a microscope's CZI, ND2 or LIF image, ${FIND_POINTS}`],
  ["^(\0[^]{3}ftyp|RIFF[^]{4}AVI |\x1a\x45\xdf\xa3)", `a video, ${FIND_POINTS}`],
  ["^(RIFF[^]{4}WAVE|fLaC\0|OggS\0)", "a sound recording, not a table. Save the times of its events as CSV"],
  ["^(\xef\xbb\xbf)?\\s*(<[?!][^<]*)*<svg[\\s>]", `an SVG drawing, ${EXPORT_POINTS}`],
  ["^(%!PS|\xc5\xd0\xd3\xc6)", `a PostScript drawing, ${EXPORT_POINTS}`],
  ["^(\x01\0\0\0[^]{36} EMF|\xd7\xcd\xc6\x9a)", `a Windows drawing, ${EXPORT_POINTS}`],
  ["^(AC10\\d\\d\0|AutoCAD Binary DXF| *(999\r?\n.*\r?\n *)*0\r?\nSECTION\\s)", `a CAD drawing, ${EXPORT_POINTS}`],
  ["^Iout\0", `an ImageJ selection, ${EXPORT_POINTS}`],
  ["^(\xef\xbb\xbf)?\\s*(<[?!][^<]*)*<(kml|gpx)[\\s>]", "a KML or GPX file. Export its points as GeoJSON or CSV"],
  [
    "^(\xef\xbb\xbf)?\\s*(ncols|NCOLS)\\s+\\d+\\s+(nrows|NROWS)",
    "an ESRI ASCII grid, not a table. A map goes in --covariates or --exposure",
  ],
  ["^SIMPLE  = {20}", "a FITS file. Export its table of sources as CSV"],
  ["^CDF[\x01\x02\x05]", "a NetCDF file. Export its points as CSV"],
  ["^\xd0\xcf\x11\xe0", "an old or password-protected Excel file. Save it as .xlsx or CSV"],
  ["^MATLAB \\d", "a MATLAB file that is damaged or cut short"],
  ["^Octave-1-[LB]", "in Octave's own format. Save it with save -v7"],
  ["^ARROW1", "an Arrow or Feather file. Save it as Parquet or CSV"],
  ["^SQLite format", "a database or GeoPackage. Export the table as CSV or GeoJSON"],
  ["^\0\0\x27\x0a", "a shapefile. Export it as GeoJSON or CSV"],
  ["^(X\n\0\0|RDX)", "an R data file. Save the table with write.csv"],
  ["^\x80[\x02-\x05]", "a Python pickle. Save the table with to_csv or numpy.save"],
  ["^\\(\xb5/\xfd", "packed with zstd. Unpack it, or pipe it in"],
  ["^\xfd7zXZ", "packed with xz. Unpack it, or pipe it in"],
  ["^BZh[1-9]", "packed with bzip2. Unpack it, or pipe it in"],
  ["^(7z\xbc\xaf|Rar!\x1a)", "a 7-Zip or RAR archive. Unpack it"],
  ["^%PDF-", "a PDF document, not a table"],
  ["^version https://git-lfs", "a Git LFS pointer. Fetch the data with git lfs pull"],
];

/** Text may have a few control characters, as delimiters or from a terminal, but never this many different ones. */
const MOST_CONTROLS = 10;

export function notATable(name: string): InputError {
  return new InputError(`${name} is neither text nor Parquet, .npy, .xlsx, MATLAB or HDF5.`);
}

/** Throws for a file that starts with `head` and is of a known foreign format, or binary. */
export function refuseForeign(head: Uint8Array, name: string): void {
  const start = String.fromCharCode(...head);
  const advice = FORMATS.find(([pattern]) => new RegExp(pattern).test(start))?.[1];
  if (advice) throw new InputError(`${name} is ${advice}.`);
  const controls = new Set(head.filter((byte) => byte < 32));
  if (controls.size > MOST_CONTROLS && !isWideText(head, name)) throw notATable(name);
}
