import type { Asset } from "../../jetstream/asset.js";
import {
  assertPeer,
  balance,
  clusterOf,
  leavePeer,
  type Move,
  peersOf,
  stepDown,
} from "../../jetstream/leaders.js";
import type { ClusterInfo } from "../../jetstream/types.js";
import { showAsset } from "../../output/jetstream/asset.js";
import { NatsopsError } from "../../values/errors.js";
import { count } from "../../values/words.js";
import { jsonFlag, optionalArg, textFlag, toggle } from "../flags.js";
import { choose, confirm } from "../prompts.js";
import { JetStreamCommand } from "./command.js";

export const peerArg = { peer: optionalArg("Name of the server; a terminal offers a list") };

export const stepDownFlags = {
  preferred: textFlag("Server that should lead next", "SERVER"),
  force: toggle("Ask for an election even if no leader is known", "f"),
  json: jsonFlag,
};

/** The base of the `cluster` commands. */
export abstract class ClusteringCommand extends JetStreamCommand {
  protected async stepDown(
    asset: Asset,
    { preferred, force, json }: { preferred: string | undefined; force: boolean; json: boolean },
  ): Promise<void> {
    // Without a leader there may be no answer at all.
    const info = await asset.info().catch((error: unknown) => {
      if (!force) throw error;
    });
    const cluster = info && clusterOf(asset, info);
    if (cluster && !cluster.replicas?.length)
      throw new NatsopsError("failed", `${asset.title} has no other replica to take over`);
    if (cluster && preferred) assertPeer(asset, cluster, preferred);
    if (!cluster?.leader && !force)
      throw new NatsopsError("failed", `${asset.title} has no leader`, {
        hint: "Ask for an election with --force.",
      });

    const after =
      info && preferred && preferred === cluster?.leader
        ? info
        : await stepDown(asset, cluster?.leader, preferred);
    const leader = String(after.cluster?.leader);
    await showAsset(this.output, after, { json, headline: `is led by ${leader}`, stateOnly: true });
    if (preferred && leader !== preferred)
      throw new NatsopsError("failed", `${leader} was elected, not ${preferred}`);
  }

  protected async leavePeer(
    asset: Asset,
    given: string | undefined,
    how: "evacuate" | "remove",
    { force, json }: { force: boolean; json: boolean },
  ): Promise<void> {
    const cluster = clusterOf(asset, await asset.info());
    const peer = given ?? (await choose("Select a server", peersOf(cluster), "PEER"));
    if (how === "remove" && peersOf(cluster).length === 1)
      throw new NatsopsError("failed", `${asset.title} would lose its only replica, and its messages`, {
        hint: "Move it with: nats stream cluster evacuate",
      });
    if (how === "evacuate" || !force) assertPeer(asset, cluster, peer);
    if (how === "evacuate") await confirm(`move ${asset.title} off ${peer}`, force);

    const after = await leavePeer(asset, peer, how);
    await showAsset(this.output, after, {
      json,
      headline: `is now on ${peersOf(after.cluster).join(", ")}`,
      stateOnly: true,
    });
  }

  protected async balance(
    noun: string,
    assets: (readonly [Asset, ClusterInfo | undefined])[],
    json: boolean,
  ): Promise<void> {
    const moves: Move[] = [];
    for await (const move of balance(assets)) {
      moves.push(move);
      if (move.error !== null) this.output.warn(move.error);
      else if (!json) await this.output.lines(`${move.name}: ${move.from} to ${String(move.to)}`);
    }
    const failed = moves.filter(({ error }) => error !== null).length;
    await (json
      ? this.output.json(moves)
      : this.output.lines(
          `Balanced ${count(assets.length, noun)} with ${count(moves.length - failed, "move")}`,
        ));
    if (failed > 0) throw new NatsopsError("partial", `${count(failed, "leader")} could not be moved`);
  }
}
