// The widget. It sends actions to Python, and shows the view that comes back.
import { Canvas } from "./canvas.js";
import { download, field, html } from "./dom.js";
import { Table } from "./table.js";
import { Toolbar } from "./toolbar.js";

const REST = 1200; // milliseconds without an action, after which the saved picture is drawn again
const HINTS = {
  edit: "Double-click to add. Drag to move, or onto another hypothesis for an edge. Click a name or a number to type.",
  trial: "Click a hypothesis to reject it. Type p-values or marginal powers in the table.",
};
const STALE = "This graph is not valid. Until it is, .graph and the exports hold the last valid one.";

const paragraphs = (texts) => texts.filter(Boolean).map((text) => html("p", {}, text));

function mount({ model, el }) {
  const sender = Math.random().toString(36);
  const options = { snaps: true, tries: false };
  let [number, timer, serial] = [0];

  function send(action) {
    root.setAttribute("aria-busy", true);
    number += 1;
    model.send({ ...action, sender, number });
    clearTimeout(timer);
    timer = setTimeout(() => model.send({ do: "rest" }), REST);
  }

  const [toolbar, canvas, table] = [new Toolbar(send, options, show), new Canvas(send, options), new Table(send)];
  const correlation = field((text) => send({ do: "correlation", text }));
  const hint = html("div", { class: "hint" });
  const errors = html("div", { class: "errors", role: "alert" });
  const notes = html("div", { class: "notes" });
  const explanations = html("pre", { class: "trial" });
  const code = html("textarea", { readonly: "", hidden: "", rows: 12, "aria-label": "Python code" });
  const style = html("style");
  const root = html("div", { class: "gmtp-editor", "data-lm-suppress-shortcuts": "true", onkeydown: shortcut }, [
    style,
    toolbar.element,
    canvas.element,
    hint,
    errors,
    table.element,
    html("label", { class: "trial" }, "True correlation, for the power (a number, or assumed): ", correlation),
    notes,
    explanations,
    code,
  ]);

  function shortcut(event) {
    event.stopPropagation();
    const key = event.key.toLowerCase();
    const isTyping = event.target.matches(".typing") || event.target.isTouched?.();
    if (!(event.ctrlKey || event.metaKey) || !["y", "z"].includes(key) || isTyping) return;
    event.preventDefault();
    send({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
  }

  function show() {
    const view = model.get("_view");
    const { outcome = {} } = view;
    root.classList.toggle("tries", options.tries);
    root.setAttribute("aria-busy", !view.outcome || (view.answered[sender] ?? 0) < number);
    if (serial !== view.serial) canvas.show(view);
    serial = view.serial;
    toolbar.show(view);
    table.show(view);
    correlation.show(view.correlation, "True correlation");
    style.textContent = `.${view.still} { display: none; }`;
    hint.replaceChildren(
      ...view.legend.map(([caption, fill]) => html("span", { style: `--fill: ${fill}` }, caption)),
      view.levels ? `Nodes show weight × α, with α = ${view.alpha}. ` : "",
      options.tries ? HINTS.trial : HINTS.edit,
    );
    const problems = view.problems.map(([, message]) => message);
    errors.replaceChildren(...paragraphs([view.notice, ...problems, problems.length && STALE, ...(outcome.errors ?? [])]));
    if (view.outcome) notes.replaceChildren(...paragraphs([outcome.title, ...(outcome.notes ?? [])]));
    explanations.textContent = outcome.explanations ?? "";
    code.hidden ||= code.dataset.of !== JSON.stringify(view.nodes);
  }

  function receive(message, [bytes]) {
    if (message.sender !== sender) return;
    if (message.kind !== "py") {
      download(`graph.${message.kind}`, bytes);
      return;
    }
    Object.assign(code, { value: new TextDecoder().decode(bytes), hidden: false });
    code.dataset.of = JSON.stringify(model.get("_view").nodes);
    code.focus();
    code.select();
  }

  el.append(root);
  show();
  model.on("change:_view", show);
  model.on("msg:custom", receive);
  return () => {
    canvas.observer.disconnect();
    model.off("change:_view", show);
    model.off("msg:custom", receive);
  };
}

export default { render: mount };
