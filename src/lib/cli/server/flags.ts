import type { Interfaces } from "@oclif/core";
import { parseSpan } from "../../values/duration.js";
import {
  amended,
  countFlag,
  jsonFlag,
  optionalArg,
  parsedFlag,
  repeatable,
  textFlag,
  toggle,
} from "../flags.js";

/** A bare number is seconds, as in natscli. Gives milliseconds. */
export function intervalFlag(summary: string, char?: "d"): Interfaces.OptionFlag<number | undefined> {
  return parsedFlag(summary, "SECONDS", (text) => parseSpan(/^[\d.]+$/.test(text) ? `${text}s` : text), char);
}

export const archiveFlags = {
  archive: textFlag("Read this audit archive, and connect to nothing", "FILE"),
  json: jsonFlag,
};

export const placeFlags = {
  cluster: textFlag("Only the servers of this cluster", "NAME"),
  tags: repeatable("Only the servers with this tag", "TAG"),
};

export const reportFlags = {
  host: textFlag("Only the server with this name or ID", "NAME"),
  ...placeFlags,
  watch: amended(intervalFlag("Draw it afresh this often"), { exclusive: ["archive"] }),
  reverse: toggle("Turn the order round", "R"),
  ...archiveFlags,
};

export const expectArg = optionalArg("Wait for just this many servers, and exit 6 if there are fewer");
export const limitArg = { limit: expectArg };

export function topFlag(noun: string): Interfaces.OptionFlag<number | undefined> {
  return countFlag(`Show only this many of the largest ${noun}; 0 for all (a table has 1,000 unless told)`);
}

export const healthFlags = {
  "js-enabled": amended(toggle("Check only that JetStream is on", "J"), { allowNo: true }),
  "server-only": amended(toggle("Check the server's JetStream, but no stream or consumer", "S"), {
    allowNo: true,
  }),
  account: textFlag("Check only this account", "NAME"),
  stream: amended(textFlag("Check only this stream of it", "NAME"), { dependsOn: ["account"] }),
  consumer: amended(textFlag("Check only this consumer of that", "NAME"), { dependsOn: ["stream"] }),
};

export function healthOptions(flags: Interfaces.InferredFlags<typeof healthFlags>): Record<string, unknown> {
  const { account, stream, consumer } = flags;
  return {
    "js-enabled-only": flags["js-enabled"],
    "js-server-only": flags["server-only"],
    account,
    stream,
    consumer,
  };
}

export const watchFlags = {
  number: countFlag("Show only this many rows; 0 for as many as fit", "n"),
  interval: intervalFlag("How often to ask the servers; 2 unless told", "d"),
  json: toggle("Print a line of JSON each time", "j"),
};
