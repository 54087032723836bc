// The process that holds the audit database. src/lib/audit/database/database.ts starts it.
const { loadBundle } = require("../dist/lib/cli/launch.cjs");

loadBundle("engine").serve();
