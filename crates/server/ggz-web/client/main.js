// Draws the page whenever the state changes, and connects.

import { render } from "./dom.js";
import { drawAttention } from "./state/attention.js";
import { followAddress } from "./state/navigation.js";
import { followOtherTabs, retryNow, startSession } from "./state/session.js";
import { changed, onChange } from "./state/store.js";
import { app, title } from "./views/app.js";

const root = /** @type {HTMLElement} */ (document.getElementById("app"));

onChange(() => {
  render(root, app());
  document.title = title();
  drawAttention();
});
addEventListener("hashchange", followAddress);
addEventListener("online", retryNow);
addEventListener("storage", followOtherTabs);
// A phone drops the connection of a page that is out of sight.
document.addEventListener("visibilitychange", retryNow);

startSession();
changed();
