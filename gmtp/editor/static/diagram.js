// The picture of a view, in the look of Graph.plot(). It handles no events.
import { svg } from "./dom.js";
import { labelPlace, route } from "./geometry.js";

const LINE = 18;
const WIDEST = 150;
const CROWDED = 80; // edges, past which time goes before looks
const ruler = document.createElement("canvas").getContext("2d");

function widthOf(text, font) {
  ruler.font = `${font} "DejaVu Sans", Verdana, sans-serif`;
  return ruler.measureText(text).width;
}

function wrapped(text, font, part) {
  const lines = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    if (lines.length && widthOf(`${lines.at(-1)} ${word}`, font) <= WIDEST) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines.map((line) => ({ text: line, width: widthOf(line, font), part }));
}

function linesOf(node) {
  return [
    ...wrapped(node.label || "?", "bold 14px", "name"),
    ...wrapped(node.description, "11px", "description"),
    { text: node.shown, width: widthOf(node.shown, "13px"), part: "weight" },
  ];
}

export class Diagram {
  constructor(view) {
    this.view = view;
    const texts = view.nodes.map(linesOf);
    const x = Math.max(...texts.flat().map((line) => line.width)) / 2;
    const y = (Math.max(...texts.map((lines) => lines.length)) * LINE) / 2;
    const tall = Math.max(32, 1.45 * y);
    const half = view.boxes ? [Math.max(x + 10, 30), y + 7] : [x < 27 ? tall : 1.3 * x + 8, tall];
    this.shape = { half, box: view.boxes };
    this.unit = half.map((size) => 2 * size + (view.nodes.length > 9 ? 62 : 86));
    this.centres = new Map(view.nodes.map((node) => [node.key, this.toPixels(node.at)]));
    this.nodes = new Map(view.nodes.map((node, i) => [node.key, this.#node(node, texts[i])]));
    this.edges = view.nodes.flatMap((node) => node.arrows.map((arrow) => this.#edge(node, arrow)));
    const [lines, labels] = ["element", "label"].map((part) => this.edges.map((edge) => edge[part]));
    this.element = svg("g", {}, lines, [...this.nodes.values()], labels);
    for (const [key, centre] of this.centres) this.nodes.get(key).setAttribute("transform", `translate(${centre})`);
    this.#route(this.edges);
    this.element.append(...this.#captions());
  }

  toPixels([x, y]) {
    return [x * this.unit[0], -y * this.unit[1]];
  }

  toUnits([x, y], snaps) {
    const parts = snaps ? 2 : 100;
    return [x / this.unit[0], -y / this.unit[1]].map((value) => Math.round(value * parts) / parts + 0);
  }

  // Only the edges of this node are routed again, so that a drag answers at once.
  move(key, centre) {
    this.centres.set(key, centre);
    this.nodes.get(key).setAttribute("transform", `translate(${centre})`);
    this.#route(this.edges.filter((edge) => edge.source === key || edge.target === key));
  }

  #route(edges) {
    const field = { ...this.shape, unit: this.unit, centres: [...this.centres.values()] };
    const ofOthers = (edge, part) => this.edges.filter((other) => other !== edge && other[part]).map((x) => x[part]);
    const linesBeside = (edge) => (this.edges.length <= CROWDED ? ofOthers(edge, "points") : null);
    for (const edge of edges) {
      const [a, b] = [edge.source, edge.target].map((key) => this.centres.get(key));
      Object.assign(edge, route(a, b, edge.paired, field, linesBeside(edge)), { place: null });
      [edge.line, edge.line, edge.head].forEach((path, i) => edge.element.children[i].setAttribute("d", path));
    }
    for (const edge of edges) {
      edge.place = labelPlace(edge.points, edge.width, ofOthers(edge, "place"), linesBeside(edge) ?? [], field);
      edge.label.setAttribute("transform", `translate(${edge.place})`);
    }
  }

  #isWrong(place) {
    return this.view.problems.some(([where]) => where === place);
  }

  #node(node, lines) {
    const [[x, y], box] = [this.shape.half, this.shape.box];
    const marks = {
      node: true,
      gone: this.view.rejected.includes(node.key),
      gained: node.gained,
      wrong: this.#isWrong(node.key),
      "wrong-weight": this.#isWrong("weights"),
    };
    const attributes = {
      class: Object.keys(marks).filter((mark) => marks[mark]).join(" "),
      style: node.colours && `--fill: ${node.colours[0]}; --text: ${node.colours[1]}`,
      "data-key": node.key,
      "aria-label": `${node.name}, ${node.shown}`,
      role: "button",
      tabindex: 0,
    };
    const outline = { x: -x, y: -y, width: 2 * x, height: 2 * y, rx: box ? 8 : x, ry: box ? 8 : y };
    const texts = lines.map(({ text, part }, i) =>
      svg("text", { class: part, "data-part": part, y: (i - (lines.length - 1) / 2) * LINE }, text),
    );
    const corner = `translate(${box ? [x, -y] : [0.75 * x, -0.75 * y]})`;
    const remove = svg("g", { class: "remove", "data-part": "remove", transform: corner }, [
      svg("title", {}, "Delete"),
      svg("circle", { r: 9 }),
      svg("text", {}, "×"),
    ]);
    return svg("g", attributes, svg("rect", outline), texts, remove);
  }

  #edge(node, { target, shown, faint }) {
    const attributes = {
      class: `edge${faint ? " faint" : ""}${this.#isWrong(node.key) ? " wrong" : ""}`,
      "data-key": node.key,
      "data-target": target,
    };
    const width = widthOf(shown, "12px") + 6;
    const back = this.view.nodes.find((other) => other.key === target).arrows;
    return {
      source: node.key,
      target,
      width,
      paired: back.some((arrow) => arrow.target === node.key),
      element: svg("g", attributes, ["grip", "line", "head"].map((part) => svg("path", { class: part }))),
      label: svg("g", attributes, svg("rect", { x: -width / 2, y: -8, width, height: 16 }), svg("text", {}, shown)),
    };
  }

  #captions() {
    const centres = [...this.centres.values()];
    const [wide, tall] = this.shape.half;
    const points = [...centres.map(([x, y]) => [x - wide, y + tall]), ...this.edges.flatMap((edge) => edge.points)];
    const left = points.reduce((least, [x]) => Math.min(least, x), Infinity) - 24;
    const bottom = points.reduce((most, [, y]) => Math.max(most, y), -Infinity) + 26;
    return [
      ...this.view.rows.map(([y, text]) => svg("text", { class: "row", x: left, y: -y * this.unit[1] }, text)),
      ...this.view.columns.map(([x, text]) => svg("text", { x: x * this.unit[0], y: bottom }, text)),
    ];
  }
}
