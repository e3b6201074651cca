//! Shows conditions on a *tube*: some zonotopes in `(x, u)`, or in `x`, and all that lies between them.

use std::collections::BTreeMap;

use zonocert_certfmt::v2::Condition;
use zonocert_geometry::{Aabb, Halfspace, Vector, Zonotope};
use zonocert_plant::{Breach, Comparison, Rule, SafeSet, Wall, deepest};

use crate::doubles::holds;
use crate::snapshot::InstantModel;

/// The scaled length by which a tube's start may seem to cross a linear comparison that it only touches. The checker tests
/// that exactly.
const TOUCHING: f64 = 1e-13;
/// The share of a snapshot's box that is kept free, for rounding.
const BOX_ROOM: f64 = 1e-7;
/// The steps towards a tube's worst point.
const CLIMB: usize = 6;

pub struct Tube {
    sets: Vec<Zonotope>,
    pub sides: Aabb,
}

/// A tube, with the halfspace that stands for each comparison on it.
pub struct Rows<'a> {
    safe: &'a SafeSet,
    tube: &'a Tube,
    /// Its box holds the tube.
    pub snapshot: Option<&'a InstantModel>,
}

impl Tube {
    pub fn new(sets: Vec<Zonotope>) -> Tube {
        let boxes: Vec<Aabb> = sets.iter().map(Zonotope::bounding_box).collect();
        Tube { sets, sides: Aabb::around(&boxes) }
    }

    /// About its point where a comparison's excess is greatest, if that is concave, by the method of Frank and Wolfe.
    pub(crate) fn worst_point(&self, comparison: &Comparison) -> Vector {
        let mut point = self.sets[self.sets.len() / 2].center.clone();
        for _ in 0..CLIMB {
            let outward = comparison.outward(point.as_slice());
            let vertices = self.sets.iter().map(|set| set.at(&set.farthest(&outward)));
            let farthest = vertices.max_by(|a, b| a.dot(&outward).total_cmp(&b.dot(&outward)));
            let step = farthest.map_or(&point * 0.0, |vertex| vertex - &point);
            let [start, middle, end] =
                [0.0, 0.5, 1.0].map(|t| comparison.excess((&point + &step * t).as_slice()));
            // The top of the parabola through those three.
            let top = (4.0 * middle - 3.0 * start - end) / (4.0 * (2.0 * middle - start - end));
            point += step * if top > 0.0 && top < 1.0 { top } else { f64::from(end > start) };
        }
        point
    }

    /// A snapshot whose box does not hold it is of no use.
    pub fn rows<'a>(&'a self, safe: &'a SafeSet, snapshot: Option<&'a InstantModel>) -> Rows<'a> {
        Rows { safe, tube: self, snapshot: snapshot.filter(|own| holds(&own.sides, &self.sides)) }
    }

    /// The halfspaces that a tube like this one must keep within: the rows of the alternatives that leave this one most
    /// room, and the sides of the snapshot's box.
    pub fn walls(&self, safe: &SafeSet, snapshot: Option<&InstantModel>) -> Vec<Wall> {
        let rows = Rows { safe, tube: self, snapshot };
        let mut walls = Vec::new();
        // Each variable that a nonlinear comparison names, with one such rule.
        let mut named = BTreeMap::new();
        for (rule, condition) in rows.conditions() {
            walls.extend(rows.chosen(condition).map(|halfspace| Wall { rule, halfspace }));
            let all =
                condition.alternatives.iter().flatten().map(|&k| &safe.comparisons[k as usize]);
            for comparison in all.filter(|own| own.halfspace().is_none()) {
                named.extend(comparison.reads.iter().map(|&j| (j, rule)));
            }
        }
        let Some(InstantModel { sides, .. }) = snapshot else { return walls };
        for (j, rule) in named {
            let side = sides[j].widened(-BOX_ROOM * sides[j].width());
            let end =
                |sign: f64| Halfspace { normal: vec![(j, sign)], limit: sign * side.end(sign) };
            walls.extend([1.0, -1.0].map(|sign| Wall { rule, halfspace: end(sign) }));
        }
        walls
    }
}

impl<'a> Rows<'a> {
    /// `None` for a nonlinear comparison that the snapshot does not show.
    fn row(&self, comparison: usize) -> Option<&Halfspace> {
        let listed = || self.snapshot?.outputs.get(&(comparison as u32));
        self.safe.comparisons[comparison].halfspace().or_else(listed)
    }

    /// The alternative that leaves the tube most room, and that room, scaled.
    pub fn best(&self, condition: &Condition) -> (usize, f64) {
        deepest(condition, |k| self.room_in(k))
    }

    /// The scaled room that the tube has in a comparison.
    pub fn room_in(&self, k: usize) -> f64 {
        let Some(row) = self.row(k) else { return f64::NEG_INFINITY };
        let comparison = &self.safe.comparisons[k];
        let mut rooms = self.tube.sets.iter().map(|set| row.room_for(set) / comparison.steepness);
        let touching = if comparison.halfspace().is_some() { TOUCHING } else { 0.0 };
        let start = rooms.next().map_or(f64::INFINITY, |room| room + touching);
        rooms.fold(start, f64::min)
    }

    /// The conditions that speak of the tube's coordinates.
    fn conditions(&self) -> impl Iterator<Item = (Rule, &'a Condition)> + use<'a> {
        self.safe.conditions(self.tube.sides.len())
    }

    /// The best alternative of each of them.
    pub fn alternatives(&self) -> Vec<u32> {
        self.conditions().map(|(_, own)| self.best(own).0 as u32).collect()
    }

    /// The least room of the best alternatives.
    pub fn room(&self) -> f64 {
        self.conditions().map(|(_, own)| self.best(own).1).fold(f64::INFINITY, f64::min)
    }

    /// The first condition that is not shown.
    pub fn breach(&self) -> Option<Breach> {
        let (rule, condition) = self.conditions().find(|(_, own)| self.best(own).1 < 0.0)?;
        let mut breaches = Vec::new();
        for row in self.chosen(condition) {
            breaches.extend(self.tube.sets.iter().map(|set| Breach::of(rule, &row, set)));
        }
        breaches.into_iter().max_by(|a, b| a.excess.total_cmp(&b.excess))
    }

    /// The rows of a condition's best alternative. A comparison that is not shown gives one that nothing meets.
    fn chosen(&self, condition: &Condition) -> impl Iterator<Item = Halfspace> {
        let never = || Halfspace { normal: vec![], limit: f64::NEG_INFINITY };
        let alternative = &condition.alternatives[self.best(condition).0];
        alternative.iter().map(move |&k| self.row(k as usize).cloned().unwrap_or_else(never))
    }
}
