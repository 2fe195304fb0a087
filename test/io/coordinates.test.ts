// Which columns become the coordinates.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { tableFrom } from "../../src/data/build-table.ts";
import { InputError } from "../../src/data/errors.ts";
import { Random } from "../../src/math/random.ts";
import { selectCoordinates } from "../../src/models/gaussian/columns.ts";
import { chooseModel } from "../../src/models/index.ts";
import { prepareProblem } from "../../src/problem/problem.ts";
import { read } from "./support.ts";

const ROWS = 60;
const column = (valueAt) => Array.from({ length: ROWS }, (_, row) => valueAt(row));
const KINDS = {
  real: (random) => column(() => 80 * random.uniform()),
  counter: () => column((row) => row + 1),
  rising: () => column((row) => 5000 + 7 * row + (row % 3)),
  whole: (random) => column(() => Math.floor(1e6 * random.uniform())),
  few: (random) => column(() => 1 + Math.floor(4 * random.uniform())),
  zero: () => column(() => 0),
  far: (random) => column(() => 4e6 + 1e3 * random.uniform()),
  text: (random) => column(() => ["oak", "ash", "elm"][Math.floor(3 * random.uniform())]),
  date: () => column((row) => `2020-01-${String(1 + (row % 28)).padStart(2, "0")}`),
};

/** Columns from a header in which `name:kind` says what a column holds, if not real numbers. */
function columnsOf(header, seed = 1) {
  const random = new Random(seed);
  const entries = header.split(",").map((entry) => entry.split(":"));
  return Object.fromEntries(entries.map(([name, kind = "real"]) => [name, KINDS[kind](random)]));
}

function select(data, settings = {}) {
  const remarks = { notes: [], warnings: [], decisions: [] };
  const { selection, settings: chosen } = selectCoordinates(tableFrom(data), settings, remarks);
  return { ...chosen, ...selection, notes: remarks.notes.join("\n") };
}

