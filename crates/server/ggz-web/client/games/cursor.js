// Makes a grid of buttons one stop for Tab, with the arrow keys moving inside it.

import { changed } from "../state/store.js";

export class Cursor {
  /** @param {number} index */
  constructor(index = 0) {
    this.index = index;
  }

  /**
   * Props for the element that holds the buttons.
   * @param {string} label
   * @param {number} columns
   */
  grid(label, columns) {
    const onkeydown = (/** @type {KeyboardEvent} */ event) => {
      const buttons = [.../** @type {HTMLElement} */ (event.currentTarget).querySelectorAll("button")];
      const at = buttons.findIndex((button) => button === event.target);
      /** @type {Record<string, number>} */
      const targets = {
        ArrowLeft: at - 1,
        ArrowRight: at + 1,
        ArrowUp: at - columns,
        ArrowDown: at + columns,
        Home: 0,
        End: buttons.length - 1,
      };
      if (!(event.key in targets) || event.altKey || event.metaKey) return;
      event.preventDefault();
      buttons[targets[event.key]]?.focus();
    };
    return { role: "group", "aria-label": label, onkeydown };
  }

  /**
   * Props for a button. One that cannot be played still takes the focus, so that it can be read.
   * @param {number} index
   * @param {string} label
   * @param {false | (() => void)} play
   */
  button(index, label, play) {
    const onfocus = () => {
      this.index = index;
      changed();
    };
    const tabindex = index === this.index ? 0 : -1;
    return { tabindex, "aria-label": label, "aria-disabled": !play, onclick: play || null, onfocus };
  }
}
