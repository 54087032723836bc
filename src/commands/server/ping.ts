import { jsonFlag, toggle } from "../../lib/cli/flags.js";
import { ServerCommand } from "../../lib/cli/server/command.js";
import { expectArg } from "../../lib/cli/server/flags.js";
import { serverRow } from "../../lib/cli/server/usage.js";
import { bars } from "../../lib/output/columns.js";
import { formatDuration } from "../../lib/values/duration.js";
import { sortedBy } from "../../lib/values/order.js";

export default class ServerPing extends ServerCommand {
  static override summary = "Measure how long each server takes to answer";
  static override examples = [
    { description: "With their IDs", command: "nats server ping --id" },
    { description: "Fail unless three answer", command: "nats server ping 3" },
  ];
  static override args = { expect: expectArg };
  static override flags = {
    id: toggle("Show the ID of each server too"),
    graph: toggle("Draw the times as bars"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerPing);
    await this.report({
      ask: serverRow,
      show(answers) {
        const replies = answers.map(({ server: { name, id, cluster = null }, rtt_ms }) => ({
          name,
          id,
          cluster,
          rtt_ms: rtt_ms ?? 0,
        }));
        const json = sortedBy(replies, ({ rtt_ms }) => rtt_ms);
        const times = json.map(({ rtt_ms }) => rtt_ms);
        const mean = times.reduce((sum, time) => sum + time, 0) / times.length;
        const [max, min, avg] = [Math.max(...times), Math.min(...times), mean].map((time) => time.toFixed(2));
        const page = [
          ...json.map(
            ({ name, id, rtt_ms }) =>
              `${flags.id ? `${id} ` : ""}${name.padEnd(60)} rtt=${formatDuration(rtt_ms)}`,
          ),
          "",
          "---- ping statistics ----",
          `${times.length} replies max: ${String(max)} min: ${String(min)} avg: ${String(avg)}`,
          ...(flags.graph
            ? ["", ...bars(json.map(({ name, rtt_ms }) => [name, rtt_ms, formatDuration(rtt_ms)]))]
            : []),
        ];
        return { json, page: () => page };
      },
    });
  }
}
