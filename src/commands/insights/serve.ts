import { join } from "node:path";
import { Policy } from "../../lib/audit/checks/policy.js";
import { DEFAULT_BACKUP_TTL } from "../../lib/audit/insights/backups.js";
import { BACKUP_BUCKET } from "../../lib/audit/insights/protocol.js";
import { Insights } from "../../lib/audit/insights/service.js";
import { limitFlags, limitsOf, policyFlags, skipFlag, spanFlag } from "../../lib/cli/audit/flags.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { durationFlag, jsonFlag, textFlag } from "../../lib/cli/flags.js";
import { interruptibly } from "../../lib/cli/interrupt.js";
import type { ConnectOptions } from "../../lib/client/options.js";
import { resolveSettings } from "../../lib/client/settings/resolve.js";
import { showEvent } from "../../lib/output/audit/insights.js";
import { dataHome } from "../../lib/values/directories.js";
import { usageError } from "../../lib/values/errors.js";

const [MINUTE, WEEK] = [60_000, 7 * 86_400_000];

export default class InsightsServe extends NatsCommand {
  static override summary = "Keep a history of a deployment, check it, and answer questions over NATS";
  static override description = `Needs a user of the system account. At each interval it captures an epoch, indexes it and runs the checks of audit analyze. It answers at $INS.> as the micro service "insights", until Ctrl-C or SIGTERM.

Whoever may ask it sees every account. The system account has no JetStream, so uploading backups needs --api-context.`;
  static override examples = [
    {
      description: "Watch as one user, and answer as another",
      command: "nats --context sys insights serve --api-context ops --data-dir /var/lib/insights",
    },
    {
      description: "Follow an incident closely",
      command: "nats insights serve --interval 10s --retention 6h",
    },
  ];
  static override flags = {
    interval: spanFlag("Time from one epoch to the next; 1m unless given"),
    retention: spanFlag("How long epochs are kept; 7d unless given"),
    "data-dir": textFlag(
      "Where the database and backups are; under ~/.local/share/natsops unless given",
      "DIR",
    ),
    "api-context": textFlag("Answer with this context, on another account or cluster", "NAME"),
    "backup-ttl": durationFlag({
      summary: `How long ${BACKUP_BUCKET} keeps uploads; 0 for ever. A new bucket gets ${DEFAULT_BACKUP_TTL}`,
    }),
    ...policyFlags,
    skip: skipFlag,
    ...limitFlags,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(InsightsServe);
    for (const name of ["data-dir", "api-context"] as const)
      if (flags[name] === "") throw usageError(`--${name} needs a name`);
    const watched = await this.connectOptions();
    const insights = new Insights({
      ...this.hooks,
      watched,
      api: flags["api-context"] ? await this.apiOptions(flags["api-context"], watched) : watched,
      dataDirectory: flags["data-dir"] ?? defaultDirectory(watched),
      interval: flags.interval ?? MINUTE,
      retention: flags.retention ?? WEEK,
      backupTtl: flags["backup-ttl"],
      policy: await Policy.of(flags),
      limits: limitsOf(flags),
      onEvent: (event) => void showEvent(this.output, event, flags.json),
    });
    await interruptibly((signal) => insights.run(signal));
  }

  /** Flags and NATS_* variables are about the watched servers, and their login must not go to the others. */
  private async apiOptions(context: string, { timeout }: ConnectOptions): Promise<ConnectOptions> {
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("NATS_")));
    return { timeout, ...(await this.connectOptions(await resolveSettings({ flags: {}, context }, env))) };
  }
}

/** One for each deployment, as the checks would take another's servers for lost ones. */
function defaultDirectory({ server = "" }: ConnectOptions): string {
  const [first = ""] = server.replace(/[^,]*(@|:\/\/)/g, "").split(",");
  return join(dataHome(process.env), "natsops", "insights", first.replace(/\W/g, "_") || "default");
}
