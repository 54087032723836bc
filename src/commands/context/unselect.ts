import { ContextCommand } from "../../lib/cli/context-command.js";
import { jsonFlag } from "../../lib/cli/flags.js";

export default class ContextUnselect extends ContextCommand {
  static override summary = "Use no context from now on";
  static override examples = [
    { description: "Go by flags and variables alone", command: "nats context unselect" },
  ];
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.input(ContextUnselect);
    const selected = await this.store.selected();
    await this.store.unselect();
    if (flags.json) await this.output.json({ unselected: selected ?? null });
    else await this.output.lines(selected ? `Unselected context "${selected}"` : "No context was selected");
  }
}
