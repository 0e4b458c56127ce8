// The panel on systems with families, declared queues, crashes and assertions. They are in declared/.

import assert from 'node:assert/strict';
import { markedLifelines, sighted } from './sight.js';
import { shows } from './workbench.js';

/** The panel must be open. */
export function declaredScenarios(code, scenario) {
  const { inPanel, sees } = sighted(code);
  const runs = () => inPanel('select[aria-label="Execution"]');
  const member = () => inPanel('select[aria-label="Member"]:visible');
  const take = async (action, caption) => {
    await inPanel('.action').filter({ hasText: action }).click();
    await shows(inPanel('.caption'), caption);
  };

  scenario('a family is drawn once, opens on the member at fault, and follows the one that acts', async () => {
    await code.open('ballot.kmc');
    await shows(inPanel('.card .name'), ['Chair', 'Voter']);
    await shows(member().locator(':checked'), ['[3]']);
    await shows(inPanel('.card:has(.blamed) footer'), ['waits for thanks from Chair']);
    await shows(inPanel('.partner').filter({ hasText: '..' }), Array(2).fill('Voter[1..3] ?'));
    await runs().selectOption('Simulation');
    await take('Chair sends go', /to Voter\[1\]/);
    await take('Voter[1] reads go', /^Voter\[1\] reads/);
    await shows(member().locator(':checked'), ['[1]']);
    await member().selectOption('[2]');
    await shows(inPanel('.card:has(select:visible) footer'), ['waits for go from Chair']);
  });

  scenario('named queues have lifelines and capacities, and a rendezvous can be taken', async () => {
    await code.open('pool.kmc');
    await sees('.heads text', ['Main', 'Worker[1]', 'Worker[2]', 'jobs', 'results']);
    await sees('.terms', ['1 of 1, full', 'rendezvous']);
    assert.deepEqual(await markedLifelines(code.panel, 'stuck'), ['Main', 'Worker[1]', 'Worker[2]']);
    await sees('.fate.stuck text:last-child', ['to send job', 'to send result', 'to send result']);
    await code.open('pool.kmc', '1)');
    await code.retype('2');
    await shows(code.status, ['KMC: safe']);
    await take('Main sends job', /^Main sends job/);
    await take('Main closes jobs', /^Main closes jobs/);
    await sees('.terms', ['2 of 2, full, closed by Main', 'rendezvous']);
    await take('Worker[2] sends result', /^Worker\[2\] sends result/);
    await shows(inPanel('.action span:has(.who)'), ['Main reads result from results']);
    await take('Main reads result', /^Main reads result/);
    assert.equal(await inPanel('.meeting').count(), 1);
  });

  scenario('an example is in the menu, and the simulator loses, times out and crashes', async () => {
    await code.open('retry.kmc');
    await shows(inPanel('.state text').filter({ hasText: /\(|@/ }), /Asking\(tries = 2\)[^]*@served[^]*@idle/);
    await runs().selectOption('example, retry.kmc:12');
    await sees('.finding', ['assert reachable Client@served holds, as this execution shows.']);
    await sees('.fate.marked text', ['@served']);
    await inPanel('[title^="First step"]').click();
    await take('Client loses ask', /it is lost/);
    await take('Client does timeout', /does timeout/);
    await take('Client sends ask', /^Client sends ask to Server$/);
    await take('Server crashes', /^Server crashes/);
    await sees('.letter text', ['ask', 'lost', 'timeout', 'ask', 'dropped', 'crashes']);
  });

  scenario('a what-if shows in the status bar and the panel, which undoes it', async () => {
    await code.open('burst.kmc');
    await shows(code.status, ['KMC: safe, no bound']);
    await code.command('KMC: What If…');
    await code.page.locator('.quick-input-title', { hasText: 'What if' }).waitFor();
    await code.input.fill('channel * -> * (capacity 0)');
    await code.page.keyboard.press('Enter');
    await shows(code.status, ['KMC, what if: unsafe']);
    await sees('.what-if code', ['channel * -> * (capacity 0)']);
    await inPanel('.what-if button').click();
    await shows(code.status, ['KMC: safe, no bound']);
    await sees('.what-if code', []);
  });
}
