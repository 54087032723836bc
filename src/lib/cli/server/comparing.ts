import type { Interfaces } from "@oclif/core";
import pLimit from "p-limit";
import { type Column, tableOf } from "../../output/columns.js";
import { HEALTH } from "../../output/server/replicas.js";
import type { Member, Survey } from "../../server/deployment.js";
import { hasJetStream, type Replica, replicasOn } from "../../server/reports/jetstream.js";
import type { ReplicaCheck } from "../../server/reports/replicas.js";
import { csvOf } from "../../values/csv.js";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import { count } from "../../values/words.js";
import { countFlag, textFlag, toggle } from "../flags.js";
import { bytesOf } from "../messaging/bodies.js";
import { ServerCommand } from "./command.js";
import { archiveFlags, intervalFlag } from "./flags.js";

const HEALTH_REQUESTS_IN_FLIGHT = 16;

export const comparisonFlags = {
  stream: textFlag("Only this stream", "NAME"),
  "raft-group": textFlag("Only this Raft group", "NAME"),
  unsynced: toggle("Only the replicas that have a problem"),
  health: toggle("Also ask each server for the health of its replica"),
  expected: countFlag("Wait for just this many servers, and exit 6 if there are fewer"),
  stdin: toggle("Read the output of nats server request jetstream --all, and connect to nothing"),
  "read-timeout": intervalFlag("The same as --timeout"),
  csv: toggle("Print CSV"),
  ...archiveFlags,
};

type ComparisonFlags = Interfaces.InferredFlags<typeof comparisonFlags> & { consumer?: string };

/** The base of `stream-check` and `consumer-check`. */
export abstract class ComparisonCommand extends ServerCommand {
  protected async compare<Check extends ReplicaCheck>(
    flags: ComparisonFlags,
    noun: "stream" | "consumer",
    check: (replicas: Replica[]) => Check[],
    columns: Column<Check>[],
  ): Promise<void> {
    if (flags.stdin && (flags.archive ?? flags.health))
      throw usageError("--stdin cannot go with --archive or --health");
    if (flags.csv && flags.json) throw usageError("--csv cannot go with --json");
    if (flags["read-timeout"]) this.given.flags.timeout = `${flags["read-timeout"]}ms`;
    const members = new Map<string, Member>();
    const survey = flags.stdin
      ? await this.fromStdin(flags.expected)
      : await this.survey({
          scope: { where: hasJetStream, expect: flags.expected },
          ask(member) {
            members.set(member.server.name, member);
            return replicasOn(member, { consumer: noun === "consumer", config: noun === "stream" });
          },
        });
    const wanted = { stream: flags.stream, consumer: flags.consumer, raft_group: flags["raft-group"] };
    const chosen = check(survey.answers.flat()).filter((row) =>
      Object.entries(wanted).every(([key, value]) => !value || row[key as keyof typeof wanted] === value),
    );
    const names = Object.values(wanted).filter(Boolean);
    if (names.length > 0 && chosen.length === 0 && survey.missing.length === 0)
      throw new NatsopsError("not-found", `no server has a ${noun} replica of ${names.join(" > ")}`);
    const rows = chosen.filter((row) => !flags.unsynced || row.problems.length > 0);
    await pLimit(HEALTH_REQUESTS_IN_FLIGHT).map(flags.health ? rows : [], async (row) => {
      const options = { account: row.account_id, stream: row.stream, consumer: row.consumer, details: true };
      row.health = await members
        .get(row.server)
        ?.read("HEALTHZ", options)
        .catch((error: unknown) => ({ status: "unknown", error: reasonOf(error) }));
    });

    const title = `${count(rows.length, `${noun} replica`)} on ${count(survey.answers.length, "server")}`;
    const table = tableOf<Check>(title, [...columns, flags.health && HEALTH], rows);
    if (flags.json) await this.output.jsonArray(rows);
    else if (flags.csv)
      await this.output.write(
        csvOf([table.head, ...table.rows.map((row) => row.map((cell) => cell || null))]),
      );
    else await this.output.table(table);
    this.assertWhole(survey);
  }

  private async fromStdin(expected = 0): Promise<Survey<Replica[]>> {
    const { readReplicas } = await import("../../server/reports/piped.js");
    const answers = await readReplicas(bytesOf("-"));
    const missing =
      answers.length < expected ? [`${expected} servers were expected, and ${answers.length} found`] : [];
    return { answers, missing, doubts: [] };
  }
}
