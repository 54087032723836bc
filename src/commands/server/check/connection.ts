import { CheckCommand, checkFlags, secondsFlag } from "../../../lib/cli/server/checking.js";
import { Connection } from "../../../lib/client/connection.js";
import { checkConnection } from "../../../lib/server/checks/client.js";
import { limitsOf } from "../../../lib/server/checks/verdict.js";

export default class ServerCheckConnection extends CheckCommand {
  static override summary = "Check that a server takes a client, and how fast";
  static override otherNames = ["conn"];
  static override examples = [
    { description: "For Nagios", command: "nats server check connection" },
    {
      description: "For Prometheus' textfile collector",
      command: "nats server check connection --format prometheus --outfile nats.prom",
    },
  ];
  static override flags = {
    "connect-warn": secondsFlag("Warn if connecting takes this long", "500ms"),
    "connect-critical": secondsFlag("Critical if connecting takes this long", "1s"),
    "rtt-warn": secondsFlag("Warn if a ping takes this long", "500ms"),
    "rtt-critical": secondsFlag("Critical if a ping takes this long", "1s"),
    "req-warn": secondsFlag("Warn if a message to itself takes this long", "500ms"),
    "req-critical": secondsFlag("Critical if a message to itself takes this long", "1s"),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckConnection);
    const limits = {
      connect_time: limitsOf(flags["connect-warn"], flags["connect-critical"]),
      rtt: limitsOf(flags["rtt-warn"], flags["rtt-critical"]),
      request_time: limitsOf(flags["req-warn"], flags["req-critical"]),
    };
    await this.check(flags, ["connections", "Connection"], async (verdict) => {
      // Reading the context is no part of the time that connecting takes.
      const options = await this.connectOptions();
      await checkConnection(verdict, () => Connection.open(options, this.hooks), limits);
    });
  }
}
