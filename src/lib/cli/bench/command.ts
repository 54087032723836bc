import { findAgents, Fleet } from "../../bench/agents/fleet.js";
import { now } from "../../bench/clock.js";
import { breaches, differencesFrom, type Gates, readBaseline } from "../../bench/gates.js";
import { type Plan, tasksOf, type Workload } from "../../bench/plan.js";
import { type BenchResult, type Run, summarize } from "../../bench/result.js";
import { MachineRunner, type Runner, threadsFor } from "../../bench/runner.js";
import { setUp, usesJetStream } from "../../bench/setup.js";
import type { ConnectOptions } from "../../client/options.js";
import { JetStream } from "../../jetstream/api.js";
import { benchCsv, percentileFile } from "../../output/bench/files.js";
import { benchPage } from "../../output/bench/html.js";
import { showBench } from "../../output/bench/text.js";
import { AtomicFile } from "../../values/atomic-file.js";
import { NatsopsError } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import { once } from "../../values/once.js";
import { count } from "../../values/words.js";
import { NatsCommand } from "../command.js";
import { interruptibly } from "../interrupt.js";
import type { BenchFlags } from "./flags.js";
import { idleFlags, plansOf, storeOptionsOf } from "./planning.js";

const REDRAW_EVERY = 200;

type Report = (runs: Run[], result: BenchResult) => string;

interface Extras {
  /** Where the subscribers connect. */
  farServer?: string;
  histogramPath?: string;
}

/** The base of the `bench` commands and of `latency`. */
export abstract class BenchCommand extends NatsCommand {
  private readonly clientOptions = once((): Promise<ConnectOptions> => this.connectOptions());
  private readonly lostAgents = new Map<string, string>();
  private threads = 0;

  protected async bench(
    workload: Workload,
    subject: string | undefined,
    flags: BenchFlags,
    { farServer, histogramPath }: Extras = {},
  ): Promise<void> {
    const plans = await plansOf(workload, subject, flags);
    for (const name of idleFlags(plans[0] as Plan, flags)) this.output.warn(`--${name} has no effect here`);
    const gates = await gatesOf(flags, workload);
    // Opened first, so that a long run does not end in a path that cannot be written.
    const wanted: [string | undefined, Report][] = [
      [flags.csv, benchCsv],
      [flags.html, benchPage],
      [histogramPath, percentileFile],
    ];
    const files = await Promise.all(
      wanted.flatMap(([path, report]) =>
        path === undefined ? [] : AtomicFile.create(path, 0o644).then((file) => ({ file, report })),
      ),
    );

    const runs: Run[] = [];
    const wasStopped = await interruptibly(async (signal) => {
      for (const plan of plans)
        if (!signal.aborted) runs.push(await this.runPlan(plan, flags, farServer, signal));
      return signal.aborted;
    });
    // That is how a service usually ends.
    const interrupted = wasStopped && workload !== "service serve";
    const result = summarize(runs as [Run], {
      threads: this.threads,
      interrupted,
      lost_agents: [...this.lostAgents.keys()],
    });

    await (flags.json ? this.output.json(result) : showBench(this.output, runs, result));
    for (const { file, report } of files) {
      await file.append(report(runs, result));
      await file.commit();
    }
    this.conclude(result, gates);
  }

  private async runPlan(
    given: Plan,
    flags: BenchFlags,
    farServer: string | undefined,
    signal: AbortSignal,
  ): Promise<Run> {
    const agents = flags.agents ? await findAgents(await this.connect(), flags.agents) : undefined;
    const { plan, tidy } = usesJetStream(given)
      ? await setUp(
          new JetStream(await this.connect()),
          given,
          storeOptionsOf(flags),
          given.clients * (flags.agents ?? 1),
        )
      : { plan: given, tidy: undefined };
    const fleet = agents && new Fleet(await this.connect(), agents, plan);
    const runner = fleet ?? new MachineRunner(plan, { connection: await this.clientOptions(), farServer });
    let ticker: NodeJS.Timeout | undefined;
    try {
      await runner.prepare();
      this.threads = fleet?.threads ?? threadsFor(plan);
      const what = [plan.workload, plan.subject || plan.stream || plan.bucket, plan.scenario]
        .filter(Boolean)
        .join(" ");
      this.output.notice(`Running ${what}`);
      const running = runner.run();
      if (signal.aborted) runner.stop();
      signal.addEventListener("abort", () => runner.stop());
      if (flags.progress) ticker = this.followProgress(plan, runner, flags.agents ?? 1);
      return { plan, tallies: await running };
    } finally {
      clearInterval(ticker);
      await runner.close();
      for (const [name, reason] of fleet?.lost ?? []) this.lostAgents.set(name, reason);
      await tidy?.();
    }
  }

  private followProgress(plan: Plan, runner: Runner, machines: number): NodeJS.Timeout {
    const start = now();
    const total =
      machines *
      tasksOf(plan, [0, machines])
        .slice(0, plan.clients)
        .reduce((sum, task) => sum + task.count, 0);
    return setInterval(() => {
      const [done, elapsed] = [runner.progress(), now() - start];
      const share = Math.max(done / total, plan.duration > 0 ? elapsed / (plan.warmup + plan.duration) : 0);
      this.output.progress?.update(count(done, "message"), share, 1);
    }, REDRAW_EVERY);
  }

  /** Figures with errors in them are no ground for a gate's verdict, so the errors come first. */
  private conclude(result: BenchResult, gates: Gates): void {
    const { failures, errors, interrupted, msgs, workload } = result;
    const tripped = breaches(result, gates);
    for (const what of gates.baseline ? differencesFrom(gates.baseline, result) : [])
      this.output.warn(`the baseline had another ${what}`);
    for (const { message, count: times } of failures) this.output.warn(`${message} (${formatInt(times)}×)`);
    for (const warning of [...this.lostAgents.values(), ...tripped.slice(1)]) this.output.warn(warning);

    if (this.lostAgents.size > 0)
      throw new NatsopsError("partial", `the figures lack ${count(this.lostAgents.size, "agent")}`);
    if (failures[0]) throw new NatsopsError(failures[0].kind, `the run had ${count(errors, "error")}`);
    if (interrupted) throw new NatsopsError("partial", "interrupted: the figures are those so far");
    if (msgs === 0 && workload !== "service serve")
      throw new NatsopsError("failed", "nothing was measured: the run ended within its warm-up");
    if (tripped[0]) throw new NatsopsError("gate", tripped[0]);
  }
}

async function gatesOf(flags: BenchFlags, workload: Workload): Promise<Gates> {
  const { "min-rate": minRate, "max-p99": maxP99, baseline, tolerance = 0.1 } = flags;
  return {
    minRate,
    maxP99: maxP99 && maxP99 * 1000,
    tolerance,
    baseline: baseline === undefined ? undefined : await readBaseline(baseline, workload),
  };
}
