// What the diagrams and the chart share: text, arrowheads, and saving.

import type { Point } from '../panel/messages';
import { svg } from './dom';
import { send } from './host';

const LONGEST_NAME = 28;
const ruler = document.createElement('canvas').getContext('2d');
const graphemes = new Intl.Segmenter();

export function abridge(name: string): string {
  if (name.length <= LONGEST_NAME) return name;
  const letters = Array.from(graphemes.segment(name.slice(0, 8 * LONGEST_NAME)), (it) => it.segment);
  return letters.length <= LONGEST_NAME ? name : `${letters.slice(0, LONGEST_NAME - 1).join('')}…`;
}

/** Measures in bold by default, which any label may turn. */
export function textWidth(text: string, size = 12, weight = '600'): number {
  if (!ruler) return text.length * size;
  ruler.font = `${weight} ${size}px ${getComputedStyle(document.body).fontFamily}`;
  return Math.ceil(ruler.measureText(text).width);
}

export function arrowhead(from: Point, tip: Point): SVGPathElement {
  const degrees = (Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI;
  return svg('path', { class: 'head', d: 'M0 0-8 3.4V-3.4z', transform: `translate(${tip.x} ${tip.y}) rotate(${degrees})` });
}

const PAINT = [
  'display', 'opacity', 'fill', 'fill-opacity', 'stroke', 'stroke-width', 'stroke-opacity', 'stroke-dasharray',
  'stroke-linecap', 'stroke-linejoin', 'paint-order',
];
const TYPE = ['font-family', 'font-size', 'font-weight', 'font-style', 'text-anchor'];

/** Saves figures, one below the other, as a file that needs neither the style sheet nor the theme. */
export function save(name: string, figures: SVGSVGElement[]): void {
  let [width, height] = [0, 0];
  const parts = figures.map((figure) => {
    const box = figure.viewBox.baseVal;
    const part = svg('g', { transform: `translate(${-box.x} ${height - box.y})` }, [...figure.children].map(frozen));
    width = Math.max(width, box.width);
    height += box.height;
    return part;
  });
  const paper = svg('rect', { width, height, fill: getComputedStyle(document.body).backgroundColor });
  const picture = svg('svg', { width, height, viewBox: `0 0 ${width} ${height}` }, [paper, ...parts]);
  // XML has no way to write most control characters.
  const text = new XMLSerializer().serializeToString(picture).replace(/[\p{Cc}\ufffe\uffff]/gu, ' ');
  send({ type: 'save', name, svg: `${text}\n` });
}

function frozen(original: Element): Element {
  const copy = original.cloneNode(true) as Element;
  const copies = [copy, ...copy.querySelectorAll('*')];
  [original, ...original.querySelectorAll('*')].forEach((element, i) => {
    const style = getComputedStyle(element);
    const properties = element instanceof SVGTextContentElement ? [...PAINT, ...TYPE] : PAINT;
    for (const property of properties) copies[i]?.setAttribute(property, style.getPropertyValue(property));
    if (element.classList.contains('hit')) copies[i]?.remove();
  });
  return copy;
}
