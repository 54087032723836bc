import { Command, type Interfaces } from "@oclif/core";
import type { Connection, ConnectionHooks } from "../client/connection.js";
import type { ConnectOptions } from "../client/options.js";
import { assertColorScheme, mergeLayers, toConnectOptions } from "../client/settings/layers.js";
import {
  type GivenSettings,
  inheriting,
  overridingLayers,
  type ResolvedSettings,
  resolveSettings,
  usableSettings,
} from "../client/settings/resolve.js";
import { collectSettings, SETTING_LIST } from "../client/settings/table.js";
import type { Output } from "../output/output.js";
import { usageError } from "../values/errors.js";
import type { Host } from "./dispatch.js";
import { globalFlags } from "./flags.js";
import type { Session } from "./lasting.js";
import { parseInput } from "./parse.js";

export interface Input<T extends typeof Command> {
  flags: Interfaces.InferredFlags<T["flags"]>;
  args: Interfaces.InferredArgs<T["args"]>;
  /** All the arguments, in their order, which oclif does not keep. */
  rest: string[];
}

/** Once is enough for a whole batch. */
let hasWarnedOfTls = false;

/** What every command inherits: the global flags, the settings that follow from them, and the output. */
export abstract class NatsCommand extends Command {
  static override baseFlags = globalFlags;
  static override args = {};
  /** What else the command's last word may be typed as. */
  static otherNames: string[] = [];
  /**
   * Which of the connection flags have an effect here. The others are accepted, as people alias `nats` to
   * include them, but with a warning.
   */
  static connectionFlags: "all" | "stored" | "none" = "all";

  protected host!: Host;
  protected given: GivenSettings = { flags: {} };
  protected hooks: ConnectionHooks = {};

  private connection: Connection | undefined;

  protected get output(): Output {
    return this.host.output;
  }

  /** Runs the command, and ends what it has begun. */
  async execute(host: Host): Promise<void> {
    this.host = host;
    try {
      await this.run();
    } finally {
      host.connector.release();
    }
  }

  /** Parses and checks the command line. Every command starts with this. */
  protected async input<T extends typeof NatsCommand>(command: T): Promise<Input<T>> {
    const commandLine = `nats ${(this.id ?? "").replaceAll(":", " ")}`;
    const { flags, args } = await parseInput(command, this.argv, commandLine);

    if (flags["no-context"] && flags.context)
      throw usageError("--context and --no-context exclude each other");
    const context = flags["no-context"] ? "" : (flags.context as string | undefined);
    this.given = { flags: collectSettings(({ flag }) => flags[flag]), context };
    const { inherited, trace } = this.host;
    if (inherited && command.connectionFlags === "all") this.given = inheriting(this.given, inherited);
    if (flags.trace || (inherited && trace)) this.hooks = { trace: (line) => this.output.trace(line) };

    this.output.colorScheme = mergeLayers(overridingLayers(this.given, process.env)).settings.colors;
    assertColorScheme(this.output.colorScheme);
    const idle = SETTING_LIST.filter(({ name, key }) => {
      const isUsed = { all: true, stored: Boolean(key), none: name === "colors" }[command.connectionFlags];
      return !isUsed && this.given.flags[name];
    });
    for (const { flag } of idle) this.output.warn(`--${flag} has no effect on ${commandLine}`);
    return { flags, args, rest: this.argv.slice(this.argv.indexOf("--") + 1) } as Input<T>;
  }

  /** Flags over variables over the context. */
  protected async effectiveOptions(resolved?: ResolvedSettings): Promise<ConnectOptions> {
    const settings = await usableSettings(resolved ?? (await resolveSettings(this.given, process.env)));
    this.output.colorScheme = settings.colors;
    return toConnectOptions(settings);
  }

  /** The command's one connection, which is opened when it is first needed. */
  protected async connect(): Promise<Connection> {
    return (this.connection ??= await this.host.connector.connect(await this.connectOptions(), this.hooks));
  }

  /** For a command that runs until it is told to stop, and connects again when it must. */
  protected async lasting(work: (session: Session) => Promise<void>): Promise<void> {
    const { runLasting } = await import("./lasting.js");
    await runLasting(this.host, await this.connectOptions(), this.hooks, work);
  }

  /** The options of a command that logs in. */
  protected async connectOptions(resolved?: ResolvedSettings): Promise<ConnectOptions> {
    const options = await this.effectiveOptions(resolved);
    if (options.tlsInsecure && !hasWarnedOfTls) {
      hasWarnedOfTls = true;
      this.output.warn(
        "--tls-insecure: the server's certificate is not checked, so anyone on the way can pose as it",
      );
    }
    return options;
  }
}
