import type { Interfaces } from "@oclif/core";
import type { Replies } from "../../monitor/replies.js";
import type { Scope } from "../../server/deployment.js";
import type { JsonObject } from "../../values/json.js";
import { countFlag, textFlag, toggle } from "../flags.js";
import { ServerCommand } from "./command.js";
import { archiveFlags, expectArg, placeFlags } from "./flags.js";

export const requestFlags = {
  name: textFlag("Only the server with this name or ID", "NAME"),
  host: textFlag("Only the servers that listen on this host", "HOST"),
  ...placeFlags,
  ...archiveFlags,
  json: toggle("Print JSON Lines, as it does anyway", "j"),
};

export const pageFlags = {
  limit: countFlag("At most this many items from each server; all unless told"),
  offset: countFlag("Leave out this many items at the start"),
};

export const waitArg = { wait: expectArg };

type RequestFlags = Interfaces.InferredFlags<typeof requestFlags> & { limit?: number; offset?: number };

export function requestScope({ name, host }: RequestFlags): Scope {
  return { name, host };
}

/** The base of the `server request` commands, which print one line for each server. */
export abstract class RequestCommand extends ServerCommand {
  protected async request<Name extends keyof Replies>(
    endpoint: Name,
    flags: RequestFlags,
    options: JsonObject = {},
    { scope, keeps }: { scope?: Scope; keeps?: (data: Replies[Name]) => boolean } = {},
  ): Promise<void> {
    const asked = { ...options, limit: flags.limit || undefined, offset: flags.offset };
    const survey = await this.survey({
      scope: { ...requestScope(flags), ...scope },
      ask: async ({ server, read }) => ({ server, data: await read(endpoint, asked) }),
    });
    await this.output.jsonLines(survey.answers.filter(({ data }) => keeps?.(data) ?? true));
    this.assertWhole(survey);
  }
}
