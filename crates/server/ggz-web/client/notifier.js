// A service worker, since a phone shows no notification without one. It handles no requests and keeps nothing.

/** @type {any} The types for pages and those for workers cannot be had together. */
const worker = self;

worker.addEventListener("notificationclick", (/** @type {any} */ event) => {
  event.notification.close();
  event.waitUntil(bringForward(event.notification.data));
});

/** @param {string} url */
async function bringForward(url) {
  /** @type {any[]} */
  const pages = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  const page = pages.find((each) => each.url === url) ?? pages[0];
  return page ? page.focus() : worker.clients.openWindow(url);
}
