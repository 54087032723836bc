import { amended, forceFlag, jsonFlag, requiredArg } from "../../../lib/cli/flags.js";
import { confirm } from "../../../lib/cli/prompts.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { infoPage } from "../../../lib/output/server/info.js";
import { assertVersion } from "../../../lib/server/operations/meta.js";
import { count } from "../../../lib/values/words.js";

export default class ServerConfigReload extends ServerCommand {
  static override summary = "Make a server read its configuration again";
  static override examples = [
    { description: "Without being asked", command: "nats server config reload n1 --force" },
  ];
  static override args = { id: requiredArg("Its name or ID") };
  static override flags = { force: amended(forceFlag, { allowNo: true }), json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerConfigReload);
    const deployment = await this.live();
    const member = await deployment.member(args.id);
    const { server, stats } = member;
    assertVersion(member, "2.10.0", "reloading from afar");
    if (!flags.force)
      this.output.notice(
        `Server ${server.name} (${server.id}) on ${String(server.host)} has ${count(stats.connections ?? 0, "connection")}. It drops those that the new configuration does not allow.`,
      );
    await confirm(`reload the configuration of ${server.name}`, flags.force);
    await deployment.ask(server, "RELOAD");
    const variables = await member.read("VARZ");
    await (flags.json ? this.output.json(variables) : this.output.page(infoPage(variables)));
  }
}
