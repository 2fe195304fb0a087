/** Reads the bands of a GeoTIFF whose cells lie along the axes. */
import { fromArrayBuffer } from "geotiff";
import { InputError } from "../../data/errors.ts";
import { countCells } from "../../data/limits.ts";
import { blameFile } from "../byte-stream.ts";
import { type Bands, edgesOf, isNoData } from "./bands.ts";

type Tiff = Awaited<ReturnType<typeof fromArrayBuffer>>;
type Image = Awaited<ReturnType<Tiff["getImage"]>>;
type Tag = Parameters<Image["fileDirectory"]["loadValue"]>[0];

/** Values of TIFF's tags and GeoTIFF's keys. */
const PIXEL_IS_POINT = 2;
const COLOUR_PICTURES = [2, 5, 6, 8];
const ALPHA_SAMPLES = [1, 2];
/** None, LZW, JPEG, Deflate, PackBits and zstd. The library reads LERC too, but gives 0 for its cells without data. */
const COMPRESSIONS = [1, 5, 7, 8, 32946, 32773, 50000];
const FULL_SIZE_MASK = 4;
/** Overviews and their masks follow the image. A damaged file's list of them may never end. */
const MOST_IMAGES = 40;

async function numbersOf({ fileDirectory }: Image, tag: Tag): Promise<number[]> {
  const value: unknown = fileDirectory.hasTag(tag) ? await fileDirectory.loadValue(tag) : [];
  return Array.from(typeof value === "object" ? (value as ArrayLike<number | bigint>) : [value], Number);
}

/** For x and y: the outer edge of the file's first cell, and the signed size of a cell. */
async function placeOf(image: Image, name: string): Promise<{ start: number; step: number }[]> {
  const matrix = await numbersOf(image, "ModelTransformation");
  const [tie, scale] = [await numbersOf(image, "ModelTiepoint"), await numbersOf(image, "ModelPixelScale")];
  const isTied = tie.length >= 6 && scale.length >= 2;
  if (!isTied && matrix.length < 16 && tie.length === 0) {
    throw new InputError(`${name} is a TIFF without coordinates. Export it as a GeoTIFF, which says where it lies.`);
  }
  const isTurned = Math.abs(matrix[1]) + Math.abs(matrix[4]) > 1e-9 * Math.abs(matrix[0]);
  if (!isTied && (matrix.length < 16 || isTurned)) {
    throw new InputError(`${name} is rotated or warped. Resample it to a grid along the axes, as gdalwarp does.`);
  }
  const steps = isTied ? [scale[0], -scale[1]] : [matrix[0], matrix[5]];
  const origins = isTied ? [tie[3] - tie[0] * steps[0], tie[4] - tie[1] * steps[1]] : [matrix[3], matrix[7]];
  const shift = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  return steps.map((step, d) => ({ start: origins[d] - shift * step, step }));
}

/** What the library would misread in silence is refused. */
async function checkStorage(image: Image, size: number, name: string): Promise<void> {
  const [offsets, lengths] = await blocksOf(image);
  if (offsets.some((offset, block) => offset + lengths[block] > size)) throw new Error("its cells lie past its end");
  countCells([image.getTileWidth(), image.getTileHeight()], `A tile of ${name}`);
  const [predictor = 1] = await numbersOf(image, "Predictor");
  const [compression = 1] = await numbersOf(image, "Compression");
  const bits = image.getBitsPerSample();
  const isKnownType = bits <= 8 || [16, 32].includes(bits) || (bits === 64 && image.getSampleFormat() === 3);
  const isPredictable = predictor === 1 || bits <= 8 || (image.littleEndian && (predictor === 3 || bits <= 32));
  if (!isKnownType || !isPredictable || !COMPRESSIONS.includes(compression)) {
    throw new InputError(`${name} stores its numbers in a rare way. Rewrite it with gdal_translate -ot Float32.`);
  }
}

async function blocksOf(image: Image): Promise<number[][]> {
  const kind = image.isTiled ? "Tile" : "Strip";
  return [await numbersOf(image, `${kind}Offsets`), await numbersOf(image, `${kind}ByteCounts`)];
}

