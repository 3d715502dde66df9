// Draws the page whenever the state changes, and picks up a session that a reload interrupted.

import { render } from "./dom.js";
import { followAddress } from "./state/navigation.js";
import { resumeSession, retryNow } from "./state/session.js";
import { changed, onChange } from "./state/store.js";
import { app, title } from "./views/app.js";

const root = /** @type {HTMLElement} */ (document.getElementById("app"));

onChange(() => {
  render(root, app());
  document.title = title();
});
addEventListener("hashchange", followAddress);
addEventListener("online", retryNow);
// A phone drops the connection of a page that is out of sight.
document.addEventListener("visibilitychange", retryNow);

resumeSession();
changed();
