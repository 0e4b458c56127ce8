import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { CancellationToken } from 'vscode';
import type { Drawing, Layout, Shape } from './messages';

const TIME_LIMIT_MS = 8000;

/** Lays out one graph at a time, in a thread that can be stopped: Graphviz takes minutes on some. */
export class Graphviz {
  private worker: Worker | undefined;
  private last: Promise<unknown> = Promise.resolve(null);
  private disposed = false;

  constructor(private readonly script: string) {}

  /** Null if Graphviz fails or takes too long. */
  layOut(shape: Shape): Promise<Layout | null> {
    return this.inTurn<Layout>(shape);
  }

  /** Likewise, or if it is no longer wanted when its turn comes. */
  draw(dot: string, token: CancellationToken): Promise<Drawing | null> {
    return this.inTurn<Drawing>(dot, token);
  }

  private inTurn<T>(graph: Shape | string, token?: CancellationToken): Promise<T | null> {
    const result = this.last.then(() => (token?.isCancellationRequested ? null : this.run<T>(graph)));
    this.last = result;
    return result;
  }

  private async run<T>(graph: Shape | string): Promise<T | null> {
    if (this.disposed) return null;
    try {
      if (!this.worker) {
        this.worker = new Worker(this.script);
        // Loading does not count against the limit.
        await once(this.worker, 'message');
      }
      this.worker.postMessage(graph);
      const [layout] = (await once(this.worker, 'message', { signal: AbortSignal.timeout(TIME_LIMIT_MS) })) as [T];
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
