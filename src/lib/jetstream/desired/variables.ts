import type { Environment } from "../../values/directories.js";
import { usageError } from "../../values/errors.js";

/** An escape, a whole reference, or the start of a broken one. */
const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-((?:(?!\$\{)[^}])*))?\})?/g;

/** As in a shell, a default also stands in for an empty variable. What a variable holds is not expanded again. */
export function expandVariables(text: string, env: Environment): string {
  return text.replace(REFERENCE, (match, name?: string, fallback?: string) => {
    if (match === "$${") return "${";
    if (!name)
      throw usageError("${ starts neither ${NAME} nor ${NAME:-default}", "Write $${ for a literal ${.");
    const value = Object.hasOwn(env, name) ? env[name] : undefined;
    const expanded = fallback !== undefined && !value ? fallback : value;
    if (expanded === undefined)
      throw usageError(`the variable ${name} is not set`, `Set it, or write \${${name}:-default}.`);
    return expanded;
  });
}

export function escapeVariables(text: string): string {
  return text.replaceAll("${", () => "$${");
}
