import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { discover } from "../../lib/messaging/services.js";
import { servicesTable } from "../../lib/output/messaging/services.js";

export default class ServiceList extends NatsCommand {
  static override summary = "List the instances of micro services";
  static override otherNames = ["ls", "l"];
  static override examples = [{ description: "All of them", command: "nats service list" }];
  static override args = { service: optionalArg("Only this service") };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServiceList);
    const reports = (await discover(await this.connect(), "INFO", { name: args.service })).map(
      ({ report }) => report,
    );
    if (flags.json) await this.output.json(reports);
    else if (reports.length > 0) await this.output.table(servicesTable(reports));
    else this.output.notice("No service answers");
  }
}
