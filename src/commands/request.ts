import { Flags } from "@oclif/core";
import { NatsCommand } from "../lib/cli/command.js";
import { durationFlag, integerFlag, requiredArg, toggle } from "../lib/cli/flags.js";
import { requestFlags, sendRequests } from "../lib/cli/messaging/requesting.js";
import { bodyArg, Outbox, TEMPLATE_HELP } from "../lib/cli/messaging/sending.js";
import { toMilliseconds } from "../lib/values/duration.js";

const USUAL_GAP = 300_000_000n;

export default class Request extends NatsCommand {
  static override summary = "Send a request, and print the reply";
  static override description = `It exits 4 if nobody listens, 5 if no reply comes, 6 if too few do, and 1 if a service answers with an error.

${TEMPLATE_HELP}`;
  static override otherNames = ["req"];
  static override examples = [
    { description: "Ask once", command: 'nats request weather.london ""' },
    { description: "Hear all that answer", command: "nats request 'fleet.status' '' --replies 0 --json" },
  ];
  static override args = { subject: requiredArg("The subject"), body: bodyArg };
  static override flags = {
    ...requestFlags,
    replies: integerFlag({
      summary: "Replies to wait for; 0 for all that come within the timeout",
      default: 1,
      min: 0,
      max: Number.MAX_SAFE_INTEGER,
    }),
    "reply-timeout": durationFlag({ summary: "How long to wait for each further reply; 300ms unless given" }),
    "wait-for-empty": toggle("Wait for replies until an empty one"),
    wait: Flags.boolean({ char: "w", summary: "Wait for the reply", hidden: true }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(Request);
    const outbox = new Outbox(this.output, args.body, flags, {
      subject: args.subject,
      count: flags.count || Infinity,
    });
    const endsOnEmpty = flags["wait-for-empty"];
    const gap = flags["reply-timeout"] ?? (flags.replies === 0 && !endsOnEmpty ? undefined : USUAL_GAP);
    const patience = {
      replies: endsOnEmpty ? Infinity : flags.replies || Infinity,
      between: gap === undefined ? gap : toMilliseconds(gap),
      endsOnEmpty,
    };
    await this.lasting((session) => sendRequests(this.output, session, outbox, patience, flags));
  }
}
