import { matcher, type Search } from "../../jetstream/criteria.js";
import type { JsonObject } from "../../values/json.js";
import { textFlag, toggle } from "../flags.js";
import { readTypedFlags, typedFlag } from "./settings.js";

export function searchFlags<Info>({ criteria }: Search<Info>): object {
  const helpGroup = "SELECTING";
  const flags = Object.entries(criteria).map(([name, { help, type }]) => [
    name,
    typedFlag(help, type, { helpGroup, allowNo: false }),
  ]);
  return {
    ...(Object.fromEntries(flags) as object),
    expression: { ...textFlag("Fulfils this expression over config, state and info", "EXPR"), helpGroup },
    invert: { ...toggle("Turn each criterion around"), allowNo: true, helpGroup },
  };
}

export function readSearch<Info>(search: Search<Info>, flags: object): Promise<(info: Info) => boolean> {
  const declared = Object.entries(search.criteria).map(([name, { type }]) => ({ name, type }));
  const { expression, invert } = flags as JsonObject;
  return matcher(search, { ...readTypedFlags(declared, flags), expression, invert });
}
