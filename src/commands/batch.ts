import { runLine } from "../lib/cli/batch/line.js";
import { readScript } from "../lib/cli/batch/script.js";
import { NatsCommand } from "../lib/cli/command.js";
import { QuietExit } from "../lib/cli/exit.js";
import { amended, jsonFlag, optionalArg, toggle } from "../lib/cli/flags.js";
import { interruptibly } from "../lib/cli/interrupt.js";
import { announceTyping, bytesOf } from "../lib/cli/messaging/bodies.js";
import { NatsopsError } from "../lib/values/errors.js";
import { abridge, count } from "../lib/values/words.js";

export default class Batch extends NatsCommand {
  static override summary = "Run many commands in one process, over one connection";
  static override description =
    "Each line is a command, with or without the word nats. Quotes, backslashes and # work as in a shell, but nothing is expanded, piped or redirected. It exits as the first line that fails does.";
  static override examples = [
    {
      description: "Run a file of commands against a context",
      command: "nats batch setup.nats --context test",
    },
    {
      description: "Try every line, and keep the results",
      command: "nats batch checks.nats --keep-going --json",
    },
  ];
  static override args = { file: optionalArg("The commands; read from stdin unless given") };
  static override flags = {
    "keep-going": toggle("Go on after a line has failed", "k"),
    json: amended(jsonFlag, { summary: "Print one line of JSON for each command, with its result" }),
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(Batch);
    const { file = "-" } = args;
    const host = { ...this.host, inherited: this.given };
    const failed: number[] = [];
    let [lines, exitCode] = [0, 0];

    announceTyping(this.output, file);
    await interruptibly(async (signal) => {
      for await (const line of readScript(bytesOf(file, signal))) {
        if (signal.aborted) throw new NatsopsError("failed", `interrupted before line ${line.number}`);
        const result = await runLine(line, host, flags.json);
        if (flags.json) await this.output.jsonLine(result);
        lines++;
        if (result.exit_code === 0) continue;
        if (!flags["keep-going"]) throw new QuietExit(result.exit_code);
        failed.push(line.number);
        exitCode ||= result.exit_code;
      }
    });
    if (failed.length === 0) return;
    const places = `${failed.length > 1 ? "lines" : "line"} ${abridge(failed.map(String), 10)}`;
    this.output.error(`${failed.length} of ${count(lines, "command")} failed, on ${places}`);
    throw new QuietExit(exitCode);
  }
}
