// Describes elements, and brings the page into line with a description. Elements are changed and not replaced, so
// the focus, a half-typed value and a drag all survive an update. Text only ever becomes a text node.

/** @typedef {import("./types").Shape} Shape */
/** @typedef {import("./types").Child} Child */

const SVG = "http://www.w3.org/2000/svg";

/** @type {WeakMap<Node, Record<string, unknown>>} */
const drawn = new WeakMap();

/**
 * `tag` may carry classes, as in "p.note". Under `key`, an element keeps its identity among its siblings.
 * @param {string} tag
 * @param {Record<string, unknown> | null} [props]
 * @param {Child[]} children
 * @returns {Shape}
 */
export function h(tag, props, ...children) {
  const dot = tag.indexOf(".");
  const shape = { tag: dot < 0 ? tag : tag.slice(0, dot), props: { ...props }, children: flat(children, []) };
  const own = dot < 0 ? "" : tag.slice(dot + 1).replaceAll(".", " ");
  shape.props.class = (props?.class ? `${own} ${props.class}`.trim() : own) || null;
  return shape;
}

/** @param {Child[]} children @param {(Shape | string)[]} into */
function flat(children, into) {
  for (const child of children) {
    if (Array.isArray(child)) flat(child, into);
    else if (child) into.push(child);
  }
  return into;
}

/** @param {Element} parent @param {(Shape | string)[]} shapes */
export function draw(parent, shapes) {
  if (!shapes.length && !parent.firstChild) return;
  if (shapes.length === 1 && typeof shapes[0] === "string") {
    if (parent.firstElementChild || parent.textContent !== shapes[0]) parent.textContent = shapes[0];
    return;
  }
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const node of parent.childNodes) {
    const identity = identityOf(node instanceof Element ? node.localName : "", drawn.get(node));
    if (!spare.get(identity)?.push(node)) spare.set(identity, [node]);
  }
  const nodes = shapes.map((shape) => {
    if (typeof shape === "string") return spare.get(identityOf(""))?.shift() ?? document.createTextNode("");
    return spare.get(identityOf(shape.tag, shape.props))?.shift() ?? create(shape.tag, parent);
  });
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  nodes.forEach((node, at) => {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    const shape = shapes[at];
    if (typeof shape !== "string") update(/** @type {HTMLElement} */ (node), shape);
    else if (node.nodeValue !== shape) node.nodeValue = shape;
  });
}

/** @param {string} tag @param {Record<string, unknown>} [props] */
function identityOf(tag, props) {
  return `${tag} ${props?.key ?? props?.id ?? ""}`;
}

/** @param {string} tag @param {Element} parent */
function create(tag, parent) {
  const isDrawing = tag === "svg" || parent.namespaceURI === SVG;
  return isDrawing ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

/** @param {HTMLElement} element @param {Shape} shape */
function update(element, { props, children }) {
  const before = drawn.get(element) ?? {};
  if (before === props) return;
  drawn.set(element, props);
  for (const name in { ...before, ...props }) {
    const value = props[name] ?? null;
    if (name === "key" || name === "value" || value === (before[name] ?? null)) continue;
    if (name.startsWith("on")) Reflect.set(element, name, value);
    else if (name === "style") element.style.cssText = String(value ?? "");
    else if (value === null || (value === false && !name.startsWith("aria-"))) element.removeAttribute(name);
    else element.setAttribute(name, String(value));
  }
  draw(element, children);
  // What is being typed is left alone, unless the value behind it has changed.
  const isTyping = element === document.activeElement && element.localName !== "select";
  if ("value" in props && (!isTyping || props.value !== before.value)) {
    if (Reflect.get(element, "value") !== String(props.value)) Reflect.set(element, "value", props.value);
  }
}

/** @type {Map<string, {inputs: unknown[], shape: Shape}>} */
const remembered = new Map();

/**
 * The same description as last time if the inputs are the same, which `draw` then skips.
 * @param {string} name @param {unknown[]} inputs @param {() => Shape} describe
 */
export function remember(name, inputs, describe) {
  const last = remembered.get(name);
  const shape = last?.inputs.every((each, at) => each === inputs[at]) ? last.shape : describe();
  remembered.set(name, { inputs, shape });
  return shape;
}

/** @param {Event} event */
export function typed(event) {
  return /** @type {HTMLInputElement} */ (event.target).value;
}

/** @param {string} id */
export function focus(id) {
  document.getElementById(id)?.focus();
}

/**
 * Follows the pointer from a press to its release. Escape calls it off.
 * @param {(event: PointerEvent) => void} moved
 * @param {(released: boolean) => void} ended
 */
export function follow(moved, ended) {
  const stop = new AbortController();
  const options = { signal: stop.signal };
  /** @param {boolean} released */
  const end = (released) => {
    stop.abort();
    ended(released);
  };
  addEventListener("pointermove", moved, options);
  addEventListener("pointerup", () => end(true), options);
  addEventListener("pointercancel", () => end(false), options);
  addEventListener("keydown", (event) => event.key === "Escape" && end(false), options);
}

/**
 * The position to which an arrow key, Home or End moves among `count` things; null for any other key.
 * @param {KeyboardEvent} event @param {number} at @param {number} count
 */
export function stepped(event, at, count) {
  /** @type {Record<string, number>} */
  const goals = { ArrowLeft: at - 1, ArrowUp: at - 1, ArrowRight: at + 1, ArrowDown: at + 1, Home: 0, End: count - 1 };
  if (!(event.key in goals) || event.altKey || event.ctrlKey || event.metaKey) return null;
  event.preventDefault();
  return Math.max(0, Math.min(count - 1, goals[event.key]));
}

/** The server's sentences put a key of the spec between backticks. @param {string} text */
export function withCode(text) {
  return text.split(/`([^`]*)`/).map((part, at) => (at % 2 ? h("code", null, part) : part));
}
