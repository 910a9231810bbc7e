// The map. Land and links scale with the zoom; marks and names keep their size.
// Names reach the page through textContent only.
const map = byId("map");
const DOT = "M-.8 0a.8.8 0 1 0 1.6 0a.8.8 0 1 0-1.6 0";
const RING = "M-2.7 0a2.7 2.7 0 1 0 5.4 0a2.7 2.7 0 1 0-5.4 0";
const FRAME = "M-2.3-2.3h4.6v4.6h-4.6z"; // around a controller that is down or cut off
const CROSS = "m-4-4l8 8m0-8l-8 8";
const LOOKS = {
  site: ["#5f6670", DOT],
  controller: ["#0072B2", "M-1.5-1.5h3v3h-3z"],
  "controller leaves": ["#0072B2", "M-1.5-1.5h3v3h-3zm.7 .7v1.6h1.6v-1.6z"],
  "new controller": ["#009E73", "M-1.5-1.5h3v3h-3z"],
  backup: ["#009E73", "M0-2l2 2-2 2-2-2z"],
  "cut off": ["#E69F00", "M-1.6-1.2h3.2l-1.6 2.9z"],
  attacked: ["#D55E00", "M0-.9l1.1-1.1.9.9-1.1 1.1 1.1 1.1-.9.9-1.1-1.1-1.1 1.1-.9-.9 1.1-1.1-1.1-1.1.9-.9z"],
};
const MOST_LABELS = 70;
const [CROWDED_NODES, FEW_LABELS] = [1000, 20]; // more names than these would hide such a map
const MOST_ZOOM = 2000;
const camera = { x: data.size[0] / 2, y: data.size[1] / 2, zoom: 1, width: 1, height: 1 };
let roles = [];
let cutPairs = [];
let chosen = -1;
let hasLabels = data.labels;
let labelBoxes = []; // each with its node, so that a click on a name reaches the site
let isShaded = Boolean(data.shading); // the shades hold for the result's own controllers only

function shadeOf(value) {
  const { span: [low, high], colours } = data.shading;
  return value === null ? LOOKS.site[0] : colours[Math.round((colours.length - 1) * Math.max(0, Math.min(1, (value - low) / (high - low))))];
}

