//! The sets of the main picture, projected on two axes.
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
use crate::regions::{Region, Regions};
use crate::runs::Runs;
use crate::svg::{Axis, Frame};

pub const FRAME: Frame = Frame { width: 620.0, height: 460.0 };
/// Coordinates are kept as whole numbers, with this many to the length of an axis.
const GRID: f64 = 1e6;
/// A set of states has no inputs. Against an input's axis it is a bar in the margin, with this centre and radius.
const BAR: [(u32, i64); 2] = [(0, 26_000), (1 << 30, 14_000)];
/// Half the width of the band that stands for a listed value, as a share of its axis.
const BAND: f64 = 0.01;
/// A set is drawn again at most this many turns to either side.
const MOST_TURNS: i32 = 8;

/// A zonotope's row on the grid: columns and their entries. The first is the centre.
type Row = Vec<(u32, i64)>;

#[derive(Clone, Copy, PartialEq)]
pub enum Layer {
    Safe,
    Shadows,
    Envelope,
    Reach,
    Goal,
    Obstacles,
    Initial,
    Filtered,
    Unfiltered,
}

pub struct Plane {
    /// The states, then the inputs.
    pub axes: Vec<Axis>,
    envelope: Vec<Vec<Row>>,
    reach: Vec<Vec<Row>>,
    initial: Vec<Vec<Row>>,
    /// Each variable's safe values, as shares of its axis: one range, or a band about each listed value.
    bands: Vec<Vec<Side>>,
    /// The safe set for each pair of axes that a constraint cuts.
    cuts: BTreeMap<[usize; 2], Polygon>,
    pub regions: Regions,
    /// The points of the filtered and the unfiltered run, on the grid.
    runs: [Vec<Vec<i64>>; 2],
    /// Whether the runs have any states between their samples.
    pub flows: bool,
}

impl Plane {
    pub fn new(axes: Vec<Axis>, plant: &Plant, evidence: &Evidence, runs: &Runs) -> Plane {
        let zonotope = |set: &Zonotope| {
            set.rows.iter().zip(&axes).map(|(row, axis)| row_on_grid(row, axis)).collect()
        };
        let point = |sample: &Sample| {
            let values = sample.state.iter().chain(&sample.inputs).zip(&axes);
            values.map(|(value, axis)| on_grid(axis.share(axis.wrapped(*value)))).collect()
        };
        let beyond = axes.iter().map(|axis| axis.side.widened(axis.side.width()));
        let Sections { sides, mut cuts } = plant.safe.sections(beyond.collect());
        for (&[i, j], polygon) in &mut cuts {
            polygon.iter_mut().for_each(|at| *at = [axes[i].share(at[0]), axes[j].share(at[1])]);
        }
        let bands = |j: usize| {
            let values = plant.space.listed(j);
            let allowed = values.iter().filter(|value| sides[j].contains(**value));
            match values {
                [] => vec![axes[j].shares(sides[j])],
                _ => allowed.map(|value| Side::around(axes[j].share(*value), BAND)).collect(),
            }
        };
        let shown = axes.iter().zip(&plant.space.bounds);
        let shown: Aabb = shown.map(|(axis, bounds)| axis.side.within(*bounds)).collect();
        Plane {
            envelope: evidence.pieces.iter().map(zonotope).collect(),
            reach: evidence.ends.iter().map(zonotope).collect(),
            initial: evidence.initial.iter().map(zonotope).collect(),
            runs: [&runs.filtered, &runs.unfiltered].map(|run| run.iter().map(point).collect()),
            bands: (0..axes.len()).map(bands).collect(),
            regions: Regions::new(&plant.safe, &axes, &shown),
            flows: plant.field.flows(),
            cuts,
            axes,
        }
    }

    /// Whether a layer has anything to show, for any axes.
    pub fn has(&self, layer: Layer) -> bool {
        let any = |regions: &[Region]| regions.iter().any(|region| !region.planes.is_empty());
        match layer {
            Layer::Shadows => any(&self.regions.shadows),
            Layer::Goal => any(&self.regions.goal),
            Layer::Obstacles => any(&self.regions.obstacles),
            Layer::Initial => !self.initial.is_empty(),
            _ => true,
        }
    }

    /// The safe values of a variable, as shares of its axis.
    pub fn bands(&self, j: usize) -> &[Side] {
        &self.bands[j]
    }

