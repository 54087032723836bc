function numbersOf(version: string): number[] {
  return (/(\d+)\.(\d+)\.(\d+)/.exec(version) ?? []).slice(1).map(Number);
}

/** Compares major, minor and patch. A pre-release counts as its release; what is no version is too old. */
export function isAtLeast(version: string, minimum: string): boolean {
  const actual = numbersOf(version);
  const differences = numbersOf(minimum).map((wanted, index) => (actual[index] ?? -1) - wanted);
  return (differences.find((difference) => difference !== 0) ?? 0) >= 0;
}
