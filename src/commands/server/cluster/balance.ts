import { Flags } from "@oclif/core";
import {
  durationFlag,
  forceFlag,
  jsonFlag,
  optionalArg,
  parsedFlag,
  textFlag,
} from "../../../lib/cli/flags.js";
import { interruptibly } from "../../../lib/cli/interrupt.js";
import { confirm } from "../../../lib/cli/prompts.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { sharesTable } from "../../../lib/output/server/links.js";
import { disconnect, sharesOf } from "../../../lib/server/operations/balance.js";
import { assertVersion } from "../../../lib/server/operations/meta.js";
import { clientsOf, connzOptions } from "../../../lib/server/reports/connections.js";
import { formatDuration, parseDuration, toMilliseconds } from "../../../lib/values/duration.js";
import { NatsopsError } from "../../../lib/values/errors.js";
import { checkSubject } from "../../../lib/values/subjects.js";
import { count } from "../../../lib/values/words.js";

export default class ServerClusterBalance extends ServerCommand {
  static override summary = "Disconnect clients of the fullest servers, so that they spread out";
  static override description =
    "Each cluster is evened out by itself. A client picks its next server itself, so the result is only roughly even.";
  static override examples = [
    {
      description: "Idle clients of one account, over five minutes",
      command: "nats server cluster balance 5m --account SHOP --idle 1m",
    },
  ];
  static override args = {
    duration: optionalArg("Spread the disconnections over this long; 2m unless given"),
  };
  static override flags = {
    "server-name": textFlag("Disconnect only from this server", "NAME"),
    cluster: textFlag("Only in this cluster", "NAME"),
    account: textFlag("Only clients of this account", "NAME"),
    subject: parsedFlag(
      "Only those with a subscription that matches this; needs --account",
      "SUBJECT",
      checkSubject,
    ),
    idle: durationFlag({ summary: "Only those that have been idle for this long" }),
    kind: Flags.string({
      summary: "Which kinds of connection; Client unless given",
      options: ["Client", "Leafnode"],
      multiple: true,
      multipleNonGreedy: true,
    }),
    force: forceFlag,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerClusterBalance);
    const { kind: kinds = ["Client"], idle = 0n, "server-name": only } = flags;
    const span = Math.max(0, toMilliseconds(parseDuration(args.duration ?? "2m")));
    const options = connzOptions(flags);
    const deployment = await this.live();
    if (only) await deployment.member(only);
    const isOurs = (id: string, cid: number): boolean =>
      id === deployment.entry && cid === deployment.connection.details.greeting.client_id;
    const survey = await this.survey({
      async ask(member) {
        assertVersion(member, "2.10.0", "disconnecting clients");
        const clients = (await clientsOf(member, options)).filter(
          (client) =>
            kinds.includes(client.kind ?? "Client") &&
            parseDuration(client.idle) >= idle &&
            !isOurs(member.server.id, client.cid),
        );
        return { server: member.server, clients };
      },
    });
    const shares = sharesOf(survey.answers, only);
    const surplus = shares.flatMap((share) => share.surplus);
    this.output.preview([sharesTable(shares)]);
    if (surplus.length > 0)
      await confirm(
        `disconnect ${count(surplus.length, "client")} over ${formatDuration(span)}`,
        flags.force,
      );

    const { balanced, failures } = await interruptibly((signal) =>
      disconnect(deployment, surplus, span, signal, (line) => this.output.notice(line)),
    );
    await (flags.json
      ? this.output.json({ planned: surplus.length, balanced })
      : this.output.lines(`Balanced ${count(balanced, "connection")}`));
    this.assertWhole({ ...survey, missing: [...survey.missing, ...failures] });
    if (balanced < surplus.length) throw new NatsopsError("partial", "interrupted");
  }
}
