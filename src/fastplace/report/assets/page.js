// The controls: by mouse, by touch and by keyboard.
const MOST_FOUND = 8;
const MOST_NAMED = 300;
const pointers = new Map();
let attack, travelled;

function button(parent, text, action, pressed) {
  const element = Object.assign(parent.appendChild(document.createElement("button")), { textContent: text });
  if (pressed !== undefined) element.setAttribute("aria-pressed", pressed);
  element.addEventListener("click", action);
}

const linkName = (link) => data.links[link].map((end) => data.names[end]).join(" – ");
const copiesCut = (link) => (data.copies[link] > 1 ? ` (${attack.cuts[link]} of ${data.copies[link]} cut)` : "");
const nodeName = (node) =>
  data.names[node] + (hardened.has(node) ? " (hardened)" : "") + (data.shading ? `: ${data.shading.nodes[node][1]}` : "");

// The chosen site and its links as buttons, which give the keyboard all that a click can do.
function showChosen() {
  const panel = byId("chosen");
  const focused = [...panel.children].indexOf(document.activeElement);
  panel.replaceChildren();
  if (chosen < 0) return;
  panel.append(nodeName(chosen));
  if (!hardened.has(chosen)) button(panel, "Take down", () => toggle({ node: chosen }), attack.nodes.has(chosen));
  for (const [other, link] of incident[chosen]) {
    button(panel, `Cut to ${data.names[other]}${copiesCut(link)}`, () => toggle({ link }), attack.cuts[link] > 0);
  }
  panel.children[focused]?.focus();
}

function listing(label, nodes) {
  const names = nodes.slice(0, MOST_NAMED).map((node) => data.names[node]);
  return nodes.length ? `${label}: ${names.join("; ")}${nodes.length > MOST_NAMED ? "; …" : ""}` : "";
}

function update() {
  const { lost, noQuorum, text, value } = tally(attack);
  const isolated = [...lost].filter((node) => !noQuorum.has(node));
  byId("tally").textContent = text;
  byId("tally").dataset.value = value;
  byId("lost").textContent = [listing("Cut off", isolated), listing("No quorum", [...noQuorum])].filter(Boolean).join(". ");
  paint(attack, lost);
  showChosen();
}

function toggle({ node, link }) {
  if (link !== undefined) attack.cuts[link] = (attack.cuts[link] + 1) % (data.copies[link] + 1);
  else if (node !== undefined && !hardened.has(node) && !attack.nodes.delete(node)) attack.nodes.add(node);
  update();
}

function placeAt(controllers, title = "") {
  hosts.clear();
  controllers.forEach((node) => hosts.add(node));
  byId("showing").textContent = title;
  document.querySelectorAll("[data-situation]").forEach((each) => each.setAttribute("aria-pressed", false));
}

function show(control) {
  const situation = data.situations[control.dataset.situation];
  placeAt(situation.controllers, `${situation.title}: controllers at ${listing("", situation.controllers).slice(2)}.`);
  control.setAttribute("aria-pressed", true);
  attack = attackOf(situation.attacked, situation.cuts);
  update();
  byId("frame").scrollIntoView({ block: "nearest" });
}

function restore(asSolved) {
  if (asSolved) placeAt([...data.members.controller, ...backups]);
  attack = asSolved ? attackOf(data.members.attacked, data.cuts) : attackOf([], []);
  causes.setAttribute("opacity", Number(asSolved));
  update();
}

function choose(node) {
  focusOn(node);
  showChosen();
  byId("chosen").querySelector("button")?.focus({ preventScroll: true });
}

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const foldedNames = data.names.map(folded);

function search() {
  const wanted = folded(byId("search").value.trim());
  const matches = wanted ? [...foldedNames.keys()].filter((node) => foldedNames[node].includes(wanted)) : [];
  matches.sort((a, b) => foldedNames[a].length - foldedNames[b].length);
  byId("found").replaceChildren();
  matches.slice(0, MOST_FOUND).forEach((node) => button(byId("found"), data.names[node], () => choose(node)));
  if (matches.length > MOST_FOUND) byId("found").append(`and ${figure(matches.length - MOST_FOUND)} more`);
  if (wanted && !matches.length) byId("found").append("No site has that name.");
  return matches;
}

function pointOf(event) {
  const frame = map.getBoundingClientRect();
  return [event.clientX - frame.left, event.clientY - frame.top];
}

const reachOf = (event) => (event.pointerType === "touch" ? 18 : 10);

function hover(event) {
  const { node, link } = targetAt(pointOf(event), reachOf(event));
  hint.textContent = node !== undefined ? nodeName(node) : link !== undefined ? linkName(link) + copiesCut(link) : "";
  map.style.cursor = hint.textContent ? "pointer" : "";
}

map.addEventListener("pointerdown", (event) => {
  if (event.button) return;
  map.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, pointOf(event));
  travelled = pointers.size > 1 ? Infinity : 0;
});
map.addEventListener("pointermove", (event) => {
  const [from, to] = [pointers.get(event.pointerId), pointOf(event)];
  if (!from) return hover(event);
  const other = [...pointers.values()].find((each) => each !== from);
  const gap = ([x, y], [a, b]) => Math.hypot(x - a, y - b);
  pointers.set(event.pointerId, to);
  travelled += gap(from, to);
  if (other) moveCamera([0, 0], gap(to, other) / (gap(from, other) || 1), other);
  else moveCamera([to[0] - from[0], to[1] - from[1]]);
});
map.addEventListener("pointerup", (event) => {
  if (pointers.delete(event.pointerId) && travelled < 6) toggle(targetAt(pointOf(event), reachOf(event)));
});
map.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
map.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page
  event.preventDefault();
  moveCamera([0, 0], 2 ** Math.max(-0.5, Math.min(0.5, -event.deltaY / 60)), pointOf(event));
}, { passive: false });

const KEYS = {
  ArrowLeft: [[60, 0]], ArrowRight: [[-60, 0]], ArrowUp: [[0, 60]], ArrowDown: [[0, -60]],
  "+": [[0, 0], 2], "=": [[0, 0], 2], "-": [[0, 0], 0.5], 0: [[0, 0], 0],
};
map.addEventListener("keydown", (event) => {
  if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  moveCamera(...KEYS[event.key]);
});
for (const [id, key] of Object.entries({ closer: "+", farther: "-", whole: 0 })) {
  byId(id).addEventListener("click", () => moveCamera(...KEYS[key]));
}
for (const control of document.querySelectorAll("[data-situation]")) {
  control.addEventListener("click", () => show(control));
  control.addEventListener("keydown", (event) => event.key === "Enter" && show(control));
}
byId("reset").addEventListener("click", () => restore(true));
byId("clear").addEventListener("click", () => restore(false));
byId("search").addEventListener("input", search);
byId("search").addEventListener("keydown", (event) => {
  const [first] = event.key === "Enter" ? search() : [];
  if (first === undefined) return;
  event.preventDefault(); // or the key would also press the button that takes the focus
  choose(first);
});

function measure() {
  const { width, height } = map.getBoundingClientRect();
  Object.assign(camera, { width, height });
}

measure();
restore(true);
new ResizeObserver(() => {
  measure();
  draw();
}).observe(byId("frame"));
