import { keyFlag, onByDefault, textFlag, toggle } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { limitArg, reportFlags } from "../../../lib/cli/server/flags.js";
import { jetStreamPage } from "../../../lib/output/server/jetstream.js";
import { hasJetStream, type JetStreamLoad, loadOf } from "../../../lib/server/reports/jetstream.js";
import { sortedBy, type SortKey } from "../../../lib/values/order.js";

const ORDERS = {
  name: (load) => load.server.name,
  cluster: (load) => load.server.cluster,
  streams: (load) => load.streams,
  consumers: (load) => load.consumers,
  msgs: (load) => load.messages,
  bytes: (load) => load.bytes,
  mbytes: (load) => load.bytes,
  mem: (load) => load.memory,
  file: (load) => load.storage,
  store: (load) => load.storage,
  api: (load) => load.api_requests,
  err: (load) => load.api_errors,
} satisfies Record<string, (load: JetStreamLoad) => SortKey>;

export default class ServerReportJetstream extends ServerCommand {
  static override summary = "Show what each server stores, and the meta group";
  static override otherNames = ["jsz", "js"];
  static override examples = [
    { description: "With how much each leads", command: "nats server report jetstream --leaders" },
    { description: "For one account", command: "nats server report jetstream --account SHOP" },
  ];
  static override args = limitArg;
  static override flags = {
    account: textFlag("Count only this account", "NAME"),
    leaders: toggle("Also count the streams and consumers that each server leads", "l"),
    sort: keyFlag("What to sort the servers by", ORDERS, "cluster"),
    compact: onByDefault("Leave out the domain that all names end in"),
    ...reportFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerReportJetstream);
    await this.report({
      scope: { where: hasJetStream },
      ask: (member) => loadOf(member, flags.account, flags.leaders),
      show: (answers) => {
        if (flags.account && answers.every(({ streams }) => streams === 0))
          this.output.warn(`no server that answered has a stream of account "${flags.account}"`);
        const rows = sortedBy(answers, ORDERS[flags.sort], flags.reverse);
        return { json: rows, page: () => jetStreamPage(rows, flags) };
      },
    });
  }
}
