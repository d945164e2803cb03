// The mouse and the keyboard on the diagram.
import { Diagram } from "./diagram.js";
import { html, svg } from "./dom.js";
import { distance } from "./geometry.js";
import { Prompt } from "./prompt.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const HEIGHT = [400, 760];
const NAME = 14.5; // pixels, the size of a name where there is room

export class Canvas {
  // `options` holds the switches of the toolbar: `snaps` and `tries`.
  constructor(send, options, isBehind) {
    Object.assign(this, { send, options, isBehind });
    this.picture = svg("svg", { onkeydown: (event) => this.#key(event) });
    const gestures = {
      onpointerdown: (event) => this.#press(event),
      onpointermove: (event) => this.#drag(event),
      onpointerup: () => this.#release(),
      onpointercancel: () => this.#letGo(),
      ondblclick: (event) => this.#add(event),
    };
    this.element = html("div", { class: "canvas", tabindex: -1, ...gestures }, this.picture);
    this.pressedShape = [false, false]; // in the last two presses
    this.observer = new ResizeObserver(() => this.element.clientWidth !== this.width && this.#fit(true));
    this.observer.observe(this.element);
  }

  // While the kernel still owes an answer, the picture keeps what was done to it meanwhile.
  show(view) {
    this.view = view;
    if (this.held || (this.diagram && this.isBehind())) return;
    if (this.diagram?.view.serial === view.serial && !this.isSketched) return;
    this.isSketched = false;
    const before = this.diagram?.view;
    const focused = this.picture.querySelector(".node:focus")?.dataset.key;
    this.diagram = new Diagram(view);
    this.picture.replaceChildren(this.diagram.element);
    if (focused) (this.diagram.nodes.get(Number(focused))?.element ?? this.element).focus({ preventScroll: true });
    this.#fit(before?.epoch !== view.epoch, before && this.diagram.unit[0] / before.picture.unit[0]);
    if (view.byHand.length > before?.byHand.length) this.#flow();
  }

  // The frame stays while the diagram fits, and follows a small `growth` of its spacing, so that nothing moves under the mouse.
  #fit(anew, growth = 1) {
    this.width = this.element.clientWidth;
    if (!this.width || !this.diagram) return;
    const box = this.diagram.element.getBBox();
    const natural = NAME / this.diagram.view.picture.nodes[0].lines[0].size;
    const scale = Math.min(natural, this.width / (box.width + 30), HEIGHT[1] / (box.height + 30));
    this.frame = (this.frame ?? [0, 0, 0, 0]).map((length) => length * growth);
    const [left, top, across, down] = this.frame;
    const fits = box.x > left && box.y > top && box.x + box.width < left + across && box.y + box.height < top + down;
    const zoom = this.width / across;
    if (anew || !fits || zoom < 0.7 * scale || zoom > 1.4 * natural) {
      const height = Math.max(HEIGHT[0], scale * (box.height + 30));
      const size = [this.width / scale, height / scale];
      this.frame = [box.x + (box.width - size[0]) / 2, box.y - Math.min(60, (size[1] - box.height) / 2), ...size];
      this.picture.style.height = `${height}px`;
    }
    this.picture.setAttribute("viewBox", this.frame.join(" "));
    this.#showPrompt();
  }

  #flow() {
    const place = (key) => ({ transform: `translate(${this.diagram.nodes.get(key).at.join("px,")}px)` });
    for (const key of this.view.gained) {
      const drop = this.diagram.element.appendChild(svg("circle", { class: "drop", r: 6 }));
      const path = [place(this.view.byHand.at(-1)), place(key)];
      drop.animate(path, { duration: 700, easing: "ease-in-out" }).onfinish = () => drop.remove();
    }
  }

  #point(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.picture.getScreenCTM().inverse());
    return [x, y];
  }