function add(parent, tag, attributes = {}) {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

// A link that goes round the back of the globe leaves by one edge and enters by the other.
function straightOf([u, v]) {
  const [[x1, y1], [x2, y2]] = [data.points[u], data.points[v]];
  const turn = data.period && Math.round((x2 - x1) / data.period) * data.period;
  return [[x1, y1, x2 - turn, y2], ...(turn ? [[x1 + turn, y1, x2, y2]] : [])];
}

const routeOf = ([u, v]) => data.routes[`${Math.min(u, v)}, ${Math.max(u, v)}`];
const segmentsOf = (ends) => routeOf(ends)?.map((piece) => piece.flat()) ?? straightOf(ends);
const middleOf = (segments) => segments[(segments.length - 1) >> 1];
const linesOf = (pairs, routed = true) =>
  pairs.flatMap(routed ? segmentsOf : straightOf).map((each) => `M${each}`).join("");
const strokeStyle = (stroke) => ({
  fill: "none",
  stroke: stroke.colour,
  "stroke-width": 1.3 * stroke.width,
  "stroke-dasharray": stroke.dashed ? "5 4" : "none",
});

map.style.aspectRatio = data.size.join(" / ");
const hint = add(map, "title");
if (data.land.length) add(map, "rect", { class: "sea", x: "-100%", y: "-100%", width: "300%", height: "300%" });
const world = add(map, "g");
data.land.forEach((outline) => add(world, "path", { class: "land", d: `M${outline}z` }));
const causes = add(world, "g"); // they belong to the result's own attack
data.disks.forEach((outline) => add(causes, "path", { class: "disk", d: `M${outline}z` }));
const [links, deadLinks] = ["link", "link dead"].map((name) => add(world, "path", { class: name }));
for (const stroke of data.strokes) {
  add(stroke.cause ? causes : world, "path", { d: linesOf(stroke.pairs, stroke.routed), ...strokeStyle(stroke) });
}
const [thinnedLinks, cutLinks] = ["link thinned", "link cut"].map((name) => add(world, "path", { class: name }));
const HALVES = ["M0-3a3 3 0 0 0 0 6z", "M0-3a3 3 0 0 1 0 6z"];
const mostOf = ({ shares }) => Math.max(0, ...shares.map(([, share]) => share));
const halves = data.frequencies.flatMap((each, side) =>
  each.shares.map(([node, share]) => {
    const opacity = 0.12 + (0.88 * share) / mostOf(each);
    return [node, add(map, "path", { class: "half", d: HALVES[side], fill: each.colour, opacity })];
  }));
const [plainMarks, majorMarks, labels] = [0, 1, 2].map(() => add(map, "g"));
const marks = data.names.map((_, node) => add(plainMarks, "path", { class: "node", "data-node": node }));
const rings = data.hardened.map(() => add(majorMarks, "path", { class: "ring", d: RING }));
const everHosts = new Set([...hosts, ...data.situations.flatMap((each) => each.controllers)]);
const frames = new Map([...everHosts].map((node) => [node, add(plainMarks, "path", { class: "ring host", d: FRAME })]));
const chosenRing = add(majorMarks, "path", { class: "ring chosen", d: RING });
const crosses = add(map, "path", { class: "cross" }); // a short cut link would hide under its ends
const ruler = document.createElement("canvas").getContext("2d");

const pixelsPerUnit = () => camera.zoom * Math.min(camera.width / data.size[0], camera.height / data.size[1]);
const onScreen = ([x, y], scale = pixelsPerUnit()) =>
  [camera.width / 2 + (x - camera.x) * scale, camera.height / 2 + (y - camera.y) * scale];
const zoomWithin = (zoom) => Math.max(1, Math.min(MOST_ZOOM, zoom));
const isMajor = (node) => hosts.has(node) || today.has(node) || roles[node] === "attacked" || node === chosen;

function paint(attack, lost) {
  roles = data.names.map((_, node) => {
    if (attack.nodes.has(node) || lost.has(node)) return lost.has(node) ? "cut off" : "attacked";
    if (data.members.added.includes(node)) return "new controller";
    return backups.has(node) ? "backup" : hosts.has(node) ? "controller" : today.has(node) ? "controller leaves" : "site";
  });
  marks.forEach((mark, node) => {
    const [colour, shape] = LOOKS[roles[node]];
    const fill = roles[node] === "site" && isShaded ? shadeOf(data.shading.values[node]) : colour;
    if (mark.dataset.role === roles[node] && mark.getAttribute("fill") === fill) return;
    mark.dataset.role = roles[node];
    mark.setAttribute("fill", fill);
    mark.setAttribute("d", shape);
    (isMajor(node) ? majorMarks : plainMarks).appendChild(mark);
  });
  const kinds = new Map([links, deadLinks, thinnedLinks, cutLinks].map((path) => [path, []]));
  data.links.forEach((ends, link) => {
    const damaged = attack.cuts[link] < data.copies[link] ? thinnedLinks : cutLinks;
    const dead = ends.some((end) => attack.nodes.has(end));
    kinds.get(dead ? deadLinks : attack.cuts[link] ? damaged : links).push(ends);
  });
  cutPairs = [...kinds.get(cutLinks), ...kinds.get(thinnedLinks)];
  kinds.forEach((pairs, path) => path.setAttribute("d", linesOf(pairs)));
  draw();
}

// Name the nodes in turn. A name that finds no room beside its node is left out.
function drawLabels(nodes, spots) {
  const taken = nodes.map((node) => {
    const radius = isMajor(node) ? 7 : 3;
    return [spots[node][0] - radius, spots[node][1] - radius, 2 * radius, 2 * radius];
  });
  const isFree = ([x, y, w, h]) =>
    x >= 0 && y >= 0 && x + w <= camera.width && y + h <= camera.height &&
    taken.every(([a, b, c, d]) => x >= a + c || a >= x + w || y >= b + d || b >= y + h);
  labels.replaceChildren();
  labelBoxes = [];
  for (const node of nodes) {
    const letters = [...data.names[node]];
    const name = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : data.names[node];
    ruler.font = `${isMajor(node) ? "600 12px" : "11px"} system-ui, sans-serif`;
    const [[x, y], w, h, gap] = [spots[node], ruler.measureText(name).width + 2, 16, isMajor(node) ? 9 : 5];
    const sides = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
    const box = sides.map(([i, j]) => [x - w / 2 + i * (w / 2 + gap), y - h / 2 + j * (h / 2 + gap), w, h]).find(isFree);
    if (!box) continue;
    taken.push(box);
    labelBoxes.push([node, box]);
    add(labels, "text", { x: box[0] + 1, y: box[1] + 12, class: isMajor(node) ? "major" : "" }).textContent = name;
  }
}

function draw() {
  const scale = pixelsPerUnit();
  const spots = data.points.map((point) => onScreen(point, scale));
  const seen = [...spots.keys()].filter((node) =>
    Math.abs(2 * spots[node][0] - camera.width) <= camera.width && Math.abs(2 * spots[node][1] - camera.height) <= camera.height);
  const room = (camera.width * camera.height) / (seen.length + 1); // square pixels for each node
  const [small, large] = [Math.max(0.3, Math.min(1, (room / 6000) ** 0.3)), camera.width < 500 ? 0.8 : 1];
  const majors = seen.filter(isMajor).sort((a, b) => (b === chosen) - (a === chosen) || hosts.has(b) - hosts.has(a));
  const put = (mark, node, size) => mark.setAttribute("transform", `translate(${spots[node]}) scale(${4.5 * size})`);
  map.setAttribute("viewBox", `0 0 ${camera.width} ${camera.height}`);
  map.classList.toggle("zoomed", camera.zoom > 1);
  world.setAttribute("transform", `translate(${onScreen([0, 0])}) scale(${scale})`);
  world.setAttribute("stroke-width", 1.3 * Math.max(small, 0.45));
  marks.forEach((mark, node) => {
    const full = isMajor(node) && (hosts.has(node) || majors.length <= MOST_LABELS) && hosts.size <= MOST_LABELS;
    put(mark, node, full ? large : small * (isShaded && roles[node] === "site" ? 1.7 : 1));
  });
  halves.forEach(([node, half]) => put(half, node, large * Math.max(small, 0.6)));
  rings.forEach((ring, index) => put(ring, data.hardened[index], rings.length <= MOST_LABELS ? large : small));
  frames.forEach((frame, node) => put(frame, node, hosts.has(node) && ["attacked", "cut off"].includes(roles[node]) ? large : 0));
  const middles = cutPairs.map(segmentsOf).map(middleOf).map(([a, b, c, d]) => onScreen([(a + c) / 2, (b + d) / 2], scale));
  crosses.setAttribute("d", middles.length <= MOST_LABELS ? middles.map((each) => `M${each}${CROSS}`).join("") : "");
  put(chosenRing, Math.max(chosen, 0), chosen < 0 ? 0 : 1);
  const others = seen.length <= MOST_LABELS ? seen.filter((node) => !isMajor(node)) : [];
  const isCrowded = seen.length > CROWDED_NODES && majors.length > FEW_LABELS;
  const named = isCrowded ? majors.filter((node) => node === chosen) : majors.slice(0, MOST_LABELS);
  map.classList.toggle("crowded", seen.length > CROWDED_NODES);
  drawLabels(hasLabels ? [...named, ...others] : [], spots);
}

// Move the map by some pixels, and zoom about a point of the screen.
function moveCamera([dx, dy], factor = 1, [x, y] = [camera.width / 2, camera.height / 2]) {
  const before = pixelsPerUnit();
  camera.zoom = zoomWithin(camera.zoom * factor);
  const shrink = 1 / before - 1 / pixelsPerUnit();
  const within = (value, size) => Math.max(size / 2 / camera.zoom, Math.min(size - size / 2 / camera.zoom, value));
  camera.x = within(camera.x + (x - camera.width / 2) * shrink - dx / before, data.size[0]);
  camera.y = within(camera.y + (y - camera.height / 2) * shrink - dy / before, data.size[1]);
  draw();
}

// Centre a node, with few enough others in sight that they all get their names.
function focusOn(node) {
  const [x, y] = data.points[(chosen = node)];
  const apart = data.points.map(([a, b]) => Math.hypot(a - x, b - y)).sort((a, b) => a - b);
  const radius = count > MOST_LABELS ? apart[30] : Infinity;
  const zoom = Math.hypot(camera.width, camera.height) / 2 / radius / (pixelsPerUnit() / camera.zoom);
  Object.assign(camera, { x, y, zoom: zoomWithin(zoom) });
  moveCamera([0, 0]);
}

// The node or the name under a point of the screen, or else the link. A finger gets more room than a mouse.
function targetAt([x, y], reach) {
  const nearest = (gaps) => gaps.reduce((best, gap, index) => (gap < best[0] ? [gap, index] : best), [reach, -1]);
  const scale = pixelsPerUnit();
  const [toNode, node] = nearest(data.points.map((point) => {
    const [a, b] = onScreen(point, scale);
    return Math.hypot(a - x, b - y);
  }));
  const [labelled] = labelBoxes.find(([, [a, b, w, h]]) => x >= a && x <= a + w && y >= b && y <= b + h) ?? [];
  if (labelled !== undefined && toNode > 3) return { node: labelled };
  const gapTo = (segment) => {
    const [[a, b], [c, d]] = [onScreen(segment, scale), onScreen(segment.slice(2), scale)];
    const along = Math.max(0, Math.min(1, ((x - a) * (c - a) + (y - b) * (d - b)) / ((c - a) ** 2 + (d - b) ** 2) || 0));
    return Math.hypot(a + along * (c - a) - x, b + along * (d - b) - y);
  };
  const [toLink, link] = nearest(data.links.map((ends) => segmentsOf(ends).reduce((least, each) => Math.min(least, gapTo(each)), Infinity)));
  return node >= 0 && toNode <= toLink + 8 ? { node } : link >= 0 ? { link } : {};
}

function addKey(text, attributes) {
  const key = byId("legend").appendChild(document.createElement("span"));
  add(add(key, "svg", { viewBox: "-4 -3 8 6", "aria-hidden": true }), "path", attributes);
  key.append(text);
  return key;
}

for (const [role, [fill, d]] of Object.entries(LOOKS)) {
  const absent = role !== "attacked" && data.members[{ "controller leaves": "today", "new controller": "added" }[role] ?? role]?.length === 0;
  if (!absent && !(role === "site" && data.shading)) addKey(role === "cut off" && quorum() > 1 ? "cut off or no quorum" : role, { fill, d });
}
if (!data.direct) addKey("cut link", { class: "link cut", d: "M-4 0h8" });
if (data.hardened.length) addKey("hardened", { class: "ring", d: RING });
if (data.disks.length) addKey("disaster", { class: "disk", d: RING });
data.strokes.forEach((stroke) => addKey(stroke.label, { d: "M-4 0h7", ...strokeStyle(stroke) }));
data.frequencies.forEach((each, side) =>
  addKey(`${each.label} (darkest: ${Math.round(100 * mostOf(each))}% of the time)`, { fill: each.colour, d: HALVES[side] }));
const rough = (value) => figure(Number(value.toPrecision(3)));
const shadeKeys = (data.shading ? [0, 1, 2, 3] : []).map((step) => {
  const { span: [low, high], label } = data.shading;
  const value = low + ((high - low) * step) / 3;
  return addKey(step < 3 ? rough(value) : `${rough(value)}: ${label}`, { fill: shadeOf(value), d: DOT, transform: "scale(2.2)" });
});
Object.assign(byId("legend").appendChild(document.createElement("span")), { id: "remark", textContent: data.remark });
