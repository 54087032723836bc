// The forms of the requests. Unknown keys are refused: a misspelt one would else be a wrong answer.
import { z } from "zod";
import type { Message } from "../../client/message.js";
import { ServiceError } from "../../client/micro.js";
import { parseSpan } from "../../values/duration.js";
import { about, NatsopsError, reasonOf } from "../../values/errors.js";
import { parseJsonDocument } from "../../values/json.js";
import { shaped } from "../../values/shape.js";
import { parseTime } from "../../values/time.js";

/** Go writes an empty text for what is not given. */
function parsed<T>(what: string, read: (text: string) => T): z.ZodType<T | undefined> {
  return z
    .string()
    .nullish()
    .transform((text) => (text ? about(what, () => read(text)) : undefined));
}

export const NOTHING = z.strictObject({});
export const QUERY = z.strictObject({ sql: z.string(), params: z.array(z.unknown()).nullish() });
export const CHECK = z.strictObject({ code: z.string().min(1, "it is missing") });

export const FINDINGS = z.strictObject({
  code: parsed("code", String),
  time: z.strictObject({ duration: parsed("time.duration", parseSpan) }).nullish(),
  epoch: parsed("epoch", parseTime),
  page: z
    .int()
    .min(0)
    .max(2 ** 31)
    .nullish(),
});

export const BACKUP = z
  .strictObject({
    start_epoch: parsed("start_epoch", parseTime),
    end_epoch: parsed("end_epoch", parseTime),
    upload: z.boolean().nullish(),
    retain: z.boolean().nullish(),
  })
  .refine(
    ({ start_epoch = "", end_epoch = "" }) => !(Date.parse(start_epoch) > Date.parse(end_epoch)),
    "start_epoch is after end_epoch",
  );

export function readRequest<T>(form: z.ZodType<T>, { data }: Message): T {
  try {
    return shaped(form, parseJsonDocument(data.toString().trim() || "{}") ?? {});
  } catch (error) {
    if (!(error instanceof NatsopsError || error instanceof SyntaxError)) throw error;
    throw new ServiceError(400, reasonOf(error));
  }
}
