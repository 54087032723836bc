#!/usr/bin/env node
const { loadBundle } = require("../dist/lib/cli/launch.cjs");

const { main, program } = loadBundle("cli");
// A command that is left waiting for nothing must not pass for a success.
process.exitCode = 1;
// Not process.exit, which would cut off output that a pipe has yet to take.
main(process.argv.slice(2), program).then((code) => (process.exitCode = code));
