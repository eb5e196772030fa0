/** Runs tasks one at a time, in the order of asking. */
export class Mutex {
  private busy = false;
  private readonly waiting: (() => void)[] = [];

  async run<R>(task: () => Promise<R>): Promise<R> {
    if (this.busy) await new Promise<void>((resolve) => this.waiting.push(resolve));
    this.busy = true;
    try {
      return await task();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.busy = false;
    }
  }
}
