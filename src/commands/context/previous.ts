import { ContextCommand } from "../../lib/cli/context-command.js";
import { jsonFlag } from "../../lib/cli/flags.js";
import { NatsopsError } from "../../lib/values/errors.js";

export default class ContextPrevious extends ContextCommand {
  static override summary = "Select the context that was selected before";
  static override otherNames = ["-"];
  static override examples = [{ description: "Switch back, as with cd -", command: "nats context -" }];
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.input(ContextPrevious);
    const previous = await this.store.previous();
    if (!previous) throw new NatsopsError("not-found", "no context was selected before this one");
    await this.show(await this.store.select(previous), flags.json);
  }
}
