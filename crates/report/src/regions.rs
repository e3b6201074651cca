//! Obstacles and the goal, as polygons in each plane of two axes.

use std::collections::{BTreeMap, BTreeSet};

use zonocert_certfmt::v2::Condition;
use zonocert_geometry::Aabb;
use zonocert_geometry::points::scatter;
use zonocert_geometry::polygon::Polygon;
use zonocert_plant::{Comparison, SafeSet};

use crate::grid::Grid;
use crate::svg::Axis;

/// The cells along an axis, for a condition that is not linear.
const CELLS: usize = 128;
/// The values that are tried for the variables that are on neither axis.
const SAMPLES: usize = 33;
/// The most evaluations of comparisons for one report.
const EVALUATIONS: usize = 200_000_000;
/// The depth that stands for an undefined comparison.
const UNDEFINED: f64 = -0.01;

/// The polygons of one condition, in shares of the axes.
pub struct Region {
    /// The variables that the condition names.
    pub named: Vec<usize>,
    /// For each `[i, j]` of them with `i < j`. The plane `[i, i]` has `i` across and any variable that is not named up.
    pub planes: BTreeMap<[usize; 2], Vec<Polygon>>,
}

#[derive(Default)]
pub struct Regions {
    /// Where a condition fails, whatever the other variables are.
    pub obstacles: Vec<Region>,
    /// Where it fails for some values of the other variables.
    pub shadows: Vec<Region>,
    /// Where `until` holds for some values of the other variables.
    pub goal: Vec<Region>,
    /// The number of conditions, `until` among them, that would take too long to draw.
    pub undrawn: usize,
}

/// Which of the [`Regions`] is being drawn.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Obstacle,
    Shadow,
    Goal,
}

impl Regions {
    /// `values` are those that each variable takes when it is on neither axis.
    pub fn new(safe: &SafeSet, axes: &[Axis], values: &Aabb) -> Regions {
        let (mut regions, mut left) = (Regions::default(), EVALUATIONS);
        let conditions = safe.conditions(axes.len()).map(|(_, condition)| (condition, false));
        let goal = Some((&safe.until, true)).filter(|_| !safe.until.alternatives.is_empty());
        for (condition, is_goal) in goal.into_iter().chain(conditions) {
            let source = Source::new(condition, safe, axes, values);
            let Some(rest) = left.checked_sub(source.cost()) else {
                regions.undrawn += 1;
                continue;
            };
            left = rest;
            if is_goal {
                regions.goal.push(source.region(Kind::Goal));
            } else {
                regions.obstacles.push(source.region(Kind::Obstacle));
                regions.shadows.push(source.region(Kind::Shadow));
            }
        }
        regions
    }
}

impl Region {
    /// Its polygons with these axes across and up, anticlockwise.
    pub fn polygons(&self, [i, j]: [usize; 2]) -> Vec<Polygon> {
        let (key, is_turned) = match [i, j].map(|axis| self.named.contains(&axis)) {
            [true, true] => ([i.min(j), i.max(j)], i > j),
            [true, false] => ([i, i], false),
            [false, _] => ([j, j], true),
        };
        let placed = |polygon: &Polygon| match is_turned {
            true => polygon.iter().rev().map(|&[x, y]| [y, x]).collect(),
            false => polygon.clone(),
        };
        self.planes.get(&key).into_iter().flatten().map(placed).collect()
    }
}

/// A condition, with what is needed to draw it.
struct Source<'a> {
    /// Each alternative's comparisons.
    alternatives: Vec<Vec<&'a Comparison>>,
    named: Vec<usize>,
    /// The cells along an axis that it names.
    cells: usize,
    axes: &'a [Axis],
    values: &'a Aabb,
}

impl<'a> Source<'a> {
    fn new(condition: &Condition, safe: &'a SafeSet, axes: &'a [Axis], values: &'a Aabb) -> Self {
        let comparisons =
            |all: &Vec<u32>| all.iter().map(|&k| &safe.comparisons[k as usize]).collect();
        let alternatives: Vec<Vec<&Comparison>> =
            condition.alternatives.iter().map(comparisons).collect();
        let all = || alternatives.iter().flatten();
        let named: BTreeSet<usize> = all().flat_map(|own| own.reads.iter().copied()).collect();
        let cells = if all().all(|own| own.halfspace().is_some()) { 1 } else { CELLS };
        Source { alternatives, named: Vec::from_iter(named), cells, axes, values }
    }

