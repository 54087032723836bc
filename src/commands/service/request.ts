import { NatsCommand } from "../../lib/cli/command.js";
import { requiredArg } from "../../lib/cli/flags.js";
import { requestFlags, sendRequests } from "../../lib/cli/messaging/requesting.js";
import { bodyArg, Outbox } from "../../lib/cli/messaging/sending.js";
import { describe } from "../../lib/messaging/services.js";
import { NatsopsError } from "../../lib/values/errors.js";
import { plainText } from "../../lib/values/json.js";

export default class ServiceRequest extends NatsCommand {
  static override summary = "Send a request to a service's endpoint, by its name";
  static override description = `Its flags and exit codes are those of nats request.`;
  static override otherNames = ["req"];
  static override examples = [
    { description: "Without knowing its subject", command: 'nats service request insights checks-list ""' },
  ];
  static override args = {
    service: requiredArg("Name of the service"),
    endpoint: requiredArg("Name of the endpoint"),
    body: bodyArg,
  };
  static override flags = requestFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServiceRequest);
    await this.lasting(async (session) => {
      const { endpoints = [] } = await describe(session.connection, "INFO", args.service);
      const endpoint = endpoints.find(({ name }) => name === args.endpoint);
      const hint = `It has: ${endpoints.map(({ name }) => plainText(name)).join(", ") || "none"}`;
      if (!endpoint)
        throw new NatsopsError("not-found", `service ${args.service} has no endpoint "${args.endpoint}"`, {
          hint,
        });
      const outbox = new Outbox(this.output, args.body, flags, {
        subject: plainText(endpoint.subject),
        count: flags.count || Infinity,
      });
      await sendRequests(this.output, session, outbox, { replies: 1 }, flags);
    });
  }
}
