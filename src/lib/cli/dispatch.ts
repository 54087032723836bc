// From one command line to its exit code.
import type { Config } from "@oclif/core";
import type { Connector } from "../client/connector.js";
import type { GivenSettings } from "../client/settings/resolve.js";
import { NAGIOS_STATUSES, nagiosLine } from "../output/monitoring.js";
import type { Output } from "../output/output.js";
import { reasonOf } from "../values/errors.js";
import { VERSION } from "../values/package.js";
import { maskSecrets } from "../values/secrets.js";
import { type Invocation, parseCommandLine } from "./argv.js";
import type { NatsCommand } from "./command.js";
import { QuietExit, reportError } from "./exit.js";
import type { SyntaxNode } from "./tree.js";

/** By oclif's id of each command. */
export type CommandLoaders = Record<
  string,
  () => Promise<{ default: new (argv: string[], config: Config) => NatsCommand }>
>;

/** What a command is handed by whoever runs it: the program, or a batch. */
export interface Host {
  config: Config;
  root: SyntaxNode;
  commands: CommandLoaders;
  output: Output;
  connector: Connector;
  /** The connection flags of the batch. */
  inherited?: GivenSettings;
  trace: boolean;
}

export interface Ending {
  code: number;
  error?: unknown;
}

/** `vet` sees what the line means before it runs, and may change or refuse it. */
export async function dispatch(
  argv: readonly string[],
  host: Host,
  vet = (invocation: Invocation): Invocation => invocation,
): Promise<Ending> {
  let format = /(?:^|\0)--format[\0=]([^\0]*)/.exec(argv.join("\0"))?.[1];
  let isPlugin = format === "nagios";
  try {
    const invocation = parseCommandLine(host.root, argv, ({ words }) => {
      if (words.join(" ") !== "server check") return;
      isPlugin = true;
      format ??= "nagios";
    });
    await invoke(vet(invocation), host);
    return { code: 0 };
  } catch (error) {
    const code = reportError(error, host.output, host.trace);
    if (error instanceof QuietExit || !isPlugin) return { code, error };
    // Even for a mistyped flag, as a monitor would take our exit code 2 for CRITICAL.
    if (format === "nagios")
      await host.output.lines(
        nagiosLine({ name: "natsops", status: "UNKNOWN", text: maskSecrets(reasonOf(error)), measures: [] }),
      );
    return { code: NAGIOS_STATUSES.indexOf("UNKNOWN"), error };
  }
}

async function invoke(invocation: Invocation, host: Host): Promise<void> {
  if (invocation.action === "version") return host.output.lines(`natsops ${VERSION}`);
  if (invocation.action === "help")
    return (await import("./help.js")).showHelp(invocation.node.words, host.output);

  const id = invocation.node.words.join(":");
  const { default: Command } = await (host.commands[id] as CommandLoaders[string])();
  // Not its static `run`, which loads the configuration all over again.
  await Object.assign(new Command(invocation.argv, host.config), { id }).execute(host);
}