describe("names", () => {
  test.each([
    ["OBJECTID:counter,dbh,POINT_X,POINT_Y", "POINT_X,POINT_Y"],
    ["fid:counter,ycoord,xcoord,elevation", "xcoord,ycoord"],
    ["coords.x1,coords.x2,height", "coords.x1,coords.x2"],
    ["tag:whole,UTM_N,UTM_E,dbh", "UTM_E,UTM_N"],
    ["Northing (m),Easting (m),Elevation (m)", "Easting (m),Northing (m)"],
    ["treeID:counter,lx,ly,gx,gy,dbh", "gx,gy"],
    ["TreeID:counter,QX,QY,PX,PY,DBH", "PX,PY"],
    ["lon:zero,lat:zero,plot_x,plot_y", "plot_x,plot_y"],
    ["X,Y,Xc,Yc,Ax,Z:zero,Zc:zero,Xw,Yw,Xwc,Ywc", "Xc,Yc"],
    ["X,Y,Z,Xc,Yc,Zc", "Xc,Yc,Zc"],
    ["x,y,z,x_drift_corrected,y_drift_corrected,drift_x,drift_y", "x_drift_corrected,y_drift_corrected,z"],
    ["x,y,x (corrected),y (corrected)", "x (corrected),y (corrected)"],
    ["x,y,xc:few,yc:few", "x,y"],
    ["cx,cy,x,y", "x,y"],
    ["Index:counter,Position X [nm],Position Y [nm],Precision [nm],Z Slice:few", "Position X [nm],Position Y [nm]"],
    ["X (pix),Y (pix),X (nm),Y (nm),X raw (pix),Y raw (pix),X precision (nm),Y precision (nm)", "X (nm),Y (nm)"],
    ["frame:few,x,y,photons,sx,sy,bg,lpx,lpy", "x,y"],
    ["xpix,ypix,xnm,ynm,znm,phot", "xnm,ynm,znm"],
    ["sigma_x,sigma_y,Centroid X µm,Centroid Y µm", "Centroid X µm,Centroid Y µm"],
    ["x_local_px,y_local_px,x_global_px,y_global_px", "x_global_px,y_global_px"],
    ["nucleusX,nucleusY,area,max,may", "nucleusX,nucleusY"],
    ["label:counter,centroid-0,centroid-1,area", "centroid-0,centroid-1"],
    ["x1,x2,x3,x4,x5,cluster:few", "x1,x2,x3,x4,x5"],
    ["id:counter,sepal_length,sepal_width,petal_length,species:text", "sepal_length,sepal_width,petal_length"],
    ["n:counter,u,v,year:few,month:few", "u,v"],
    ["row:whole,col:whole", "row,col"],
    ["event_id:whole,when:date", "when"],
    ["X:counter,x,y", "x,y"],
    ["X:rising,x,y", "x,y"],
    ["X:counter,Y:few,east,north", "east,north"],
    ["height,weight", "height,weight"],
  ])("%s", (header, expected) => {
    expect(select(columnsOf(header))).toMatchObject({ coords: expected.split(","), geographic: false });
  });

  test.each([
    ["LAT_DD,LON_DD,DEPTH", "LON_DD,LAT_DD"],
    ["Latitude(°N),Longitude(°E),Depth/km", "Longitude(°E),Latitude(°N)"],
    ["evla,evlo,evdp", "evlo,evla"],
    ["X_lon,Y_lat", "X_lon,Y_lat"],
    ["LATITUD,LONGITUD,lat_error,lon_error", "LONGITUD,LATITUD"],
    ["x,y,decimalLatitude,decimalLongitude", "decimalLongitude,decimalLatitude"],
    ["緯度,経度", "経度,緯度"],
    ["Latitude_S,Longitude_E", "Longitude_E,Latitude_S"],
  ])("%s is on the globe", (header, expected) => {
    expect(select(columnsOf(header))).toMatchObject({ coords: expected.split(","), geographic: true });
  });

  test("names like longitude over values that are none are a plane", () => {
    expect(select(columnsOf("lon_utm:far,lat_utm:far")).geographic).toBe(false);
  });

  test.each([
    ["start_lon,start_lat,end_lon,end_lat", /--coords start_lon,start_lat or --coords end_lon,end_lat/],
    ["x_a,y_a,x_b,y_b", /--coords x_a,y_a or --coords x_b,y_b/],
    ["lon:few,lat:zero,x,y", /--coords lon,lat or --coords x,y/],
    [
      "id:counter,along plot,across,dbh",
      /"dbh" is a measurement.*--coords "along plot,across".*are "id", "along plot"/,
    ],
    ["u,v,w:whole", /"w" holds whole numbers.*--coords u,v\b/],
    ["a:rising,b:whole,c:whole", /"a" rises like an identifier.*--coords b,c/],
    ["u,v,temperature", /"temperature" is named unlike the others/],
    ["Year:rising,Deaths", /"Year" is a part of a date/],
    ["when:date,value", /"when" holds dates/],
    ["x,y,X,Y", /--coords x,y or --coords X,Y/],
    ["along,across,height", /"height" is a measurement.*--coords along,across/],
    ["tree:counter,azimuth,distance", /"azimuth" is a bearing.*--coords NAME,NAME/],
    ["quadrat:few,lx,ly,dbh", /within each "quadrat".*--replicate "quadrat"/],
    ["lat_deg:few,lat_min:few,lon_deg:few,lon_min:few", /whole degrees and "lat_min" their minutes/],
    ["LatD:few,LatM:few,LonD:few,LonM:few", /whole degrees and "LatM" their minutes/],
    ["year:few,month:few,species:text", /no column holds coordinates.*--coords/],
  ])("%s is refused", (header, message) => {
    expect(() => select(columnsOf(header))).toThrow(InputError);
    expect(() => select(columnsOf(header))).toThrow(message);
  });

  test("a table without a header is plain, or refused with the columns' numbers", () => {
    const rows = (header) => column((row) => Object.values(columnsOf(header)).map((values) => values[row]));
    expect(select(rows("a,b,c,d,e")).coords).toHaveLength(5);
    expect(select(rows("a:counter,b,c")).coords).toEqual(["column2", "column3"]);
    expect(() => select(rows("a,b,c:few"))).toThrow(/--coords 1,2\..*values: 1 \("[\d.]+"\), 2/);
    const catalogue = rows("a,b,c,d").map((row, at) => [2020 + at / 70, ...row]);
    expect(() => select(catalogue)).toThrow(/"column1" holds years/);
  });

  test("a z of faulty numbers is reported, and one of words is no coordinate", () => {
    expect(() => select({ ...columnsOf("x,y"), z: column((row) => `${row}.5-`) })).toThrow(/row 1: column "z" holds/);
    expect(select(columnsOf("x,y,z:text")).coords).toEqual(["x", "y"]);
  });

  test("the other choice is named, and the first reader's guess can be had", () => {
    expect(select(columnsOf("X,Y,Z:zero,Xc,Yc")).notes).toContain("--coords X,Y takes another");
    expect(select(columnsOf("X,Y,Xc,Yc"), { readerVersion: 1 }).coords).toEqual(["X", "Y"]);
    const all = select(columnsOf("OBJECTID:counter,LON_DD,LAT_DD"), { readerVersion: 1 });
    expect(all).toMatchObject({ coords: ["OBJECTID", "LON_DD", "LAT_DD"], geographic: false });
  });
});

