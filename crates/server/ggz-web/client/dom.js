// Views describe elements, and `render` changes the page to match, so that focus, typing and
// animations survive. A string only ever becomes a text node or an attribute's value, never markup.

/**
 * Besides attributes: `key` tells siblings apart, `on…` is a handler, `style` is an object,
 * `position` moves a slider, and `mount` is called once the element is in the page.
 * @typedef {Record<string, any>} Props
 * @typedef {{tag: string, props: Props, children: (View | string)[]}} View
 * @typedef {View | string | number | false | null | undefined | Child[]} Child
 */

const SVG = "http://www.w3.org/2000/svg";

/** @type {WeakMap<Node, View>} */
const drawn = new WeakMap();

/**
 * @param {string} selector a tag and any fixed classes, such as `button.primary`
 * @param {Props} [props]
 * @param {...Child} children
 * @returns {View}
 */
export function h(selector, props = {}, ...children) {
  const [tag, ...fixed] = selector.split(".");
  const classes = [...fixed, props.class].flat().filter(Boolean).join(" ");
  const key = `${selector} ${props.key ?? ""}`;
  return { tag, props: { ...props, key, class: classes || null }, children: flatten(children) };
}

/**
 * @param {Element} root
 * @param {Child} content
 */
export function render(root, content) {
  const keeper = document.activeElement?.closest("[data-keeps-focus]");
  /** @type {(() => void)[]} */
  const mounts = [];
  patchChildren(root, flatten([content]), mounts);
  mounts.forEach((mount) => mount());
  // A card that is played takes the focus with it, which would send a keyboard back to the top.
  if (keeper?.isConnected && document.activeElement === document.body) {
    const next = keeper.querySelector('[tabindex="0"]') ?? keeper;
    /** @type {HTMLElement} */ (next).focus({ preventScroll: true });
  }
}

/**
 * A form's `onsubmit`.
 * @param {(field: (name: string) => string, form: HTMLFormElement) => void} handle
 */
export function submits(handle) {
  return (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    const form = /** @type {HTMLFormElement} */ (event.target);
    const data = new FormData(form);
    handle((name) => String(data.get(name) ?? ""), form);
  };
}

/**
 * @param {Child[]} children
 * @returns {(View | string)[]}
 */
function flatten(children) {
  return children.flatMap((child) => {
    if (Array.isArray(child)) return flatten(child);
    if (typeof child === "number") return [String(child)];
    return child ? [child] : [];
  });
}

/**
 * @param {Element} parent
 * @param {(View | string)[]} children
 * @param {(() => void)[]} mounts
 */
function patchChildren(parent, children, mounts) {
  /** @type {Map<string | undefined, ChildNode[]>} */
  const spare = new Map();
  for (const node of parent.childNodes) {
    const key = drawn.get(node)?.props.key;
    if (!spare.get(key)?.push(node)) spare.set(key, [node]);
  }
  const kept = children.map((child) => spare.get(typeof child === "string" ? undefined : child.props.key)?.shift());
  // Removing comes first, since a node that has to move loses its focus, and a frame its page.
  [...spare.values()].flat().forEach((node) => node.remove());

  let next = parent.firstChild;
  children.forEach((child, index) => {
    const node = kept[index] ?? create(parent, child, mounts);
    if (typeof child !== "string") patch(/** @type {HTMLElement} */ (node), child, mounts);
    else if (node.nodeValue !== child) node.nodeValue = child;
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  });
}

/**
 * @param {Element} parent
 * @param {View | string} child
 * @param {(() => void)[]} mounts
 */
function create(parent, child, mounts) {
  if (typeof child === "string") return document.createTextNode(child);
  const isSvg = child.tag === "svg" || parent.namespaceURI === SVG;
  const element = isSvg ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
  if (child.props.mount) mounts.push(() => child.props.mount(element));
  return element;
}

/**
 * @param {HTMLElement} element
 * @param {View} view
 * @param {(() => void)[]} mounts
 */
function patch(element, view, mounts) {
  const old = drawn.get(element)?.props ?? {};
  for (const name of Object.keys({ ...old, ...view.props })) {
    const value = view.props[name];
    if (value === old[name] || name === "key" || name === "mount") continue;
    if (name.startsWith("on")) Object.assign(element, { [name]: value });
    else if (name === "position") Object.assign(element, { value });
    else if (name === "style") setStyle(element, { ...old.style, ...value }, value);
    else if (value === undefined || value === null) element.removeAttribute(name);
    else if (typeof value === "boolean" && !name.startsWith("aria-")) element.toggleAttribute(name, value);
    else element.setAttribute(name, value);
  }
  drawn.set(element, view);
  patchChildren(element, view.children, mounts);
}

/**
 * The policy forbids the `style` attribute, but not this.
 * @param {HTMLElement} element
 * @param {Props} names
 * @param {Props} [values]
 */
function setStyle(element, names, values) {
  Object.keys(names).forEach((name) => element.style.setProperty(name, values?.[name] ?? ""));
}
