import { optionalArg } from "../../lib/cli/flags.js";
import { ServerCommand } from "../../lib/cli/server/command.js";
import { archiveFlags } from "../../lib/cli/server/flags.js";
import { infoPage } from "../../lib/output/server/info.js";

export default class ServerInfo extends ServerCommand {
  static override summary = "Show one server";
  static override otherNames = ["i"];
  static override examples = [
    { description: "The one that we are connected to", command: "nats server info" },
    { description: "Its whole VARZ", command: "nats server info n2 --json" },
  ];
  static override args = {
    server: optionalArg("Its name or ID; the one that we are connected to unless given"),
  };
  static override flags = archiveFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerInfo);
    const deployment = await this.deployment();
    const variables = await (await deployment.member(args.server ?? deployment.entry ?? "")).read("VARZ");
    await (flags.json ? this.output.json(variables) : this.output.page(infoPage(variables)));
  }
}