  #node(key) {
    return this.view.nodes.find((node) => node.key === key);
  }

  // The box for typing never hides a hypothesis from the mouse. On its own hypothesis, it can also start an edge.
  #press(event) {
    if (event.button) return;
    const from = this.#point(event);
    const isOnBox = event.target === this.prompt?.element;
    const element = isOnBox ? this.diagram.nodeAt(from)?.element : event.target.closest("[data-key]");
    this.pressedShape = [this.pressedShape[1], isOnBox || Boolean(element)];
    if (!isOnBox) this.prompt?.close();
    if (!element) return;
    const key = Number(element.dataset.key);
    const target = element.dataset.target && Number(element.dataset.target);
    const part = event.target.closest("[data-part]")?.dataset.part;
    const isTyping = isOnBox && this.prompt.action.do !== "edge" && this.prompt.action.key === key;
    this.held = { key, target, part, from, isTyping, home: this.diagram.nodes.get(key).at };
    if (isTyping) return;
    this.prompt?.close();
    this.element.setPointerCapture(event.pointerId);
  }

  // A node that is dragged moves. Over another node it stays at home, and an edge is drawn instead.
  #drag(event) {
    const { held, diagram } = this;
    if (held && !event.buttons) this.#letGo(); // The button was released elsewhere.
    if (!this.held || held.target !== undefined) return;
    const point = this.#point(event);
    held.isDrag ||= distance(point, held.from) > 4;
    if (!held.isDrag) return;
    held.over = this.options.tries ? undefined : diagram.nodeAt(point, 6, held.key);
    held.at = diagram.toUnits(point.map((value, i) => value - held.from[i] + held.home[i]), this.options.snaps);
    diagram.move(held.key, held.over || held.isTyping ? held.home : diagram.toPoints(held.at));
    held.band?.remove();
    held.band = held.over && diagram.sketch(held.key, held.over.key);
    this.isSketched = true;
  }

  #release() {
    const { held } = this;
    if (!held) return;
    const { key } = held;
    if (held.over) this.#connect(key, held.over.key);
    else if (held.isTyping) this.prompt.element.focus();
    else if (held.isDrag) this.send({ do: "move", key, at: held.at });
    else if (this.options.tries) {
      if (held.target === undefined) this.send({ do: "reject", key });
    } else if (held.target !== undefined) this.#type({ do: "edge", key, target: held.target });
    else if (held.part === "remove") this.send({ do: "delete", key });
    else if (held.part === "name" || held.part === "weight") this.#type({ do: held.part, key });
    else this.diagram.nodes.get(key).element.focus({ preventScroll: true });
    this.#letGo();
  }

  #letGo() {
    this.held = null;
    this.show(this.view);
  }

  // The edge exists from now on, with what its row has left. Typing only changes its number.
  #connect(key, target) {
    this.prompt?.close();
    const isNew = this.#node(key)?.edges[target] === undefined;
    this.send({ do: "connect", key, target });
    this.#type({ do: "edge", key, target, isNew });
  }

  #add(event) {
    if (this.pressedShape.includes(true) || this.options.tries) return;
    this.send({ do: "add", at: this.diagram.toUnits(this.#point(event), this.options.snaps) });
  }

  #key(event) {
    const node = this.#node(Number(event.target.dataset.key));
    if (!node) return;
    const { key } = node;
    if (event.key in ARROWS) {
      const step = this.options.snaps ? 0.5 : 0.1;
      const at = this.diagram.toUnits(this.diagram.nodes.get(key).at).map((x, i) => x + step * ARROWS[event.key][i]);
      this.diagram.move(key, this.diagram.toPoints(at));
      this.isSketched = true;
      this.send({ do: "move", key, at: this.diagram.toUnits(this.diagram.toPoints(at)) });
    } else if (event.key === "Enter" && this.options.tries) this.send({ do: "reject", key });
    else if (this.options.tries) return;
    else if (event.key === "Enter" || event.key === "F2") this.#type({ do: event.key === "F2" ? "name" : "weight", key });
    else if (event.key === "Delete" || event.key === "Backspace") this.send({ do: "delete", key });
    else return;
    event.preventDefault();
  }

  #type(action) {
    this.prompt?.close();
    const leave = () => (this.diagram.nodes.get(action.key)?.element ?? this.element).focus({ preventScroll: true });
    this.prompt = new Prompt({ ...action, isLevel: this.diagram.view.levels }, this.send, leave);
    this.element.append(this.prompt.element);
    this.prompt.element.focus({ preventScroll: true });
    this.#showPrompt();
  }

  #showPrompt() {
    if (!this.prompt?.isOpen) return;
    const { diagram } = this;
    const { do: part, key, target } = this.prompt.action;
    if (!diagram.nodes.has(key) || !diagram.nodes.has(target ?? key)) {
      this.prompt.close();
      return;
    }
    const node = diagram.view.nodes.find((node) => node.key === key);
    const { at, lines } = diagram.nodes.get(key);
    const line = part === "name" ? lines[0] : lines.at(-1);
    const place = part === "edge" ? diagram.labelPlace(key, target) : [at[0], at[1] + line.at[1]];
    const { x, y } = new DOMPoint(...place).matrixTransform(this.picture.getScreenCTM());
    const corner = this.element.getBoundingClientRect();
    const texts = { name: node.name, weight: node.text, edge: node.edges[target] ?? "" };
    this.prompt.show(texts[part], [x - corner.x, y - corner.y]);
  }
}