    /// A bound on the evaluations of its regions.
    fn cost(&self) -> usize {
        let samples = if self.named.len() > 2 { 2 * SAMPLES } else { 1 };
        let planes = self.named.len() * self.named.len().saturating_sub(1) / 2;
        let corners = (self.cells + 1) * (planes * (self.cells + 1) + 2 * self.named.len());
        corners * samples * self.alternatives.iter().map(Vec::len).sum::<usize>()
    }

    fn region(&self, kind: Kind) -> Region {
        let mut planes = BTreeMap::new();
        for (place, &i) in self.named.iter().enumerate() {
            for &j in &self.named[place..] {
                let has_others = self.named.iter().any(|other| ![i, j].contains(other));
                if has_others || kind != Kind::Shadow {
                    planes.insert([i, j], self.polygons(kind, [i, j]));
                }
            }
        }
        planes.retain(|_, polygons| !polygons.is_empty());
        Region { named: self.named.clone(), planes }
    }

    fn polygons(&self, kind: Kind, plane: [usize; 2]) -> Vec<Polygon> {
        let rows = if plane[0] == plane[1] { 1 } else { self.cells };
        let grid = Grid { columns: self.cells, rows };
        let is_in_plane = |own: &&Comparison| plane.iter().any(|j| own.reads.contains(j));
        // A way to end that says nothing of these axes would only hide the others.
        let shown = self
            .alternatives
            .iter()
            .filter(|all| kind != Kind::Goal || all.iter().any(is_in_plane));
        let depths = |all: &Vec<&Comparison>| {
            Vec::from_iter(all.iter().map(|own| self.depths(own, kind, plane, grid)))
        };
        grid.polygons(&Vec::from_iter(shown.map(depths)), kind == Kind::Goal)
    }

    /// At each corner of the grid, the least depth over the other variables for a shadow, and otherwise the greatest.
    fn depths(
        &self,
        comparison: &Comparison,
        kind: Kind,
        [i, j]: [usize; 2],
        grid: Grid,
    ) -> Vec<f64> {
        let mut samples = self.samples(comparison, [i, j]);
        let extreme = if kind == Kind::Shadow { f64::min } else { f64::max };
        let mut depths = Vec::new();
        for [across, up] in grid.corners() {
            for point in &mut samples {
                point[j] = self.axes[j].side.at(up);
                point[i] = self.axes[i].side.at(across);
            }
            let all = samples.iter().map(|point| comparison.depth(point));
            let all = all.map(|depth| if depth.is_finite() { depth } else { UNDEFINED });
            depths.push(all.reduce(extreme).expect("there is a sample"));
        }
        depths
    }

    /// Points that spread over the comparison's other variables. A linear one needs only two corners.
    fn samples(&self, comparison: &Comparison, plane: [usize; 2]) -> Vec<Vec<f64>> {
        let others =
            Vec::from_iter(comparison.reads.iter().copied().filter(|j| !plane.contains(j)));
        let shares: Vec<Vec<f64>> = match (comparison.halfspace(), others.len()) {
            (_, 0) => vec![vec![]],
            (Some(halfspace), _) => {
                let terms = halfspace.normal.iter().filter(|(j, _)| others.contains(j));
                let corner =
                    |sign: f64| terms.clone().map(|(_, a)| f64::from(sign * a > 0.0)).collect();
                vec![corner(-1.0), corner(1.0)]
            }
            (None, 1) => (0..SAMPLES).map(|k| vec![k as f64 / (SAMPLES - 1) as f64]).collect(),
            (None, count) => {
                let scattered = scatter(count, SAMPLES - 3);
                let scattered =
                    scattered.map(|point| point.iter().map(|x| (x + 1.0) / 2.0).collect());
                scattered.chain([0.0, 0.5, 1.0].map(|share| vec![share; count])).collect()
            }
        };
        let point = |shares: Vec<f64>| {
            let mut point = vec![0.0; self.values.len()];
            others.iter().zip(shares).for_each(|(&j, share)| point[j] = self.values[j].at(share));
            point
        };
        shares.into_iter().map(point).collect()
    }
}
