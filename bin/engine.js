// The process that holds the audit database. src/lib/audit/database/database.ts starts it.
import { loadBundle } from "../dist/lib/cli/launch.js";

loadBundle("engine").serve();
