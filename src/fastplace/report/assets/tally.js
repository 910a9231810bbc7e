"use strict";
// What survives an attack, counted as the solver counts it.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const count = data.names.length;
const hosts = new Set([...data.members.controller, ...data.members.backup]);
const quorum = (size = hosts.size) => (data.quorum === "majority" ? (size >> 1) + 1 : data.quorum);
const today = new Set(data.members.today);
const backups = new Set(data.members.backup);
const hardened = new Set(data.hardened);
const incident = data.names.map(() => []);
data.links.forEach(([u, v], link) => {
  incident[u].push([v, link]);
  incident[v].push([u, link]);
});

const everyone = data.names.map((_, node) => [node, undefined]);

function attackOf(nodes, pairs) {
  const cuts = data.links.map(() => 0); // by link: how many of its parallel copies are cut
  for (const [u, v] of pairs) cuts[incident[u].find(([other]) => other === v)[1]] += 1;
  return { nodes: new Set(nodes), cuts };
}

function components(attack) {
  const seen = new Set(attack.nodes);
  const found = [];
  for (let root = 0; root < count; root++) {
    if (seen.has(root)) continue;
    const part = { members: [root], weight: 0, pairs: 0, hosts: 0 };
    seen.add(root);
    for (const node of part.members) {
      const weight = data.weights ? data.weights[node] : 1;
      part.pairs += part.weight * weight;
      part.weight += weight;
      part.hosts += hosts.has(node);
      // With direct delays, each site that is up reaches all others.
      for (const [other, link] of data.direct && node === root ? everyone : incident[node]) {
        if (seen.has(other) || attack.cuts[link] >= data.copies[link]) continue;
        seen.add(other);
        part.members.push(other);
      }
    }
    found.push(part);
  }
  return found.sort((a, b) => b.members.length - a.members.length);
}

const total = (items, figure) => items.reduce((sum, each) => sum + figure(each), 0);
const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: Number.isInteger(value) ? 21 : 12 });
const counted = (value, noun) => `${figure(value)} ${noun}${value === 1 ? "" : "s"}`;

function damageOf(attack) {
  const cuts = total(attack.cuts, Number);
  return [attack.nodes.size && `${counted(attack.nodes.size, "site")} down`, cuts && `${counted(cuts, "link")} cut`];
}

// Under a mixed strategy, each part counts by the chance that the drawn placement serves it.
function expectation(attack, parts) {
  const partOf = new Map(parts.flatMap((part) => part.members.map((node) => [node, part])));
  const chance = new Map(parts.map((part) => [part, 0]));
  for (const [probability, controllers] of data.strategy) {
    const held = controllers.map((node) => partOf.get(node));
    for (const part of new Set(held)) {
      const isServed = part && held.filter((each) => each === part).length >= quorum(controllers.length);
      if (isServed) chance.set(part, chance.get(part) + probability);
    }
  }
  const expected = (amount) => total(parts, (part) => chance.get(part) * amount(part));
  const [sites, weight, pairs] = [(part) => part.members.length, (part) => part.weight, (part) => part.pairs].map(expected);
  const rounded = (value) => figure(Math.floor(100 * value + 1e-6) / 100);
  const text =
    `${damageOf(attack).filter(Boolean).join(", ") || "Nothing is down"}: ` +
    `under the strategy, ${rounded(sites)} of ${counted(count, "site")} are expected to survive` +
    (data.weights ? `, with weight ${rounded(weight)} of ${figure(total(data.weights, Number))}` : "") +
    (data.pairs ? `, and ${rounded(pairs)} pairs to stay connected.` : ".");
  const lost = new Set(parts.flatMap((part) => (chance.get(part) ? [] : part.members)));
  return { lost, noQuorum: new Set(), text, value: data.pairs ? pairs : weight };
}

function tally(attack) {
  const parts = components(attack);
  if (data.strategy.length && !hosts.size) return expectation(attack, parts);
  // Without controllers, all pairs count, and what lies outside the largest component is cut off.
  const survives = (part, index) => (hosts.size ? part.hosts >= quorum() : index === 0);
  const [served, unserved] = [parts.filter(survives), parts.filter((part, i) => !survives(part, i))];
  const lost = new Set(unserved.flatMap((part) => part.members));
  const weight = total(served, (part) => part.weight);
  const pairs = total(hosts.size ? served : parts, (part) => part.pairs);
  const noQuorum = new Set(unserved.flatMap((part) => (part.hosts ? part.members : [])));
  const short = noQuorum.size;
  const events = [
    ...damageOf(attack),
    lost.size - short && `${counted(lost.size - short, "site")} cut off`,
    short && `${figure(short)} without a quorum`,
  ];
  const up = count - attack.nodes.size - lost.size;
  const left = `${figure(up)} of ${counted(count, "site")}`;
  const text =
    `${events.filter(Boolean).join(", ") || "Nothing is down"}: ` +
    (hosts.size ? `${left} ${up === 1 ? "survives" : "survive"}` : `${left} ${up === 1 ? "is" : "are"} in the largest part`) +
    (data.weights ? `, with weight ${figure(weight)} of ${figure(total(data.weights, Number))}` : "") +
    (data.pairs ? `; ${counted(pairs, data.weights ? "weighted pair" : "pair")} connected.` : ".");
  return { lost, noQuorum, text, value: data.pairs ? pairs : weight };
}
