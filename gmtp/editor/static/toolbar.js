// The buttons above the canvas.
import { button, html } from "./dom.js";

const EXPORTS = { toml: "Design file", svg: "SVG", png: "PNG" };

export class Toolbar {
  constructor(send, options, onSwitch) {
    const toggle = (text, option, then) =>
      button(text, () => {
        options[option] = !options[option];
        then?.();
        onSwitch();
      });
    this.options = options;
    this.undo = button("Undo", () => send({ do: "undo" }));
    this.redo = button("Redo", () => send({ do: "redo" }));
    this.levels = button("Levels", () => send({ do: "levels", on: !this.view.levels }));
    this.snaps = toggle("Snap", "snaps");
    this.code = toggle("Python code", "showsCode");
    this.tries = toggle("Try it out", "tries", () => send({ do: "try", on: options.tries }));
    this.back = button("Step back", () => send({ do: "back" }), { class: "trial" });
    this.starts = html("select", { "aria-label": "Start from the catalog" });
    const load = button("Load", () => this.starts.value && send({ do: "start", name: this.starts.value }));
    const exports = Object.entries(EXPORTS).map(([kind, text]) => button(text, () => send({ do: "export", kind })));
    const groups = [
      [button("Add hypothesis", () => send({ do: "add" })), this.undo, this.redo],
      [button("Arrange", () => send({ do: "arrange" })), this.snaps, this.levels],
      [this.starts, load],
      [this.code, ...exports],
      [this.tries, this.back],
    ];
    this.element = html("div", { class: "toolbar" }, groups.map((group) => html("span", {}, group)));
  }

  show(view) {
    this.view = view;
    if (!this.starts.length) {
      this.starts.append(new Option("Catalog…", ""), ...view.starts.map((name) => new Option(name)));
    }
    // A button that is really disabled would drop the keyboard's focus.
    this.undo.setAttribute("aria-disabled", !view.canUndo);
    this.redo.setAttribute("aria-disabled", !view.canRedo);
    this.back.setAttribute("aria-disabled", !view.byHand.length);
    this.levels.setAttribute("aria-pressed", view.levels);
    this.code.setAttribute("aria-pressed", this.options.showsCode);
    this.snaps.setAttribute("aria-pressed", this.options.snaps);
    this.tries.setAttribute("aria-pressed", this.options.tries);
  }
}