/** Cells, in the file's order, at which 0 means no data: an alpha band, or a mask stored as a further image. */
async function readMask(tiff: Tiff, alpha: ArrayLike<number> | undefined): Promise<ArrayLike<number> | undefined> {
  for (let index = 1; !alpha && index < MOST_IMAGES; index++) {
    const image = await tiff.getImage(index).catch(() => undefined);
    if (!image) break;
    if ((await numbersOf(image, "NewSubfileType"))[0] !== FULL_SIZE_MASK) continue;
    countCells([image.getWidth(), image.getHeight()], "The mask");
    return (await image.readRasters())[0];
  }
  return alpha;
}

/** GDAL escapes the XML of a description twice. */
function plainText(xml: string): string {
  const letters: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"' };
  return xml.replace(/&(?:amp;)?(amp|lt|gt|quot);/g, (_, entity) => letters[entity]).trim();
}

async function readBands(bytes: Uint8Array<ArrayBuffer>, name: string): Promise<Bands> {
  const tiff = await fromArrayBuffer(bytes.buffer);
  const image = await tiff.getImage();
  const [width, height, samples] = [image.getWidth(), image.getHeight(), image.getSamplesPerPixel()];
  countCells(samples > 1 ? [width, height, samples] : [width, height], name);
  const [x, y] = await placeOf(image, name);
  if (COLOUR_PICTURES.includes((await numbersOf(image, "PhotometricInterpretation"))[0])) {
    throw new InputError(`${name} is a colour picture. Export the map's values, and not its rendered image.`);
  }
  await checkStorage(image, bytes.length, name);

  const layers: ArrayLike<number>[] = [...(await image.readRasters())];
  const hasAlpha = samples > 1 && ALPHA_SAMPLES.includes((await numbersOf(image, "ExtraSamples")).at(-1) ?? 0);
  const mask = await readMask(tiff, hasAlpha ? layers.pop() : undefined);
  const stated = Number.parseFloat(image.fileDirectory.getValue("GDAL_NODATA") ?? "");
  // A sparse file leaves out the blocks that have no data, or else only zeros.
  const lengths = image.fileDirectory.hasTag("GDAL_NODATA") ? (await blocksOf(image))[1] : [];
  const [blockWidth, blockHeight] = [image.getTileWidth(), image.getTileHeight()];
  const across = Math.ceil(width / blockWidth);

  const bands = layers.map(async (layer, band) => {
    const about: Record<string, unknown> = (await image.getGDALMetadata(band)) ?? {};
    const [factor, offset] = [Number(about.SCALE ?? 1), Number(about.OFFSET ?? 0)];
    const mark = layer instanceof Float32Array ? Math.fround(stated) : stated;
    const firstBlock = image.planarConfiguration === 2 ? (band * lengths.length) / samples : 0;
    const values = new Float64Array(width * height);
    for (let row = 0, at = 0; row < height; row++) {
      const blocksAbove = firstBlock + Math.floor(row / blockHeight) * across;
      for (let column = 0; column < width; column++, at++) {
        const isAbsent = lengths[blocksAbove + Math.floor(column / blockWidth)] === 0 || mask?.[at] === 0;
        const cell = (x.step > 0 ? column : width - 1 - column) * height + (y.step > 0 ? row : height - 1 - row);
        values[cell] = isAbsent || isNoData(layer[at], mark) ? Number.NaN : layer[at] * factor + offset;
      }
    }
    return { name: plainText(String(about.DESCRIPTION ?? "")), values };
  });
  return {
    window: [edgesOf(x.start, x.step, width, name), edgesOf(y.start, y.step, height, name)],
    cells: [width, height],
    bands: await Promise.all(bands),
  };
}

export function readGeoTiff(bytes: Uint8Array<ArrayBuffer>, name: string): Promise<Bands> {
  return blameFile(name, "a GeoTIFF", () => readBands(bytes, name));
}