    /// JSON that holds numbers only.
    pub fn data(&self) -> String {
        let row = |row: &Row| array(row.iter().flat_map(|&(column, entry)| [column.into(), entry]));
        let zonotopes =
            |all: &Vec<Vec<Row>>| array(all.iter().map(|rows| array(rows.iter().map(row))));
        let cut = |(axes, corners): (&[usize; 2], &Polygon)| {
            array([array(axes), array(corners.iter().map(array))])
        };
        let bands = |all: &Vec<Side>| array(all.iter().map(|side| array([side.low, side.high])));
        let fields = [
            ("frame", array([FRAME.width, FRAME.height])),
            ("grid", GRID.to_string()),
            ("bar", row(&BAR.into())),
            ("turns", array(self.axes.iter().map(|axis| axis.turn.unwrap_or(0.0)))),
            ("mostTurns", MOST_TURNS.to_string()),
            ("envelope", zonotopes(&self.envelope)),
            ("reach", zonotopes(&self.reach)),
            ("initial", zonotopes(&self.initial)),
            ("bands", array(self.bands.iter().map(bands))),
            ("cut", array(self.cuts.iter().map(cut))),
            ("shadows", array(self.regions.shadows.iter().map(region_data))),
            ("goal", array(self.regions.goal.iter().map(region_data))),
            ("obstacles", array(self.regions.obstacles.iter().map(region_data))),
            ("filtered", array(self.runs[0].iter().map(array))),
            ("unfiltered", array(self.runs[1].iter().map(array))),
        ];
        format!("{{{}}}", fields.map(|(key, value)| format!(r#""{key}":{value}"#)).join(","))
    }

    pub fn path(&self, layer: Layer, axes: [usize; 2]) -> String {
        match layer {
            Layer::Filtered => self.run(&self.runs[0], axes),
            Layer::Unfiltered => self.run(&self.runs[1], axes),
            _ => self.polygons(layer, axes).into_iter().map(|own| FRAME.polygon(own)).collect(),
        }
    }

    /// In shares of the axes. A run has none.
    pub fn polygons(&self, layer: Layer, axes: [usize; 2]) -> Vec<Polygon> {
        match layer {
            Layer::Safe => match self.cuts.get(&axes) {
                Some(cut) => vec![cut.clone()],
                None => products(&self.bands[axes[0]], &self.bands[axes[1]]).collect(),
            },
            Layer::Shadows => region_polygons(&self.regions.shadows, axes),
            Layer::Envelope => self.union(&self.envelope, axes),
            Layer::Reach => self.union(&self.reach, axes),
            Layer::Goal => region_polygons(&self.regions.goal, axes),
            Layer::Obstacles => region_polygons(&self.regions.obstacles, axes),
            Layer::Initial => self.union(&self.initial, axes),
            Layer::Filtered | Layer::Unfiltered => Vec::new(),
        }
    }

    /// Each zonotope, at every turn of it that shows.
    fn union(&self, zonotopes: &[Vec<Row>], [i, j]: [usize; 2]) -> Vec<Polygon> {
        let bar = BAR.into();
        let mut polygons = Vec::new();
        for rows in zonotopes.iter().filter(|rows| i.min(j) < rows.len()) {
            let outline = outline([i, j].map(|axis| rows.get(axis).unwrap_or(&bar)));
            let corners: Polygon = outline.into_iter().map(shares).collect();
            let [across, up] = [(i, 0), (j, 1)]
                .map(|(axis, k)| shifts(corners.iter().map(|at| at[k]), self.axes[axis].turn));
            for dx in &across {
                for dy in up.iter().filter(|dy| i != j || *dy == dx) {
                    polygons.push(corners.iter().map(|[x, y]| [x + dx, y + dy]).collect());
                }
            }
        }
        polygons
    }

    fn run(&self, points: &[Vec<i64>], [i, j]: [usize; 2]) -> String {
        let whole = points.iter().filter(|point| i.max(j) < point.len());
        let points = Vec::from_iter(whole.map(|point| shares([point[i] as f64, point[j] as f64])));
        FRAME.wrapped_line(&points, [self.axes[i].turn, self.axes[j].turn])
    }
}

/// The rectangle of each range across with each range up.
fn products(across: &[Side], up: &[Side]) -> impl Iterator<Item = Polygon> {
    across.iter().flat_map(move |across| up.iter().map(move |up| rectangle(*across, *up)))
}

pub fn rectangles(frame: Frame, across: &[Side], up: &[Side]) -> String {
    products(across, up).map(|rectangle| frame.polygon(rectangle)).collect()
}

/// The whole turns by which a shape with these coordinates shows on its axis.
fn shifts(coordinates: impl Iterator<Item = f64>, turn: Option<f64>) -> Vec<f64> {
    let Some(turn) = turn else { return vec![0.0] };
    let range = coordinates.map(Side::point).reduce(Side::hull).unwrap_or(Side::point(0.0));
    let all = (-MOST_TURNS..=MOST_TURNS).map(|count| f64::from(count) * turn);
    all.filter(|shift| range.low + shift <= 1.0 && range.high + shift >= 0.0).collect()
}

fn region_polygons(regions: &[Region], axes: [usize; 2]) -> Vec<Polygon> {
    let polygons = regions.iter().flat_map(|region| region.polygons(axes));
    let rounded = |corner: [f64; 2]| shares(corner.map(|share| on_grid(share) as f64));
    polygons.map(|polygon| polygon.into_iter().map(rounded).collect()).collect()
}

fn region_data(region: &Region) -> String {
    let polygon =
        |corners: &Polygon| array(corners.iter().map(|corner| array(corner.map(on_grid))));
    let plane = |(axes, polygons): (&[usize; 2], &Vec<Polygon>)| {
        array([array(axes), array(polygons.iter().map(polygon))])
    };
    array([array(&region.named), array(region.planes.iter().map(plane))])
}

fn shares(point: [f64; 2]) -> [f64; 2] {
    point.map(|value| value / GRID)
}

fn on_grid(share: f64) -> i64 {
    (share * GRID).round() as i64
}

fn row_on_grid(row: &zonocert_zonotope::Row, axis: &Axis) -> Row {
    let mut entries = vec![(0, on_grid(axis.share(axis.wrapped(0.0))))];
    for (column, value) in row.iter().map(|(column, value)| (column, float(value.middle()))) {
        match (column, on_grid(value / axis.side.width())) {
            (0, _) => entries[0].1 = on_grid(axis.share(axis.wrapped(value))),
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
