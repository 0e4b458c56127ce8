// The line to the extension.

import { BLANK, type FromWebview, type Kept, type Layout, type Shape, type ToWebview, type View } from '../panel/messages';
import type { Location } from '../protocol';

declare function acquireVsCodeApi(): {
  postMessage(message: FromWebview): void;
  getState(): Kept | undefined;
  setState(state: Kept): void;
};

const api = acquireVsCodeApi();
const waiting = new Map<number, (layout: Layout | null) => void>();
let nextId = 0;

export function send(message: FromWebview): void {
  api.postMessage(message);
}

/** What outlives the page, which is lost when it is hidden and when the window is reloaded. */
export function kept(): Kept {
  return api.getState() ?? {};
}

export function keep(changes: Kept): void {
  api.setState({ ...kept(), ...changes });
}

export function reveal(location: Location | undefined): void {
  if (location) send({ type: 'reveal', location });
}

export function layOut(shape: Shape): Promise<Layout | null> {
  return new Promise((resolve) => {
    waiting.set(nextId, resolve);
    send({ type: 'layOut', id: nextId++, shape });
  });
}

export function connect(draw: (view: View) => void): void {
  let view = BLANK;
  window.addEventListener('message', ({ data }: MessageEvent<ToWebview>) => {
    if (data.type === 'view') {
      // Changes that were on their way when this page loaded build on what it never had.
      if (view === BLANK && !data.isComplete) return;
      view = { ...view, ...data.changes };
      if (data.saved.uri) keep({ session: data.saved });
      draw(view);
    } else {
      waiting.get(data.id)?.(data.layout);
      waiting.delete(data.id);
    }
  });
  send({ type: 'ready' });
}
