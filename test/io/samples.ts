// Small valid inputs in the layouts of real exports.
import { parquetWriteBuffer } from "hyparquet-writer";

function origin(id, longitude, latitude) {
  return `<origin publicID="${id}"><time><value>2020-01-07T08:24:26.5Z</value></time>
    <longitude><value>${longitude}</value><uncertainty>9</uncertainty></longitude>
    <latitude><value>${latitude}</value></latitude><depth><value>7400</value></depth>
    <arrival publicID="r"><time><value>1999-01-01T00:00:00Z</value></time></arrival></origin>`;
}

export const quakeMl = `<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="all">
  <event publicID="smi:a?b&amp;c"><description><text>Guánica &amp; <![CDATA[<Ponce>]]></text></description>
    ${origin("first", 1, 2)}${origin("better&amp;later", -66.8, 17.9)}
    <magnitude publicID="m1"><mag><value>5</value></mag><type>ml</type></magnitude>
    <magnitude publicID="m2"><mag><value>6.4</value></mag><type>mww</type></magnitude>
    <preferredOriginID>better&amp;later</preferredOriginID><preferredMagnitudeID>m2</preferredMagnitudeID>
    <type>earthquake</type></event>
  <!-- <event publicID="withdrawn"/> -->
  <event publicID="smi:d">${origin("only", -66.5, 18)}<comment/></event>
</eventParameters></q:quakeml>`;

export const zmap =
  "14.1\t42.3\t2020.0382\t1\t15\t1.5\t11.6\t7\t12\t38\n13.4\t42.2\t2020.0710\t1\t27\tNaN\t7.3\t7\t29\t56.5\n";

export const rapidStorm = `# <localizations insequence="true"><field identifier="Position-0-0" semantic="position in X, in nm" />\
<field identifier="Position-1-0" /><field identifier="ImageNumber-0-0" /><field identifier="Amplitude-0-0" /></localizations>
10.5 20.5 0 900\n30.5 40.5 1 800\n`;

export const elyra = `Index\tFirst Frame\tPosition X [nm]\tPosition Y [nm]\r\n1\t1\t10.5\t20.5\r\n2\t1\t30.5\t40.5\r\n3\t2\t5\t6\r
\0\r\nVoxelSizeX : 0.1\r\n\r\nResolutionX\t1\r\nROI List : \r\n`;

export const isc = `International Seismological Centre
Events found: 3

DATA_TYPE EVENT_CATALOGUE
--EVENT--|--------------------ORIGIN (PRIME HYPOCENTRE)-------------------|------MAGNITUDES-----...
  EVENTID,TYPE,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG
       71,ke  ,ISC      ,2020-01-07,08:24:26.50,    17.9,    -66.8,  7.4,      ,ISC      ,mb    , 6.4,NEIC     ,Mww   , 6.5
       72,ke  ,ISC      ,2020-01-08,01:00:00.00,      18,    -66.5, 10.0,TRUE
       73,ke  ,ISC      ,2020-01-09,02:00:00.00,    18.1,    -66.4,  9.0,      ,ISC      ,mb    , 4.2

STOP
`;

function wkb(x, y) {
  const bytes = Buffer.from([1, 1, 0, 0, 0, ...new Array(16).fill(0)]);
  bytes.writeDoubleLE(x, 5);
  bytes.writeDoubleLE(y, 13);
  return new Uint8Array(bytes);
}

/** One point, in a column that GeoParquet's metadata describe, or else Parquet's own logical type. */
export function geoParquet({ described, type, metadata = {} }) {
  const geo = described && JSON.stringify({ columns: { geometry: { encoding: "WKB", ...described } } });
  const file = parquetWriteBuffer({
    columnData: [{ name: "geometry", data: [type ? { type: "Point", coordinates: [1, 2] } : wkb(1, 2)] }],
    schema: [
      { name: "root", num_children: 1 },
      { name: "geometry", type: "BYTE_ARRAY", repetition_type: "OPTIONAL", logical_type: type },
    ],
    kvMetadata: Object.entries({ ...metadata, ...(geo && { geo }) }).map(([key, value]) => ({ key, value })),
  });
  return new Uint8Array(file);
}

/** Two columns of points, and one of lines. The second is the primary one. */
export function severalGeometries() {
  const line = Buffer.concat([Buffer.from([1, 2, 0, 0, 0, 2, 0, 0, 0]), Buffer.alloc(32)]);
  const data = { origin: wkb(8, 9), place: wkb(1, 2), route: new Uint8Array(line) };
  const names = Object.keys(data);
  const geo = {
    primary_column: "place",
    columns: Object.fromEntries(names.map((name) => [name, { encoding: "WKB" }])),
  };
  const file = parquetWriteBuffer({
    columnData: names.map((name) => ({ name, data: [data[name]] })),
    schema: [
      { name: "root", num_children: 3 },
      ...names.map((name) => ({ name, type: "BYTE_ARRAY", repetition_type: "OPTIONAL" })),
    ],
    kvMetadata: [{ key: "geo", value: JSON.stringify(geo) }],
  });
  return new Uint8Array(file);
}
