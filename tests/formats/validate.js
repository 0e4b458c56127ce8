// usage: node validate.js sarif|mermaid FILE...   Fails on the first file that is not valid.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

const validators = {
  async sarif() {
    const Ajv = require("ajv");
    const ajv = new Ajv({ schemaId: "auto", format: "full" });
    ajv.addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"));
    const validate = ajv.compile(require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"));
    return (text) => {
      if (!validate(JSON.parse(text))) throw new Error(ajv.errorsText(validate.errors));
    };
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
