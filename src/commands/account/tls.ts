import { Flags } from "@oclif/core";
import { NatsCommand } from "../../lib/cli/command.js";
import { QuietExit } from "../../lib/cli/exit.js";
import { durationFlag, jsonFlag, onByDefault, toggle } from "../../lib/cli/flags.js";
import {
  NAGIOS_STATUSES,
  nagiosLine,
  type NagiosResult,
  prometheusLines,
} from "../../lib/output/monitoring.js";
import { gauges, nagiosResult } from "../../lib/output/tls/monitoring.js";
import { showTlsReport } from "../../lib/output/tls/text.js";
import { DEFAULT_EXPIRE_WARN, inspectTls } from "../../lib/tls/inspect.js";
import { isSilent, type TlsReport } from "../../lib/tls/report.js";
import { toMilliseconds } from "../../lib/values/duration.js";
import { NatsopsError, usageError } from "../../lib/values/errors.js";

export default class AccountTls extends NatsCommand {
  static override summary = "Show and judge the certificate chains of servers";
  static override description = `Needs no login, and sends none. Any port of a server will do: client, route, gateway, leaf, WebSocket or HTTPS. A chain that fails is shown too, with the cause and the fix. A stapled OCSP response is always checked.

Exits 7 on any bad verdict, a certificate that expires soon included; else 6 if some servers are silent, and 3 if all are.`;
  static override examples = [
    { description: "The chains, as a PEM bundle with comments", command: "nats account tls > chain.pem" },
    {
      description: "Did every node get the new certificate?",
      command: "nats account tls --all --expire-warn 30d",
    },
    {
      description: "Ask the authority whether it is revoked",
      command: "nats account tls --ocsp-live --no-pem",
    },
  ];
  static override flags = {
    all: toggle("Also probe every address that the servers advertise, and show a row for each"),
    "expire-warn": durationFlag({
      summary: "Fail on a certificate that expires within this; 1w unless given, 0 for never",
    }),
    pem: onByDefault("Print each certificate in PEM"),
    details: toggle("Add protocol, cipher suite, keys, fingerprints, pins and our own certificate"),
    ocsp: toggle("Show the stapled OCSP response"),
    "ocsp-live": toggle("Also ask the certificate's OCSP responder. Implies --ocsp"),
    "ocsp-url": Flags.string({
      summary: "Ask this responder instead. Implies --ocsp-live",
      helpValue: "URL",
    }),
    format: Flags.option({ options: ["text", "json", "nagios", "prometheus"] as const })({
      summary: "With nagios the exit code is 0 to 3, and with prometheus 0",
    }),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(AccountTls);
    const { format = flags.json ? "json" : "text", all, pem, details, "ocsp-url": ocspUrl } = flags;
    if (flags.json && format !== "json") throw usageError(`--json cannot go with --format ${format}`);
    const connection = await this.effectiveOptions();
    if (connection.tlsInsecure)
      this.output.warn("--tls-insecure has no effect here: the chain is always checked");

    const soon = flags["expire-warn"] ?? BigInt(DEFAULT_EXPIRE_WARN * 1e6);
    const [expireWarn, ocspLive] = [toMilliseconds(soon), flags["ocsp-live"] || Boolean(ocspUrl)];
    const report = await inspectTls({ ...this.hooks, connection, all, expireWarn, ocspLive, ocspUrl });

    if (format === "nagios") return this.endAsPlugin(nagiosResult(report, expireWarn));
    if (format === "prometheus") return this.output.lines(...prometheusLines(gauges(report)));
    const view = { summary: all, pem, details, ocsp: flags.ocsp || ocspLive, expireWarn: soon };
    await (format === "json" ? this.output.json(report) : showTlsReport(this.output, report, view));
    this.conclude(report);
  }

  private async endAsPlugin(result: NagiosResult): Promise<never> {
    await this.output.lines(nagiosLine(result));
    throw new QuietExit(NAGIOS_STATUSES.indexOf(result.status));
  }

  private conclude({ servers }: TlsReport): void {
    for (const { url, warnings } of servers)
      for (const { message } of warnings) this.output.warn(`${url}: ${message}`);
    const problems = servers.flatMap(({ url, problems }) =>
      problems.map((problem) => ({ ...problem, message: `${url}: ${problem.message}` })),
    );
    const isVerdict = problems.some(({ code }) => code !== "unreachable");
    const last = problems.pop();
    for (const { message, fix } of problems) this.output.error(message, fix);
    if (last)
      throw new NatsopsError(
        isVerdict ? "gate" : servers.every(isSilent) ? "connection" : "partial",
        last.message,
        { hint: last.fix },
      );
  }
}