describe("what is said of the choice", () => {
  const remarksOn = (data, settings) => {
    const { notes, warnings } = prepareProblem(data, settings).remarks;
    return [...notes, ...warnings].join("\n");
  };

  test.each([
    ["x [px],y [px],z [nm]", /"x \[px\]" and "z \[nm\]" are in different units/, "x [um],y [um],z [µm]"],
    ["Lat (N),Lon (W)", /"Lon \(W\)" seems to count degrees west/, "Lat (N),Lon (E)"],
    ["X,Y,OBJECTID:counter", /pass --geographic/, "X:far,Y:far,OBJECTID:counter"],
    ["x,y,z,x_raw,y_raw", /takes another/, "x,y,z,xnmerr,ynmerr"],
    ["cell:few,t,x,y", /If they are points and not spikes, pass --coords x,y/, "cell:few,t,amplitude"],
  ])("%s", (header, remark, plain) => {
    expect(remarksOn(columnsOf(header))).toMatch(remark);
    expect(remarksOn(columnsOf(plain))).not.toMatch(remark);
  });

  test("rows that the microscope rejected are counted", () => {
    const data = { ...columnsOf("x,y"), valid: column((row) => (row % 10 === 3 ? 0 : 1)) };
    expect(remarksOn(data)).toMatch(/"valid" is 0 in 6 of 60 rows \(first: data, row 4\)/);
  });

  test("positions that are copies, and quadrats that are kept apart, leave nothing open", () => {
    const { x, y, quadrat } = columnsOf("x,y,quadrat:few");
    expect(select({ x, y, X: x, Y: y }).coords).toEqual(["x", "y"]);
    expect(select({ quadrat, lx: x, ly: y }, { replicate: "quadrat" }).coords).toEqual(["lx", "ly"]);
  });
});

test.each([
  ["Position X,Position Y,Unit:zero,Time:few", "gaussian"],
  ["time:date,lat,lon,unit:text", "gaussian"],
  ["unit:few,time,x,y", "sequences"],
])("%s has a unit and a time, and gets the %s model", (header, model) => {
  expect(chooseModel({}, tableFrom(columnsOf(header))).name).toBe(model);
});

test.each([
  ["Frame:few,X precision (pix),X precision (nm),X (nm),Y (nm)", "X precision (nm)", "Frame"],
  ["frameIndex:few,x,y,precisionx", "precisionx", "frameIndex"],
  ["x [nm],uncertainty_x [nm],y [nm],frameID:few", "uncertainty_x [nm]", "frameID"],
])("the localisations %s have their uncertainty and frame", (header, uncertainty, frame) => {
  expect(prepareProblem(columnsOf(header)).config).toMatchObject({ uncertainty, frame });
});

test("degrees with marks and letters", () => {
  const lat = ["34.5N", "S 34°30'", `34°30'36"S`, "-0:30:00", "34 30,6 n"];
  const lon = ["117.25W", "E117.25", "117°15′00″W", "-117.25°", "117 15 E"];
  const [east, north] = select({ lat, lon }).coordinates;
  expect([...east]).toEqual([-117.25, 117.25, -117.25, -117.25, 117.25]);
  expect([...north].map((value) => value.toFixed(9)).map(Number)).toEqual([34.5, -34.5, -34.51, -0.5, 34.51]);
  for (const wrong of ["34.5E", "-34.5S", "34°61'N", "34.5°30'N"]) {
    expect(() => select({ lat: lat.with(1, wrong), lon })).toThrow(/row 2: column "lat" holds/);
  }
  expect(prepareProblem({ lat: lat.with(1, ""), lon }, { missing: "drop" }).rowAccount.fitted).toBe(4);
});

