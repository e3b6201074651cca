//! The main picture: the envelope, its reachable set and the safe set, projected on two axes.
//!
//! The page's script draws the same paths for other axes, from [`Plane::data`].

use std::collections::BTreeMap;

use zonocert_geometry::polygon::{self, Polygon, rectangle};
use zonocert_geometry::{Aabb, Side, float};
use zonocert_plant::{Plant, Sections};
use zonocert_simulation::Sample;
use zonocert_zonotope::Zonotope;

use crate::evidence::Evidence;
use crate::markup::array;
use crate::runs::Runs;
use crate::svg::{self, Axis, Frame};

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
    /// Each variable's safe values, as shares of its axis.
    pub sides: Aabb,
    /// The safe set for each pair of axes that a constraint cuts.
    cuts: BTreeMap<[usize; 2], Polygon>,
    /// The points of the filtered and the unfiltered run, on the grid.
    runs: [Vec<Vec<i64>>; 2],
}

impl Plane {
    pub fn new(names: &[&str], plant: &Plant, evidence: &Evidence, runs: &Runs) -> Plane {
        let boxes: Vec<Aabb> =
            evidence.pieces.iter().map(|piece| piece.ranges().map(Side::from).collect()).collect();
        let views = plant
            .space
            .sides()
            .zip(&Aabb::around(&boxes))
            .map(|(bounds, used)| view(bounds, *used))
            .collect::<Aabb>();
        let axes: Vec<Axis> =
            names.iter().zip(&views).map(|(name, view)| Axis::around(name, *view)).collect();
        let zonotope = |set: &Zonotope| {
            set.rows.iter().zip(&axes).map(|(row, axis)| row_on_grid(row, axis)).collect()
        };
        let point = |sample: &Sample| {
            let values = sample.state.iter().chain(&sample.inputs);
            values.zip(&axes).map(|(value, axis)| on_grid(axis.share(*value))).collect()
        };
        let window = axes.iter().map(|axis| axis.side.widened(axis.side.width()));
        let Sections { sides, mut cuts } = plant.safe.sections(window.collect());
        for (&[i, j], polygon) in &mut cuts {
            polygon.iter_mut().for_each(|at| *at = [axes[i].share(at[0]), axes[j].share(at[1])]);
        }
        Plane {
            envelope: evidence.pieces.iter().map(zonotope).collect(),
            reach: evidence.ends.iter().map(zonotope).collect(),
            initial: evidence.initial.iter().map(zonotope).collect(),
            runs: [&runs.filtered, &runs.unfiltered].map(|run| run.iter().map(point).collect()),
            sides: axes.iter().zip(&sides).map(|(axis, side)| axis.shares(*side)).collect(),
            cuts,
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
        let cut = |(axes, corners): (&[usize; 2], &Polygon)| {
            array([array(axes), array(corners.iter().map(array))])
        };
        let fields = [
            ("frame", array([FRAME.width, FRAME.height])),
            ("grid", GRID.to_string()),
            ("bar", row(&BAR.into())),
            ("envelope", zonotopes(&self.envelope)),
            ("reach", zonotopes(&self.reach)),
            ("initial", zonotopes(&self.initial)),
            ("sides", array(self.sides.iter().map(|side| array([side.low, side.high])))),
            ("cut", array(self.cuts.iter().map(cut))),
            ("filtered", array(self.runs[0].iter().map(array))),
            ("unfiltered", array(self.runs[1].iter().map(array))),
        ];
        format!("{{{}}}", fields.map(|(key, value)| format!(r#""{key}":{value}"#)).join(","))
    }

    fn path(&self, layer: &str, [i, j]: [usize; 2]) -> String {
        let shares = |point: [f64; 2]| point.map(|value| value / GRID);
        let union = |zonotopes: &[Vec<Row>]| {
            let bar = BAR.into();
            let polygon = |rows: &Vec<Row>| {
                let corners = outline([i, j].map(|axis| rows.get(axis).unwrap_or(&bar)));
                FRAME.polygon(corners.into_iter().map(shares))
            };
            zonotopes.iter().filter(|rows| i.min(j) < rows.len()).map(polygon).collect()
        };
        let run = |points: &[Vec<i64>]| {
            let whole = points.iter().filter(|point| i.max(j) < point.len());
            FRAME.line(whole.map(|point| shares([point[i] as f64, point[j] as f64])))
        };
        match layer {
            "safe" => {
                let whole = || rectangle(self.sides[i], self.sides[j]);
                FRAME.polygon(self.cuts.get(&[i, j]).cloned().unwrap_or_else(whole))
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

/// A variable's bounds, or a window on the envelope if that would be a speck within them.
fn view(bounds: Side, envelope: Side) -> Side {
    let is_speck = envelope.width() > 0.0 && envelope.width() < 0.1 * bounds.width();
    if is_speck { envelope.widened(envelope.width()).within(bounds) } else { bounds }
}

fn on_grid(share: f64) -> i64 {
    (share * GRID).round() as i64
}

fn row_on_grid(row: &zonocert_zonotope::Row, axis: &Axis) -> Row {
    let mut entries = vec![(0, on_grid(axis.share(0.0)))];
    for (column, value) in row.iter().map(|(column, value)| (column, float(value.middle()))) {
        match (column, on_grid(value / axis.side.width())) {
            (0, _) => entries[0].1 = on_grid(axis.share(value)),
            (_, 0) => {}
            entry => entries.push(entry),
        }
    }
    entries
}

/// The corners of the zonotope with these two rows.
fn outline(rows: [&Row; 2]) -> Polygon {
    let mut columns: BTreeMap<u32, [f64; 2]> = BTreeMap::new();
    for (axis, row) in rows.into_iter().enumerate() {
        for &(column, entry) in row {
            columns.entry(column).or_default()[axis] = entry as f64;
        }
    }
    polygon::outline(columns.remove(&0).unwrap_or_default(), columns.into_values())
}
