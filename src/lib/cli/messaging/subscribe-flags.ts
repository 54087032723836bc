import type { Interfaces } from "@oclif/core";
import { parseSequence } from "../../jetstream/names.js";
import type { Start } from "../../jetstream/reading/feed.js";
import { usageError } from "../../values/errors.js";
import { parseMoment } from "../../values/time.js";
import {
  durationFlag,
  integerFlag,
  jsonFlag,
  parsedFlag,
  rawFlag,
  repeatable,
  textFlag,
  toggle,
} from "../flags.js";
import { translateBodyFlag } from "../jetstream/translate.js";

export const subscribeFlags = {
  queue: textFlag("Share the messages with this queue group", "GROUP"),
  inbox: toggle("Listen on a new inbox", "i"),
  "match-replies": toggle("Show each request with its reply"),
  ack: {
    ...toggle("Acknowledge what a push consumer delivers to the subject"),
    allowNo: true,
    default: undefined,
  } as Interfaces.BooleanFlag<boolean | undefined>,
  "ignore-subject": repeatable("Leave out these subjects", "SUBJECT", "I"),
  count: integerFlag({ summary: "End after this many messages", min: 0, max: Number.MAX_SAFE_INTEGER }),
  wait: durationFlag({ summary: "End after this long without a message" }),

  stream: textFlag("Read this stream; the one that stores the subject unless given", "NAME"),
  all: toggle("Read a stream from its first message"),
  new: toggle("Read only what a stream stores from now on"),
  last: toggle("Read a stream from the subject's last message"),
  "last-per-subject": toggle("Read a stream from the last message of each subject"),
  since: parsedFlag("Read a stream from this time, or from this long ago", "TIME", (text) =>
    parseMoment(text, "ago"),
  ),
  "start-sequence": parsedFlag("Read a stream from this sequence", "N", parseSequence),
  durable: textFlag("Read and acknowledge through this consumer, which is made if need be", "NAME"),
  direct: toggle("Read a stream without a consumer, as work queues and interest streams always are"),
  "terminate-at-end": toggle("End once the messages that were waiting are read", "T"),

  raw: rawFlag("Only the bodies, byte for byte; each ends a line"),
  json: jsonFlag,
  hex: toggle("Show bodies as a hex dump"),
  proto: textFlag("Show bodies as the Protobuf messages of this .proto file", "FILE"),
  "proto-type": textFlag("The message type in it", "NAME"),
  translate: translateBodyFlag,
  "headers-only": toggle("Leave the bodies out"),
  "subjects-only": toggle("Leave the headers and bodies out"),
  timestamp: toggle("Show each message's time", "t"),
  "delta-time": toggle("Show the time since the start, or a stored message's age", "d"),
  dump: textFlag("Write each message as JSON into this directory; - for stdout, each ended by NUL", "DIR"),
  "report-subjects": toggle("Count the messages of each subject, in place of showing them"),
  "report-subscriptions": toggle("Count the messages of each subject that is subscribed to"),
  "report-top": integerFlag({ summary: "Subjects in a report; 10 unless given", min: 1, max: 1e6 }),
  graph: toggle("Draw the rate of each subject that is subscribed to"),
};

export type SubscribeFlags = Interfaces.InferredFlags<typeof subscribeFlags>;
type Name = keyof SubscribeFlags;

const STARTS = ["all", "new", "last", "last-per-subject", "since", "start-sequence"] as const;
const OF_STREAMS: Name[] = [...STARTS, "stream", "durable", "direct"];
const TALLIES: Name[] = ["report-subjects", "report-subscriptions", "graph"];
const OF_BODIES: Name[] = ["hex", "proto", "translate"];
const TIMES: Name[] = ["timestamp", "delta-time"];

/** No flag of the first list goes with another of the second. */
const RIVALS: [readonly Name[], readonly Name[]][] = [
  [STARTS, STARTS],
  [OF_STREAMS, ["queue", "inbox", "match-replies"]],
  [["durable"], ["direct"]],
  [["hex"], ["proto", "json"]],
  [["timestamp"], ["delta-time"]],
  [
    ["headers-only", "subjects-only"],
    [...OF_BODIES, "raw"],
  ],
  [["dump"], ["raw", "json", "hex", "proto"]],
  [["graph"], ["json", ...TALLIES]],
  [TALLIES, [...OF_BODIES, ...TIMES, "dump", "raw", "match-replies"]],
];

function given(flags: SubscribeFlags, names: readonly Name[]): Name[] {
  return names.filter((name) => flags[name] !== undefined && flags[name] !== false);
}

export function isOfStream(flags: SubscribeFlags): boolean {
  return given(flags, OF_STREAMS).length > 0;
}

export function checkSubscribeFlags(flags: SubscribeFlags): void {
  for (const [these, those] of RIVALS)
    for (const name of given(flags, these)) {
      const rival = given(flags, those).find((other) => other !== name);
      if (rival) throw usageError(`--${name} cannot go with --${rival}`);
    }
  if (!flags.proto !== !flags["proto-type"]) throw usageError("--proto and --proto-type need each other");
  if (flags["terminate-at-end"] && !isOfStream(flags))
    throw usageError("--terminate-at-end is for streams", "Add --all, or another start.");
  if (flags.ack && isOfStream(flags) && !flags.durable)
    throw usageError("--ack needs --durable to read a stream");
  if (flags["report-top"] && !flags["report-subjects"] && !flags["report-subscriptions"])
    throw usageError("--report-top needs --report-subjects");
}

/** Undefined if none is given. */
export function startOf(flags: SubscribeFlags): Start | undefined {
  const { since: time, "start-sequence": seq } = flags;
  if (seq) return { at: "by_start_sequence", seq };
  if (time) return { at: "by_start_time", time };
  const [at] = (["all", "new", "last"] as const).filter((name) => flags[name]);
  return flags["last-per-subject"] ? { at: "last_per_subject" } : at && { at };
}
