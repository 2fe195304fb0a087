// Delimited text as people save it.
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { findColumn } from "../../src/data/find-column.ts";
import { expectRefusal, inChunks, read, valuesOf } from "./support.ts";

const clean = "x,y,who\n1.5,-2,José\n1234.25,4.5,Ann\n3,6e-3,€5\n";
const expected = { x: [1.5, 1234.25, 3], y: [-2, 4.5, 0.006], who: ["José", "Ann", "€5"] };
const withDelimiter = (delimiter) => clean.replaceAll(",", delimiter);
const withCommas = (delimiter) => withDelimiter(delimiter).replaceAll(".", ",");
const eachLine = (change) => `${clean.trim().split("\n").map(change).join("\n")}\n`;
const utf16 = (text) => Buffer.from(text, "utf16le");

describe("reads like the clean file", () => {
  const forms = {
    clean,
    "byte-order mark": `\ufeff${clean}`,
    "UTF-16LE": utf16(`\ufeff${withDelimiter("\t")}`),
    "UTF-16BE": utf16(`\ufeff${clean}`).swap16(),
    "UTF-16 without a mark": utf16(clean),
    "Windows-1252": Buffer.from(clean.replace("€", "\x80"), "latin1"),
    CRLF: clean.replaceAll("\n", "\r\n"),
    CR: clean.replaceAll("\n", "\r"),
    CRCRLF: clean.replaceAll("\n", "\r\r\n"),
    "no last line end": clean.trim(),
    tabs: withDelimiter("\t"),
    semicolons: withDelimiter(";"),
    pipes: withDelimiter("|"),
    spaces: withDelimiter(" "),
    "aligned columns": eachLine((line) => `  ${line.replaceAll(",", "  \t ")} `),
    "spaces after commas": withDelimiter(" , "),
    "sep= line": `sep=~\n${withDelimiter("~")}`,
    "decimal commas and semicolons": withCommas(";"),
    "decimal commas and tabs": withCommas("\t"),
    "decimal commas and spaces": withCommas(" "),
    "quoted decimal commas": clean.replace(/(\d+)\.(\d+)/g, '"$1,$2"'),
    "grouped thousands": clean.replace("1234.25", '"1,234.25"'),
    "grouped thousands and decimal commas": withCommas(";").replace("1234", "1.234"),
    "typographic minus": clean.replace("-2", "−2"),
    "everything quoted": clean.replace(/[^,\n]+/g, '"$&"'),
    "delimiter at each line's end": eachLine((line) => `${line},`),
    "delimiter at the data's line ends": eachLine((line, at) => (at ? `${line},` : line)),
    title: `Trees of the north plot\n${clean}`,
    "one-word title": `Trees\n${clean}`,
    "padded title": `Trees,,\n,,\n${clean}`,
    "title as wide as the table": `Exported on Monday, 3 March, 2020\n${clean}`,
    metadata: `Plot,north,a\nOwner,Ann,b\n\n${clean}`,
    comments: `# one, two\n% three\n${clean}# the end\n`,
    "commented header": `# made by savetxt\n# ${clean}`,
    "empty rows": `\n${clean.replaceAll("\n", "\n\n  \n,,\n")}`,
    "pandas' index": eachLine((line, at) => `${at ? at - 1 : ""},${line}`),
    "R's write.csv": eachLine((line, at) => `"${at || ""}",${line}`),
    "R's write.table": eachLine((line, at) => (at ? `"${at}",${line}` : line)).replaceAll(",", " "),
    gzip: gzipSync(clean),
    "gzip of several members": Buffer.concat([gzipSync(clean.slice(0, 9)), gzipSync(clean.slice(9))]),
  };
  test.each(Object.entries(forms))("%s", async (_, content) => {
    expect(valuesOf(await read(content))).toEqual(expected);
    expect(valuesOf(await read(inChunks(Buffer.from(content), 1)))).toEqual(expected);
  });

  test("a Blob", async () => {
    expect(valuesOf(await read(new Blob([clean])))).toEqual(expected);
  });
});

