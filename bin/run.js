#!/usr/bin/env node
import { loadBundle } from "../dist/lib/cli/launch.js";

const { main, commands } = loadBundle("cli");
// Not process.exit, which would cut off output that a pipe has yet to take.
process.exitCode = await main(process.argv.slice(2), commands);
