import { Agent } from "../../lib/bench/agents/agent.js";
import { BENCH_BUCKET, BENCH_STREAM } from "../../lib/bench/setup.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, repeatable } from "../../lib/cli/flags.js";
import { interruptibly } from "../../lib/cli/interrupt.js";
import { checkName } from "../../lib/jetstream/names.js";
import { checkSubject } from "../../lib/values/subjects.js";

export default class BenchAgent extends NatsCommand {
  static override summary = "Wait to run other machines' benchmarks, until Ctrl-C";
  static override description =
    "A bench command with --agents finds it through NATS. It runs only workloads, against its own server and within what it is allowed here. It creates and purges nothing, and reads no files.";
  static override examples = [
    { description: "On each load machine", command: "nats bench agent" },
    { description: "With other subjects", command: "nats bench agent --allow-subject 'load.>'" },
  ];
  static override flags = {
    "allow-subject": repeatable("Subjects that runs may use; bench.> unless given", "SUBJECT"),
    "allow-stream": repeatable(`Stream that runs may use; ${BENCH_STREAM} unless given`, "NAME"),
    "allow-bucket": repeatable(`Bucket that runs may use; ${BENCH_BUCKET} unless given`, "NAME"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(BenchAgent);
    const allowance = {
      subjects: flags["allow-subject"]?.map(checkSubject) ?? ["bench.>"],
      streams: flags["allow-stream"]?.map(checkName) ?? [BENCH_STREAM],
      buckets: flags["allow-bucket"]?.map(checkName) ?? [BENCH_BUCKET],
    };
    const connection = await this.connect();
    const agent = new Agent(connection, allowance, (line) => this.output.notice(line));
    const { id, name } = agent;
    const announce = (): Promise<void> =>
      flags.json
        ? this.output.jsonLine({ id, name, ...allowance })
        : this.output.lines(`Agent ${name} is ready for ${Object.values(allowance).flat().join(", ")}`);

    await interruptibly(async (signal) => {
      signal.addEventListener("abort", () => connection.close(signal.reason));
      await agent.serve(announce).catch((error: unknown) => {
        if (!signal.aborted) throw error;
      });
    });
  }
}
