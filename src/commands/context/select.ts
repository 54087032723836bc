import { ContextCommand } from "../../lib/cli/context-command.js";
import { jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { choose } from "../../lib/cli/prompts.js";
import { NatsopsError } from "../../lib/values/errors.js";

export default class ContextSelect extends ContextCommand {
  static override summary = "Choose the context that commands use from now on";
  static override otherNames = ["switch", "set"];
  static override examples = [
    { description: "By name", command: "nats context select prod" },
    { description: "From a list", command: "nats context select" },
  ];
  static override args = {
    name: optionalArg("Context to select; on a terminal, a list is offered without it"),
  };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ContextSelect);
    await this.show(await this.store.select(args.name ?? (await this.ask())), flags.json);
  }

  private async ask(): Promise<string> {
    const names = await this.store.names();
    if (names.length > 0) return choose("Select a context", names, "NAME");
    throw new NatsopsError("not-found", "there are no contexts", {
      hint: "Create one with: nats context add",
    });
  }
}
