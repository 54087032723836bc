import { z } from "zod";
import type { Server } from "../../monitor/endpoints.js";
import type { JetStreamReport } from "../../monitor/replies.js";
import { readLines } from "../../values/bytes.js";
import { reasonOf, usageError } from "../../values/errors.js";
import { parseJsonDocument } from "../../values/json.js";
import { MIB } from "../../values/size.js";
import { inUtf8 } from "../../values/text-file.js";
import { type Replica, replicasIn } from "./jetstream.js";

const LONGEST_LINE = [500 * MIB, "the limit"] as const;
const HINT = "Give it the lines of: nats server request jetstream --all";

const position = z.object({});
const stream = z.object({
  name: z.string(),
  state: z.object({}),
  consumer_detail: z
    .array(z.object({ name: z.string(), delivered: position, ack_floor: position }))
    .optional(),
});
const REPLY = z.object({
  server: z.object({ name: z.string() }),
  data: z.object({
    streams: z.number(),
    account_details: z
      .array(z.object({ id: z.string(), stream_detail: z.array(stream).optional() }))
      .optional(),
  }),
});

/** The replicas in each of the JSZ replies that someone has saved, one to a line. */
export async function readReplicas(source: AsyncIterable<Buffer>): Promise<Replica[][]> {
  const servers: Replica[][] = [];
  let number = 0;
  for await (const lines of readLines(inUtf8(source), LONGEST_LINE)) {
    for (const text of lines.map(String)) {
      number++;
      if (text.trim() === "") continue;
      try {
        const reply = parseJsonDocument(text);
        if (!REPLY.safeParse(reply).success) throw new Error("it is not a server's reply to JSZ");
        const { server, data } = reply as { server: Server; data: JetStreamReport };
        servers.push(replicasIn(server, data));
        if (data.streams > 0 && !data.account_details)
          throw new Error("it does not list the server's streams");
      } catch (error) {
        throw usageError(`stdin, line ${number}: ${reasonOf(error)}`, HINT);
      }
    }
  }
  if (servers.length === 0) throw usageError("stdin is empty", HINT);
  return servers;
}