describe("layouts", () => {
  const pairs = { column1: [1, 2, 10], column2: [0.5, 1.5, 2.5] };
  test.each([
    ["PPSeq.jl's spikes", "1.0\t0.5\n2.0\t1.5\n10.0\t2.5\n", pairs],
    ["no header, below a title", "Spikes\n1,0.5\n2,1.5\n10,2.5\n", pairs],
    ["no header, spaces, below a title", "Songbird spike times\n1 0.5\n2 1.5\n10 2.5\n", pairs],
    ["no header, decimal commas", "1;0,5\n2;1,5\n10;2,5\n", pairs],
    ["no header, labels first", "a,1\nb,2\n", { column1: ["a", "b"], column2: [1, 2] }],
    ["no header, starting with 0 and 1", "0,1\n2,3\n4,5\n", { column1: [0, 2, 4], column2: [1, 3, 5] }],
    ["pandas' numbered columns", "0,1\n2.5,3.5\n4.5,5.5\n", { 0: [2.5, 4.5], 1: [3.5, 5.5] }],
    ["one row", "x,y\n1,2\n", { x: [1], y: [2] }],
    ["one row without a header", "1,2", { column1: [1], column2: [2] }],
    ["one column", "time\n1.5\n2\n", { time: [1.5, 2] }],
    ["one column with a spaced name", "arrival time\n1.5\n2\n", { "arrival time": [1.5, 2] }],
    ["one column without a header", "1.5\n2\n", { column1: [1.5, 2] }],
    ["one column of times", "when\n1970-01-01 00:00:01\n1970-01-01 00:00:02\n", { when: [1000, 2000] }],
    ["one column of words", "text\nred fox\nhen\n", { text: ["red fox", "hen"] }],
    ["only text, with a gap", "a,b\nred,fox\n\nold,hen\n", { a: ["red", "old"], b: ["fox", "hen"] }],
    ["a date that is no title", "2020-01-01\nx,y\n1,2\n", { x: [1], y: [2] }],
    ["a header with gaps", '"","","id"\n1.5,2,0\n3,4,0\n', { column1: [1.5, 3], column2: [2, 4], id: [0, 0] }],
    ["pandas' index of dates", ",n\n1970-01-01,1\n1970-01-02,2\n", { row_name: [0, 86_400_000], n: [1, 2] }],
    ["a title in the last cell", ",,Trees\nx,y,z\n1,2,3\n", { x: [1], y: [2], z: [3] }],
    ["metadata right above the header", "Plot,north\nOwner,Ann\nx,y\n1,2\n", { x: [1], y: [2] }],
    ["only text", "a,b\nred,fox\nold,hen\n", { a: ["red", "old"], b: ["fox", "hen"] }],
    ["units after spaces", "x [nm] y [nm]\n1 2\n3 4\n", { "x [nm]": [1, 3], "y [nm]": [2, 4] }],
    ["a row of units", "x,y\nnm,(nm)\n1,2\n3,4\n", { "x [nm]": [1, 3], "y (nm)": [2, 4] }],
    ["repeated names", "x,x\n1,2\n", { x: [1], x_2: [2] }],
    ["row names that are no counter", ",x\n7,1\n9,2\n", { row_name: ["7", "9"], x: [1, 2] }],
    ["text that starts with #", "text,n\n#tag,1\nplain,2\n", { text: ["#tag", "plain"], n: [1, 2] }],
    ["only such text", "text,n\n#tag,1\n#other,2\n", { text: ["#tag", "#other"], n: [1, 2] }],
    [
      "a quotation in unquoted text",
      'n\ttext\n1\t"No" he said\n2\t5" tall\n',
      { n: [1, 2], text: ['"No" he said', '5" tall'] },
    ],
    ["line ends in quotes", 'n,text\n1,"a\r\n""b"""\n2,c\n', { n: [1, 2], text: ['a\r\n"b"', "c"] }],
    ["1,234 beside semicolons", "x;y\n1,234;2,345\n", { x: [1.234], y: [2.345] }],
    ["1,234 beside a telling column", 'x,y\n"1,234",2.5\n', { x: [1234], y: [2.5] }],
  ])("%s", async (_, content, values) => {
    expect(valuesOf(await read(content))).toEqual(values);
  });

  test("notes what it skipped or assumed", async () => {
    const table = await read(Buffer.from("Café\n,x,y\n0,1,2\n,,\n# hm\n1,3\n", "latin1"));
    const causes = [/Windows-1252/, /1 line above/, /1 comment/, /1 row of empty/, /1 short row/, /numbers the rows/];
    expect(table.notes).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  });

  test("finds Windows-1252 that first shows late in a file", async () => {
    const table = await read(inChunks(Buffer.from(`n,who\n${"1,a\n".repeat(100_000)}2,Zoë\n`, "latin1"), 65_536));
    expect(table.columns[1].text(100_000)).toBe("Zoë");
  });

  test("reads rows longer than the sample", async () => {
    const text = "word ".repeat(100_000).trim();
    expect(valuesOf(await read(inChunks(Buffer.from(`n,text\n1,"${text}"\n2,"${text}"\n`), 4096))).text).toEqual([
      text,
      text,
    ]);
  });
});

