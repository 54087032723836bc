import { join } from "node:path";
import { Args } from "@oclif/core";
import { countFlag, jsonFlag, optionalArg } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { requestFlags, requestScope } from "../../../lib/cli/server/requesting.js";
import { profileOf, PROFILES } from "../../../lib/server/profiles.js";
import { writeFileAtomically } from "../../../lib/values/atomic-file.js";

export default class ServerRequestProfile extends ServerCommand {
  static override summary = "Save a Go profile of each server";
  static override description = "A CPU profile runs for as long as the timeout is, and at most 15 seconds.";
  static override examples = [
    { description: "The heap of one server", command: "nats server request profile heap --name n1" },
    { description: "Ten seconds of CPU", command: "nats server request profile cpu /tmp --timeout 10s" },
  ];
  static override args = {
    profile: Args.string({
      description: "Which profile",
      options: PROFILES,
      required: true,
      ignoreStdin: true,
    }),
    dir: optionalArg("The directory for the files; the current one unless given"),
  };
  static override flags = {
    level: countFlag("The debug level: 0 is for pprof, 1 and 2 are text"),
    ...requestFlags,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerRequestProfile);
    const stamp = new Date().toISOString().slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
    await this.report({
      scope: requestScope(flags),
      async ask(member, deployment) {
        const { name } = member.server;
        const path = join(args.dir ?? ".", `${args.profile}-${stamp}-${encodeURIComponent(name)}`);
        await writeFileAtomically(path, await profileOf(member, deployment, args.profile, flags.level), {
          mode: 0o600,
        });
        return { server: name, path };
      },
      show: (files) => ({
        json: files,
        page: () => files.map(({ server, path }) => `Server "${server}" profile written: ${path}`),
      }),
    });
  }
}
