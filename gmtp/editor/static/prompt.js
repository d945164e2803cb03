// The box on the canvas in which one name or number is typed. Whatever ends it, except Escape, keeps the typing.
import { html } from "./dom.js";

export class Prompt {
  // `action` is sent with the text. `leave` takes the focus back after Enter or Escape.
  constructor(action, send, leave) {
    Object.assign(this, { action, send, leave, isOpen: true });
    this.element = html("input", {
      class: `typing ${action.do}`,
      "aria-label": `New ${action.do}`,
      spellcheck: "false",
      oninput: () => (this.isTyped = true),
      onblur: () => document.hasFocus() && this.close(), // A look at another window does not end it.
      onkeydown: (event) => {
        if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
        if (event.key === "Escape") {
          this.isTyped = action.isNew; // A new edge is taken back.
          this.element.value = "";
        }
        this.finish();
      },
    });
    this.element.isTouched = () => this.isTyped;
  }

  // It follows the picture and the kernel's answer, but never overwrites typing.
  show(text, [x, y]) {
    Object.assign(this.element.style, { left: `${x}px`, top: `${y}px` });
    if (this.isTyped || this.element.value === text) return;
    this.element.value = text;
    this.element.select();
  }

  finish() {
    this.close();
    this.leave();
  }

  close() {
    if (!this.isOpen) return;
    this.isOpen = false;
    if (this.isTyped) this.send({ ...this.action, text: this.element.value.trim() });
    this.element.remove();
  }
}
