/** The account whose stream, consumer or Raft group an internal queue belongs to; undefined for a server's own. */
export function accountOfQueue(name: string): string | undefined {
  return /^\[ACC:(.*?)\] (?:stream|consumer|RAFT) '/s.exec(name)?.[1];
}
