import type { z } from "zod";
import { usageError } from "./errors.js";

/** `value` as `schema` reads it. What does not fit is a usage error that names its place. */
export function shaped<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt key is also a missing one, and the likelier fault of the two.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const place = issue?.path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`))
    .join("");
  const problem =
    issue?.code === "unrecognized_keys"
      ? `unknown key "${String(issue.keys[0])}"`
      : issue?.message
          .replace(/^Invalid (input|option): /, "")
          .replace(/.*received undefined$/, "it is missing");
  throw usageError([place?.replace(/^\./, ""), problem].filter(Boolean).join(": "));
}