describe("points in one column", () => {
  const [ONE, TWO, THREE] = ["000000000000F03F", "0000000000000040", "0000000000000840"];
  const valuesOf = ({ coordinates }) => coordinates.map((values) => [...values]);

  test.each([
    [["POINT (1.5 2)", "point(3 -4e1)"], ["x", "y"], "1.5,3,2,-40"],
    [["POINT Z (1 2 3)", "POINT Z (4 5 6)"], ["x", "y", "z"], "1,4,2,5,3,6"],
    [["POINT M (1 2 3)", "MULTIPOINT ((4 5))"], ["x", "y"], "1,4,2,5"],
    [["SRID=7844;POINT(150 -30)", "SRID=7844;POINT(151 -31)"], ["longitude", "latitude"], "150,151,-30,-31"],
    [[`0101000020E6100000${ONE}${TWO}`, `0101000020E6100000${TWO}${THREE}`], ["longitude", "latitude"], "1,2,2,3"],
    [[`0101000080${ONE}${TWO}${THREE}`, `01E9030000${TWO}${THREE}${ONE}`], ["x", "y", "z"], "1,2,2,3,3,1"],
    [["00000000013FF00000000000004000000000000000", `\\x0101000000${THREE}${ONE}`], ["x", "y"], "1,3,2,1"],
    [[1, 3].map((x) => `{"type":"Point","coordinates":[${x},2]}`), ["longitude", "latitude"], "1,3,2,2"],
    [["SRID=27700;POINT(1 2)", "SRID=27700;POINT(3 4)"], ["x", "y"], "1,3,2,4"],
  ])("%j", (geom, coords, values) => {
    const data = { dbh: [7.5, 8.5], geom };
    for (const settings of [{}, { coords: ["geom"] }, { coords }]) {
      expect(select(data, settings)).toMatchObject({ coords, geographic: coords[0] === "longitude" });
      expect(valuesOf(select(data, settings)).join()).toBe(values);
    }
  });

  test("points that could be degrees say so, and other shapes are refused", () => {
    const geom = ["POINT (1 2)", "POINT (3 4)", "POINT (5 7)"];
    expect(select({ geom }).notes).toContain("--geographic");
    expect(() => select({ geom: [...geom, "LINESTRING (0 0, 1 1)"] })).toThrow(/row 4.*LINESTRING/);
    expect(() => select({ geom: ["POLYGON ((0 0, 1 1, 1 0))"], a: [1.5], b: [2.5] })).toThrow(/shapes that are not/);
    for (const place of ["(34.1, -117.2)", "c(-117.2, 34.1)"]) {
      expect(() => select({ place: [place], a: [1.5], b: [2.5] })).toThrow(/"place" holds pairs of numbers/);
    }
    const { dataset } = prepareProblem({ geom: [...geom, "POINT EMPTY", ""] }, { missing: "drop" });
    expect(dataset.count).toBe(3);
  });
});

test("a time is joined from its parts, or from a date and a time of day", async () => {
  const days = (table, time) => select(table, { time }).coordinates[2].map((day) => Math.round(day * 86_400_000));
  const expected = Float64Array.of(Date.parse("2020-02-29T13:05:07.5Z"), Date.parse("2021-01-01T00:00Z"));
  const parts = "x,y,YR,MO,DY,HR,MI,SC\n1,2,2020,2,29,13,5,7.5\n3,4,2021,1,1,0,0,0\n";
  expect(days(await read(parts), "time")).toEqual(expected);
  const clock = await read("x,y,Date,Time\n1,2,2020/02/29,13:05:07.5\n3,4,2021/01/01,00:00:00\n");
  expect(days(clock, "Time")).toEqual(expected);
  for (const [text, time] of [
    ["Date,Time\n2020-02-29,13:05:07.5\n2021-01-01,00:00", "Date"],
    ["Time UTC,Date\n13:05:07.5,2020-02-29\n00:00,2021-01-01", "Date"],
    ["date,time\n20200229,13:05:07.5\n20210101,00:00", "time"],
    ["Year,Month,Day,Time\n2020,2,29,13:05:07.5\n2021,1,1,0:00", "Time"],
    ["yyyy,mm,dd,hh,mm,ss\n2020,2,29,13,5,7.5\n2021,1,1,0,0,0", "time"],
  ]) {
    const table = await read(text.replace(/^/gm, (_, at) => (at === 0 ? "x,y," : `${at},1,`)));
    expect(days(table, time), text).toEqual(expected);
  }
  const midnights = Float64Array.of(Date.parse("2020-02-29"), Date.parse("2021-01-01"));
  for (const text of [
    "x,y,date\n1,2,20200229\n3,4,20210101",
    "x,y,date,duration\n1,2,2020-02-29,1:30\n3,4,2021-01-01,2:00",
    "x,y,date,time\n1,2,2020-02-29,1:30\n3,4,2021-01-01,unknown",
  ]) {
    expect(days(await read(text), "date"), text).toEqual(midnights);
  }
  const documents = await read("date,time,text\n2020-02-29,13:05:07.5,storm tax\n2021-01-01,00:00,storm vote\n");
  expect(prepareProblem(documents, { minDocuments: 1 }).config).toMatchObject({ model: "documents", time: "datetime" });
  const wrong = await read(parts.replace("2,29", "2,30"));
  expect(() => days(wrong, "time")).toThrow(/row 2: YR 2020, MO 2, DY 30.* is no date/);
});

