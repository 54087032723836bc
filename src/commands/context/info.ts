import { ContextCommand } from "../../lib/cli/context-command.js";
import { jsonFlag, optionalArg, toggle } from "../../lib/cli/flags.js";
import { problemOf, reportSettings } from "../../lib/client/settings/report.js";
import { resolveSettings } from "../../lib/client/settings/resolve.js";
import { showSettings } from "../../lib/output/context/settings.js";
import { NatsopsError } from "../../lib/values/errors.js";

export default class ContextInfo extends ContextCommand {
  static override summary = "Show the settings in effect, and where each comes from";
  static override description = "A flag beats a variable, which beats the context. Secrets are masked.";
  static override otherNames = ["show", "v", "view"];
  static override connectionFlags = "all" as const;
  static override examples = [
    { description: "What would a command connect with?", command: "nats context info" },
    { description: "Try a context without selecting it", command: "nats context info prod --connect" },
  ];
  static override args = { name: optionalArg("Context to show; the one in use unless given") };
  static override flags = { connect: toggle("Also connect, and fail if that fails"), json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ContextInfo);
    const resolved = await resolveSettings(
      { ...this.given, context: args.name ?? this.given.context },
      process.env,
    );
    if (!resolved.context && Object.keys(resolved.settings).length === 0) {
      const hint = "Name one, select one with nats context select, or create one with nats context add.";
      throw new NatsopsError("not-found", "no context is selected", { hint });
    }

    const problem = await problemOf(async () => {
      if (!flags.connect) return;
      const { checkConnection } = await import("../../lib/client/check.js");
      await checkConnection(await this.connectOptions(resolved), this.hooks);
    });
    const connection = flags.connect ? (problem ? "failed" : "OK") : undefined;
    await showSettings(this.output, reportSettings(resolved), { json: flags.json, connection });
    if (problem) throw problem;
  }
}
