import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, optionalArg, requiredArg } from "../../lib/cli/flags.js";
import { discover } from "../../lib/messaging/services.js";
import { statsTable } from "../../lib/output/messaging/services.js";

export default class ServiceStats extends NatsCommand {
  static override summary = "Show a service's requests, errors and times";
  static override examples = [{ description: "Of every instance", command: "nats service stats insights" }];
  static override args = {
    service: requiredArg("Name of the service"),
    id: optionalArg("Only this instance"),
  };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServiceStats);
    const reports = (await discover(await this.connect(), "STATS", { name: args.service, id: args.id })).map(
      ({ report }) => report,
    );
    await (flags.json ? this.output.json(reports) : this.output.table(statsTable(args.service, reports)));
  }
}
