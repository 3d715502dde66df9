// The link that brings a friend to this table.

import { h } from "../dom.js";
import { hashOf } from "../state/address.js";
import { isOpen } from "../state/seats.js";
import { changed, update } from "../state/store.js";
import { dialogTitle } from "./parts.js";

/** @import { Sitting } from "../state/sitting.js" */

let copied = "";

/** @param {Sitting} sitting */
export function showInvitation(sitting) {
  update({ dialog: () => [dialogTitle("Invite a friend"), invitation(sitting)] });
}

/** @param {Sitting} sitting */
export function invitation({ address, table }) {
  const url = new URL(hashOf(address), location.href).href;
  const onfocus = (/** @type {{target: HTMLInputElement}} */ event) => event.target.select();
  const copy = async (/** @type {{target: HTMLElement}} */ event) => {
    event.target.parentElement?.querySelector("input")?.select();
    // Without HTTPS there is no `clipboard`, and only the old way works.
    const isDone = await (navigator.clipboard?.writeText(url) ?? Promise.reject()).then(
      () => true,
      () => document.execCommand("copy"),
    );
    copied = isDone ? url : "";
    changed();
  };
  const canShare = "share" in navigator && matchMedia("(pointer: coarse)").matches;
  // Closing the share sheet counts as a failure.
  const share = () => navigator.share({ url }).catch(() => {});
  return [
    h(
      "p",
      {},
      table.seats.some(isOpen)
        ? `Send this link. Your friend only has to type a name.${address.invitation ? " Nobody else can see this table." : ""}`
        : "The seats are taken, so a friend with this link can watch.",
    ),
    h(
      "div.line",
      {},
      h("input", { readonly: true, value: url, "aria-label": "Invitation link", onfocus }),
      h(
        "button.button.primary",
        { onclick: canShare ? share : copy },
        canShare ? "Share" : copied === url ? "Copied" : "Copy",
      ),
    ),
  ];
}
