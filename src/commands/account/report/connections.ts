import { Flags } from "@oclif/core";
import { NatsCommand } from "../../../lib/cli/command.js";
import { integerFlag, jsonFlag, parsedFlag, textFlag, toggle } from "../../../lib/cli/flags.js";
import { accountClients, type ClientInfo } from "../../../lib/monitor/account.js";
import { clientsTable } from "../../../lib/output/account.js";
import { parseDuration } from "../../../lib/values/duration.js";
import { NatsopsError, usageError } from "../../../lib/values/errors.js";
import { checkSubject } from "../../../lib/values/subjects.js";
import { count } from "../../../lib/values/words.js";

/** In the order of the servers' numbers for them. */
const STATES = ["open", "closed", "all"] as const;

const MEASURES = {
  subs: (client: ClientInfo) => client.subscriptions,
  "in-bytes": (client: ClientInfo) => client.in_bytes,
  "out-bytes": (client: ClientInfo) => client.out_bytes,
  "in-msgs": (client: ClientInfo) => client.in_msgs,
  "out-msgs": (client: ClientInfo) => client.out_msgs,
  uptime: (client: ClientInfo) => parseDuration(client.uptime),
  cid: (client: ClientInfo) => client.cid,
};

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
  static override flags = {
    sort: Flags.option({
      options: Object.keys(MEASURES) as (keyof typeof MEASURES)[],
      default: "subs" as const,
    })({ summary: "What to rank them by" }),
    reverse: toggle("Rank the smallest first", "R"),
    top: integerFlag({
      summary: "Most connections to show; 0 for all",
      default: 1000,
      min: 0,
      max: Number.MAX_SAFE_INTEGER,
    }),
    subject: parsedFlag("Only those with a subscription that matches this", "SUBJECT", checkSubject),
    username: textFlag("Only those of this user", "NAME"),
    state: Flags.option({ options: STATES, default: "open" as const })({ summary: "Which connections" }),
    "closed-reason": textFlag("Only those whose reason for closing has this text", "TEXT"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(AccountReportConnections);
    const reason = flags["closed-reason"]?.toLowerCase();
    if (reason && flags.state === "open") throw usageError("--closed-reason needs --state closed or all");
    const filter = {
      state: STATES.indexOf(flags.state),
      user: flags.username,
      filter_subject: flags.subject,
    };
    const { clients, failures } = await accountClients(await this.connect(), filter);

    const measure = MEASURES[flags.sort];
    const ranked = clients
      .filter((client) => !reason || client.reason?.toLowerCase().includes(reason))
      .sort((a, b) => (Number(measure(b)) - Number(measure(a))) * (flags.reverse ? -1 : 1));
    const top = ranked.slice(0, flags.top || undefined);
    await (flags.json ? this.output.jsonArray(top) : this.output.table(clientsTable(top, ranked.length)));
    if (flags.json && top.length < ranked.length)
      this.output.warn(`--top leaves out ${count(ranked.length - top.length, "connection")}`);
    for (const failure of failures) this.output.warn(failure);
    if (failures.length > 0)
      throw new NatsopsError("partial", `the connections of ${count(failures.length, "server")} are missing`);
  }
}
