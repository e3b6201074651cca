//! Snapshots of some comparisons on rounded boxes, so that many parts share each of them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use zonocert_geometry::{Aabb, Side};
use zonocert_plant::Plant;

use crate::conditions::Tube;
use crate::effort::Effort;
use crate::prover::Prover;
use crate::snapshot::InstantModel;

const EFFORT: Effort = Effort { steps: 1, order: 3, cutoff: 16 };
/// Boxes lie on grids whose scaled spacing is a power of two: this one at most, and at least this share of a part's width.
const COARSEST_GRAIN: f64 = 0.5;
const FINEST_SHARE: f64 = 1.0 / 16.0;
const FINEST_GRAIN: f64 = 1e-9;
/// The grids of the centres of boxes that touch a comparison's edge.
const CENTRE_GRAINS: [f64; 3] = [1.0 / 16.0, 1.0 / 64.0, 1.0 / 256.0];

/// A grain's bits, and the ends of each named side in grains.
type Key = (u64, Vec<[i64; 2]>);

pub struct SharedSnapshots<'a> {
    pub prover: &'a Prover<'a>,
    /// Nonlinear comparisons, and the variables that they name.
    comparisons: Vec<u32>,
    named: Vec<usize>,
    /// A snapshot depends on its key alone, so the order in which threads ask makes no difference.
    known: Mutex<HashMap<Key, Option<Arc<InstantModel>>>>,
}

impl<'a> SharedSnapshots<'a> {
    pub fn new(prover: &'a Prover<'a>, comparisons: Vec<u32>) -> Self {
        SharedSnapshots {
            prover,
            named: prover.named(&comparisons),
            comparisons,
            known: Mutex::default(),
        }
    }

    /// No snapshot at all, and then ones on ever tighter boxes around this one.
    pub fn around(&self, sides: &[Side]) -> impl Iterator<Item = Option<Arc<InstantModel>>> {
        let sides = self.prover.plant.space.scale.scaled_box(sides);
        let width = self.named.iter().map(|&j| sides[j].width()).reduce(f64::max);
        let finest = width
            .map_or(f64::INFINITY, |own| (FINEST_SHARE * own).clamp(FINEST_GRAIN, COARSEST_GRAIN));
        let grains = std::iter::successors(Some(COARSEST_GRAIN), |grain| Some(grain / 2.0));
        let grains = grains.take_while(move |grain| *grain >= finest);
        [None]
            .into_iter()
            .chain(grains.filter_map(move |grain| self.rounded(&sides, grain)).map(Some))
    }

    /// Snapshots on boxes that hold a tube, but are centred, ever more exactly, where it comes nearest to a comparison's
    /// edge. What a snapshot makes of a round obstacle is its tangent at the box's centre, however wide the box.
    pub fn touching(&self, tube: &Tube) -> impl Iterator<Item = Arc<InstantModel>> {
        let Plant { space, safe, .. } = &self.prover.plant;
        let (sides, middle) = (space.scale.scaled_box(&tube.sides), tube.sides.center());
        let curved = safe
            .curved_around(middle.as_slice())
            .into_iter()
            .map(|k| &safe.comparisons[k as usize]);
        let nearest =
            curved.min_by(|a, b| a.depth(middle.as_slice()).total_cmp(&b.depth(middle.as_slice())));
        let contact = nearest.and_then(|own| own.edge_near(tube.worst_point(own).as_slice()));
        let contact = contact.map(|point| space.scale.scaled_point(point.as_slice()));
        CENTRE_GRAINS.into_iter().filter_map(move |grain| {
            let contact = contact.as_ref()?;
            let ends = |&j: &usize| {
                let center = (contact[j] / grain).round();
                let reach = (sides[j].high / grain - center).max(center - sides[j].low / grain);
                let radius = reach.max(1.0).log2().ceil().exp2();
                [(center - radius) as i64, (center + radius) as i64]
            };
            self.on(grain, self.named.iter().map(ends).collect())
        })
    }

    /// On a scaled box, rounded outward to this grain.
    fn rounded(&self, sides: &[Side], grain: f64) -> Option<Arc<InstantModel>> {
        let ends = |&j: &usize| {
            [(sides[j].low / grain).floor() as i64, (sides[j].high / grain).ceil() as i64]
        };
        self.on(grain, self.named.iter().map(ends).collect())
    }

    /// On the box whose named sides have these ends, in grains. `None` if there is none.
    fn on(&self, grain: f64, ends: Vec<[i64; 2]>) -> Option<Arc<InstantModel>> {
        let key = (grain.to_bits(), ends);
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(snapshot) = known().get(&key) {
            return snapshot.clone();
        }
        let space = &self.prover.plant.space;
        let mut region: Aabb = space.starts();
        for (&j, ends) in self.named.iter().zip(&key.1) {
            let [low, high] = ends.map(|end| space.scale.physical(j, end as f64 * grain));
            region[j] = Side::new(low, high);
        }
        let snapshot =
            self.prover.comparisons_on(region, EFFORT, &self.comparisons).ok().map(Arc::new);
        known().entry(key).or_insert(snapshot).clone()
    }
}
