// The ranking table. Only one page of rows is ever in the document, so its speed hardly depends
// on the number of nodes. Labels are set as text, never as HTML.
"use strict";

const PAGE_ROWS = 25;
const byId = (id) => document.getElementById(id);
const { labels, columns } = JSON.parse(byId("node-data").textContent);
const coreFirst = Uint32Array.from(labels.keys());
const column = (name) => columns.find((candidate) => candidate.name === name);
const valueOf = (source, node) => source.values[node] / 10 ** source.digits;
const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

let sorted = coreFirst;
let shown = coreFirst;
let page = 0;
let foldedLabels;

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addHeading(row, heading, compare, firstDirection) {
  const cell = add(row, "th", { scope: "col" });
  add(cell, "button", { type: "button", textContent: heading });
  cell.addEventListener("click", () => {
    const reverse = { ascending: "descending", descending: "ascending" };
    const direction = reverse[cell.getAttribute("aria-sort")] ?? firstDirection;
    for (const other of row.children) other.removeAttribute("aria-sort");
    cell.setAttribute("aria-sort", direction);
    const sign = direction === "ascending" ? 1 : -1;
    sorted = coreFirst.slice().sort((a, b) => sign * compare(a, b) || a - b);
    search();
  });
  return cell;
}

function addRow(node) {
  const row = add(body, "tr");
  add(row, "th", { scope: "row", textContent: labels[node] });
  for (const source of columns) {
    add(row, "td", { textContent: source.format.format(valueOf(source, node)) });
  }
  const percent = (name) => 100 * valueOf(column(name) ?? column("rank_mean"), node);
  const track = add(add(row, "td"), "div", { className: "track" });
  const [lower, upper] = [percent("rank_lower"), percent("rank_upper")];
  Object.assign(add(track, "span").style, { left: `${lower}%`, width: `${upper - lower}%` });
  add(track, "span", { className: "mean" }).style.left = `${percent("rank_mean")}%`;
}

function showPage(number) {
  page = number;
  const start = page * PAGE_ROWS;
  const end = Math.min(start + PAGE_ROWS, shown.length);
  body.replaceChildren();
  shown.slice(start, end).forEach(addRow);
  const [first, last, total] = [start + 1, end, shown.length].map((n) => n.toLocaleString("en"));
  byId("count").textContent = shown.length ? `${first} to ${last} of ${total}` : "No node matches";
  byId("previous").disabled = page === 0;
  byId("next").disabled = end === shown.length;
}

function search() {
  const query = fold(byId("search").value.trim());
  shown = sorted;
  if (query) {
    foldedLabels ??= labels.map(fold);
    // The node "7" comes before the thousands whose names only contain a 7.
    const exact = (node) => foldedLabels[node] === query;
    const found = Array.from(sorted).filter((node) => foldedLabels[node].includes(query));
    shown = found.filter(exact).concat(found.filter((node) => !exact(node)));
  }
  showPage(0);
}

const table = byId("nodes").firstElementChild;
const body = table.tBodies[0];
const header = table.tHead.rows[0];
const collator = new Intl.Collator("en", { numeric: true });

header.replaceChildren();
addHeading(header, "Node", (a, b) => collator.compare(labels[a], labels[b]), "ascending");
for (const source of columns) {
  const isPosition = source.name.startsWith("position");
  source.format = new Intl.NumberFormat("en", {
    minimumFractionDigits: isPosition ? 0 : source.digits,
    maximumFractionDigits: source.digits,
  });
  // The nodes arrive in order of their exact mean rank, which the rounded values would blur.
  const isMean = source.name === "rank_mean";
  const compare = isMean ? (a, b) => b - a : (a, b) => source.values[a] - source.values[b];
  const cell = addHeading(header, source.heading, compare, isPosition ? "ascending" : "descending");
  if (isMean) cell.setAttribute("aria-sort", "descending");
}
add(header, "th", { scope: "col", textContent: "Rank, 0 to 1" });

byId("search").addEventListener("input", search);
byId("previous").addEventListener("click", () => showPage(page - 1));
byId("next").addEventListener("click", () => showPage(page + 1));
byId("controls").hidden = false;
search();
