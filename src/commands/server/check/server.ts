import { toggle } from "../../../lib/cli/flags.js";
import {
  amountFlag,
  CheckCommand,
  checkFlags,
  nameFlag,
  secondsFlag,
} from "../../../lib/cli/server/checking.js";
import { archiveFlags } from "../../../lib/cli/server/flags.js";
import { checkServer } from "../../../lib/server/checks/server.js";
import { limitsOf } from "../../../lib/server/checks/verdict.js";

export default class ServerCheckServer extends CheckCommand {
  static override summary = "Check one server's load and settings";
  static override examples = [
    {
      description: "Load, and that it has not just restarted",
      command: "nats server check server --name n1 --cpu-warn 70 --cpu-critical 90 --uptime-warn 10m",
    },
  ];
  static override flags = {
    name: nameFlag("The server"),
    "cpu-warn": amountFlag("Warn at this percentage of a core"),
    "cpu-critical": amountFlag("Critical at this percentage of a core"),
    "mem-warn": amountFlag("Warn at this many bytes of memory"),
    "mem-critical": amountFlag("Critical at this many bytes of memory"),
    "conn-warn": amountFlag("Warn at this many connections; this few, if the critical limit is the lower"),
    "conn-critical": amountFlag(
      "Critical at this many connections; this few, if the critical limit is the lower",
    ),
    "subs-warn": amountFlag("Warn at this many subscriptions; this few, if the critical limit is the lower"),
    "subs-critical": amountFlag(
      "Critical at this many subscriptions; this few, if the critical limit is the lower",
    ),
    "uptime-warn": secondsFlag("Warn if it has been up for no longer"),
    "uptime-critical": secondsFlag("Critical if it has been up for no longer"),
    "tls-cert-warn": secondsFlag("Warn if a certificate expires this soon"),
    "tls-cert-crit": secondsFlag("Critical if a certificate expires this soon"),
    "auth-required": toggle("Critical unless it requires a login"),
    "tls-required": toggle("Critical unless it requires TLS"),
    "js-required": toggle("Critical unless it has JetStream"),
    archive: archiveFlags.archive,
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckServer);
    await this.check(flags, ["server", flags.name], async (verdict) => {
      const { read } = await (await this.deployment()).member(flags.name);
      checkServer(verdict, await read("VARZ"), {
        cpu: limitsOf(flags["cpu-warn"], flags["cpu-critical"]),
        mem: limitsOf(flags["mem-warn"], flags["mem-critical"]),
        connections: limitsOf(flags["conn-warn"], flags["conn-critical"]),
        subscriptions: limitsOf(flags["subs-warn"], flags["subs-critical"]),
        uptime: limitsOf(flags["uptime-warn"], flags["uptime-critical"]),
        certificate: limitsOf(flags["tls-cert-warn"], flags["tls-cert-crit"]),
        needs: { auth: flags["auth-required"], tls: flags["tls-required"], jetstream: flags["js-required"] },
      });
    });
  }
}
