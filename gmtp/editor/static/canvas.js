// The mouse and the keyboard on the diagram.
import { Diagram } from "./diagram.js";
import { html, svg } from "./dom.js";
import { isInside } from "./geometry.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const HEIGHT = [400, 700];

export class Canvas {
  // `options` holds the switches of the toolbar: `snaps` and `tries`.
  constructor(send, options) {
    Object.assign(this, { send, options });
    this.picture = svg("svg", {
      onpointerdown: (event) => this.#press(event),
      onpointermove: (event) => this.#drag(event),
      onpointerup: (event) => this.#release(event),
      onpointercancel: () => this.#letGo(),
      ondblclick: (event) => this.#add(event),
      onkeydown: (event) => this.#key(event),
    });
    this.element = html("div", { class: "canvas", tabindex: -1 }, this.picture);
    this.observer = new ResizeObserver(() => this.element.clientWidth !== this.width && this.#fit(true));
    this.observer.observe(this.element);
  }

  show(view) {
    this.view = view;
    if (this.held) return;
    const before = this.diagram?.view;
    const focused = this.picture.querySelector(".node:focus")?.dataset.key;
    this.diagram = new Diagram(view);
    this.picture.replaceChildren(this.diagram.element);
    if (focused) (this.diagram.nodes.get(Number(focused)) ?? this.element).focus({ preventScroll: true });
    this.#fit(before?.epoch !== view.epoch);
    if (view.rejected.length > before?.rejected.length) this.#flow();
  }

  // The frame stays as it is while the diagram fits, so that nothing moves under the mouse.
  #fit(anew) {
    this.width = this.element.clientWidth;
    if (!this.width || !this.diagram) return;
    const box = this.diagram.element.getBBox();
    const [left, top, across, down] = this.frame ?? [0, 0, 0, 0];
    const fits = box.x > left && box.y > top && box.x + box.width < left + across && box.y + box.height < top + down;
    if (fits && !anew) return;
    const scale = Math.min(1, this.width / (box.width + 60), HEIGHT[1] / (box.height + 60));
    const height = Math.max(HEIGHT[0], scale * (box.height + 60));
    const size = [this.width / scale, height / scale];
    this.frame = [box.x + (box.width - size[0]) / 2, box.y - Math.min(90, (size[1] - box.height) / 2), ...size];
    this.picture.setAttribute("viewBox", this.frame.join(" "));
    this.picture.style.height = `${height}px`;
  }

  #flow() {
    const place = (key) => ({ transform: `translate(${this.diagram.centres.get(key).join("px,")}px)` });
    for (const node of this.view.nodes.filter(({ gained }) => gained)) {
      const drop = this.diagram.element.appendChild(svg("circle", { class: "drop", r: 8 }));
      const path = [place(this.view.rejected.at(-1)), place(node.key)];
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

  #press(event) {
    const element = event.target.closest("[data-key]");
    if (event.button || !element) return;
    const { key, target } = element.dataset;
    const home = this.diagram.centres.get(Number(key));
    const part = event.target.closest("[data-part]")?.dataset.part;
    this.held = { key: Number(key), target: target && Number(target), part, home, from: this.#point(event) };
    this.picture.setPointerCapture(event.pointerId);
  }

  // A node that is dragged moves. Over another node it stays at home, and an edge is drawn instead.
  #drag(event) {
    const { held, diagram } = this;
    if (!held || held.target !== undefined) return;
    const point = this.#point(event);
    held.isDrag ||= Math.hypot(point[0] - held.from[0], point[1] - held.from[1]) > 5;
    if (!held.isDrag) return;
    const isUnder = ([key, centre]) => key !== held.key && isInside(point, centre, diagram.shape, 8);
    held.over = this.options.tries ? undefined : [...diagram.centres].find(isUnder);
    held.at = diagram.toUnits(point.map((value, i) => value - held.from[i] + held.home[i]), this.options.snaps);
    diagram.move(held.key, held.over ? held.home : diagram.toPixels(held.at));
    held.band?.remove();
    held.band = held.over && svg("path", { class: "band", d: `M${held.home} L${held.over[1]}` });
    if (held.band) diagram.element.prepend(held.band);
  }

  #release(event) {
    const { held } = this;
    if (!held) return;
    const { key } = held;
    if (held.isDrag && !held.over) {
      this.held = null; // The node stays where it was dropped until the kernel answers.
      this.send({ do: "move", key, at: held.at });
      return;
    }
    this.#letGo();
    if (!this.#node(key)) return;
    if (held.over) this.#typeEdge(key, held.over[0], event);
    else if (this.options.tries) {
      if (held.target === undefined) this.send({ do: "reject", key });
    } else if (held.target !== undefined) this.#typeEdge(key, held.target, event);
    else if (held.part === "remove") this.send({ do: "delete", key });
    else if (held.part === "name" || held.part === "weight") this.#typeNode(key, held.part);
    else this.diagram.nodes.get(key).focus();
  }

  #letGo() {
    const isStale = this.held?.isDrag || this.diagram.view !== this.view;
    this.held = null;
    if (isStale) this.show(this.view);
  }

  #add(event) {
    const isOnShape = document.elementFromPoint(event.clientX, event.clientY)?.closest("[data-key], input");
    if (isOnShape || this.options.tries) return;
    this.send({ do: "add", at: this.diagram.toUnits(this.#point(event), this.options.snaps) });
  }

  #key(event) {
    const node = this.#node(Number(event.target.dataset.key));
    if (!node) return;
    const { key } = node;
    if (event.key in ARROWS) {
      const step = this.options.snaps ? 0.5 : 0.1;
      const at = this.diagram.toUnits(this.diagram.centres.get(key)).map((x, i) => x + step * ARROWS[event.key][i]);
      this.diagram.move(key, this.diagram.toPixels(at));
      this.send({ do: "move", key, at: this.diagram.toUnits(this.diagram.toPixels(at)) });
    } else if (event.key === "Enter" && this.options.tries) this.send({ do: "reject", key });
    else if (this.options.tries) return;
    else if (event.key === "Enter" || event.key === "F2") this.#typeNode(key, event.key === "F2" ? "name" : "weight");
    else if (event.key === "Delete" || event.key === "Backspace") this.send({ do: "delete", key });
    else return;
    event.preventDefault();
  }

  #typeNode(key, part) {
    const node = this.#node(key);
    const box = this.diagram.nodes.get(key).querySelector(`.${part}`).getBoundingClientRect();
    const place = { clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 };
    const text = part === "name" ? node.name : node.text;
    this.#type(text, text, place, { do: part, key, isLevel: this.view.levels });
  }

  // A new edge is offered what its row has left.
  #typeEdge(key, target, place) {
    const { edges, spare } = this.#node(key);
    this.#type(edges[target] ?? spare, edges[target] ?? "", place, { do: "edge", key, target });
  }

  #type(offer, old, { clientX, clientY }, action) {
    const corner = this.element.getBoundingClientRect();
    const input = html("input", {
      class: `typing ${action.do}`,
      "aria-label": `New ${action.do}`,
      style: `left: ${clientX - corner.x}px; top: ${clientY - corner.y}px`,
      value: offer,
      onblur: () => {
        if (input.value !== old) this.send({ ...action, text: input.value.trim() });
        input.remove();
      },
      onkeydown: (event) => {
        if (event.key === "Escape") input.value = old;
        if (event.key === "Escape" || event.key === "Enter") (this.diagram.nodes.get(action.key) ?? this.element).focus();
      },
    });
    this.element.append(input);
    input.focus();
    input.select();
  }
}
