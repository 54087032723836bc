const PACK_BYTES = 256 * 1024;

/** Packs many small buffers into few large ones, which cost less to keep and to write. */
export class Packer {
  readonly packed: Buffer[] = [];
  private loose: Buffer[] = [];
  private looseBytes = 0;

  push(...buffers: Buffer[]): void {
    this.loose.push(...buffers);
    for (const { length } of buffers) this.looseBytes += length;
    if (this.looseBytes >= PACK_BYTES) this.pack();
  }

  /** Packs what is still loose, and returns all the packs. */
  pack(): Buffer[] {
    this.packed.push(Buffer.concat(this.loose));
    [this.loose, this.looseBytes] = [[], 0];
    return this.packed;
  }
}
