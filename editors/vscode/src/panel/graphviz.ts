import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Layout, Shape } from './messages';

const TIME_LIMIT_MS = 8000;

/** Lays out one graph at a time, in a thread that can be stopped: Graphviz takes minutes on some. */
export class Graphviz {
  private worker: Worker | undefined;
  private last: Promise<Layout | null> = Promise.resolve(null);
  private disposed = false;

  constructor(private readonly script: string) {}

  /** Null if Graphviz fails or takes too long. */
  layOut(shape: Shape): Promise<Layout | null> {
    return (this.last = this.last.then(() => this.run(shape)));
  }

  private async run(shape: Shape): Promise<Layout | null> {
    if (this.disposed) return null;
    try {
      if (!this.worker) {
        this.worker = new Worker(this.script);
        // Loading does not count against the limit.
        await once(this.worker, 'message');
      }
      this.worker.postMessage(shape);
      const [layout] = (await once(this.worker, 'message', { signal: AbortSignal.timeout(TIME_LIMIT_MS) })) as [Layout];
      return layout;
    } catch {
      this.stop();
      return null;
    }
  }

  private stop(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }

  dispose(): void {
    this.disposed = true;
    this.stop();
  }
}
