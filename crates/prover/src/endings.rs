//! Shows that a zonotope of states has ended the claim: it meets `until`, and is safe.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use zonocert_certfmt::v2::Condition;
use zonocert_geometry::{Aabb, Halfspace, Side, Zonotope};
use zonocert_plant::deepest;

use crate::doubles;
use crate::effort::Effort;
use crate::proof::Ending;
use crate::prover::Prover;
use crate::snapshot::InstantModel;

const EFFORT: Effort = Effort { steps: 1, order: 3, cutoff: 16 };
/// Boxes lie on grids whose scaled spacing is a power of two: this one at most, and at least this share of a part's width.
const COARSEST_GRAIN: f64 = 0.5;
const FINEST_SHARE: f64 = 0.25;
const FINEST_GRAIN: f64 = 1e-9;
/// The side of a box in a variable that no curved comparison names.
const ANY: Side = Side::new(-1e140, 1e140);
/// The scaled room that a part keeps from each row, for the checker's rounding.
const ROOM: f64 = 1e-11;

/// A grain's bits, and the ends of each side in grains.
type Key = (u64, Vec<[i64; 2]>);

pub struct Endings<'a> {
    pub(crate) prover: &'a Prover<'a>,
    /// The nonlinear comparisons of `until` and of the conditions on the states, and the states that they name.
    curved: Vec<u32>,
    named: Vec<usize>,
    /// A snapshot depends on its key alone, so the order in which threads ask makes no difference.
    known: Mutex<HashMap<Key, Option<Arc<InstantModel>>>>,
}

impl<'a> Endings<'a> {
    pub fn new(prover: &'a Prover<'a>) -> Self {
        let claim = prover.claim;
        let curved = prover.curved(claim.state_conditions().into_iter().chain([&claim.until]));
        let comparisons = &prover.plant.safe.comparisons;
        let names = |i: &usize| curved.iter().any(|&k| comparisons[k as usize].reads.contains(i));
        let named = (0..claim.states.len()).filter(names).collect();
        Endings { prover, curved, named, known: Mutex::default() }
    }

    /// How deep a state lies where the claim ends, if it is safe.
    pub(crate) fn depth(&self, state: &[f64]) -> f64 {
        let safe = &self.prover.plant.safe;
        match safe.depth_in(&safe.until, state) {
            depth if depth >= 0.0 && !safe.contains(state) => f64::NEG_INFINITY,
            depth => depth,
        }
    }

    /// The halfspaces that stand for the ending around a part's centre. `None` if the part is beyond one of them.
    pub(crate) fn walls_near(&self, part: &Zonotope) -> Option<Vec<Halfspace>> {
        let (safe, center) = (&self.prover.plant.safe, part.center.as_slice());
        let mut walls: Vec<_> = safe.walls_of(&safe.until, center).collect();
        // A tangent is only about right, so the part counts as twice its size.
        let is_beyond = |wall: &Halfspace| {
            wall.room(center) + 2.0 * wall.heights(part).map(f64::abs).sum::<f64>() < 0.0
        };
        if walls.iter().any(is_beyond) {
            return None;
        }
        walls.extend(safe.walls_around(center).into_iter().map(|wall| wall.halfspace));
        Some(walls)
    }

    /// With no snapshot if that will do, and otherwise with the coarsest that does.
    pub fn prove(&self, part: &Zonotope) -> Option<Ending> {
        if self.prover.plant.safe.breach(part).is_some() {
            return None;
        }
        let sides = self.prover.plant.space.scale.scaled_box(&part.bounding_box());
        let width = self.named.iter().map(|&i| sides[i].width()).reduce(f64::max);
        let finest = width.map_or(f64::INFINITY, |width| {
            (FINEST_SHARE * width).clamp(FINEST_GRAIN, COARSEST_GRAIN)
        });
        let grains = std::iter::successors(Some(COARSEST_GRAIN), |grain| Some(grain / 2.0));
        let snapshots = grains
            .take_while(|grain| *grain >= finest)
            .filter_map(|grain| self.snapshot(&sides, grain));
        let holding = snapshots.filter(|own| doubles::holds(&own.sides, &part.bounding_box()));
        [None].into_iter().chain(holding.map(Some)).find_map(|snapshot| self.show(part, snapshot))
    }

    fn show(&self, part: &Zonotope, snapshot: Option<Arc<InstantModel>>) -> Option<Ending> {
        let safe = &self.prover.plant.safe;
        let room = |k: usize| {
            let comparison = &safe.comparisons[k];
            let listed = snapshot.as_ref().and_then(|own| own.outputs.get(&(k as u32))?.first());
            let row = comparison.halfspace().or(listed);
            row.map_or(f64::NEG_INFINITY, |row| row.room_for(part) / comparison.steepness)
        };
        let choose = |condition: &Condition| {
            let (alternative, room) = deepest(condition, room);
            (room > ROOM).then_some(alternative as u32)
        };
        let until = choose(&safe.until)?;
        let conditions = safe.conditions(part.dimension());
        let alternatives = conditions.map(|(_, own)| choose(own)).collect::<Option<_>>()?;
        Some(Ending { until, alternatives, snapshot })
    }

    /// On the scaled box rounded outward to this grain. `None` if there is none.
    fn snapshot(&self, sides: &[Side], grain: f64) -> Option<Arc<InstantModel>> {
        let ends = |&i: &usize| {
            [(sides[i].low / grain).floor() as i64, (sides[i].high / grain).ceil() as i64]
        };
        let key = (grain.to_bits(), self.named.iter().map(ends).collect::<Vec<_>>());
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(snapshot) = known().get(&key) {
            return snapshot.clone();
        }
        let space = &self.prover.plant.space;
        let mut region: Aabb = space.starts().iter().map(|_| ANY).collect();
        for (&i, ends) in self.named.iter().zip(&key.1) {
            let [low, high] = ends.map(|end| space.scale.physical(i, end as f64 * grain));
            region[i] = Side::new(low, high);
        }
        let snapshot =
            self.prover.snapshot(&region, EFFORT, false, &self.curved).ok().map(Arc::new);
        known().entry(key).or_insert(snapshot).clone()
    }
}
