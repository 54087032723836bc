#!/usr/bin/env node
import { main } from "../dist/lib/cli/main.js";

// Not process.exit, which would cut off output that a pipe has yet to take.
process.exitCode = await main(process.argv.slice(2));
