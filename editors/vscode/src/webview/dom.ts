// Elements are built here and never parsed, so a name from the file can only ever be text.

export type Child = Node | string | false | null | undefined;
type Attributes = Record<string, string | number | boolean | undefined | (() => void)>;

/** A function among the attributes is a listener for the event of that name. */
function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, String(value));
  }
  return replace(element, children);
}

export function replace<E extends Element>(element: E, children: Child[]): E {
  element.replaceChildren();
  for (const child of children) if (child) element.append(child);
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  children: Child[] = [],
): HTMLElementTagNameMap[K] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  children: Child[] = [],
): SVGElementTagNameMap[K] {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

const ICONS = {
  first: 'M4 3.5v9M12 3.5 7.5 8l4.5 4.5',
  previous: 'M10 3.5 5.5 8l4.5 4.5',
  next: 'M6 3.5 10.5 8 6 12.5',
  last: 'M12 3.5v9M4 3.5 8.5 8 4 12.5',
  undo: 'M6 3 3 6l3 3M3 6h6.5a3.5 3.5 0 0 1 0 7H7',
  save: 'M8 2.5v7.5M5 7l3 3 3-3M3 11v2.5h10V11',
  zoomIn: 'M3.5 8h9M8 3.5v9',
  zoomOut: 'M3.5 8h9',
  enlarge: 'M9.5 3H13v3.5M13 3 9.5 6.5M6.5 13H3V9.5M3 13l3.5-3.5',
};

/** `label` is the tooltip, and `text` stands beside the icon. */
export function button(icon: keyof typeof ICONS, label: string, click: () => void, text?: string): HTMLButtonElement {
  const picture = svg('svg', { class: 'icon', viewBox: '0 0 16 16' }, [svg('path', { d: ICONS[icon] })]);
  return html('button', { class: 'tool', title: label, 'aria-label': label, click }, [picture, text]);
}

export function link(text: string, click: () => void): HTMLButtonElement {
  return html('button', { class: 'link', click }, [text]);
}

/** The server's sentences put code between backticks. */
export function sentence(text: string): Child[] {
  return text.split('`').map((part, i) => (i % 2 === 1 ? html('code', {}, [part]) : part));
}

export function unquoted(text: string): string {
  return text.replaceAll('`', '');
}

/** The class that gives an element a participant's colour. */
export function hue(participant: number): string {
  return `hue-${participant % 6}`;
}

export function count(n: number, noun: string): string {
  return `${n.toLocaleString('en')} ${noun}${n === 1 ? '' : 's'}`;
}

/** Scrolls `box` alone, and no further than needed, to show `element` with a margin. */
export function keepInView(box: Element, element: Element, margin: number): void {
  const outer = box.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  const shift = (before: number, after: number): number => Math.min(before - margin, Math.max(0, after + margin));
  box.scrollBy(
    shift(inner.left - outer.left, inner.right - outer.left - box.clientWidth),
    shift(inner.top - outer.top, inner.bottom - outer.top - box.clientHeight),
  );
}
