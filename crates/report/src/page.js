// Draws the main picture again for the chosen axes, as plane.rs drew it for the first ones.
"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);

function line(points) {
  const [width, height] = data.frame;
  const tenths = (value) => Math.floor(value * 10 + 0.5) / 10;
  const pixels = points.map(([x, y]) => `${tenths(x * width)} ${tenths((1 - y) * height)}`);
  const distinct = pixels.filter((pixel, k) => pixel !== pixels[k - 1]);
  return distinct.length ? `M${distinct.join(" ")}` : "";
}

const polygon = (corners) => (corners.length ? `${line(corners)}Z` : "");
const shares = (point) => point.map((value) => value / data.grid);

// The corners of a zonotope, anticlockwise. Its two rows list columns and entries in turn.
function outline(rows) {
  const columns = [];
  rows.forEach((row, axis) => {
    for (let k = 0; k < row.length; k += 2) (columns[row[k]] ??= [0, 0])[axis] = row[k + 1];
  });
  let [corner, ...generators] = Object.values(columns);
  generators = generators.map(([x, y]) => (y < 0 || (y === 0 && x < 0) ? [-x, -y] : [x, y]));
  generators.sort((a, b) => a[1] * b[0] - a[0] * b[1]);
  const move = (side) => ([x, y]) => (corner = [corner[0] + side * x, corner[1] + side * y]);
  generators.forEach(move(-1));
  return [corner, ...generators.map(move(2)), ...generators.map(move(-2))];
}

function paths(i, j) {
  // The reachable set, the initial box and the last point of a run have no inputs.
  const shape = (rows) => polygon(outline([rows[i] ?? data.bar, rows[j] ?? data.bar]).map(shares));
  const union = (zonotopes) => zonotopes.filter((rows) => Math.min(i, j) < rows.length).map(shape).join("");
  const run = (points) => line(points.filter((p) => Math.max(i, j) < p.length).map((p) => shares([p[i], p[j]])));
  const [[left, right], [bottom, top]] = [data.sides[i], data.sides[j]];
  const cut = data.cut.find(([axes]) => axes[0] === i && axes[1] === j);
  return {
    safe: polygon(cut ? cut[1] : [[left, bottom], [right, bottom], [right, top], [left, top]]),
    envelope: union(data.envelope),
    reach: union(data.reach),
    initial: union(data.initial),
    filtered: run(data.filtered),
    unfiltered: run(data.unfiltered),
  };
}

function draw() {
  const [i, j] = [0, 1].map((side) => Number(element(`axis-${side}`).value));
  for (const [layer, path] of Object.entries(paths(i, j))) element(`${layer}-path`)?.setAttribute("d", path);
  element("across").replaceChildren(...element(`across-${i}`).cloneNode(true).childNodes);
  element("up").replaceChildren(...element(`up-${j}`).cloneNode(true).childNodes);
  for (const box of document.querySelectorAll("[data-layer]")) {
    element(box.dataset.layer).style.display = box.checked ? "" : "none";
  }
  element("plane").classList.toggle("outlines", element("outlines").checked);
}

element("controls").hidden = false;
element("controls").addEventListener("change", draw);
// A browser may restore the controls when the page is opened again.
window.addEventListener("pageshow", draw);
