import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** The folders of src/lib that each folder may import. Imports run one way; see docs/architecture.md. */
const layers = {
  values: [],
  client: ["values"],
  archive: ["values"],
  monitor: ["jetstream", "client", "values"],
  jetstream: ["client", "values"],
  messaging: ["jetstream", "client", "values"],
  bench: ["jetstream", "client", "values"],
  tls: ["client", "values"],
  sandbox: ["tls", "client", "values"],
  server: ["archive", "monitor", "jetstream", "client", "values"],
  audit: ["archive", "monitor", "jetstream", "client", "values"],
  output: [
    "audit",
    "server",
    "bench",
    "messaging",
    "jetstream",
    "archive",
    "monitor",
    "sandbox",
    "tls",
    "client",
    "values",
  ],
};
const folders = [...Object.keys(layers), "cli", "commands"];

function layerRules([folder, allowed]) {
  const forbidden = folders.filter((other) => other !== folder && !allowed.includes(other));
  const terminal = ["@oclif/*", "@inquirer/*", ...(folder === "output" ? [] : ["chalk"])];
  const patterns = [
    { regex: `^(\\.\\./)+(${forbidden.join("|")})/`, message: `${folder} may import: ${allowed.join(", ")}` },
    { group: terminal, message: "Only cli and commands deal with the terminal" },
  ];
  const processUses = ["exit", "exitCode", "stdout", "stderr"].map((property) => ({
    object: "process",
    property,
  }));
  return {
    files: [`src/lib/${folder}/**`],
    rules: {
      "no-restricted-imports": ["error", { patterns }],
      "no-restricted-properties": ["error", ...processUses],
    },
  };
}

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["bin/*.js"], languageOptions: { sourceType: "commonjs" } },
  { files: ["test/**/*.ts"], extends: [typescript.configs.recommended] },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "no-console": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  Object.entries(layers).map(layerRules),
);
