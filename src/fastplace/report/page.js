"use strict";
// The interactive map. Names reach the page through textContent only.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const map = byId("map");
const count = data.names.length;
const hosts = new Set([...data.members.controller, ...data.members.backup]);
const backups = new Set(data.members.backup);
const hardened = new Set(data.hardened);
const LOOKS = {
  node: ["#5f6670", "M-.8 0a.8.8 0 1 0 1.6 0a.8.8 0 1 0-1.6 0"],
  controller: ["#0072B2", "M-1.5-1.5h3v3h-3z"],
  backup: ["#009E73", "M0-2l2 2-2 2-2-2z"],
  "cut off": ["#E69F00", "M-1.6-1.2h3.2l-1.6 2.9z"],
  attacked: ["#D55E00", "M0-.9l1.1-1.1.9.9-1.1 1.1 1.1 1.1-.9.9-1.1-1.1-1.1 1.1-.9-.9 1.1-1.1-1.1-1.1.9-.9z"],
};
let attacked, cuts, view, drag;

function add(parent, tag, attributes = {}) {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

function addLine([u, v], attributes) {
  const [[x1, y1], [x2, y2]] = [data.points[u], data.points[v]];
  const line = add(map, "line", { x1, y1, x2, y2, ...attributes });
  line.classList.toggle("wraps", Math.abs(x1 - x2) > data.wraps);
  return line;
}

const strokeStyle = (stroke) => ({
  stroke: stroke.colour,
  "stroke-width": 1.3 * stroke.width,
  "stroke-dasharray": stroke.dashed ? "5 4" : "none",
});
const pairKey = ([u, v]) => Math.min(u, v) * count + Math.max(u, v);
const incident = data.names.map(() => []);
data.links.forEach(([u, v], link) => {
  incident[u].push([v, link]);
  incident[v].push([u, link]);
});
const disks = data.disks.map((outline) =>
  add(map, "polygon", { class: "disk", points: outline.join(" "), fill: "#D55E00", "fill-opacity": 0.15 }));
const lines = data.links.map((ends) => addLine(ends, { class: "link" }));
const overlays = data.strokes.map((each) => each.pairs.map((ends) => addLine(ends, strokeStyle(each))));
const nodes = data.names.map((name, node) => {
  const group = add(map, "g", { class: "node", "data-node": node, role: "button" });
  add(group, "circle", { r: 1.6, fill: "transparent" });
  if (data.members.hardened.includes(node)) add(group, "circle", { r: 2.8, fill: "none", stroke: "#009E73", "stroke-width": 0.5 });
  const mark = add(group, "path");
  add(group, "title").textContent =
    name + (hardened.has(node) ? " (hardened)" : "") + (data.shades ? `: ${data.shades[node][1]}` : "");
  const label = add(group, "text", { y: -2.3 });
  if (count <= 200) group.setAttribute("tabindex", 0);
  return { group, mark, label, role: "node" };
});
[...hosts, ...data.members.attacked].forEach((node) => map.appendChild(nodes[node].group));

function components(isDown) {
  const seen = new Set(attacked);
  const found = [];
  for (let root = 0; root < count; root++) {
    if (seen.has(root)) continue;
    const members = [root];
    seen.add(root);
    for (const node of members) {
      for (const [other, link] of incident[node]) {
        if (seen.has(other) || isDown(link)) continue;
        seen.add(other);
        members.push(other);
      }
    }
    found.push(members);
  }
  return found.sort((a, b) => b.length - a.length);
}

function update() {
  const isCut = (link) => (cuts.get(pairKey(data.links[link])) || 0) >= data.copies[link];
  const parts = components(isCut);
  const controllersIn = (part) => part.filter((node) => hosts.has(node)).length;
  // Without controllers, whatever lies outside the largest component counts as cut off.
  const survives = (part, index) => (hosts.size ? controllersIn(part) >= data.quorum : index === 0);
  const lost = new Set(parts.filter((part, index) => !survives(part, index)).flat());
  nodes.forEach((each, node) => {
    const host = backups.has(node) ? "backup" : hosts.has(node) ? "controller" : "node";
    each.role = attacked.has(node) ? "attacked" : lost.has(node) ? "cut off" : host;
    each.group.dataset.role = each.role;
    each.mark.setAttribute("fill", each.role === "node" && data.shades ? data.shades[node][0] : LOOKS[each.role][0]);
    each.mark.setAttribute("d", LOOKS[each.role][1]);
  });
  lines.forEach((line, link) => {
    line.classList.toggle("down", isCut(link) || data.links[link].some((end) => attacked.has(end)));
  });
  data.strokes.forEach((stroke, index) => {
    if (!["cut link", "risk group taken"].includes(stroke.label)) return;
    overlays[index].forEach((line) => line.setAttribute("opacity", cuts.size ? 1 : 0));
  });
  disks.forEach((disk) => disk.setAttribute("opacity", cuts.size ? 1 : 0));
  const short = parts.filter((part) => controllersIn(part) > 0 && lost.has(part[0])).flat().length;
  const weigh = (keep) => +data.weights.reduce((sum, each, node) => sum + (keep(node) ? each : 0), 0).toPrecision(12);
  const weight = data.weights ? ` Weight ${weigh((node) => !attacked.has(node) && !lost.has(node))} of ${weigh(() => true)}.` : "";
  const pairs = parts.reduce((sum, part) => sum + (part.length * (part.length - 1)) / 2, 0);
  const left = `${count - attacked.size - lost.size} of ${count} nodes`;
  byId("tally").textContent =
    `${attacked.size} knocked out, ${lost.size - short} cut off${short ? `, ${short} without a quorum` : ""}: ` +
    (hosts.size ? `${left} survive.` : `${left} in the largest component, ${pairs} connected pairs.`) + weight;
  const names = [...lost].slice(0, 300).map((node) => data.names[node]);
  byId("lost").textContent = lost.size ? `Cut off: ${names.join("; ")}${lost.size > 300 ? "; …" : ""}` : "";
  resize();
}

function resize() {
  map.setAttribute("viewBox", `${view.x} ${view.y} ${view.width} ${view.height}`);
  const pixel = 1 / map.getScreenCTM().a;
  const crowd = count * (view.width / view.home) ** 2;
  const small = Math.max(0.3, Math.min(1, (80 / crowd) ** 0.3));
  nodes.forEach(({ group, label, role }, node) => {
    const major = (hosts.has(node) || role === "attacked") && hosts.size + attacked.size <= 60;
    group.setAttribute("transform", `translate(${data.points[node]}) scale(${5 * pixel * (major ? 1 : small)})`);
    label.textContent = major || crowd <= 60 ? data.names[node] : "";
  });
}

function showResult() {
  const span = (axis) => data.points.reduce(
    ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [Infinity, -Infinity]);
  const [[left, right], [top, bottom]] = [span(0), span(1)];
  view = { x: left - 60, y: top - 50, width: right - left + 120, height: bottom - top + 100 };
  view.home = view.width;
  attacked = new Set(data.members.attacked);
  cuts = new Map();
  data.cuts.map(pairKey).forEach((key) => cuts.set(key, (cuts.get(key) || 0) + 1));
  update();
}

function toggle(event) {
  const node = Number(event.target.closest(".node")?.dataset.node);
  if (Number.isNaN(node) || hardened.has(node)) return;
  if (!attacked.delete(node)) attacked.add(node);
  update();
}

const pointAt = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
map.addEventListener("pointerdown", (event) => (drag = { from: pointAt(event), distance: 0 }));
map.addEventListener("pointermove", (event) => {
  if (!drag || !event.buttons) return;
  const at = pointAt(event);
  drag.distance += Math.hypot(event.movementX, event.movementY);
  view.x += drag.from.x - at.x;
  view.y += drag.from.y - at.y;
  map.setAttribute("viewBox", `${view.x} ${view.y} ${view.width} ${view.height}`);
});
map.addEventListener("click", (event) => {
  if (!drag || drag.distance < 5) toggle(event);
  drag = null;
});
map.addEventListener("keydown", (event) => event.key === "Enter" && toggle(event));
map.addEventListener("wheel", (event) => {
  event.preventDefault();
  const at = pointAt(event);
  const factor = event.deltaY > 0 ? Math.min(1.25, view.home / view.width) : 0.8;
  view.x = at.x + (view.x - at.x) * factor;
  view.y = at.y + (view.y - at.y) * factor;
  view.width *= factor;
  view.height *= factor;
  resize();
}, { passive: false });
byId("reset").addEventListener("click", showResult);
byId("clear").addEventListener("click", () => {
  attacked.clear();
  cuts.clear();
  update();
});
window.addEventListener("resize", resize);

function addKey(text, tag, attributes) {
  add(add(byId("legend"), "svg", { viewBox: "-3 -2.2 6 4.4" }), tag, attributes);
  byId("legend").append(text);
}
for (const [role, [fill, d]] of Object.entries(LOOKS)) {
  if (data.members[role]?.length !== 0 || role === "attacked") addKey(role, "path", { fill, d });
}
data.strokes.forEach((stroke) => addKey(stroke.label, "line", { x1: -3, x2: 3, ...strokeStyle(stroke) }));
byId("remark").textContent = data.remark + (data.shades ? " Darker nodes are worse off." : "");
showResult();
