import { formatDuration } from "../../values/duration.js";
import { count } from "../../values/words.js";
import type { ConsumerInfo } from "../types.js";
import { critical, type LimitTable } from "./limits.js";

const KINDS = {
  "outstanding-ack-critical": "count",
  "waiting-critical": "count",
  "unprocessed-critical": "count",
  "redelivery-critical": "count",
  "last-delivery-critical": "duration",
  "last-ack-critical": "duration",
  pinned: "switch",
} as const;

const AMOUNTS = [
  ["outstanding-ack-critical", "num_ack_pending", "unacknowledged message"],
  ["waiting-critical", "num_waiting", "waiting pull"],
  ["unprocessed-critical", "num_pending", "undelivered message"],
  ["redelivery-critical", "num_redelivered", "redelivered message"],
] as const;

const AGES = [
  ["last-delivery-critical", "delivered", "delivery"],
  ["last-ack-critical", "ack_floor", "acknowledgement"],
] as const;

export const CONSUMER_LIMITS: LimitTable<ConsumerInfo, keyof typeof KINDS> = {
  kinds: KINDS,
  *judge(info, limits, now) {
    for (const [key, field, noun] of AMOUNTS)
      if (limits[key] && info[field] >= limits[key])
        yield critical(key, `it has ${count(info[field], noun)}`);

    for (const [key, field, noun] of AGES.filter(([each]) => limits[each])) {
      const age = now - Date.parse(info[field].last_active ?? "");
      if (Number.isNaN(age)) yield critical(key, `it has had no ${noun}`);
      else if (age >= limits[key]) yield critical(key, `its last ${noun} was ${formatDuration(age)} before`);
    }

    if (!limits.pinned) return;
    const { priority_policy: policy, priority_groups: groups = [] } = info.config;
    const pinned = (info.priority_groups ?? []).filter((group) => group.pinned_client_id).length;
    if (policy !== "pinned_client") yield critical("pinned", "it does not pin clients");
    else if (pinned < groups.length)
      yield critical("pinned", `${pinned} of its ${count(groups.length, "group")} have a pinned client`);
  },
};
