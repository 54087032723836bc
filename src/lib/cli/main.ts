import { stripVTControlCharacters } from "node:util";
import type { Config } from "@oclif/core";
import { NAGIOS_STATUSES, nagiosLine } from "../output/monitoring.js";
import { Output } from "../output/output.js";
import { codeOf, NatsopsError, reasonOf } from "../values/errors.js";
import { VERSION } from "../values/package.js";
import { maskSecrets } from "../values/secrets.js";
import { parseCommandLine } from "./argv.js";
import type { NatsCommand } from "./command.js";
import { loadConfig } from "./config.js";
import { QuietExit, reportError } from "./exit.js";
import { buildTree } from "./tree.js";

const HELP_WIDTH = 110;

/** By oclif's id of each command. */
export type CommandLoaders = Record<
  string,
  () => Promise<{ default: new (argv: string[], config: Config) => NatsCommand }>
>;

/** Runs one command line, and returns its exit code. */
export async function main(argv: readonly string[], commands: CommandLoaders): Promise<number> {
  const output = new Output(process.stdout, process.stderr, process.env);
  const trace = argv.includes("--trace");
  process.stderr.on("error", () => undefined);
  process.stdout.prependListener("error", (error) => {
    if (codeOf(error) === "EPIPE") return; // See `Output.unread`.
    process.exit(
      reportError(new NatsopsError("failed", `cannot write the output: ${reasonOf(error)}`), output, trace),
    );
  });

  let format = /(?:^|\0)--format[\0=]([^\0]*)/.exec(argv.join("\0"))?.[1];
  let isPlugin = format === "nagios";
  try {
    const config = await loadConfig();
    const invocation = parseCommandLine(buildTree(config), argv, ({ words }) => {
      if (words.join(" ") !== "server check") return;
      isPlugin = true;
      format ??= "nagios";
    });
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
      const id = invocation.node.words.join(":");
      const { default: Command } = await (commands[id] as CommandLoaders[string])();
      // Not its static `run`, which loads the configuration all over again.
      await Object.assign(new Command(invocation.argv, config), { id }).execute();
    }
    return 0;
  } catch (error) {
    const code = reportError(error, output, trace);
    if (error instanceof QuietExit || !isPlugin) return code;
    // Even for a mistyped flag, as a monitor would take our exit code 2 for CRITICAL.
    if (format === "nagios")
      await output.lines(
        nagiosLine({ name: "natsops", status: "UNKNOWN", text: maskSecrets(reasonOf(error)), measures: [] }),
      );
    return NAGIOS_STATUSES.indexOf("UNKNOWN");
  }
}
