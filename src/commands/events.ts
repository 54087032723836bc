import { Flags } from "@oclif/core";
import { NatsCommand } from "../lib/cli/command.js";
import { jsonFlag, onByDefault, parsedFlag, repeatable, toggle } from "../lib/cli/flags.js";
import { follow } from "../lib/cli/messaging/following.js";
import { checkName } from "../lib/jetstream/names.js";
import { readInOrder } from "../lib/jetstream/reading/ordered.js";
import { asCloudEvent, parseEvent, SERVER_EVENTS } from "../lib/messaging/events.js";
import { listen } from "../lib/messaging/listening.js";
import { eventLines } from "../lib/output/messaging/events.js";
import { usageError } from "../lib/values/errors.js";
import { parsePattern } from "../lib/values/pattern.js";
import { onAbort } from "../lib/values/pause.js";
import { checkSubject } from "../lib/values/subjects.js";
import { parseMoment } from "../lib/values/time.js";

export default class Events extends NatsCommand {
  static override summary = "Show the servers' advisories and metrics, until Ctrl-C";
  static override description = `Connects, disconnects, failed logins and the API limit are told only to the system account.`;
  static override otherNames = ["event", "e"];
  static override examples = [
    { description: "What JetStream reports in this account", command: "nats events --js-advisory --short" },
    { description: "Everything, as the system account", command: "nats events --all --json" },
  ];
  static override flags = {
    all: toggle("Show all kinds", "a"),
    "js-advisory": toggle("Show JetStream's advisories"),
    "js-metric": toggle("Show JetStream's metrics"),
    "srv-advisory": onByDefault("Show connects, disconnects and failed logins"),
    subjects: repeatable("Show the events on this subject too", "SUBJECT"),
    stream: parsedFlag("Show only the events that this stream has stored", "NAME", checkName),
    since: parsedFlag("Read the stream from this time, or from this long ago", "TIME", (text) =>
      parseMoment(text, "ago"),
    ),
    filter: parsedFlag("Show only events whose JSON matches, in any case", "REGEX", (text) =>
      parsePattern(text, "i"),
    ),
    short: Flags.boolean({ summary: "One line for each", exclusive: ["json", "cloudevent"] }),
    cloudevent: toggle("Print CloudEvents 1.0, as JSON Lines"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(Events);
    const { all, stream, since, filter, cloudevent } = flags;
    const hasChoice = all || flags["js-advisory"] || flags["js-metric"] || flags.subjects;
    if (stream && hasChoice) throw usageError("--stream cannot go with a choice of events");
    if (since && !stream) throw usageError("--since needs --stream");
    if (!stream && !hasChoice && !flags["srv-advisory"]) throw usageError("no events are chosen");
    const extra = (flags.subjects ?? []).map(checkSubject);

    await this.lasting(async (session) => {
      const prefix = session.connection.options.jsEventPrefix?.replace(/\.$/, "") || "$JS.EVENT";
      const subjects = [
        ...(all || flags["js-advisory"] ? [`${prefix}.ADVISORY.>`] : []),
        ...(all || flags["js-metric"] ? [`${prefix}.METRIC.>`] : []),
        ...(all || flags["srv-advisory"] ? SERVER_EVENTS : []),
        ...extra,
      ];
      onAbort(this.output.unread, session.stop);
      const start = since ? ({ at: "by_start_time", time: since } as const) : ({ at: "all" } as const);
      const batches = stream
        ? follow(this.output, session, await readInOrder(session, { stream, filters: [], start }), {
            title: `stream ${stream}`,
            noun: "event",
          })
        : listen(session.lifeline, session.signal, {
            interests: subjects.map((subject) => ({ subject })),
            onReady: () => this.output.notice(`Listening on ${subjects.join(", ")}`),
          });

      for await (const batch of batches) {
        for (const { subject, data } of batch.filter(
          (message) => filter?.test(message.data.toString()) ?? true,
        )) {
          const event = parseEvent(data);
          if (!event) this.output.warn(`the message on ${subject} is not an event`);
          else if (cloudevent || flags.json)
            await this.output.jsonLine(cloudevent ? asCloudEvent(event) : event);
          else await this.output.eachLine(eventLines(event, subject, flags.short));
        }
      }
    });
  }
}
