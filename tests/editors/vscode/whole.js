// The panel's view of a system as one protocol.

import assert from 'node:assert/strict';
import { inSight, sighted } from './sight.js';
import { shows } from './workbench.js';

export const WHOLE_FILES = {
  'clients.kmc': `Ann: rec x . Server!ask; Server?reply; x
Bob: rec x . Server!ask; Server?reply; x
Server: rec x . {Ann?ask; Ann!reply; x, Bob?ask; Bob!reply; x}
`,
};

/** The words of a flowchart that lie in none of its boxes. */
function overflowing(flowchart) {
  return flowchart.evaluate((figure) => {
    const boxes = [...figure.querySelectorAll('.node')].map((it) => it.getBoundingClientRect());
    return [...figure.querySelectorAll('text')].filter((text) => {
      const { left, right, top, bottom } = text.getBoundingClientRect();
      return !boxes.some((it) => it.left <= left && right <= it.right && it.top <= top && bottom <= it.bottom);
    }).map((it) => it.textContent);
  });
}

/** The panel must be open. */
export function wholeScenarios(code, scenario) {
  const { inPanel, sees, reads } = sighted(code);
  const press = (name) => inPanel('.tab').getByText(name).click();

  scenario('six services are one picture, once their fault is mended', async () => {
    await code.open('six-services.kmc', 'package');
    await shows(inPanel('.top .finding'), /never reads package/);
    await press('Whole protocol');
    await reads('.finding', /^No global protocol was found\. Courier sends package to Customer/);
    await sees('.card, .chart', []);
    await code.open('six-services.kmc', 'package');
    await code.retype('parcel');
    await reads('.flowchart text', /^Customer → Gateway: order<Cart>,.*Payments chooses,.*Courier → Customer: parcel/);
    assert.equal((await inSight(inPanel('.flowchart text'))).length, 19, 'all 17 messages and both choices are in sight');
    assert.deepEqual(await overflowing(inPanel('.flowchart')), []);
    const height = async () => (await inPanel('.flowchart text').first().boundingBox()).height;
    const fitted = await height();
    assert.ok(fitted >= 10, 'the words can be read');
    await inPanel('.whole [title^="Zoom in"]').click();
    assert.ok(await height() > 1.1 * fitted);

    await press('Scribble');
    await reads('pre', /^global protocol SixServices\(role Customer,[^]*choice at Payments/);
    await press('Flowchart');
  });

  scenario('a system with no global protocol leads to the choice that is in the way', async () => {
    await code.open('clients.kmc');
    await reads('.finding', /^No global protocol was found\. Server can read ask from Ann or ask from Bob/);
    await code.followLink('Go to the source');
    await shows(code.page.locator('[id="status.editor.selection"]'), /^Ln 3,/);
  });

  scenario('names are text in a flowchart', async () => {
    await code.open('markup.fsa');
    await sees('.flowchart text', ['0 → 1: <i>&amp;</i>']);
    assert.equal(await inPanel('b, i').count(), 0);
    await press('Whole protocol');
    await sees('.card .name', ['0', '1']);
    await sees('.flowchart', []);
  });
}
