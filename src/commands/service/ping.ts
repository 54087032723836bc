import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { discover } from "../../lib/messaging/services.js";
import { formatDuration } from "../../lib/values/duration.js";
import { NatsopsError } from "../../lib/values/errors.js";

export default class ServicePing extends NatsCommand {
  static override summary = "Show how fast each instance answers";
  static override examples = [{ description: "Exit 4 if none does", command: "nats service ping insights" }];
  static override args = { service: optionalArg("Only this service") };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServicePing);
    const found = await discover(await this.connect(), "PING", { name: args.service });
    if (flags.json)
      await this.output.json(found.map(({ report, rtt }) => ({ ...report, rtt: Math.round(rtt * 1e6) })));
    else
      await this.output.eachLine(
        found.map(
          ({ report, rtt }) => `${`${report.name} ${report.id}`.padEnd(50)} rtt=${formatDuration(rtt)}`,
        ),
      );
    if (found.length === 0) throw new NatsopsError("not-found", "no service answers");
  }
}