test("a map layer with dates and descriptions holds points, not documents", () => {
  expect(prepareProblem(columnsOf("POINT_X,POINT_Y,date:date,description:text")).config.model).toBe("gaussian");
});

test("longitude and latitude that are swapped are called so", () => {
  const [north, east] = [column((row) => 35 + row / 50), column((row) => 139 + row / 70)];
  expect(() => select({ lon: north, lat: east })).toThrow(/row 1: lat is 139.*look swapped: exchange the names/);
  expect(() => select({ a: north, b: east }, { geographic: true })).toThrow(/look swapped.*--coords b,a/);
  expect(() => select({ lon: east, lat: east })).toThrow(/If these are not degrees/);
  const stray = { lon: east.with(7, -9999), lat: north };
  expect(select(stray).geographic).toBe(true);
  expect(() => select(stray, { strays: "keep" })).toThrow(/row 8: lon is -9999/);
});

test("further columns, in any order, change no fit, or have it refused with --coords", () => {
  const bases = ["x,y", "X [nm],Y [nm],Z [nm]", "POINT_X,POINT_Y", "LON_DD,LAT_DD", "gx,gy", "x1,x2,x3,x4,x5", "u,v"];
  const named = (names, kinds) => fc.tuple(fc.constantFrom(...names.split(" ")), fc.constantFrom(...kinds));
  const word = fc.stringMatching(/^[b-df-hj-np-tv-w][aeiou][b-df-hj-np-tv-w]{2,5}$/);
  const extra = fc.oneof(
    named("id OBJECTID fid gbifID tag StemTag n k frame year doy record_no", ["counter", "rising", "whole", "few"]),
    named("dbh photons mag depth height area sigma_x sigma_y lpx lpy xmin ymin z_score lat_err lon_err", [
      "real",
      "whole",
    ]),
    named("species site remarks x_label y_label", ["text"]),
    fc.tuple(word, fc.constantFrom("real", "counter", "rising", "whole", "few", "text")),
  );
  const fitted = (data) => {
    const { selection, config } = prepareProblem(data, { repeats: "off" });
    // The order of plain features is the table's, and turns the model's axes without changing it.
    return {
      model: config.model,
      ...Object.fromEntries(selection.axes.map(({ name, kind }, d) => [name, [kind, selection.coordinates[d]]])),
    };
  };
  const expected = new Map(bases.map((base) => [base, fitted(columnsOf(base))]));
  let accepted = 0;
  const extras = fc.uniqueArray(extra, { minLength: 1, maxLength: 8, selector: ([name]) => name });
  const property = fc.property(fc.constantFrom(...bases), extras, fc.nat(), (base, more, seed) => {
    const entries = Object.entries({
      ...columnsOf(more.map((pair) => pair.join(":")).join(), seed),
      ...columnsOf(base),
    });
    const random = new Random(seed);
    const shuffled = entries.map((entry) => [random.uniform(), entry]).sort(([a], [b]) => a - b);
    let found: object;
    try {
      found = fitted(Object.fromEntries(shuffled.map(([, entry]) => entry)));
    } catch (error) {
      expect([base, error.name, error.message]).toEqual(["u,v", "InputError", expect.stringContaining("--coords")]);
      return;
    }
    expect(found).toEqual(expected.get(base));
    accepted++;
  });
  fc.assert(property, { seed: 1, numRuns: 250 });
  expect(accepted).toBeGreaterThan(200);
});
