import { keyFlag, optionalArg } from "../../../lib/cli/flags.js";
import { topOf } from "../../../lib/cli/server/clients.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { limitArg, reportFlags, topFlag } from "../../../lib/cli/server/flags.js";
import { CLIENT_MEASURES } from "../../../lib/monitor/clients.js";
import { accountsPage } from "../../../lib/output/server/accounts.js";
import { clientsPage } from "../../../lib/output/server/links.js";
import {
  type AccountActivity,
  activityByAccount,
  clientsOf,
  connzOptions,
} from "../../../lib/server/reports/connections.js";
import { NatsopsError } from "../../../lib/values/errors.js";
import type { Int } from "../../../lib/values/integer.js";
import { ranked } from "../../../lib/values/order.js";

const MEASURES = {
  conns: (account) => account.connections,
  subs: (account) => account.subscriptions,
  "in-bytes": (account) => account.in_bytes,
  "out-bytes": (account) => account.out_bytes,
  "in-msgs": (account) => account.in_msgs,
  "out-msgs": (account) => account.out_msgs,
} satisfies Record<string, (account: AccountActivity) => Int>;

export default class ServerReportAccounts extends ServerCommand {
  static override summary = "Sum up the connections of each account";
  static override otherNames = ["acct"];
  static override examples = [
    {
      description: "The five with most connections",
      command: "nats server report accounts --sort conns --top 5",
    },
    { description: "The connections of one", command: "nats server report accounts SHOP" },
  ];
  static override args = { account: optionalArg("List the connections of this one"), ...limitArg };
  static override flags = {
    sort: keyFlag("What to rank them by", MEASURES, "subs"),
    top: topFlag("accounts"),
    ...reportFlags,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerReportAccounts);
    const { sort, reverse } = flags;
    const options = { ...connzOptions({ account: args.account }), subscriptions: flags.json };
    await this.report({
      ask: (member) => clientsOf(member, options),
      show(answers) {
        const all = activityByAccount(answers.flat());
        if (!args.account) {
          const rows = ranked(all, MEASURES[sort], topOf(flags), reverse);
          return { json: rows, page: () => accountsPage(rows, all) };
        }
        const [account] = all;
        if (!account)
          throw new NatsopsError(
            "not-found",
            `no server that answered has a connection of account "${args.account}"`,
          );
        const rows = ranked(
          account.connection_info,
          CLIENT_MEASURES[sort === "conns" ? "cid" : sort],
          topOf(flags),
          reverse,
        );
        return {
          json: { ...account, connection_info: rows },
          page: () => clientsPage(rows, account.connection_info, "User"),
        };
      },
    });
  }
}
