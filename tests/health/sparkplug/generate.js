// Writes payloads.txt with an encoder that shares nothing with our decoder. The tests only read that file.
//
//   npm install --prefix /tmp/sparkplug sparkplug-payload@1.0.3
//   NODE_PATH=/tmp/sparkplug/node_modules node generate.js > payloads.txt
"use strict";

const zlib = require("zlib");
const sparkplug = require("sparkplug-payload").get("spBv1.0");

/** @typedef {Record<string, unknown>} Fields */

/** @type {(metrics: Fields[], fields?: Fields) => Buffer} */
const payload = (metrics, fields = {}) =>
  Buffer.from(sparkplug.encodePayload({ timestamp: 1700000000000, metrics, ...fields }));

/** @type {(fields: Fields) => Fields} */
const flow = (fields) => ({ type: "Float", value: 12.5, ...fields });

/** @type {(code: number) => Fields} */
const quality = (code) => ({
  properties: { engUnit: { type: "String", value: "t/h" }, Quality: { type: "Int32", value: code } },
});

/** @type {(value: number, type?: string) => Fields} */
const bdSeq = (value, type = "Int64") => ({ name: "bdSeq", type, value });

/** @type {(fields: Fields, metrics: Fields[], isDefinition?: boolean) => Fields} */
const template = (fields, metrics, isDefinition = false) => ({
  ...fields,
  type: "Template",
  value: { isDefinition, templateRef: isDefinition ? undefined : "Meter", metrics },
});

/** @type {(algorithm: string, body: Buffer) => Buffer} */
const compressed = (algorithm, body) =>
  payload([{ name: "algorithm", type: "String", value: algorithm }], { uuid: "SPBV1.0_COMPRESSED", body });

const control = { name: "Node Control/Rebirth", type: "Boolean", value: false };
const ownMetric = flow({ name: "FT-104", alias: 4 });
const birthOfPlc = payload(
  [flow({ name: "FT-101", alias: 0 }), flow({ name: "FT-102", alias: 1 }), flow({ name: "Cabinet", alias: 2 })],
  { seq: 1 }
);

/** @type {Record<string, Buffer>} */
const payloads = {
  node_birth: payload([bdSeq(3), control, ownMetric], { seq: 0 }),
  next_node_birth: payload([bdSeq(4, "UInt64"), control, ownMetric], { seq: 0 }),
  node_death: payload([bdSeq(3)]),
  next_node_death: payload([bdSeq(4)]),
  nothing: payload([]),
  node_bad: payload([flow({ alias: 4, ...quality(0) })]),

  plc_birth: birthOfPlc,
  plc_birth_swapped: payload([flow({ name: "FT-101", alias: 1 }), flow({ name: "FT-102", alias: 0 })]),
  plc_birth_smaller: payload([flow({ name: "FT-101", alias: 0 })]),
  plc_birth_faulty: payload([flow({ name: "FT-101", ...quality(0) }), flow({ name: "FT-102", isHistorical: true })]),
  makeup_birth: payload([flow({ name: "Flows/Makeup", alias: 9 })]),
  good: payload([flow({ alias: 0 })], { seq: 2 }),
  good_192: payload([flow({ alias: 0, ...quality(192) })]),
  bad: payload([flow({ alias: 0, ...quality(0) })], { seq: 2 }),
  stale: payload([flow({ alias: 0, ...quality(500) })]),
  vendor_quality: payload([flow({ alias: 0, ...quality(-2147483136) })]),
  null_value: payload([flow({ alias: 0, value: null })]),
  historical_bad: payload([flow({ alias: 0, isHistorical: true, ...quality(0) })]),
  historical_good: payload([flow({ alias: 0, isHistorical: true })]),
  bad_then_good: payload([flow({ alias: 0, ...quality(0) }), flow({ alias: 0 })]),
  cabinet_bad: payload([flow({ alias: 2, ...quality(0) })]),
  named_good: payload([flow({ name: "FT-101" })]),
  named_bad: payload([flow({ name: "FT-101", ...quality(0) })]),
  dated_1970: payload([flow({ alias: 0, timestamp: 1 })], { timestamp: 1 }),
  dated_2099: payload([flow({ alias: 0, timestamp: 4070908800000 })], { timestamp: 4070908800000 }),
  // Its last byte is a space, so trimming would break it.
  ends_in_space: Buffer.from(sparkplug.encodePayload({ metrics: [flow({ alias: 0, ...quality(0) })], seq: 32 })),

  meter_birth: payload([
    flow({ name: "Flow", alias: 20 }),
    flow({ name: "Density", alias: 21 }),
    { name: "Properties/Location", alias: 22, type: "String", value: null },
  ]),
  meter_flow_bad: payload([flow({ alias: 20, ...quality(0) })]),
  meter_flow_good: payload([flow({ alias: 20 })]),
  meter_density_good: payload([flow({ alias: 21 })]),

  template_birth: payload([
    template({ name: "Meter" }, [flow({ name: "PV", value: null })], true),
    template({ name: "FT-103", alias: 30 }, [flow({ name: "PV" }), flow({ name: "Total" })]),
  ]),
  template_pv_bad: payload([template({ alias: 30 }, [flow({ name: "PV", ...quality(0) })])]),
  template_pv_good: payload([template({ alias: 30 }, [flow({ name: "PV" })])]),
  template_total_good: payload([template({ alias: 30 }, [flow({ name: "Total" })])]),

  gzip_plc_birth: compressed("GZIP", zlib.gzipSync(birthOfPlc)),
  deflate_plc_birth: compressed("DEFLATE", zlib.deflateSync(birthOfPlc)),
  damaged_gzip: compressed("GZIP", zlib.gzipSync(birthOfPlc).subarray(0, 30)),

  rebirth_request: payload([{ ...control, value: true }], { timestamp: 1000 }),
};

for (const [name, bytes] of Object.entries(payloads)) console.log(name, bytes.toString("hex"));
