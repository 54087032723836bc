import { ContextCommand } from "../../lib/cli/context-command.js";
import { editText } from "../../lib/cli/editor.js";
import { jsonFlag, requiredArg } from "../../lib/cli/flags.js";
import { fromEditable, toEditable } from "../../lib/client/settings/editing.js";

export default class ContextEdit extends ContextCommand {
  static override summary = "Edit a context as YAML in your EDITOR";
  static override description =
    "The result is checked before it is saved. If it is refused, your edits are kept in a file.";
  static override otherNames = ["vi"];
  static override examples = [
    { description: "Edit with a given editor", command: "EDITOR=nano nats context edit prod" },
  ];
  static override args = { name: requiredArg("Context to edit") };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ContextEdit);
    const { document } = await this.store.load(args.name);
    const edited = await editText("context.yaml", toEditable(document), (text, path) =>
      fromEditable(text, path, document),
    );
    await this.show(await this.store.save(args.name, edited), flags.json);
  }
}
