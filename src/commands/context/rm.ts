import { ContextCommand } from "../../lib/cli/context-command.js";
import { jsonFlag, requiredArg, toggle } from "../../lib/cli/flags.js";
import { confirm } from "../../lib/cli/prompts.js";

export default class ContextRm extends ContextCommand {
  static override summary = "Delete a context";
  static override description = "If it is the selected one, none is selected afterwards.";
  static override otherNames = ["remove"];
  static override examples = [
    { description: "Delete without being asked", command: "nats context rm staging --force" },
  ];
  static override args = { name: requiredArg("Context to delete") };
  static override flags = { force: toggle("Do not ask first", "f"), json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ContextRm);
    await this.store.assertExists(args.name);
    const isSelected = args.name === (await this.store.selected());
    await confirm(`delete ${isSelected ? "the selected " : ""}context "${args.name}"`, flags.force);
    await this.store.remove(args.name);
    if (flags.json) await this.output.json({ removed: args.name });
  }
}
