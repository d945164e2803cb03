// The widget. It sends actions to Python, and shows the view that comes back.
import { Canvas } from "./canvas.js";
import { download, field, html } from "./dom.js";
import { Keeper } from "./keeper.js";
import { isGone } from "./kernel.js";
import { Saver } from "./saver.js";
import { Table } from "./table.js";
import { Toolbar } from "./toolbar.js";

const REST = 1200; // milliseconds without an action, after which the saved picture is drawn again
const HINTS = {
  edit: "Double-click to add. Drag to move, or onto another hypothesis for an edge. Click a name or a number to type.",
  trial: "Click a hypothesis to reject it. Type p-values in the table to see what they reject, or marginal powers.",
};
const STALE = "This graph is not valid. Until it is, .graph and the exports hold the last valid one.";
const STILL =
  "This is a still picture, since no kernel holds this editor. Run its cell again: the new editor offers to restore " +
  "what was drawn in this browser. In another one, run the code below and then gmtp.edit(graph).";
const WAITING =
  "Waiting for the kernel. A busy one will get your edits in order. If none is running, this is a still picture: run the cell again.";

const paragraphs = (texts) => texts.filter(Boolean).map((text) => html("p", {}, text));

function mount({ model, el }) {
  const sender = Math.random().toString(36);
  const options = { snaps: true, tries: false, showsCode: false };
  let [number, isCut, isStill, timer] = [0, false];
  const isBehind = () => (model.get("_view").answered[sender] ?? 0) < number;

  function post(message) {
    try {
      model.send(message);
    } catch {
      isCut = true; // The connection was closed for good.
    }
    watch();
  }

  function send(action) {
    watch();
    if (isStill) return;
    root.setAttribute("aria-busy", true);
    number += 1;
    post({ ...action, sender, number });
    clearTimeout(timer);
    timer = setTimeout(() => isStill || post({ do: "rest" }), REST);
  }

  // A connection that comes back wakes the editor again.
  function watch() {
    const before = isStill;
    isStill = isCut || isGone(model, el);
    if (isStill !== before) show();
  }

  const toolbar = new Toolbar(send, options, show);
  toolbar.code.addEventListener("click", () => {
    code.focus();
    code.select();
  });
  const canvas = new Canvas(send, options, () => !isStill && isBehind());
  const table = new Table(send);
  const keeper = new Keeper(model.get("_view"), send);
  const saver = new Saver(el);
  const banner = html("div", { class: "banner", role: "status" });
  const correlation = field((text) => send({ do: "correlation", text }));
  const hint = html("div", { class: "hint" });
  const errors = html("div", { class: "errors", role: "alert" });
  const notes = html("div", { class: "notes" });
  const explanations = html("pre", { class: "trial" });
  const code = html("textarea", { readonly: "", hidden: "", rows: 12, class: "code", "aria-label": "Python code" });
  const style = html("style");
  const root = html("div", { class: "gmtp-editor", "data-lm-suppress-shortcuts": "true", onkeydown: shortcut }, [
    style,
    banner,
    keeper.element,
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
    const key = event.key.toLowerCase();
    if (key === "s" && (event.ctrlKey || event.metaKey) && !event.shiftKey && !event.altKey) return save(event);
    event.stopPropagation();
    const isTyping = event.target.isTouched?.();
    if (!(event.ctrlKey || event.metaKey) || !["y", "z"].includes(key) || isTyping) return;
    event.preventDefault();
    if (event.target.matches(".typing")) canvas.element.focus({ preventScroll: true });
    send({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
  }

  function save(event) {
    event.preventDefault();
    if (event.repeat) return;
    if (event.target === canvas.prompt?.element) canvas.prompt.finish();
    event.target.report?.();
    send({ do: "save" });
    saver.ask(event, isStill ? 0 : number);
    saver.hear(model.get("_view").answered[sender] ?? 0);
  }

  function show() {
    const view = model.get("_view");
    saver.hear(view.answered[sender] ?? 0);
    keeper.show(view, number > 0);
    const { outcome = {} } = view;
    if (!isBehind()) options.tries = view.tries; // Every view of one editor shows the same picture.
    root.classList.toggle("tries", options.tries);
    root.classList.toggle("still", isStill);
    root.setAttribute("aria-busy", !isStill && (!view.outcome || isBehind()));
    banner.textContent = isStill ? STILL : "";
    canvas.element.inert = isStill;
    canvas.show(view);
    toolbar.show(view);
    // An answer to an earlier action would take back, for a while, what was typed since.
    if (isStill || !isBehind()) {
      table.show(view);
      correlation.show(view.correlation, "True correlation");
    }
    for (const input of [correlation, ...table.fields.values()]) input.readOnly = isStill;
    style.textContent = `.${view.still} { display: none; }`;
    hint.textContent = options.tries ? HINTS.trial : HINTS.edit;
    const problems = view.problems.map(([, message]) => message);
    errors.replaceChildren(...paragraphs([view.notice || view.picture.refusal, ...problems, problems.length && STALE, ...(outcome.errors ?? [])]));
    if (view.outcome) notes.replaceChildren(...paragraphs([outcome.title, ...(outcome.notes ?? [])]));
    explanations.textContent = outcome.explanations ?? "";
    if (code.value !== view.code) code.value = view.code;
    code.hidden = !isStill && !options.showsCode;
  }

  function receive(message, [bytes]) {
    if (message.sender === sender) download(`graph.${message.kind}`, bytes);
  }

  el.append(root);
  canvas.element.append(html("div", { class: "waiting" }, WAITING));
  watch();
  const watcher = setInterval(watch, 500);
  model.on("change:_view", show);
  model.on("msg:custom", receive);
  return () => {
    clearInterval(watcher);
    canvas.prompt?.close();
    for (const input of table.fields.values()) input.report();
    canvas.observer.disconnect();
    model.off("change:_view", show);
    model.off("msg:custom", receive);
  };
}

export default { render: mount };
