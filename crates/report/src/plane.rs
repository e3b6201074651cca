//! The main picture: the envelope, its reachable set and the safe set, projected on two axes.
//!
//! The page's script draws the same paths for other axes, from [`Plane::data`].

use std::collections::BTreeMap;

use zonocert_filter::simulation::Sample;
use zonocert_plant::{Halfspaces, Plant};

use crate::Runs;
use crate::evidence::{Evidence, Rows};
use crate::markup::array;
use crate::svg::{self, Axis, Frame, corners};

const FRAME: Frame = Frame { width: 620.0, height: 460.0 };
/// Coordinates are kept as whole numbers, with this many to the length of an axis.
const GRID: f64 = 1e6;
/// A set of states has no inputs. Against an input's axis it is a bar in the margin, with this centre and radius.
const BAR: [(u32, i64); 2] = [(0, 26_000), (1 << 30, 14_000)];

/// A zonotope's row on the grid: columns and their entries. The first is the centre.
type Row = Vec<(u32, i64)>;

pub struct Plane {
    /// The states, then the inputs.
    pub axes: Vec<Axis>,
    envelope: Vec<Vec<Row>>,
    reach: Vec<Vec<Row>>,
    initial: Vec<Vec<Row>>,
    /// Each variable's bounds, as shares of its axis.
    sides: Vec<(f64, f64)>,
    /// The safe set for each pair of axes that a constraint cuts.
    cut: BTreeMap<[usize; 2], Vec<[f64; 2]>>,
    /// The points of the filtered and the unfiltered run, on the grid.
    runs: [Vec<Vec<i64>>; 2],
}

impl Plane {
    pub fn new(names: &[&str], plant: &Plant, evidence: &Evidence, runs: &Runs) -> Plane {
        let axis = |(j, (name, side)): (usize, (&&str, _))| {
            Axis::around(name, view(j, side, &evidence.pieces))
        };
        let axes: Vec<Axis> = names.iter().zip(plant.sides()).enumerate().map(axis).collect();
        let on_grid = |share: f64| (share * GRID).round() as i64;
        let zonotope = |rows: &Rows| {
            let row = |(row, axis): (&Vec<(u32, f64)>, &Axis)| {
                let generators = row.iter().filter(|(column, _)| *column > 0);
                let generators =
                    generators.map(|&(column, g)| (column, on_grid(g / (axis.high - axis.low))));
                let center = (0, on_grid(axis.share(center(row))));
                std::iter::once(center).chain(generators.filter(|(_, g)| *g != 0)).collect()
            };
            rows.iter().zip(&axes).map(row).collect()
        };
        let initial = plant.old_initial.iter().map(|sides| {
            let row = |(k, (low, high)): (u32, &(f64, f64))| {
                vec![(0, low.midpoint(*high)), (k, (high - low) / 2.0)]
            };
            zonotope(&(1..).zip(sides).map(row).collect())
        });
        let points = |run: &Vec<Sample>| {
            let point = |sample: &Sample| {
                let values = sample.state.iter().chain(&sample.inputs);
                values.zip(&axes).map(|(value, axis)| on_grid(axis.share(*value))).collect()
            };
            run.iter().map(point).collect()
        };
        let (sides, cut) = safe_set(plant, &axes);
        Plane {
            envelope: evidence.pieces.iter().map(zonotope).collect(),
            reach: evidence.ends.iter().map(zonotope).collect(),
            initial: initial.collect(),
            runs: [&runs.filtered, &runs.unfiltered].map(points),
            sides,
            cut,
            axes,
        }
    }

