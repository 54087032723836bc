import { Connector } from "../client/connector.js";
import { Output } from "../output/output.js";
import { codeOf, NatsopsError, reasonOf } from "../values/errors.js";
import { bareConfig } from "./config.js";
import { type CommandLoaders, dispatch } from "./dispatch.js";
import { reportError } from "./exit.js";
import { type PackedSyntax, unpackSyntax } from "./syntax.js";

/** What the build makes of src/commands. */
export interface Program {
  commands: CommandLoaders;
  syntax: PackedSyntax;
}

/** Runs the program, and returns its exit code. */
export async function main(argv: readonly string[], { commands, syntax }: Program): Promise<number> {
  const output = new Output(process.stdout, process.stderr, process.env);
  const trace = argv.includes("--trace");
  process.stderr.on("error", () => undefined);
  process.stdout.prependListener("error", (error) => {
    if (codeOf(error) === "EPIPE") return; // See `Output.unread`.
    process.exit(
      reportError(new NatsopsError("failed", `cannot write the output: ${reasonOf(error)}`), output, trace),
    );
  });

  const connector = new Connector();
  try {
    const config = await bareConfig();
    return (await dispatch(argv, { config, root: unpackSyntax(syntax), commands, output, connector, trace }))
      .code;
  } catch (error) {
    return reportError(error, output, trace);
  } finally {
    connector.close();
  }
}
