import { NatsCommand } from "../../../lib/cli/command.js";
import { clientFlags, clientsView } from "../../../lib/cli/server/clients.js";
import { accountClients } from "../../../lib/monitor/account.js";
import { CLIENT_STATES } from "../../../lib/monitor/clients.js";
import { NatsopsError } from "../../../lib/values/errors.js";
import { count } from "../../../lib/values/words.js";

export default class AccountReportConnections extends NatsCommand {
  static override summary = "List the account's connections on all servers";
  static override otherNames = ["conn", "connz", "conns"];
  static override examples = [
    {
      description: "The ten that send most",
      command: "nats account report connections --sort in-bytes --top 10",
    },
    {
      description: "Who was dropped as a slow consumer?",
      command: "nats account report connections --state closed --closed-reason slow",
    },
  ];
  static override flags = clientFlags;

  async run(): Promise<void> {
    const { flags } = await this.input(AccountReportConnections);
    const view = clientsView(flags, "User");
    const filter = {
      state: CLIENT_STATES.indexOf(flags.state),
      user: flags.username,
      filter_subject: flags.subject,
    };
    const { clients, failures } = await accountClients(await this.connect(), filter);
    const { json, page } = view(clients);
    await (flags.json ? this.output.jsonArray(json) : this.output.page(page()));
    for (const failure of failures) this.output.warn(failure);
    if (failures.length > 0)
      throw new NatsopsError("partial", `the connections of ${count(failures.length, "server")} are missing`);
  }
}
