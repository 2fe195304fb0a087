// Changes bytes of valid input. Each reader then gives a table or an InputError, within a cap on time and memory.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { bundle, root } from "../../scripts/bundle.js";
import { hdf5File } from "./hdf5-files.ts";
import { level5, matrix, sparse, structs, table, version73 } from "./matlab-files.ts";
import { elyra, geoParquet, isc, quakeMl, rapidStorm, severalGeometries, zmap } from "./samples.ts";
import { blips, npy, npyOf, pickledRate, scratchFolder, xlsx } from "./support.ts";

const RUNS = Number(process.env.MUTATION_RUNS ?? 100);
const SEED = Number(process.env.MUTATION_SEED ?? 1);
const MOST = { megabytes: 600, seconds: 2 };

const feature = (x) => ({
  type: "Feature",
  geometry: { type: "Point", coordinates: [x, 2] },
  properties: { n: { m: x } },
});
const csv =
  '# made\nid,x [nm],y,when,text\n1,1.5,-2e3,2020-01-31T12:00Z,"a ""b"",\nc"\n2,"1,5",4,3 Feb 2020,é\n3,NA,5,1/2/20,d\n';
const workbook = xlsx({
  Sheet: [
    ["x", "when", "text"],
    [1.5, new Date(0), "a"],
    [2, new Date(1e12), "b"],
  ],
});
const kilosort = {
  "spike_times.npy": npy(BigUint64Array.of(100n, 200n), "<u8"),
  "spike_clusters.npy": npy(Int32Array.of(7, 2), "<i4"),
  "params.py": "dat_path = 'a'\nsample_rate = 3e4\n",
  "cluster_group.tsv": "cluster_id\tgroup\n2\tnoise\n7\tgood\n",
};

const suite2p = {
  "spks.npy": npyOf(blips(2, 8)),
  "iscell.npy": npyOf([
    [1, 0.5],
    [0, 0.5],
  ]),
  "ops.npy": pickledRate(7.5),
};
const folders = { phy: kilosort, suite2p };
const matlab = {
  vectors: { a: { x: matrix([[1.5, 2]]), kind: ["oak", "elm"] }, T: table },
  trains: { trains: [matrix([[0.5, 1.5]]), matrix([]), matrix([[2, 3]])] },
  records: { records: structs([1, 2].map((x) => ({ x, name: "a", Centroid: matrix([[x, 0.5]]) }))) },
  raster: { raster: sparse(blips(3, 50, () => 1)), fs: 30 },
};

/** By file name. One in a folder is read with the rest of that folder. */
const inputs = () => ({
  "a.csv": csv,
  "utf-16.csv": Buffer.from(`\ufeff${csv.replaceAll(",", ";")}`, "utf16le"),
  "a.csv.gz": gzipSync(csv),
  "stray.tsv": 'x\ty\tplace\n1\t2\t"Old\n3\t4\tmill\n5\t6\t5"\n',
  "wkt.csv": "WKT,dbh\nSRID=4326;POINT Z (1 2 3),4\nPOINT EMPTY,5\nMULTIPOINT ((6 7 8)),9\n",
  "elyra.txt": elyra,
  "zmap.dat": zmap,
  "rapid.txt": rapidStorm,
  "quakes.xml": quakeMl,
  "a.json": '{"count": 2, "rows": [{"x": 1.5, "y": {"z": [1]}}, {"x": 12345678901234567890, "y": NaN}]}',
  "a.jsonl": '{"x": 1, "y": "2020-01-01"}\n{"x": 2, "y": null}\n',
  "a.geojson": JSON.stringify({
    type: "FeatureCollection",
    crs: { properties: { name: "EPSG:7844" } },
    features: [1, 3].map(feature),
  }),
  "a.config": '{"window": [[0, 1]], /* a */ "eventRate": {"shape": 2, "rate": 1}, "max_warp": 2,}',
  "a.npy": npy(Float64Array.of(1, 2, 3, 4, 5, 6), "<f8", [3, 2]),
  "a.xlsx": workbook,
  "stored.xlsx": zipSync(unzipSync(workbook), { level: 0 }),
  "geo.parquet": geoParquet({ described: { crs: null } }),
  "a.parquet": new Uint8Array(
    parquetWriteBuffer({
      columnData: [
        { name: "x", data: [0.5, null, 3], type: "DOUBLE" },
        { name: "text", data: ["a", "a", "a"], type: "STRING" },
      ],
    }),
  ),
  "a.nwb": readFileSync(
    hdf5File({
      "units/id": { data: Int32Array.of(4, 5) },
      "units/spike_times": { data: Float64Array.of(1.5, 2.5, 0.5) },
      "units/spike_times_index": { data: Uint8Array.of(2, 3) },
      "units/obs_intervals": { data: Float64Array.of(0, 3, 0, 1), shape: [2, 2] },
      "units/obs_intervals_index": { data: Uint8Array.of(1, 2) },
    }),
  ),
  "locs.hdf5": readFileSync(hdf5File({ locs: { columns: { x: Float32Array.of(1, 2), y: Float32Array.of(3, 4) } } })),
  ...Object.fromEntries(Object.entries(kilosort).map(([name, content]) => [`phy/${name}`, content])),
  "isc.csv": isc,
  "degrees.csv": "lat,lon,date,time\n34°30'36''S,117.25W,20200229,13:05\nN 34 30,117:15,20210101,0:00\n",
  "hex.csv": `geom,n\n01010000A0E6100000${"000000000000F03F".repeat(3)},1\n"{""type"":""Point"",""coordinates"":[1,2]}",2\n`,
  ...Object.fromEntries(Object.entries(suite2p).map(([name, content]) => [`suite2p/${name}`, content])),
  ...Object.fromEntries(
    Object.entries(matlab).map(([name, values]) => [`${name}.mat`, level5(values, { isPacked: false })]),
  ),
  "packed.mat": level5({ S: matrix(blips(3, 50)) }),
  "trains-7.3.mat": version73(matlab.trains),
  "raster-7.3.mat": version73({ data: matlab.raster }),
  "named.nwb": readFileSync(
    hdf5File({
      "processing/ecephys/units/id": { data: Int32Array.of(0, 1) },
      "processing/ecephys/units/unit_name": { data: ["17", "42"] },
      "processing/ecephys/units/spike_times": { data: Float64Array.of(1.5, -1, 0.5) },
      "processing/ecephys/units/spike_times_index": { data: Uint8Array.of(2, 3) },
    }),
  ),
  "counts.npy": npyOf(blips(3, 50), Uint8Array.from(blips(3, 50, () => 2).flat()), "|u1"),
  "activity.csv": `time,c1,c2,c3\n${blips(50, 3)
    .map((row, frame) => [frame, ...row])
    .join("\n")}`,
  "geometries.parquet": severalGeometries(),
  "vertices.window": "x,y,id\n0,0,1\n4,0,1\n0,4,1\n1,1,2\n1,2,2\n2,1,2\n",
  "wkt.window": 'WKT,n\n"MULTIPOLYGON (((0 0, 3 0, 0 3), (1 1, 1.5 1, 1 1.5)))",1\n',
});

