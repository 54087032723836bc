import { formatDuration } from "../../values/duration.js";
import type { Int } from "../../values/integer.js";
import { count } from "../../values/words.js";
import { silenceOf } from "../leaders.js";
import type { StreamInfo } from "../types.js";
import { type Breach, critical, type LimitTable } from "./limits.js";

const KINDS = {
  "peer-expect": "count",
  "peer-lag-critical": "count",
  "peer-seen-critical": "duration",
  "msgs-warn": "count",
  "msgs-critical": "count",
  "subjects-warn": "count",
  "subjects-critical": "count",
  "min-sources": "count",
  "max-sources": "count",
  "lag-critical": "count",
  "seen-critical": "duration",
} as const;

type Limits = Record<keyof typeof KINDS, number>;

function milliseconds(nanoseconds: Int): number {
  return Number(nanoseconds) / 1e6;
}

function* peers({ cluster, config }: StreamInfo, limits: Limits): Generator<Breach> {
  const { "peer-expect": expected, "peer-lag-critical": maxLag, "peer-seen-critical": maxSilence } = limits;
  const { leader, replicas = [] } = cluster ?? {};
  if (!cluster || (config.num_replicas ?? 1) <= 1) {
    if (expected) yield critical("peer-expect", "it is not replicated");
  } else if (!leader) {
    yield critical("peer-expect", "it has no leader");
  } else if (replicas.length + 1 !== expected) {
    // natscli demands the setting of every replicated stream, and so does monitoring that is built on it.
    const wish = expected ? `not ${expected}` : "and must say how many it expects";
    yield critical("peer-expect", `it has ${count(replicas.length + 1, "peer")}, ${wish}`);
  } else {
    for (const peer of replicas) {
      const { name, offline, lag = 0 } = peer;
      const silence = silenceOf(peer) * 1000;
      if (offline) yield critical("peer-expect", `${name} is offline`);
      if (maxLag && lag > maxLag)
        yield critical("peer-lag-critical", `${name} is ${count(lag, "operation")} behind`);
      if (maxSilence && silence > maxSilence)
        yield critical(
          "peer-seen-critical",
          `${name} has been silent ${silence < Infinity ? `for ${formatDuration(silence)}` : "since the last election"}`,
        );
    }
  }
}

/** Too few messages is the fault. For subjects it is too many, if the critical limit is the higher one. */
function* content({ state }: StreamInfo, limits: Limits): Generator<Breach> {
  const { messages, num_subjects: subjects = 0 } = state;
  const fewMessages = (["msgs-critical", "msgs-warn"] as const).find(
    (key) => limits[key] && messages <= limits[key],
  );
  if (fewMessages) yield graded(fewMessages, `it has only ${count(messages, "message")}`);

  const [warn, fail] = [limits["subjects-warn"], limits["subjects-critical"]];
  const oddSubjects = (["subjects-critical", "subjects-warn"] as const).find((key) =>
    warn < fail ? limits[key] > 0 && subjects >= limits[key] : subjects <= limits[key],
  );
  if (oddSubjects && warn + fail > 0) yield graded(oddSubjects, `it has ${count(subjects, "subject")}`);
}

function graded(setting: string, problem: string): Breach {
  return { setting, isCritical: setting.endsWith("critical"), problem };
}

function* origins({ mirror, sources = [] }: StreamInfo, limits: Limits): Generator<Breach> {
  const {
    "min-sources": fewest,
    "max-sources": most,
    "lag-critical": maxLag,
    "seen-critical": maxSilence,
  } = limits;
  if (sources.length < fewest)
    yield critical("min-sources", `it has only ${count(sources.length, "source")}`);
  else if (most && sources.length > most)
    yield critical("max-sources", `it has ${count(sources.length, "source")}`);

  const copied = mirror ? [mirror] : sources;
  if (copied.length === 0 && (maxLag || maxSilence))
    yield critical(maxLag ? "lag-critical" : "seen-critical", "it has no mirror and no sources");
  for (const { name, lag, active } of copied) {
    if (maxLag && lag >= maxLag)
      yield critical("lag-critical", `it is ${count(lag, "message")} behind ${name}`);
    if (maxSilence && milliseconds(active) >= maxSilence)
      yield critical("seen-critical", `${name} has been silent for ${formatDuration(milliseconds(active))}`);
  }
}

export const STREAM_LIMITS: LimitTable<StreamInfo, keyof Limits> = {
  kinds: KINDS,
  judge: (info, limits) => [peers, content, origins].flatMap((rules) => [...rules(info, limits)]),
};
