import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, repeatable, requiredArg } from "../../lib/cli/flags.js";
import { MicroService } from "../../lib/client/micro.js";
import type { Handler } from "../../lib/client/micro.js";
import { headerMaker } from "../../lib/messaging/composer.js";
import { checkServiceWord } from "../../lib/messaging/services.js";
import { reasonOf } from "../../lib/values/errors.js";
import { once } from "../../lib/values/once.js";
import { formatTime } from "../../lib/values/time.js";

export default class ServiceServe extends NatsCommand {
  static override summary = "Run a micro service that echoes, until Ctrl-C";
  static override examples = [{ description: "Answer at demo.echo", command: "nats service serve demo" }];
  static override args = { name: requiredArg("Name of the service") };
  static override flags = {
    header: repeatable("Add this header to each answer", "NAME:VALUE", "H"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServiceServe);
    const name = checkServiceWord(args.name);
    const subject = `${name}.echo`;
    // natscli takes = here too.
    const given = (flags.header ?? []).map((flag) => flag.replace(/^([^:=]*)=/, "$1:"));
    const headers = headerMaker(given, (text) => ({ render: () => Buffer.from(text) }))({ count: 0 });

    await this.lasting(async ({ lifeline, reach, signal }) => {
      const stats = { total_payload: 0 };
      const handle: Handler = ({ data, fields }) => {
        const { server, details } = lifeline.connection;
        const origin = {
          ConnectedUrl: server.url,
          ConnectedCluster: details.greeting.cluster,
          Handler: process.pid,
          Subject: subject,
          Timestamp: formatTime(new Date()),
        };
        stats.total_payload += data.length;
        const own = Object.entries(origin).flatMap(([key, value]) =>
          value ? [[key, String(value)] as [string, string]] : [],
        );
        return { body: data, fields: [...own, ...headers, ...fields] };
      };
      const onFault = (_subject: string, error: unknown): void => this.output.warn(reasonOf(error));
      const service = new MicroService(
        { name, description: "Echoes what it is sent" },
        [{ name: "echo", subject, handle, data: stats }],
        onFault,
      );
      const onReady = once(() =>
        flags.json
          ? this.output.jsonLine({ name, id: service.id, subject })
          : this.output.lines(`Service ${name} ${service.id} answers at ${subject}`),
      );
      await reach((connection) => service.serve(connection, signal, () => void onReady()));
    });
  }
}