const telling = fc.constantFrom(0, 0x7f, 0x80, 0xff, ...Buffer.from('"\n\r\t,;.-e9<>/&[]{}()\\ '));
const change = fc.record({
  kind: fc.constantFrom("set", "set", "set", "set", "insert", "delete", "repeat", "cut"),
  at: fc.noBias(fc.nat(1e6)),
  byte: fc.oneof(telling, fc.noBias(fc.nat(255))),
});

function changed(content, changes) {
  const bytes = [...Buffer.from(content)];
  for (const { kind, at: anywhere, byte } of changes) {
    const at = anywhere % Math.max(1, bytes.length);
    if (kind === "set") bytes[at] = byte;
    else if (kind === "cut") bytes.length = at;
    else if (kind === "delete") bytes.splice(at, 1 + (byte % 8));
    else bytes.splice(at, 0, ...(kind === "insert" ? [byte] : bytes.slice(at, at + byte)));
  }
  return Uint8Array.from(bytes);
}

test("changed bytes give a table or a clear error", async () => {
  const folder = scratchFolder();
  const paths = [];
  for (const [index, [name, content]] of Object.entries(inputs()).entries()) {
    const samples = fc.sample(fc.array(change, { minLength: 1, maxLength: 4 }), {
      seed: 100 * SEED + index,
      numRuns: RUNS,
    });
    for (const [run, changes] of [[], ...samples].entries()) {
      const [top, inner] = `${run}-${index}-${name}`.split("/");
      paths.push(join(folder, top));
      if (inner) mkdirSync(paths.at(-1));
      for (const [file, whole] of inner ? Object.entries(folders[dirname(name)]) : [])
        writeFileSync(join(folder, top, file), whole);
      writeFileSync(join(folder, top, inner ?? ""), changed(content, changes));
    }
  }
  const built = join(root, ".build", "mutations");
  await bundle({ main: "test/io/read-each.ts" }, built);
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--max-old-space-size=400", join(built, "main.js")], {
    input: JSON.stringify(paths),
    encoding: "utf8",
    timeout: 240_000,
    killSignal: "SIGKILL",
    maxBuffer: 1 << 28,
  });
  const outcomes = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(status, `at ${paths[outcomes.length]}: ${stderr.slice(-500)}`).toBe(0);
  const isFault = ({ outcome, megabytes, seconds }) =>
    !["table", "InputError"].includes(outcome) || megabytes > MOST.megabytes || seconds > MOST.seconds;
  expect(outcomes.filter(isFault).slice(0, 10)).toEqual([]);
  expect(outcomes.filter(({ name, outcome }) => name.startsWith("0-") && outcome !== "table")).toEqual([]);
  const refused = outcomes.filter(({ outcome }) => outcome === "InputError").length;
  expect(refused / paths.length).toBeGreaterThan(0.2);
});
