import { stripVTControlCharacters } from "node:util";
import type { Config } from "@oclif/core";
import { Output } from "../output/output.js";
import { codeOf, NatsopsError, reasonOf } from "../values/errors.js";
import { VERSION } from "../values/package.js";
import { parseCommandLine } from "./argv.js";
import { loadConfig } from "./config.js";
import { reportError } from "./exit.js";
import { buildTree } from "./tree.js";

const HELP_WIDTH = 110;

/** Runs one command line, and returns its exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  const output = new Output(process.stdout, process.stderr, process.env);
  const trace = argv.includes("--trace");
  process.stderr.on("error", () => undefined);
  process.stdout.prependListener("error", (error) => {
    if (codeOf(error) === "EPIPE") return; // See `Output.unread`.
    process.exit(
      reportError(new NatsopsError("failed", `cannot write the output: ${reasonOf(error)}`), output, trace),
    );
  });

  try {
    const config = await loadConfig();
    const invocation = parseCommandLine(buildTree(config), argv);
    if (invocation.action === "version") {
      await output.lines(`natsops ${VERSION}`);
    } else if (invocation.action === "help") {
      const maxWidth = Math.min(process.stdout.columns || HELP_WIDTH, HELP_WIDTH);
      const { helpPage } = await import("./help.js");
      const page = helpPage(invocation.node, config, { maxWidth, stripAnsi: false });
      await output.write(
        process.stdout.isTTY && !process.env.NO_COLOR ? page : stripVTControlCharacters(page),
      );
    } else {
      const Command = await invocation.node.command?.load();
      // Not its static `run`, which loads the configuration all over again.
      await new (Command as unknown as new (argv: string[], config: Config) => { run: () => Promise<void> })(
        invocation.argv,
        config,
      ).run();
    }
    return 0;
  } catch (error) {
    return reportError(error, output, trace);
  }
}
