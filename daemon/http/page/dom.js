// Builds elements. Strings only ever become text nodes, so no name can turn into markup.

/** @typedef {Node | string | false} Child */

/**
 * @param {string} tag A tag's name, with any classes after it, as in "p.quiet".
 * @param {...Child} children Those that are false are left out.
 * @returns {HTMLElement}
 */
export function html(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  fill(element, children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...Child} children
 * @returns {SVGElement}
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  fill(element, children);
  return element;
}

/**
 * @param {string} selector
 * @returns {HTMLElement}
 */
export function find(selector) {
  const element = document.querySelector(selector);
  if (!(element instanceof HTMLElement)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * Leaves content that is the same alone, so that a selection survives and a screen reader keeps quiet.
 * @param {string} selector
 * @param {...Child} children
 */
export function update(selector, ...children) {
  const element = find(selector);
  const wanted = /** @type {HTMLElement} */ (element.cloneNode(false));
  fill(wanted, children);
  if (!wanted.isEqualNode(element)) element.replaceChildren(...wanted.childNodes);
}

/**
 * @param {Element} element
 * @param {Child[]} children
 */
function fill(element, children) {
  for (const child of children) if (child) element.append(child);
}
