import type { JsonObject } from "../../../values/json.js";
import { RAFT_GROUP, RAFT_MEMBER } from "../schema/jetstream.js";
import type { Loading } from "./loading.js";
import { objectOf, type Site, textOf } from "./site.js";

async function* membersOn(site: Site): AsyncGenerator<[account: string, group: string, member: JsonObject]> {
  for (const type of ["raftz", "account_raftz"]) {
    const source = site.isInMetaGroup && type === "account_raftz" ? "raft" : undefined;
    for await (const page of site.pages(type, source)) {
      for (const [account, groups] of Object.entries(page))
        for (const [group, member] of Object.entries(objectOf(groups)))
          yield [account, group, objectOf(member)];
    }
  }
}

export async function loadRaft({ stage, sites }: Loading): Promise<void> {
  const groups = new Map<number, { label: string; rank: number; record: JsonObject }>();
  for (const site of sites) {
    for await (const [account, name, member] of membersOn(site)) {
      const [ident, label] = [{ account, domain: site.domain, name }, `${account}/${name}`];
      const pk = stage.pkOf(RAFT_GROUP, ident);
      stage.add(RAFT_MEMBER, label, { ...member, site, raft_group: name, raft_group_pk: pk });

      const { size, quorum_needed, term, ever_had_leader, state, peers } = member;
      const leaderId = textOf(member.leader);
      const leader =
        state === "LEADER" ? site.server : textOf(objectOf(objectOf(peers)[leaderId]).name) || leaderId;
      // The leader's word counts most, then that of a member who knows of one.
      const rank = Number(state === "LEADER") + Number(leader !== "");
      if (rank > (groups.get(pk)?.rank ?? -1))
        groups.set(pk, {
          label,
          rank,
          record: { ...ident, size, quorum_needed, term, ever_had_leader, leader },
        });
    }
  }
  for (const { label, record } of groups.values()) stage.add(RAFT_GROUP, label, record);
}
