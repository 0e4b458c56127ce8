// What of the panel a user can see.

import assert from 'node:assert/strict';
import { eventually } from './workbench.js';

/** `sees` waits until the texts in sight are these, and `reads` until they match a pattern, joined by commas. */
export function sighted(code) {
  const inPanel = (selector) => code.panel.locator(selector);
  return {
    inPanel,
    sees: (selector, expected) => eventually(async () => assert.deepEqual(await inSight(inPanel(selector)), expected)),
    reads: (selector, pattern) => eventually(async () => assert.match((await inSight(inPanel(selector))).join(), pattern)),
  };
}

/**
 * The texts of those of a locator's elements that are whole on the screen: within the page and every
 * box that scrolls, and under none of the chart's fixed parts.
 */
export function inSight(locator) {
  return locator.evaluateAll((elements) => elements.filter((element) => {
    const page = element.ownerDocument;
    const { innerWidth, innerHeight, getComputedStyle } = page.defaultView;
    const box = element.getBoundingClientRect();
    const isWithin = (left, top, width, height) =>
      box.left >= left - 1 && box.top >= top - 1 && box.right <= left + width + 1 && box.bottom <= top + height + 1;
    for (let parent = element.parentElement; parent !== page.body; parent = parent.parentElement) {
      const { left, top, width, height } = parent.getBoundingClientRect();
      const size = parent.matches('svg') ? [width, height] : [parent.clientWidth, parent.clientHeight];
      if (getComputedStyle(parent).overflow !== 'visible' && !isWithin(left, top, ...size)) return false;
    }
    const covers = element.closest('.heads') || !element.closest('.chart') ? [] : page.querySelectorAll('.heads, .numbers');
    const isCovered = [...covers].filter((it) => !it.contains(element)).map((it) => it.getBoundingClientRect())
      .some((it) => box.left < it.right - 1 && box.right > it.left + 1 && box.top < it.bottom - 1 && box.bottom > it.top + 1);
    return box.width > 0 && !isCovered && isWithin(0, 0, innerWidth, innerHeight);
  }).map((element) => element.textContent));
}

/** The step numbers that the edge of the chart, or its row of names, cuts through. */
export function clippedNumbers(panel) {
  return panel.locator('.scroller').evaluate((scroller) => {
    const { left } = scroller.getBoundingClientRect();
    const top = scroller.querySelector('.heads').getBoundingClientRect().bottom;
    const { right } = scroller.querySelector('.numbers').getBoundingClientRect();
    return [...scroller.querySelectorAll('.number')].filter((number) => {
      const box = number.getBoundingClientRect();
      return box.left < left || box.right > right || (box.top < top - 1 && box.bottom > top + 1);
    }).map((number) => number.textContent);
  });
}

/** The names over the lifelines that end in a mark of this kind. */
export function markedLifelines(panel, kind) {
  return panel.locator('.sheets').evaluate((sheets, selector) => {
    const middle = (element) => {
      const { left, right } = element.getBoundingClientRect();
      return (left + right) / 2;
    };
    const marks = [...sheets.querySelectorAll(selector)].map(middle);
    return [...sheets.querySelectorAll('.heads text')]
      .filter((name) => marks.some((x) => Math.abs(x - middle(name)) < 2)).map((name) => name.textContent);
  }, `.fate.${kind} .line`);
}
