import { existsSync } from "node:fs";
import { mkdir, readdir, rm } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { explained, writeFileAtomically } from "../../values/atomic-file.js";
import { configHome, type Environment } from "../../values/directories.js";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import { type JsonObject, parseJsonDocument, stringifyJson } from "../../values/json.js";
import { readTextFile } from "../../values/text-file.js";
import { closest } from "../../values/words.js";
import { type Context, toDocument } from "./context.js";

const SELECTED_FILE = "context.txt";
const PREVIOUS_FILE = "previous-context.txt";

function isValidName(name: string): boolean {
  return name !== "" && !/\.\.|[/\\]/.test(name);
}

/** natscli's own context files, in natscli's own place. */
export class ContextStore {
  private readonly root: string;
  private readonly directory: string;

  constructor(env: Environment) {
    this.root = join(configHome(env), "nats");
    this.directory = join(this.root, "context");
  }

  pathOf(name: string): string {
    if (!isValidName(name)) {
      throw usageError(`"${name}" cannot name a context: a name is not empty and has no "..", "/" or "\\"`);
    }
    return join(this.directory, `${name}.json`);
  }

  has(name: string): boolean {
    return existsSync(this.pathOf(name));
  }

  async names(): Promise<string[]> {
    if (!existsSync(this.directory)) return [];
    const entries = await readdir(this.directory, { withFileTypes: true });
    const files = entries.filter((entry) => !entry.isDirectory() && entry.name.endsWith(".json"));
    return files
      .map((file) => basename(file.name, ".json"))
      .filter(isValidName)
      .sort();
  }

  async assertExists(name: string): Promise<void> {
    if (this.has(name)) return;
    const likely = closest(name, await this.names());
    let hint = likely ? `Did you mean "${likely}"?` : "See the contexts with: nats context ls";
    if (name === (await this.selected()))
      hint = "It is selected. Select another, or run: nats context unselect";
    throw new NatsopsError("not-found", `there is no context "${name}"`, { hint });
  }

  async load(name: string): Promise<Context> {
    await this.assertExists(name);
    return readContext(name, this.pathOf(name));
  }

  /** `--context` also takes the path of a context file. */
  async loadNameOrFile(reference: string): Promise<Context> {
    const isFile = reference.endsWith(".json") && (existsSync(reference) || !isValidName(reference));
    return isFile ? readContext(basename(reference, ".json"), resolve(reference)) : this.load(reference);
  }

  async save(name: string, document: JsonObject): Promise<Context> {
    const path = this.pathOf(name);
    await explained(path, mkdir(this.directory, { recursive: true, mode: 0o700 }));
    await writeFileAtomically(path, `${stringifyJson(document, 2)}\n`);
    return { name, path, document };
  }

  async remove(name: string): Promise<void> {
    if (name === (await this.selected())) await this.unselect();
    await rm(this.pathOf(name));
  }

  selected(): Promise<string | undefined> {
    return this.readSelection(SELECTED_FILE);
  }

  previous(): Promise<string | undefined> {
    return this.readSelection(PREVIOUS_FILE);
  }

  /** A broken context cannot be selected. */
  async select(name: string): Promise<Context> {
    const context = await this.load(name);
    if (name !== (await this.selected())) await this.rememberSelection();
    await writeFileAtomically(join(this.root, SELECTED_FILE), name);
    return context;
  }

  async unselect(): Promise<void> {
    await this.rememberSelection();
    await rm(join(this.root, SELECTED_FILE), { force: true });
  }

  private async rememberSelection(): Promise<void> {
    const selected = await this.selected();
    if (selected) await writeFileAtomically(join(this.root, PREVIOUS_FILE), selected);
  }

  private async readSelection(file: string): Promise<string | undefined> {
    const path = join(this.root, file);
    return existsSync(path) ? (await readTextFile(path, "context selection")).trim() || undefined : undefined;
  }
}

async function readContext(name: string, path: string): Promise<Context> {
  const text = await readTextFile(path, "context file");
  let value: unknown;
  try {
    value = parseJsonDocument(text);
  } catch (error) {
    throw usageError(`context "${name}" is broken: ${path}: ${reasonOf(error)}`);
  }
  return { name, path, document: toDocument(value, path) };
}
