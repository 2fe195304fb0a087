// A file that is no table is refused as what it is.
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { expectRefusal, read } from "./support.ts";

const noise = Array.from({ length: 600 }, (_, at) => String.fromCharCode((at * 167 + 13) % 256)).join("");

test.each([
  ["\x89PNG\r\n\x1a\n", /a PNG image/],
  ["\xff\xd8\xff\xe0", /a JPEG image/],
  ["GIF89a", /a GIF image/],
  ["II*\0", /a TIFF image/],
  ["MM\0+", /a TIFF image/],
  ["BM\x36\x10\0\0\0\0\0\0", /a BMP image/],
  ["RIFF\n\x01\0\0WEBP", /a WebP image/],
  ["P5\n# scan\n20 30\n255\n", /a Netpbm image/],
  ["ZISRAWFILE", /a microscope's/],
  ["\0\0\0\x18ftypmp42", /a video/],
  ['<svg xmlns="http://www.w3.org/2000/svg">', /an SVG drawing/],
  ['\xef\xbb\xbf<?xml version="1.0"?>\n<!-- Made by hand -->\n<!DOCTYPE svg>\n<svg>', /an SVG drawing/],
  ["%!PS-Adobe-3.0 EPSF-3.0\n", /a PostScript drawing/],
  ["  0\r\nSECTION\r\n  2\r\nHEADER", /a CAD drawing/],
  ['<?xml version="1.0"?><kml>', /a KML or GPX file/],
  ["unheard of", /neither text nor/],
])("%j", async (start, message) => {
  await expectRefusal(() => read(Buffer.from(start + noise, "latin1")), message);
});

test("a drawing or a document in a zip archive", async () => {
  await expectRefusal(() => read(zipSync({ "visio/document.xml": strToU8("<a/>") })), /a Visio drawing/);
  await expectRefusal(() => read(zipSync({ "S.npy": strToU8("") })), /a NumPy archive/);
});

test.each(["BMI,age\n20,30\n", "P1 P2\n20 30\n", "GIF,n\n20,30\n", "MATLAB score,n\n20,30\n"])(
  "%j is a table",
  async (text) => {
    expect((await read(text)).columns[1].numbers()[0]).toBe(30);
  },
);