describe("what is ambiguous names the flag that settles it", () => {
  const cyrillic = Buffer.from("x,who\n1,\xcf\xf0\xe8\xe2\xe5\xf2\n", "latin1");
  const mixed = Buffer.concat([Buffer.from("x,who\n1,éé"), Buffer.of(0xff)]);
  test.each([
    ['x,y\n"1,234",5\n', /row 2.*1234 or 1.234.*--decimal/, { decimal: "." }, { x: [1234], y: [5] }],
    ["x;y\n1.234;5,5\n", /row 2.*--decimal/, { decimal: "," }, { x: [1234], y: [5.5] }],
    ["x\n1,5\n2,5\n", /row 2.*--decimal ,.*--delimiter ,/, { decimal: "," }, { x: [1.5, 2.5] }],
    ["d,x\n01/02/1970,1\n", /row 2.*--date-order/, { dateOrder: "mdy" }, { d: [86_400_000], x: [1] }],
    [cyrillic, /--encoding/, { encoding: "windows-1251" }, { x: [1], who: ["Привет"] }],
    [mixed, /--encoding utf-8/, { encoding: "utf-8" }, { x: [1], who: ["éé\ufffd"] }],
  ])("%s", async (content, message, options, values) => {
    await expectRefusal(async () => valuesOf(await read(content)), message);
    expect(valuesOf(await read(content, options))).toEqual(values);
  });

  test.each([
    ["2019,2020\n1,2\n", { header: "yes" }, { 2019: [1], 2020: [2] }],
    ["a,b\nc,d\n", { header: "no" }, { column1: ["a", "c"], column2: ["b", "d"] }],
    ["a,b\nx,y\n1,2\n", { skipRows: 1 }, { x: [1], y: [2] }],
    ["x:y\n1:2\n", { delimiter: ":" }, { x: [1], y: [2] }],
    ["x\ty z\n1\t2\n", { delimiter: "tab" }, { x: [1], "y z": [2] }],
  ])("%s with %o", async (content, options, values) => {
    expect(valuesOf(await read(content, options))).toEqual(values);
  });
});

describe("bad input", () => {
  test.each([
    ["", /data.csv is empty/],
    ["\n \n", /no rows/],
    ["x,y\n", /no rows/],
    ["x,y\n1,2\n3,4,5\n6,7\n", /row 3: found 3 values where the table has 2 columns/],
    ["x,y\n1,2,3\n", /row 2: found 3 values/],
    ["x y\n1 2\n3\n4 5\n", /row 3: found 1 value/],
    ['x,y\n1,2\n3,"4\n5,6\n', /row 3: a quote opens/],
    ["x,y\nabc,def\n1,2\n3,4\n", /row 2: column "x" holds "abc"/],
    ["x,y\n1,2\n\n3,abc\n4,5\n", /data.csv, row 4: column "y" holds "abc", which is not a number/],
    ["abc,2\n1,2\n3,4\n", /row 1: column "column1" holds "abc"/],
    ["x,y\n1,2\n3,Inf\n", /row 3.*infinite/],
    ["x,y\n1,2\n3,1e999\n", /row 3.*infinite/],
    ["x,y\nNA,NA\n1,2\n3,4\n", /row 2.*missing.*--missing drop/],
    ["x,y\n1,\n3,4\n5,6\n", /row 2.*"y" has a missing/],
    ["1,\n3,4\n5,6\n", /row 1.*missing/],
    ["1\n3,4\n5,6\n", /row 1.*missing/],
    ["NA\tNA\n3\t4\n5\t6\n", /row 1.*missing/],
    ["x,y\n#N/A,2\n3,4\n", /row 2.*missing/],
    ["x,y\n1,2\n3,4\n5", /row 4.*missing/],
    ["x,y,z\n1,2\n3,4\n", /row 2.*"z" has a missing value, here and in 1 more row/],
    ["x;y\n1,5;1\n2,5;1\n3.5;1\n", /row 4.*decimal mark/],
    ["<!DOCTYPE html><p>Not found", /web page/],
    [Buffer.from([1, 0, 0, 0, 9, 200, 0, 0, 7, 0, 0, 3]), /neither text/],
    [Buffer.from("\xd0\xcf\x11\xe0", "latin1"), /Save it as .xlsx/],
    [gzipSync(clean).subarray(0, 30), /gzip.*cut short/],
  ])("%j", (content, message) =>
    expectRefusal(async () => {
      for (const column of (await read(content)).columns) column.numbers();
    }, message),
  );

  test("bad flags", async () => {
    await expectRefusal(() => read(clean, { encoding: "klingon" }), /--encoding "klingon" is unknown/);
    await expectRefusal(() => read(clean, { delimiter: "ab" }), /--delimiter must be/);
  });

  test("a table without a header keeps the numbers of its columns", async () => {
    expect([...findColumn(await read("1,,3\n4,,6\n"), "3").numbers()]).toEqual([3, 6]);
  });

  test("an endless row is refused early, and its source is released", async () => {
    const state = { megabytes: 0, isReleased: false };
    async function* endless() {
      try {
        yield Buffer.from(`x,y\n${"1,2\n".repeat(10)}3,"`);
        for (const filler = Buffer.alloc(1 << 20, "a"); ; state.megabytes++) yield filler;
      } finally {
        state.isReleased = true;
      }
    }
    await expectRefusal(() => read(endless()), /row 12: over the limit of 16 MB in one row/);
    expect(state.megabytes).toBeLessThan(70);
    expect(state.isReleased).toBe(true);
  });

  test("a packed file is refused before it is all unpacked", () =>
    expectRefusal(() => read(gzipSync(Buffer.alloc(80 << 20, "a"))), /over the limit of 16 MB/));

  test("too many cells", () => {
    const header = Array.from({ length: 40_000 }, (_, column) => `c${column}`).join(",");
    return expectRefusal(() => read(`${header}\n${"\n".repeat(20_000)}1,2\n`), /limit of 500,000,000 cells/);
  });

  test("too many columns", () => expectRefusal(() => read("1,".repeat(50_001)), /limit of 50,000 columns/));
});
