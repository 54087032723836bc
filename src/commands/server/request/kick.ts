import { requiredArg, toggle } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { accountOf } from "../../../lib/monitor/clients.js";
import { about, NatsopsError } from "../../../lib/values/errors.js";
import { MAX_UINT64, parseInt64 } from "../../../lib/values/integer.js";

export default class ServerRequestKick extends ServerCommand {
  static override summary = "Disconnect a client";
  static override examples = [
    { description: "Client 42 of server n1", command: "nats server request kick 42 n1" },
  ];
  static override args = {
    client: requiredArg("Its CID"),
    server: requiredArg("The name or ID of its server"),
  };
  static override flags = { json: toggle("Print JSON, as it does anyway", "j") };

  async run(): Promise<void> {
    const { args } = await this.input(ServerRequestKick);
    const cid = about("the client ID", () => parseInt64(args.client, 1, MAX_UINT64));
    const deployment = await this.live();
    const { server, read } = await deployment.member(args.server);
    const [client] = (await read("CONNZ", { cid, auth: true })).connections ?? [];
    if (!client) throw new NatsopsError("not-found", `server ${server.name} has no client ${cid}`);
    const { name = "without a name", ip, port } = client;
    this.output.notice(
      `Disconnecting client ${cid} (${name}) of account ${accountOf(client)} at ${ip}:${port} from ${server.name}`,
    );
    await this.output.json((await deployment.ask(server, "KICK", { cid })).value());
  }
}
