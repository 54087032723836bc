import { text } from "node:stream/consumers";
import { Args } from "@oclif/core";
import { NatsCommand } from "../lib/cli/command.js";
import { completionScript } from "../lib/cli/completion/script.js";
import { answer, type Shell, SHELLS } from "../lib/cli/completion/shells.js";
import { loadConfig } from "../lib/cli/config.js";
import { jsonFlag, toggle } from "../lib/cli/flags.js";
import { bytesOf } from "../lib/cli/messaging/bodies.js";

export default class Completion extends NatsCommand {
  static override summary = "Print the script that completes commands, flags and names in a shell";
  static override description =
    "Names of streams, consumers and buckets come from the server that the line points at, if it answers within 2s ($NATS_COMPLETION_TIMEOUT).";
  static override connectionFlags = "none" as const;
  static override examples = [
    { description: "In bash", command: "nats completion bash >> ~/.bashrc" },
    { description: "In zsh, after compinit", command: "nats completion zsh >> ~/.zshrc" },
    { description: "In fish", command: "nats completion fish > ~/.config/fish/conf.d/natsops.fish" },
  ];
  static override args = {
    shell: Args.string({ description: "The shell", options: [...SHELLS], required: true, ignoreStdin: true }),
  };
  static override flags = {
    suggest: toggle("Complete the line on stdin, as the script asks at each Tab"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(Completion);
    const shell = args.shell as Shell;
    if (flags.suggest) {
      const { suggestions, lines } = await answer(
        await loadConfig(),
        shell,
        await text(bytesOf("-")),
        process.env,
      );
      await (flags.json ? this.output.json(suggestions) : this.output.write(`${lines.join("\n")}\n`));
    } else {
      const script = await completionScript(shell, process.argv[1] ?? "", process.env);
      await (flags.json ? this.output.json({ shell, script }) : this.output.write(script));
    }
  }
}
