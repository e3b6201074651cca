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

// A line takes the short way round an angle, so it leaves on one side and comes back on the other.
function wrappedLine(points, turns) {
  let path = "";
  let stretch = [];
  for (const point of points) {
    const last = stretch.at(-1) ?? point;
    const [dx, dy] = turns.map((turn, k) => turn && turn * Math.floor((last[k] - point[k]) / turn + 0.5));
    if (dx || dy) {
      path += line([...stretch, [point[0] + dx, point[1] + dy]]);
      stretch = [[last[0] - dx, last[1] - dy]];
    }
    stretch.push(point);
  }
  return path + line(stretch);
}

// The whole turns by which a shape with these coordinates shows on its axis.
function shifts(coordinates, turn) {
  if (!turn) return [0];
  const [low, high] = [Math.min, Math.max].map((pick) => coordinates.reduce((a, b) => pick(a, b)));
  const all = Array.from({ length: 2 * data.mostTurns + 1 }, (_, k) => (k - data.mostTurns) * turn);
  return all.filter((shift) => low + shift <= 1 && high + shift >= 0);
}

// A zonotope, at every turn of it that shows. The reachable set and the initial box have no inputs.
function zonotope(rows, i, j) {
  const corners = outline([rows[i] ?? data.bar, rows[j] ?? data.bar]).map(shares);
  const [across, up] = [i, j].map((axis, k) => shifts(corners.map((at) => at[k]), data.turns[axis]));
  const moved = (dx, dy) => polygon(corners.map(([x, y]) => [x + dx, y + dy]));
  return across.flatMap((dx) => up.filter((dy) => i !== j || dy === dx).map((dy) => moved(dx, dy))).join("");
}

const lookUp = (entries, i, j) => entries.find(([axes]) => axes[0] === i && axes[1] === j)?.[1];

// A condition has polygons for each pair of the variables that it names, and for each of them against any other.
function region([named, planes], i, j) {
  const across = named.includes(i) ? i : j;
  const up = named.includes(j) ? j : i;
  const isTurned = !named.includes(i) || across > up;
  const placed = (corners) => (isTurned ? corners.map(([x, y]) => [y, x]).reverse() : corners);
  const polygons = lookUp(planes, Math.min(across, up), Math.max(across, up)) ?? [];
  return polygons.map((corners) => polygon(placed(corners).map(shares))).join("");
}

function safe(i, j) {
  const cut = lookUp(data.cut, i, j);
  const rectangle = ([left, right], [bottom, top]) => polygon([[left, bottom], [right, bottom], [right, top], [left, top]]);
  return cut ? polygon(cut) : data.bands[i].flatMap((across) => data.bands[j].map((up) => rectangle(across, up))).join("");
}

function paths(i, j) {
  const union = (all) => all.filter((rows) => Math.min(i, j) < rows.length).map((rows) => zonotope(rows, i, j)).join("");
  const regions = (all) => all.map((one) => region(one, i, j)).join("");
  // The last point of a run has no inputs.
  const whole = (points) => points.filter((p) => Math.max(i, j) < p.length).map((p) => shares([p[i], p[j]]));
  const run = (points) => wrappedLine(whole(points), [data.turns[i], data.turns[j]]);
  return {
    safe: safe(i, j),
    shadows: regions(data.shadows),
    goal: regions(data.goal),
    obstacles: regions(data.obstacles),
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
