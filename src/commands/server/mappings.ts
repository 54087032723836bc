import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { askText } from "../../lib/cli/prompts.js";
import { compileMapping } from "../../lib/server/mapping.js";
import { checkSubject } from "../../lib/values/subjects.js";

export default class ServerMappings extends NatsCommand {
  static override summary = "Try out a subject mapping, without a server";
  static override otherNames = ["mapping"];
  static override connectionFlags = "none" as const;
  static override examples = [
    {
      description: "Which partition does an order go to?",
      command: "nats server mappings 'orders.*' 'orders.{{partition(4,1)}}.{{wildcard(1)}}' orders.42",
    },
  ];
  static override args = {
    source: optionalArg("The pattern that subjects match"),
    dest: optionalArg("The pattern that they are turned into"),
    subject: optionalArg("The subject to map; a terminal asks for one after another"),
  };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerMappings);
    const source = args.source ?? (await askText("Source pattern", "SOURCE", checkSubject));
    const compile = (destination: string): ((subject: string) => string) =>
      compileMapping(source, destination);
    const map =
      args.dest === undefined ? await askText("Destination pattern", "DEST", compile) : compile(args.dest);
    const show = (subject: string): Promise<void> =>
      flags.json ? this.output.jsonLine({ subject, mapped: map(subject) }) : this.output.lines(map(subject));

    if (args.subject !== undefined) return show(args.subject);
    const read = (text: string): string => text && map(text) && text;
    for (let subject; (subject = await askText("Subject, or nothing to end", "SUBJECT", read));)
      await show(subject);
  }
}
