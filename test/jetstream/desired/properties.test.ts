import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { JetStream } from "../../../src/lib/jetstream/api.js";
import { applyPlan, assertFinished } from "../../../src/lib/jetstream/desired/apply.js";
import { exportAccount } from "../../../src/lib/jetstream/desired/export.js";
import { identifyStream } from "../../../src/lib/jetstream/desired/kinds.js";
import { planAccount } from "../../../src/lib/jetstream/desired/plan.js";
import { readEntries } from "../../../src/lib/jetstream/desired/reader.js";
import { SubjectIndex } from "../../../src/lib/jetstream/desired/subject-index.js";
import { escapeVariables } from "../../../src/lib/jetstream/desired/variables.js";
import { planLines } from "../../../src/lib/output/desired/plan.js";
import { toYaml } from "../../../src/lib/output/desired/yaml.js";
import { NatsopsError } from "../../../src/lib/values/errors.js";
import { stringifyJson } from "../../../src/lib/values/json.js";
import { subjectsOverlap } from "../../../src/lib/values/subjects.js";
import { asset, awkwardText } from "../../support/desired.js";
import { sharedAccounts } from "../../support/jetstream.js";
import { NEW_SERVER, OLD_SERVER } from "../../support/tools.js";

const read = (text) => readEntries([{ source: "file", text }], {});

async function accountOf(user) {
  // It is never pruned, and so keeps the server from removing the account's directory under the next stream.
  await user.addStream("$MQTT_msgs");
  const api = new JetStream(user.connection);
  const plan = async (text) => planAccount(api, read(text), { prune: true });
  const apply = async (planned) => assertFinished(planned, await applyPlan(api, planned));
  return {
    plan,
    apply,
    clear: async () => apply(await plan("streams: []")),
    export: async () => toYaml((await exportAccount(api)).document),
    expectNoDrift: async (text) =>
      expect([...planLines(await plan(text))], text).toEqual([expect.stringMatching(/^No changes/)]),
  };
}

function fileOf(assets) {
  const document = {};
  for (const { listKey, name, config, consumers } of assets) {
    const durables = Object.entries(consumers).map(([durable, settings]) => ({ name: durable, ...settings }));
    (document[listKey] ??= []).push({ name, ...config, consumers: durables });
  }
  // Values only: keys are never expanded.
  return stringifyJson(document).replace(/"(?:[^"\\]|\\.)*"(:?)/g, (text, isKey) =>
    isKey ? text : escapeVariables(text),
  );
}

/** Ways to work a random asset into a file. They are small, as a file with many random changes is seldom valid. */
const REVISIONS = [
  ([last, ...rest], { config }) => (last ? [{ ...last, config }, ...rest] : []),
  ([last, ...rest], { consumers }) => (last ? [{ ...last, consumers }, ...rest] : []),
  ([last, ...rest], { consumers: { C } }) =>
    last ? [{ ...last, consumers: { C: { ...C, ...last.consumers.C, description: "new" } } }, ...rest] : [],
  (assets, added) => [
    { ...added, consumers: {} },
    ...assets.filter(({ name }) => name !== added.name).slice(0, 1),
  ],
];

describe.each([
  ["the usual server", process.env.NATS_SERVER_BIN],
  ["2.9", OLD_SERVER],
  ["2.15", NEW_SERVER],
])("on %s", (_name, serverBinary) => {
  describe.skipIf(!serverBinary)("for any settings", () => {
    const newUser = sharedAccounts({ serverBinary, accounts: 2 });

    it("export, then plan, is empty", async () => {
      const user = await newUser();
      const account = await accountOf(user);
      let made = 0;
      const property = fc.asyncProperty(fc.array(asset, { minLength: 3, maxLength: 5 }), async (assets) => {
        await account.clear();
        // Straight to the API: what the server takes is the measure, not what we would have sent.
        for (const { prefix, name, config, consumers } of assets) {
          const stream = prefix + name;
          const whole = { ...identifyStream(stream).kind.defaults(name, config), ...config, name: stream };
          await user.api(`STREAM.CREATE.${stream}`, { ...whole, sealed: false });
          if (!(await user.api(`STREAM.UPDATE.${stream}`, whole)).error) made++;
          for (const [durable_name, settings] of Object.entries(consumers))
            await user.api(`CONSUMER.DURABLE.CREATE.${stream}.${durable_name}`, {
              stream_name: stream,
              config: { ...settings, durable_name },
            });
        }
        await account.expectNoDrift(await account.export());
      });
      await fc.assert(property, { numRuns: 20, endOnFailure: true });
      expect(made).toBeGreaterThan(20);
    });

    it("a file is refused at once or applied whole, and a second apply is empty", async () => {
      const account = await accountOf(await newUser());
      const verbs = new Set();
      /** Tells whether it was applied. */
      async function attempt(file) {
        const plan = await account.plan(file).catch((error) => {
          if (!(error instanceof NatsopsError && error.kind === "usage")) throw error;
        });
        const isDoubted = plan?.warnings.some((warning) => warning.includes("may refuse"));
        if (!plan || isDoubted || plan.actions.some(({ refusal }) => refusal)) return false;
        await expect(account.apply(plan), file).resolves.toBeUndefined();
        await account.expectNoDrift(file);
        for (const { verb, kind } of plan.actions) verbs.add(`${verb} ${kind.schema.noun}`);
        return true;
      }

      const property = fc.asyncProperty(fc.array(asset, { minLength: 5, maxLength: 5 }), async (edits) => {
        await account.clear();
        let assets = [];
        for (const edit of edits) {
          for (const revise of REVISIONS) {
            const next = revise(assets, edit);
            if (await attempt(fileOf(next))) assets = next;
          }
        }
        await account.expectNoDrift(await account.export());
      });
      await fc.assert(property, { numRuns: 8, endOnFailure: true });
      expect(verbs.size, "each verb, of streams and of consumers").toBe(6);
    });
  });
});

it("any text comes back from YAML as it was, and cannot drive a terminal", () => {
  fc.assert(
    fc.property(awkwardText, awkwardText, (key, text) => {
      const description = escapeVariables(text);
      const yaml = toYaml({ streams: [{ name: "S", description, metadata: { [key]: description } }] });
      expect(read(yaml)[0].given).toEqual({ description: text, metadata: { [key]: text } });
      expect(yaml.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
    }),
  );
});

it("the index of subjects finds just those that overlap", () => {
  const subject = fc
    .tuple(fc.array(fc.constantFrom("a", "b", "*"), { maxLength: 3 }), fc.constantFrom("a", "*", ">"))
    .map((tokens) => tokens.flat().join("."));
  fc.assert(
    fc.property(fc.uniqueArray(subject), subject, (subjects, wanted) => {
      const found = SubjectIndex.of([["S", subjects]]).overlapping(wanted);
      expect(found.map((claim) => claim.subject).sort()).toEqual(
        subjects.filter((each) => subjectsOverlap(each, wanted)).sort(),
      );
    }),
  );
});
