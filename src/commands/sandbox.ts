import { once } from "node:events";
import { Flags } from "@oclif/core";
import { runChild } from "../lib/cli/child.js";
import { NatsCommand } from "../lib/cli/command.js";
import { QuietExit } from "../lib/cli/exit.js";
import { integerFlag, jsonFlag, optionalArg, toggle } from "../lib/cli/flags.js";
import { interruptibly } from "../lib/cli/interrupt.js";
import { showSandbox } from "../lib/output/sandbox.js";
import { KEY_TYPES } from "../lib/sandbox/key-types.js";
import { startSandbox } from "../lib/sandbox/sandbox.js";
import { MAX_ACCOUNTS, MAX_SERVERS } from "../lib/sandbox/topology.js";
import { usageError } from "../lib/values/errors.js";

export default class Sandbox extends NatsCommand {
  static override summary = "Run throwaway NATS servers on this machine";
  static override description = `Starts real servers on loopback, with JetStream, a system account and user accounts. It prints how to connect, and runs until Ctrl-C.

Given a command after --, it runs that instead and returns its exit code. The command finds the first account in NATS_URL, the system account in NATS_SYS_URL and the authority in NATS_CA; your own contexts and connection variables are hidden from it. No server or file is left behind.

The server is NATS_SERVER_BIN, else a recent nats-server on PATH, else a pinned build that is fetched once.`;
  static override connectionFlags = "none" as const;
  static override strict = false;
  static override examples = [
    { description: "A cluster to play with", command: "nats sandbox --nodes 3" },
    {
      description: "Run your tests against a supercluster with TLS",
      command: "nats sandbox --nodes 3 --clusters 2 --tls -- npm test",
    },
  ];
  static override args = { command: optionalArg("Command to run against the sandbox, after --") };
  static override flags = {
    nodes: integerFlag({ summary: "Servers in each cluster", default: 1, min: 1, max: MAX_SERVERS }),
    clusters: integerFlag({ summary: "Clusters, joined by gateways", default: 1, min: 1, max: MAX_SERVERS }),
    leafs: integerFlag({
      summary: "Leaf nodes, each with a JetStream domain of its name",
      default: 0,
      min: 0,
      max: MAX_SERVERS,
    }),
    accounts: integerFlag({ summary: "User accounts", default: 1, min: 1, max: MAX_ACCOUNTS }),
    tls: toggle("Require TLS of clients, with a throwaway authority"),
    "tls-key": Flags.option({ options: KEY_TYPES })({
      summary: "Kind of key in the certificates; ecdsa unless given. Implies --tls",
    }),
    ocsp: toggle("Staple OCSP responses from the sandbox's own responder. Implies --tls"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags, rest: command } = await this.input(Sandbox);
    if (flags.json && command.length > 0)
      throw usageError("--json cannot go with a command, which has stdout to itself");
    const onNotice = (message: string): void => this.output.notice(message);
    this.output.progress?.update("Starting the servers", 0, 1);
    const sandbox = await interruptibly((signal) =>
      startSandbox({ ...flags, tlsKey: flags["tls-key"], onNotice, signal }),
    );
    this.output.progress?.clear();
    try {
      if (command.length > 0) throw new QuietExit(await runChild(command, sandbox.env, this.output));
      await interruptibly(async (signal) => {
        const interrupted = once(signal, "abort");
        await showSandbox(this.output, sandbox, flags.json);
        this.output.notice("Press Ctrl-C to stop.");
        await interrupted;
      });
    } finally {
      await interruptibly(sandbox.stop);
    }
  }
}
