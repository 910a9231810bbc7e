// The controls: by mouse, by touch and by keyboard.
const MOST_FOUND = 8;
const MOST_NAMED = 300;
const pointers = new Map();
const parts = [...document.querySelectorAll("body > [data-part], #answer [data-part], #details > [data-part]")];
const ownParts = parts.map((part) => [...part.childNodes]);
let attack, travelled;
let placement = null; // the number of the situation whose controllers are shown, unless they are the result's

function button(parent, text, action, pressed) {
  const element = Object.assign(parent.appendChild(document.createElement("button")), { textContent: text });
  if (pressed !== undefined) element.setAttribute("aria-pressed", pressed);
  element.addEventListener("click", action);
}

const linkName = (link) => data.links[link].map((end) => data.names[end]).join(" – ");
const copiesCut = (link) => (data.copies[link] > 1 ? ` (${attack.cuts[link]} of ${data.copies[link]} cut)` : "");
const shadeText = (value) => `, ${data.shading.label}: ${value === null ? "none" : rough(value)}`;
const nodeName = (node) =>
  data.names[node] + (hardened.has(node) ? " (hardened)" : "") + (isShaded ? shadeText(data.shading.values[node]) : "");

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
  return nodes.length ? `${label}: ${names.join("; ")}${nodes.length > MOST_NAMED ? `; and ${figure(nodes.length - MOST_NAMED)} more` : ""}` : "";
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

// Say what the map shows, and mark the controls that belong to it.
function caption(text, ...situations) {
  byId("showing").textContent = text;
  for (const each of document.querySelectorAll("[data-situation]")) {
    each.setAttribute("aria-pressed", situations.includes(Number(each.dataset.situation)));
  }
}

// The reader has changed what is down, so no stored failure is on the map any more.
function showOwn(attackNow) {
  attack = attackNow;
  const isIntact = !attack.nodes.size && !attack.cuts.some(Boolean);
  const subject = placement === null ? "" : `${data.situations[placement].title}, with `;
  const own = isIntact ? (subject ? "nothing down" : "the network with nothing down") : "the failures that you chose";
  caption(`The map shows ${subject}${own}.`, placement);
  causes.setAttribute("opacity", 0);
  update();
}

function toggle({ node, link }) {
  if (link !== undefined) attack.cuts[link] = (attack.cuts[link] + 1) % (data.copies[link] + 1);
  else if (node === undefined || hardened.has(node)) return;
  else if (!attack.nodes.delete(node)) attack.nodes.add(node);
  showOwn(attack);
}

// Another plan brings its own sentence, facts and tables.
function placeAt(controllers, situation) {
  hosts.clear();
  controllers.forEach((node) => hosts.add(node));
  if (situation === placement) return;
  placement = situation;
  const template = byId(`situation-${situation}`)?.content.cloneNode(true);
  parts.forEach((part, index) =>
    part.replaceChildren(...(template?.querySelector(`[data-part="${part.dataset.part}"]`).childNodes ?? ownParts[index])));
  isShaded = Boolean(data.shading) && situation === null;
  shadeKeys.forEach((key) => (key.hidden = !isShaded));
}

function show(control) {
  const number = Number(control.dataset.situation);
  const situation = data.situations[number];
  placeAt(situation.controllers, situation.isPlacement ? number : null);
  caption(`The map shows ${situation.title}.`, number);
  attack = attackOf(situation.attacked, situation.cuts);
  causes.setAttribute("opacity", 0);
  update();
  byId("atlas").scrollIntoView({ block: "nearest" });
}

function showResult() {
  placeAt([...data.members.controller, ...backups], null);
  caption(data.showing);
  attack = attackOf(data.members.attacked, data.cuts);
  causes.setAttribute("opacity", 1);
  update();
}

function showNames(areShown) {
  byId("names").setAttribute("aria-pressed", (hasLabels = areShown));
  draw();
}

function choose(node) {
  focusOn(node);
  showChosen();
  byId("chosen").querySelector("button")?.focus({ preventScroll: true });
}

// These letters have no accent to drop, yet people type them as plain ones.
const PLAIN = { ł: "l", ø: "o", ı: "i", đ: "d", ð: "d", ħ: "h", ŧ: "t", ŋ: "n", ə: "e", ß: "ss", æ: "ae", œ: "oe", þ: "th" };
const folded = (text) =>
  text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/\P{ASCII}/gu, (letter) => PLAIN[letter] ?? letter);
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
document.addEventListener("click", ({ target }) => target.closest("[data-situation]") && show(target.closest("[data-situation]")));
document.addEventListener("keydown", ({ key, target }) => key === "Enter" && target.matches(".point") && show(target));
byId("reset").addEventListener("click", showResult);
byId("clear").addEventListener("click", () => showOwn(attackOf([], [])));
byId("names").addEventListener("click", () => showNames(!hasLabels));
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
showResult();
showNames(hasLabels);
new ResizeObserver(() => {
  measure();
  draw();
}).observe(byId("frame"));
