import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, optionalArg, parsedFlag, requiredArg } from "../../lib/cli/flags.js";
import { describe, type ServiceReport } from "../../lib/messaging/services.js";
import { showService } from "../../lib/output/messaging/services.js";
import { parsePattern } from "../../lib/values/pattern.js";
import { plainText } from "../../lib/values/json.js";

export default class ServiceInfo extends NatsCommand {
  static override summary = "Show one instance of a service, with its endpoints";
  static override otherNames = ["i"];
  static override examples = [
    { description: "The first that answers", command: "nats service info insights" },
  ];
  static override args = {
    service: requiredArg("Name of the service"),
    id: optionalArg("Only this instance"),
  };
  static override flags = {
    endpoint: parsedFlag("Only the endpoints whose names match", "REGEX", parsePattern, "e"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServiceInfo);
    const connection = await this.connect();
    const ask = async (verb: "INFO" | "STATS", id?: string): Promise<ServiceReport> => {
      const report = await describe(connection, verb, args.service, id);
      return {
        ...report,
        endpoints: report.endpoints?.filter(({ name }) => flags.endpoint?.test(plainText(name)) ?? true),
      };
    };
    const info = await ask("INFO", args.id);
    const stats = await ask("STATS", info.id);
    await (flags.json ? this.output.json({ info, stats }) : showService(this.output, info, stats));
  }
}
