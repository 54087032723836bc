import { NatsCommand } from "../lib/cli/command.js";
import { jsonFlag, optionalArg } from "../lib/cli/flags.js";
import { parseInt64 } from "../lib/values/integer.js";
import { measureRoundTrips } from "../lib/client/rtt.js";
import { roundTripsJson, showRoundTrips } from "../lib/output/rtt.js";
import { NatsopsError } from "../lib/values/errors.js";

export default class Rtt extends NatsCommand {
  static override summary = "Measure the round trip to each address of each server";
  static override description = "Exits 3 if no address can be reached, and 6 if some cannot.";
  static override examples = [
    {
      description: "Can I reach and log in to these servers?",
      command: "nats rtt -s nats://n1:4222,nats://n2:4222",
    },
    { description: "The mean of 100 round trips, in nanoseconds", command: "nats rtt 100 --json" },
  ];
  static override args = { iterations: optionalArg("Round trips to take the mean of; 5 unless given") };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(Rtt);
    const iterations = Number(parseInt64(args.iterations ?? "5", 1, 1_000_000));
    const servers = await measureRoundTrips(await this.connectOptions(), iterations, this.hooks);
    await (flags.json ? this.output.json(roundTripsJson(servers)) : showRoundTrips(this.output, servers));

    const outcomes = servers.flatMap(({ addresses }) => addresses.map(({ outcome }) => outcome));
    const failures = outcomes.filter((outcome) => outcome instanceof NatsopsError);
    const last = failures.pop();
    for (const { message } of failures) this.output.error(message);
    if (!last) return;
    throw failures.length + 1 === outcomes.length ? last : new NatsopsError("partial", last.message, last);
  }
}
