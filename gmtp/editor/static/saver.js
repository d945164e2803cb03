// Ctrl+S. Jupyter ignores the keys inside the editor, so the keystroke is repeated just outside it.

const PATIENCE = 2000; // milliseconds

export class Saver {
  constructor(outside) {
    this.outside = outside;
  }

  // Saving waits for the answer to the action `number`, by which time the stored picture has what was typed.
  // A kernel that is busy does not hold it up for long.
  ask({ key, code, keyCode, ctrlKey, metaKey }, number) {
    Object.assign(this, { number, keys: { key, code, keyCode, ctrlKey, metaKey }, isLate: false });
    this.#pressIn(PATIENCE);
  }

  // A late answer is saved too, but not at once: Jupyter drops the keystroke while it is still saving.
  hear(answered) {
    if (this.number === undefined || answered < this.number) return;
    this.number = undefined;
    this.#pressIn(this.isLate ? PATIENCE : 0);
  }

  #pressIn(delay) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.isLate = true;
      this.outside.dispatchEvent(new KeyboardEvent("keydown", { ...this.keys, bubbles: true, cancelable: true }));
    }, delay);
  }
}
