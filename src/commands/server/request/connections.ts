import { Flags } from "@oclif/core";
import { countFlag, keyFlag, parsedFlag, textFlag, toggle } from "../../../lib/cli/flags.js";
import { pageFlags, RequestCommand, requestFlags, waitArg } from "../../../lib/cli/server/requesting.js";
import { CLIENT_STATES, CONNZ_ORDERS } from "../../../lib/monitor/clients.js";
import { connzOptions } from "../../../lib/server/reports/connections.js";
import { checkSubject } from "../../../lib/values/subjects.js";

export default class ServerRequestConnections extends RequestCommand {
  static override summary = "Print each server's connections (CONNZ)";
  static override otherNames = ["conn", "connz"];
  static override examples = [
    {
      description: "The five with the longest backlog on each",
      command: "nats server request connections --sort pending --limit 5",
    },
  ];
  static override args = waitArg;
  static override flags = {
    sort: keyFlag("The order of the connections", CONNZ_ORDERS, "cid"),
    subscriptions: toggle("With their subscriptions"),
    "filter-cid": countFlag("Only the connection with this ID"),
    "filter-state": Flags.option({ options: CLIENT_STATES, default: "open" as const })({
      summary: "Which connections",
    }),
    "filter-user": textFlag("Only those of this user", "NAME"),
    "filter-account": textFlag("Only those of this account", "NAME"),
    "filter-subject": parsedFlag(
      "Only those with a subscription that matches this; needs --filter-account",
      "SUBJECT",
      checkSubject,
    ),
    "filter-empty": toggle("Leave out the servers that have none"),
    ...pageFlags,
    ...requestFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestConnections);
    const { sort, subscriptions, "filter-state": state } = flags;
    const filter = connzOptions({
      state,
      username: flags["filter-user"],
      account: flags["filter-account"],
      subject: flags["filter-subject"],
    });
    const options = {
      ...filter,
      sort,
      cid: flags["filter-cid"],
      subscriptions,
      subscriptions_detail: subscriptions,
    };
    await this.request("CONNZ", flags, options, {
      keeps: (data) => !flags["filter-empty"] || data.num_connections > 0,
    });
  }
}
