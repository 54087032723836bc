import { integerFlag, toggle } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { limitArg, reportFlags } from "../../../lib/cli/server/flags.js";
import { queuesPage } from "../../../lib/output/server/queues.js";
import { backlogOf, worstFirst } from "../../../lib/server/reports/queues.js";

export default class ServerReportQueues extends ServerCommand {
  static override summary = "Show where work is waiting, worst first";
  static override description =
    "The servers' internal queues, their JetStream API queue, and the clients, routes and gateways that are nearest to being dropped as slow consumers.";
  static override otherNames = ["queue"];
  static override examples = [
    { description: "Why is the cluster slow?", command: "nats server report queues" },
    { description: "Watch it drain", command: "nats server report queues --watch 1" },
  ];
  static override args = limitArg;
  static override flags = {
    top: integerFlag({
      summary: "Most queues, and most connections, to show; 0 for all",
      default: 20,
      min: 0,
      max: 2 ** 30,
    }),
    all: toggle("Also those in which nothing waits"),
    ...reportFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerReportQueues);
    await this.report({
      ask: (member) => backlogOf(member, flags.top, flags.all),
      show(answers) {
        const backlog = worstFirst(answers, flags.top);
        if (flags.reverse)
          for (const list of [backlog.servers, backlog.queues, backlog.connections]) list.reverse();
        return { json: backlog, page: () => queuesPage(backlog) };
      },
    });
  }
}
