import { usageError } from "../../values/errors.js";
import { type Int, toInt } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import type { Draft } from "./draft.js";
import type { SettingFlag } from "./setting.js";
import { choice, DURATION, integer } from "./value-types.js";

const MILLISECOND = 1_000_000n;
const MAX_STEPS = 10_000;

/** natscli's steps: they start at the shorter time, and stop one step short of the longer. */
function linearSteps(given: Readonly<JsonObject>): Int[] {
  const {
    "backoff-steps": steps = 10,
    "backoff-min": min = 60e9,
    "backoff-max": max = 1200e9,
  } = given as Record<string, Int | undefined>;
  if (!min || !max) throw usageError("--backoff-min and --backoff-max must be above 0");
  const [shortest, longest] = min < max ? [BigInt(min), BigInt(max)] : [BigInt(max), BigInt(min)];
  const stride = (longest - shortest) / BigInt(steps);
  return Array.from({ length: Number(steps) }, (_, step) =>
    toInt(shortest + ((BigInt(step) * stride + MILLISECOND / 2n) / MILLISECOND) * MILLISECOND),
  );
}

function needsLinear(_draft: Draft, _value: unknown, given: Readonly<JsonObject>): void {
  if (given.backoff !== "linear")
    throw usageError("--backoff-steps, --backoff-min and --backoff-max need --backoff linear");
}

export const BACKOFF_FLAGS: SettingFlag[] = [
  {
    name: "backoff",
    help: "Wait longer before each redelivery, in place of --wait",
    type: choice(["none", "linear"]),
    apply: (draft, mode, given) => draft.set("backoff", mode === "linear" ? linearSteps(given) : undefined),
    ask: (draft) => (draft.get("ack_policy") ? "none" : undefined),
  },
  {
    name: "backoff-steps",
    help: "Steps of the backoff; 10 unless given",
    type: integer(1, MAX_STEPS),
    apply: needsLinear,
  },
  {
    name: "backoff-min",
    help: "First wait of the backoff; 1m unless given",
    type: DURATION,
    apply: needsLinear,
  },
  {
    name: "backoff-max",
    help: "Wait that the backoff grows towards; 20m unless given",
    type: DURATION,
    apply: needsLinear,
  },
];
