import { textFlag } from "../../../lib/cli/flags.js";
import { clientFlags, clientsView } from "../../../lib/cli/server/clients.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { limitArg, reportFlags } from "../../../lib/cli/server/flags.js";
import { clientsOf, clientTest, connzOptions } from "../../../lib/server/reports/connections.js";
import { MASK } from "../../../lib/values/secrets.js";

export default class ServerReportConnections extends ServerCommand {
  static override summary = "List the connections on all servers";
  static override otherNames = ["conn", "connz", "conns"];
  static override examples = [
    {
      description: "The ten that send most",
      command: "nats server report connections --sort in-bytes --top 10",
    },
    {
      description: "Who was dropped as a slow consumer?",
      command: "nats server report connections --state closed --closed-reason slow",
    },
    {
      description: "Go clients with a backlog",
      command: "nats server report connections --filter 'conn.lang == \"go\" && conn.pending_bytes > 0'",
    },
  ];
  static override args = limitArg;
  static override flags = {
    account: textFlag("Only those of this account", "NAME"),
    filter: textFlag("Only those for which this holds; it sees conn and server", "EXPRESSION"),
    ...clientFlags,
    ...reportFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerReportConnections);
    const view = clientsView(flags, "Account");
    const passes = flags.filter ? await clientTest(flags.filter) : () => true;
    const options = { ...connzOptions(flags), subscriptions: flags.json || Boolean(flags.filter) };
    await this.report({
      ask: (member) => clientsOf(member, options),
      show: (answers) => {
        const clients = answers.flat();
        if (
          flags.filter?.includes("authorized_user") &&
          clients.some(({ authorized_user: user }) => user === MASK)
        )
          this.output.warn(
            "older servers' user names are masked, and so match no filter; --username finds them",
          );
        return view(clients.filter(passes));
      },
    });
  }
}
