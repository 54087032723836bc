import { NatsCommand } from "../lib/cli/command.js";
import {
  durationFlag,
  integerFlag,
  jsonFlag,
  optionalArg,
  parsedFlag,
  textFlag,
  toggle,
} from "../lib/cli/flags.js";
import { Publisher } from "../lib/cli/messaging/publishing.js";
import { bodyArg, Outbox, sendingFlags, TEMPLATE_HELP } from "../lib/cli/messaging/sending.js";
import { scheduler } from "../lib/messaging/schedule.js";
import { toMilliseconds } from "../lib/values/duration.js";
import { usageError } from "../lib/values/errors.js";
import { checkLiteralSubject } from "../lib/values/subjects.js";
import { parseTime } from "../lib/values/time.js";

export default class Publish extends NatsCommand {
  static override summary = "Publish messages, and return once the server has them";
  static override description = `Stdin and files go byte for byte. ${TEMPLATE_HELP}`;
  static override otherNames = ["pub"];
  static override examples = [
    { description: "One message, with a header", command: "nats pub orders.new '{\"id\":1}' -H Source:cli" },
    {
      description: "Into a stream, with its acknowledgement",
      command: "nats pub orders.new --file order.bin --jetstream",
    },
    {
      description: "A thousand that differ",
      command: "nats pub 'load.{{Count}}' '{{Random 10 100}}' --count 1000",
    },
    { description: "What sub --json has recorded", command: "nats pub --jsonl < recorded.jsonl" },
  ];
  static override args = {
    subject: optionalArg("The subject. With --jsonl, it replaces those of the lines"),
    body: bodyArg,
  };
  static override flags = {
    ...sendingFlags,
    jsonl: toggle("Each line of stdin or the file is a message, as sub --json prints it"),
    reply: parsedFlag("Subject for replies", "SUBJECT", checkLiteralSubject),
    count: integerFlag({
      summary: "How often to send each body",
      default: 1,
      min: 1,
      max: Number.MAX_SAFE_INTEGER,
    }),
    sleep: durationFlag({ summary: "Time from one message to the next" }),
    jitter: durationFlag({ summary: "Add up to this much to it, by chance" }),
    jetstream: toggle("Wait for a stream to acknowledge each message", "J"),
    atomic: toggle("Have a stream store all the messages, or none"),
    "schedule-after": durationFlag({ summary: "Have the stream publish it after this long" }),
    "schedule-at": parsedFlag("Have the stream publish it at this time", "TIME", parseTime),
    "schedule-every": durationFlag({ summary: "Have the stream publish it at this interval" }),
    "schedule-cron": textFlag("Have the stream publish it at these times", "CRON"),
    "schedule-dest": parsedFlag("The subject to publish it to then", "SUBJECT", checkLiteralSubject),
    "schedule-source": parsedFlag(
      "Publish this subject's last message in its place",
      "SUBJECT",
      checkLiteralSubject,
    ),
    "schedule-ttl": durationFlag({ summary: "How long what is published then stays" }),
    quiet: toggle("Say nothing unless it fails", "q"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(Publish);
    if (args.subject === undefined && !flags.jsonl)
      throw usageError("nats publish needs the argument SUBJECT", "See: nats publish --help");
    const schedule = scheduler({
      after: flags["schedule-after"],
      at: flags["schedule-at"],
      every: flags["schedule-every"],
      cron: flags["schedule-cron"],
      dest: flags["schedule-dest"],
      source: flags["schedule-source"],
      ttl: flags["schedule-ttl"],
    });
    const mode = flags.atomic ? "atomic" : flags.jetstream || schedule ? "jetstream" : "core";
    if (flags.atomic && schedule) throw usageError("--atomic cannot go with a schedule");
    if (flags.reply && mode !== "core")
      throw usageError("--reply cannot go with JetStream, whose acknowledgement is the reply");

    const [sleep, jitter] = [flags.sleep, flags.jitter].map((span = 0n) => toMilliseconds(span));
    const outbox = new Outbox(this.output, args.body, flags, {
      subject: args.subject,
      count: flags.count,
      sleep,
      jitter,
    });
    const total = outbox.isEndless ? undefined : flags.count;
    await this.lasting((session) =>
      new Publisher(this.output, session, { ...flags, mode, schedule, total }).send(outbox),
    );
  }
}
