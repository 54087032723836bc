import { Flags } from "@oclif/core";
import { NatsCommand } from "../lib/cli/command.js";
import {
  durationFlag,
  integerFlag,
  jsonFlag,
  optionalArg,
  parsedFlag,
  requiredArg,
  toggle,
} from "../lib/cli/flags.js";
import { headerFlag, TEMPLATE_HELP, unknownAction } from "../lib/cli/messaging/sending.js";
import type { Connection } from "../lib/client/connection.js";
import type { Outgoing } from "../lib/client/message.js";
import { errorFields } from "../lib/client/micro.js";
import { headerMaker } from "../lib/messaging/composer.js";
import { listen } from "../lib/messaging/listening.js";
import { Template } from "../lib/messaging/template.js";
import { MessagePrinter } from "../lib/output/messaging/printer.js";
import { toMilliseconds } from "../lib/values/duration.js";
import { reasonOf, usageError } from "../lib/values/errors.js";
import { pause } from "../lib/values/pause.js";
import { checkQueue, checkSubject } from "../lib/values/subjects.js";
import { echo, fromCommand, fromTemplate } from "../lib/cli/messaging/answering.js";

export default class Reply extends NatsCommand {
  static override summary = "Answer requests, until Ctrl-C";
  static override description = `Templates also have {{Request}}, and {{0}}, {{1}} and so on for the words of the subject. ${TEMPLATE_HELP}

--command is split into arguments before anything is filled in, and no shell runs it. It gets the request on stdin and in $NATS_REQUEST_SUBJECT and $NATS_REQUEST_BODY. If it fails, the answer has a service error.`;
  static override examples = [
    { description: "With a body of your own", command: "nats reply greet 'Hello {{Request}}'" },
    { description: "With a command's output", command: "nats reply 'disk.*' --command 'df -h /mnt/{{1}}'" },
  ];
  static override args = {
    subject: requiredArg("The subject"),
    body: optionalArg("The answer; the request itself unless given"),
  };
  static override flags = {
    echo: toggle("Answer with the request's own body and headers"),
    command: parsedFlag("Answer with what this command prints", "COMMAND", fromCommand),
    queue: Flags.string({
      char: "q",
      summary: "Share the requests with this queue group; empty for none",
      default: "NATS-RPLY-22",
      helpValue: "GROUP",
    }),
    sleep: durationFlag({ summary: "Wait for up to this long before each answer, by chance" }),
    header: headerFlag,
    count: integerFlag({ summary: "End after this many requests", min: 0, max: Number.MAX_SAFE_INTEGER }),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(Reply);
    if ([args.body !== undefined, flags.echo, flags.command].filter(Boolean).length > 1)
      throw usageError("give one of a body, --echo and --command");
    const compile = (text: string): Template => {
      const template = new Template(text, { knowsRequest: true });
      template.unknown.forEach(unknownAction(this.output));
      return template;
    };
    const answer = flags.command ?? (args.body !== undefined ? fromTemplate(compile(args.body)) : echo);
    const headers = headerMaker(flags.header ?? [], compile);
    const interest = { subject: checkSubject(args.subject), queue: checkQueue(flags.queue) };
    const printer = new MessagePrinter(this.output, { json: flags.json });
    const onReady = (): void =>
      this.output.notice(
        `Listening on "${interest.subject}"${interest.queue ? ` in group "${interest.queue}"` : ""}`,
      );

    await this.lasting(async ({ lifeline, signal }) => {
      let answered = 0;
      for await (const batch of listen(lifeline, signal, {
        interests: [interest],
        most: flags.count || undefined,
        onReady,
      })) {
        for (const request of batch) {
          await printer.take([[request]]);
          await pause(Math.random() * toMilliseconds(flags.sleep ?? 0n), signal);
          const { data, fields, problem } = await answer(request, answered, lifeline.connection.maxPayload);
          if (problem) this.output.warn(problem);
          this.respond(await lifeline.live(), {
            subject: request.reply,
            data,
            fields: [...headers({ count: answered++, request }), ...fields],
          });
        }
      }
      await lifeline.connection.roundTrip().catch(() => undefined);
    });
  }

  /** An answer that cannot be sent must not end the others. */
  private respond(connection: Connection, { subject, data, fields }: Outgoing): void {
    try {
      if (subject) connection.publish(subject, data, undefined, { fields });
    } catch (error) {
      this.output.warn(`cannot answer: ${reasonOf(error)}`);
      connection.publish(subject, "", undefined, { fields: errorFields(500, reasonOf(error)) });
    }
  }
}
