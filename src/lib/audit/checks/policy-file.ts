// The file of `--config`.
import { z } from "zod";
import { readDocument } from "../../values/document.js";
import { about } from "../../values/errors.js";
import { shaped } from "../../values/shape.js";
import { type Source, SOURCES } from "../database/schema/tables.js";
import { type Check, SEVERITIES } from "./check.js";
import type { Policy } from "./policy.js";

const amount = z
  .union([z.number(), z.bigint(), z.string()], "expected a number, a size or a duration")
  .transform(String);
const words = z.string().min(1, "it is empty");

const CUSTOM_CHECK = z.strictObject({
  code: z.string().regex(/^[A-Z][A-Z0-9_]*$/, "expected capitals, digits and _, as in SHOP_001"),
  name: words,
  description: words.optional(),
  scope: words.default("custom"),
  severity: z.enum(SEVERITIES).default("warn"),
  optimization: z.boolean().default(false),
  needs: z.array(z.enum(Object.keys(SOURCES) as Source[])).optional(),
  params: z.record(z.string().regex(/^[a-z_][a-z0-9_]*$/), z.number().min(0)).default({}),
  sql: words,
  message: words.optional(),
  remedy: z.string().default(""),
});

const POLICY = z.strictObject({
  checks: z.array(CUSTOM_CHECK).nullish(),
  set: z.record(z.string(), amount).nullish(),
  skip: z.array(words).nullish(),
  accept: z
    .array(z.strictObject({ code: words, entity: words, reason: words.default("accepted") }))
    .nullish(),
});

/** The words in a query by which it shows what it needs. */
const VIEWS: Partial<Record<Source, string>> = {
  variables: "server|certificate",
  connections: "conn",
  routes: "route",
  gateways: "gateway",
  leafs: "leaf",
  queues: "queue",
  accounts: "account",
  raft: "raft",
  streams: "stream",
  consumers: "consumer",
};

function toCheck({ needs, params, description, ...check }: z.infer<typeof CUSTOM_CHECK>): Check {
  const reads = (view: string): boolean =>
    new RegExp(String.raw`\b(from|join)\s+(\w+\.)?(${view})(s|_\w+)\b`, "i").test(check.sql);
  return {
    ...check,
    description: description ?? check.name,
    needs:
      needs ?? Object.entries(VIEWS).flatMap(([source, view]) => (reads(view) ? (source as Source) : [])),
    params: Object.fromEntries(
      Object.entries(params).map(([key, preset]) => [key, { default: preset, unit: "", description: key }]),
    ),
    isCustom: true,
  };
}

export async function applyPolicyFile(policy: Policy, path: string): Promise<void> {
  const document = await readDocument(path, "configuration");
  about(path, () => {
    const { checks, set, skip, accept } = shaped(POLICY, document);
    for (const check of checks ?? []) about("checks", () => policy.add(toCheck(check)));
    for (const [name, value] of Object.entries(set ?? {})) about("set", () => policy.set(name, value));
    for (const name of skip ?? []) about("skip", () => policy.skip(name));
    for (const acceptance of accept ?? []) about("accept", () => policy.accept(acceptance));
  });
}
