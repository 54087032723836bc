import { stripVTControlCharacters } from "node:util";
import { Config, settings } from "@oclif/core";
import { Output } from "../output/output.js";
import { codeOf, NatsopsError, reasonOf } from "../values/errors.js";
import { PACKAGE_ROOT, VERSION } from "../values/package.js";
import { parseCommandLine } from "./argv.js";
import { reportError } from "./exit.js";
import { helpPage } from "./help.js";
import { buildTree } from "./tree.js";

const HELP_WIDTH = 110;

export async function loadConfig(): Promise<Config> {
  settings.enableAutoTranspile = false;
  // Without these, oclif looks the user up, and crashes under a container's UID that has no passwd entry.
  const stopgaps = Object.entries({ SHELL: "sh", HOME: "/" }).filter(([name]) => !process.env[name]);
  for (const [name, value] of stopgaps) process.env[name] = value;
  try {
    return await Config.load({ root: PACKAGE_ROOT, userPlugins: false, devPlugins: false });
  } finally {
    for (const [name] of stopgaps) Reflect.deleteProperty(process.env, name);
  }
}

/** Runs one command line, and returns its exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  const output = new Output(process.stdout, process.stderr, process.env);
  const trace = argv.includes("--trace");
  process.stderr.on("error", () => undefined);
  process.stdout.on("error", (error) => {
    // A reader that has had enough, such as `head`, is no failure.
    if (codeOf(error) === "EPIPE") process.exit(0);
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
