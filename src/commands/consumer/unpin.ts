import { forceFlag, jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { consumerArgs, JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { choose, confirm } from "../../lib/cli/prompts.js";
import { NatsopsError } from "../../lib/values/errors.js";

export default class ConsumerUnpin extends JetStreamCommand {
  static override summary = "Let another client take over a pinned priority group";
  static override examples = [
    { description: "Move on from a stuck client", command: "nats consumer unpin ORDERS SHIP east" },
  ];
  static override args = {
    ...consumerArgs,
    group: optionalArg("Name of the group; a terminal offers a list"),
  };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ConsumerUnpin);
    const consumer = await this.consumer(args);
    const pinned = ((await consumer.info()).priority_groups ?? []).filter(
      ({ pinned_client_id }) => pinned_client_id,
    );
    if (pinned.length === 0) throw new NatsopsError("failed", `${consumer.title} has no pinned client`);
    const name =
      args.group ??
      (await choose(
        "Select a group",
        pinned.map(({ group }) => group),
        "GROUP",
      ));
    const state = pinned.find(({ group }) => group === name);
    if (!state)
      throw new NatsopsError("not-found", `${consumer.title} has no pinned client in a group "${name}"`);

    await confirm(`unpin group ${name} of ${consumer.title}`, flags.force);
    await consumer.unpin(name);
    await (flags.json
      ? this.output.json(state)
      : this.output.lines(`Unpinned client ${String(state.pinned_client_id)} from group ${name}`));
  }
}
