// For config.ts to import late. A bundle's `import()` of a CommonJS package would give only its default.
import { settings } from "@oclif/core";

settings.enableAutoTranspile = false;

export { Config } from "@oclif/core";