    /// Each layer's id, its name, and the attributes of its path. They are drawn in this order.
    pub fn layers(&self) -> Vec<(&'static str, &'static str, String)> {
        let area = |fill: &str, edge: &str| format!(r#"fill="{fill}" stroke="{edge}""#);
        let mut layers = vec![
            ("safe", "safe set", area(svg::SAFE, svg::SAFE_EDGE)),
            ("envelope", "envelope", area(svg::ENVELOPE, svg::ENVELOPE_EDGE)),
            ("reach", "after one period", area("url(#hatch)", svg::REACH_EDGE)),
            ("initial", "initial box", area("none", svg::INK) + r#" stroke-dasharray="4 4""#),
            ("filtered", "filtered run", area("none", svg::INK) + r#" stroke-width="1.1""#),
            (
                "unfiltered",
                "unfiltered run",
                area("none", svg::UNFILTERED) + r#" stroke-width="2""#,
            ),
        ];
        layers.retain(|(id, ..)| *id != "initial" || !self.initial.is_empty());
        layers
    }

    pub fn picture(&self, axes: [usize; 2]) -> String {
        let [across, up] = axes.map(|j| &self.axes[j]);
        let (mut plot, mut legend, mut x) = (hatch(), String::new(), 24.0);
        for (id, name, style) in self.layers() {
            let is_area = !style.starts_with(r#"fill="none""#);
            let path = format!(r#"<path id="{id}-path" d="{}"/>"#, self.path(id, axes));
            plot += &if is_area {
                // Filling again over the strokes leaves the outline of the union alone.
                let cover = format!(r##"<use class="cover" href="#{id}-path" stroke="none"/>"##);
                // The reachable set often comes right up to the envelope's edge, which should still show.
                let width = match id {
                    "envelope" => 3,
                    "reach" => 1,
                    _ => 2,
                };
                format!(r#"<g id="{id}" {style} stroke-width="{width}">{path}{cover}</g>"#)
            } else {
                format!(r#"<g id="{id}" {style}>{path}</g>"#)
            };
            let y = svg::TOP + FRAME.height + 60.0;
            let key = if id.ends_with("filtered") { "h18" } else { "m0 -6h18v12h-18z" };
            legend += &format!(r#"<path d="M{x} {y}{key}" {style}/>"#);
            legend += &format!(
                r#"<text x="{}" y="{}" text-anchor="start">{name}</text>"#,
                x + 24.0,
                y + 4.0
            );
            x += 42.0 + 6.4 * name.len() as f64;
        }
        let (across, up) = (FRAME.across(across), FRAME.up(up));
        let around = format!(r#"<g id="across">{across}</g><g id="up">{up}</g>{legend}"#);
        FRAME.picture(
            "The safe set, the envelope, and the states that it can reach in one period",
            &plot,
            &around,
            28.0,
        )
    }

    /// The ticks and names of every axis, for the script to pick from.
    pub fn spare_axes(&self) -> String {
        let both = |(j, axis): (usize, &Axis)| {
            format!(
                r#"<g id="across-{j}">{}</g><g id="up-{j}">{}</g>"#,
                FRAME.across(axis),
                FRAME.up(axis)
            )
        };
        self.axes.iter().enumerate().map(both).collect()
    }

    /// JSON that holds numbers only.
    pub fn data(&self) -> String {
        let row = |row: &Row| array(row.iter().flat_map(|&(column, entry)| [column.into(), entry]));
        let zonotopes =
            |all: &Vec<Vec<Row>>| array(all.iter().map(|rows| array(rows.iter().map(row))));
        let cut = |(axes, corners): (&[usize; 2], &Vec<[f64; 2]>)| {
            array([array(axes), array(corners.iter().map(array))])
        };
        let fields = [
            ("frame", array([FRAME.width, FRAME.height])),
            ("grid", GRID.to_string()),
            ("bar", row(&BAR.into())),
            ("envelope", zonotopes(&self.envelope)),
            ("reach", zonotopes(&self.reach)),
            ("initial", zonotopes(&self.initial)),
            ("sides", array(self.sides.iter().map(|&(low, high)| array([low, high])))),
            ("cut", array(self.cut.iter().map(cut))),
            ("filtered", array(self.runs[0].iter().map(array))),
            ("unfiltered", array(self.runs[1].iter().map(array))),
        ];
        format!("{{{}}}", fields.map(|(key, value)| format!(r#""{key}":{value}"#)).join(","))
    }

    fn path(&self, layer: &str, [i, j]: [usize; 2]) -> String {
        let shares = |point: [i64; 2]| point.map(|value| value as f64 / GRID);
        let union = |zonotopes: &[Vec<Row>]| {
            let bar = BAR.into();
            let polygon = |rows: &Vec<Row>| {
                let [across, up] = [i, j].map(|axis| rows.get(axis).unwrap_or(&bar));
                FRAME.polygon(outline(across, up).into_iter().map(shares))
            };
            zonotopes.iter().filter(|rows| i.min(j) < rows.len()).map(polygon).collect()
        };
        let run = |points: &[Vec<i64>]| {
            FRAME.line(
                points.iter().filter_map(|point| Some(shares([*point.get(i)?, *point.get(j)?]))),
            )
        };
        match layer {
            "safe" => {
                let whole = || corners(self.sides[i], self.sides[j]);
                FRAME.polygon(self.cut.get(&[i, j]).cloned().unwrap_or_else(whole))
            }
            "envelope" => union(&self.envelope),
            "reach" => union(&self.reach),
            "initial" => union(&self.initial),
            "filtered" => run(&self.runs[0]),
            "unfiltered" => run(&self.runs[1]),
            _ => String::new(),
        }
    }
}

/// Stripes on the envelope's colour, so that the reachable set reads as a part of it. They are opaque, to hide seams.
fn hatch() -> String {
    format!(
        r#"<pattern id="hatch" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
<rect width="8" height="8" fill="{}"/><rect x="3" width="2" height="8" fill="{}"/></pattern>"#,
        svg::ENVELOPE,
        svg::REACH
    )
}

fn center(row: &[(u32, f64)]) -> f64 {
    row.first().filter(|(column, _)| *column == 0).map_or(0.0, |(_, center)| *center)
}

/// A variable's bounds, or a window on the envelope if that would be a speck within them.
fn view(variable: usize, (low, high): (f64, f64), pieces: &[Rows]) -> (f64, f64) {
    let (mut least, mut most) = (high, low);
    for row in pieces.iter().map(|rows| &rows[variable]) {
        let radius: f64 = row.iter().filter(|(column, _)| *column > 0).map(|(_, g)| g.abs()).sum();
        (least, most) = (least.min(center(row) - radius), most.max(center(row) + radius));
    }
    let width = most - least;
    let is_speck = width > 0.0 && width < 0.1 * (high - low);
    if is_speck { (low.max(least - width), high.min(most + width)) } else { (low, high) }
}

/// The corners of the zonotope with these two rows, anticlockwise.
fn outline(across: &Row, up: &Row) -> Vec<[i64; 2]> {
    let mut columns: BTreeMap<u32, [i64; 2]> = BTreeMap::new();
    for (axis, row) in [across, up].into_iter().enumerate() {
        for &(column, entry) in row {
            columns.entry(column).or_default()[axis] = entry;
        }
    }
    let mut corner = columns.remove(&0).unwrap_or_default();
    let upward = |[x, y]: [i64; 2]| if (y, x) < (0, 0) { [-x, -y] } else { [x, y] };
    let mut generators: Vec<[i64; 2]> = columns.into_values().map(upward).collect();
    generators.sort_by(|a, b| (a[1] * b[0]).cmp(&(a[0] * b[1])));
    for [x, y] in &generators {
        corner = [corner[0] - x, corner[1] - y];
    }
    let mut corners = vec![corner];
    for side in [2, -2] {
        for [x, y] in &generators {
            corner = [corner[0] + side * x, corner[1] + side * y];
            corners.push(corner);
        }
    }
    corners
}

type Cuts = BTreeMap<[usize; 2], Vec<[f64; 2]>>;

/// The bounds, and what constraints on one or two variables cut from them. Wider constraints are not drawn.
fn safe_set(plant: &Plant, axes: &[Axis]) -> (Vec<(f64, f64)>, Cuts) {
    let mut all = Vec::new();
    for (Halfspaces { normals, limits }, first) in
        [(&plant.old_safe, 0), (&plant.admissible, plant.states.len())]
    {
        for (normal, limit) in normals.row_iter().zip(limits) {
            let terms = (first..).zip(normal.iter().copied()).filter(|(_, a)| *a != 0.0);
            all.push((terms.collect::<Vec<_>>(), *limit));
        }
    }
    let mut sides = vec![(-1.0f64, 2.0f64); axes.len()];
    for (terms, limit) in &all {
        if let [(j, a)] = terms[..] {
            let (share, (low, high)) = (axes[j].share(limit / a), sides[j]);
            sides[j] = if a > 0.0 { (low, high.min(share)) } else { (low.max(share), high) };
        }
    }
    let mut cuts = Cuts::new();
    for (terms, limit) in &all {
        if let [first, second] = terms[..] {
            for [(i, a), (j, b)] in [[first, second], [second, first]] {
                let value =
                    |j: usize, share: f64| axes[j].low + share * (axes[j].high - axes[j].low);
                let polygon = cuts.entry([i, j]).or_insert_with(|| corners(sides[i], sides[j]));
                *polygon = clip(polygon, |[x, y]| a * value(i, x) + b * value(j, y) - limit);
            }
        }
    }
    (sides, cuts)
}

/// The part of a convex polygon where an affine function is not positive.
fn clip(polygon: &[[f64; 2]], excess: impl Fn([f64; 2]) -> f64) -> Vec<[f64; 2]> {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (excess(from), excess(to));
        if here <= 0.0 {
            kept.push(from);
        }
        let share = here / (here - there);
        if 0.0 < share && share < 1.0 {
            kept.push([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_goes_round_every_generator() {
        let corners = outline(&vec![(0, 10), (1, -1), (3, 1)], &vec![(0, 20), (2, 1), (3, 1)]);
        assert_eq!(corners, [[8, 18], [10, 18], [12, 20], [12, 22], [10, 22], [8, 20], [8, 18]]);
    }

    #[test]
    fn a_constraint_cuts_a_corner_off() {
        let cut = clip(&corners((0.0, 1.0), (0.0, 1.0)), |[x, y]| x + y - 1.5);
        assert_eq!(cut, [[0.0, 0.0], [1.0, 0.0], [1.0, 0.5], [0.5, 1.0], [0.0, 1.0]]);
    }
}
