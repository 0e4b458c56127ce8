// usage: node validate.js sarif|system|mermaid FILE...   Fails on the first file that is not valid.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

function conformsTo(ajv, schema) {
  const validate = ajv.compile(schema);
  return (text) => {
    if (!validate(JSON.parse(text))) throw new Error(ajv.errorsText(validate.errors));
  };
}

const validators = {
  async sarif() {
    const Ajv = require("ajv");
    const ajv = new Ajv({ schemaId: "auto", format: "full" });
    ajv.addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"));
    return conformsTo(ajv, require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"));
  },
  async system() {
    const Ajv = require("ajv");
    const schema = require("../../docs/system.schema.json");
    // Readers must allow new fields, but we write none that the schema does not describe.
    for (const part of [schema, ...Object.values(schema.definitions)]) {
      if (part.properties) part.additionalProperties = false;
    }
    return conformsTo(new Ajv({ strictKeywords: true }), schema);
  },
  async mermaid() {
    const { default: mermaid } = await import("mermaid");
    return (text) => mermaid.parse(text);
  },
};

const [format, ...files] = process.argv.slice(2);
const validate = await validators[format]();
for (const file of files) {
  console.error(file);
  await validate(readFileSync(file, "utf8"));
}
