// Where edges and their labels go, in pixels. A line is a list of points.
// `field` has the `centres` of all nodes, their `half` size, whether each is a `box`, and their spacing `unit`.

const BENDS = [0, 0.22, -0.22, 0.45, -0.45, 0.75, -0.75];
const PAIRED_BENDS = [0.22, 0.45, 0.75, -0.45, -0.75];
const LANES = [0, 10, -10, 20, -20];
const LABEL_PLACES = [0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78, 0.14, 0.86];
const STEP = 6;
const HEAD = 10;

const mix = (a, b, t) => [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];
const distance = (a, b) => Math.hypot(b[0] - a[0], b[1] - a[1]);
const isNear = (a, b, x, y) => Math.abs(a[0] - b[0]) < x && Math.abs(a[1] - b[1]) < y;
const least = (items, cost) => items.map((item) => [cost(item), item]).sort((a, b) => a[0] - b[0])[0][1];

export function isInside(point, centre, { half, box }, margin = 0) {
  const x = (point[0] - centre[0]) / (half[0] + margin);
  const y = (point[1] - centre[1]) / (half[1] + margin);
  return (box ? Math.max(x * x, y * y) : x * x + y * y) < 1;
}

function sampled(length, pointAt) {
  const count = Math.min(Math.max(Math.ceil(length / STEP), 2), 300);
  return Array.from({ length: count + 1 }, (_, i) => pointAt(i / count));
}

function curve(a, b, bend) {
  const length = distance(a, b) || 1;
  const reach = (bend * Math.min(length, 160 + length / 3)) / length;
  const [x, y] = mix(a, b, 0.5);
  const control = [x + reach * (b[1] - a[1]), y - reach * (b[0] - a[0])];
  return sampled(length, (t) => mix(mix(a, control, t), mix(control, b, t), t));
}

// Out of the side of a, along the gaps between the columns and the rows, and into b from above or below.
function lanes(a, b, { unit, half }) {
  const lane = (side, end, shift) => {
    const [x, y] = [a[0] + (side * unit[0]) / 2 + shift, b[1] + (end * unit[1]) / 2 + shift];
    const [from, to] = [a[1] + 0.6 * shift, b[0] + 0.55 * half[0] * Math.sign(x - b[0]) + shift / 2];
    const corners = [[a[0], from], [x, from], [x, y], [to, y], [to, b[1]]];
    return corners.slice(1).flatMap((next, i) => sampled(distance(corners[i], next), (t) => mix(corners[i], next, t)));
  };
  return [1, -1].flatMap((side) => [1, -1].flatMap((end) => LANES.map((shift) => lane(side, end, shift))));
}

// The flattest curve that passes no other node; failing that, the freest lane.
// An edge and its opposite each keep to their own left. Without `taken`, the other lines, there are no lanes.
function choose(a, b, paired, field, taken) {
  const others = field.centres.filter((centre) => centre !== a && centre !== b);
  const hits = (line) => others.filter((centre) => line.some((point) => isInside(point, centre, field, 9))).length;
  const bends = paired ? PAIRED_BENDS : BENDS;
  const free = bends.find((bend) => !hits(curve(a, b, bend)));
  if (free !== undefined || !taken) return curve(a, b, free ?? bends[0]);
  const cell = ([x, y]) => Math.round(x / STEP) * 1e5 + Math.round(y / STEP);
  const used = new Set(taken.flat().map(cell));
  const cost = (line) => 1000 * hits(line) + line.length + 6 * line.filter((point) => used.has(cell(point))).length;
  return least(lanes(a, b, field), cost);
}

// The line from where it leaves the node at its start.
function fromRim(line, centre, field) {
  const first = line.findIndex((point) => !isInside(point, centre, field, 1));
  if (first < 1) return line;
  const between = sampled(8 * STEP, (t) => mix(line[first - 1], line[first], t));
  return [between.findLast((point) => isInside(point, centre, field, 1)), ...line.slice(first)];
}

// The points of an edge, and its line and head as SVG paths.
export function route(a, b, paired, field, taken) {
  const back = fromRim(fromRim(choose(a, b, paired, field, taken), a, field).reverse(), b, field);
  const [tip] = back;
  const shaft = back.slice(Math.max(back.findIndex((point) => distance(point, tip) > HEAD), 1));
  const base = mix(tip, shaft[0], HEAD / (distance(tip, shaft[0]) || HEAD));
  const [dx, dy] = [0.36 * (base[1] - tip[1]), 0.36 * (tip[0] - base[0])];
  return {
    points: back,
    line: `M${base} L${shaft.join(" ")}`,
    head: `M${tip} L${base[0] + dx},${base[1] + dy} L${base[0] - dx},${base[1] - dy} Z`,
  };
}

// The place on a line that covers least: first of the nodes and labels, then of the other lines.
export function labelPlace(points, width, labels, lines, field) {
  const cost = (place) =>
    4 * field.centres.some((centre) => isNear(place, centre, field.half[0] + width / 2, field.half[1] + 6)) +
    2 * labels.some((other) => isNear(place, other, width + 8, 17)) +
    lines.some((line) => line.some((point) => isNear(place, point, width / 2 + 3, 10)));
  return least(LABEL_PLACES.map((t) => points[Math.round(t * (points.length - 1))]), cost);
}
