// Takes the README's screenshot, into the file that the argument names.

import { shows, Workbench } from './workbench.js';

const PROTOCOL = `-- A job queue that keeps a log.

Scheduler: rec next .
  Worker!job<Id>; Log!started; {
    Worker?done; Log!ended; next,
    Worker?failed; Log!ended; next
  }

Worker: rec idle . Scheduler?job<Id>; {
  Scheduler!done; idle,
  Scheduler!faild; idle
}

Log: rec quiet .
  Scheduler?started; Scheduler?ended; quiet
`;

const code = new Workbench();
try {
  await code.start({ 'jobs.kmc': PROTOCOL }, { viewport: { width: 1720, height: 860 }, scale: 1 });
  code.configure({ 'workbench.activityBar.location': 'hidden', 'editor.hover.above': false, 'editor.occurrencesHighlight': 'off' });
  await code.open('jobs.kmc', 'faild');
  await code.editor.locator('.codelens-decoration a', { hasText: 'unsafe' }).click();
  await code.panelIsFocused();
  await shows(code.panel.locator('.blamed .message'), ['faild']);
  await code.panel.locator('.diagram').nth(2).waitFor();
  await code.open('jobs.kmc', 'aild');
  const hover = await code.hover('Step through this execution');
  await hover.locator('img').waitFor();
  // A hover opens low, and keeps the height that it is dragged to.
  const { x, y, width, height } = await hover.boundingBox();
  await code.page.mouse.move(x + width / 2, y + height);
  await code.page.mouse.down();
  await code.page.mouse.move(x + width / 2, 830, { steps: 5 });
  await code.page.mouse.up();
  await code.page.screenshot({ path: process.argv[2], animations: 'disabled' });
} finally {
  await code.stop();
}
