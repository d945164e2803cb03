// Keeps the drawing in the browser, and offers it to the editor that the same cell opens later.
import { button, html } from "./dom.js";

// A browser may refuse its storage, or have it full. The editor then goes without.
function stored(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

export class Keeper {
  constructor(view, send) {
    this.address = view.address;
    this.drawing = view.drawing;
    const kept = stored((storage) => JSON.parse(storage.getItem(this.address)));
    this.offer = kept?.editor !== view.still && kept?.drawing !== view.drawing ? kept : null;
    const restore = button("Restore drawing", () => {
      send({ do: "restore", text: this.offer.drawing });
      this.#withdraw();
    });
    const discard = button("Discard", () => {
      if (!this.hasKept) stored((storage) => storage.removeItem(this.address));
      this.#withdraw();
    });
    const when = new Date(this.offer?.time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const text = html("span", {}, `This browser kept what you drew here on ${when}.`);
    this.element = html("div", { class: "offer", hidden: !this.offer && "" }, text, restore, discard);
  }

  // Until the user acts, the kept drawing stays: a graph that code has set comes back with that code.
  show(view, hasActed) {
    if (view.drawing === this.drawing) return;
    this.drawing = view.drawing;
    if (!hasActed) return;
    const kept = { editor: view.still, drawing: view.drawing, time: Date.now() };
    stored((storage) => storage.setItem(this.address, JSON.stringify(kept)));
    this.hasKept = true;
  }

  #withdraw() {
    this.element.parentElement.querySelector(".canvas").focus({ preventScroll: true });
    this.element.hidden = true;
  }
}
