//! The prover's models of one period, in scaled coordinates, shared among the parts of tiles that they hold.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use zonocert_plant::{Vector, Zonotope};
use zonocert_prover::{Affine, Effort, Period, Prover};

use crate::bend::Bend;
use crate::cost;
use crate::cover::Reach;
use crate::motion::Dynamics;
use crate::space::{Point, Scale, Sides, Square};
use crate::tile::Tile;

/// A box's sides are whole multiples of this.
const UNIT: f64 = 1.0 / (1 << 20) as f64;

const HAIR: f64 = 1e-8;
/// The most work on flows, in the units of [`cost`]. Building one takes about four times as long as checking it.
const WORK: u64 = 4_000_000;
/// The most steps to a period. A box that needs more is halved instead.
const STEPS: usize = 256;

/// `offset + states · x + inputs · u + noise · η`, with every `|η| <= 1`.
struct Map<const N: usize> {
    offset: Point<N>,
    states: Square<N>,
    inputs: Vec<Point<N>>,
    noise: Vec<Point<N>>,
}

impl<const N: usize> Map<N> {
    fn new(physical: &Affine, scale: &Scale) -> Self {
        let Affine { matrix, offset, noise } = physical;
        let center = offset + matrix * Vector::from_column_slice(&scale.center[..matrix.ncols()]);
        let entry = |i: usize, j: usize| matrix[(i, j)] * (scale.radius[j] / scale.radius[i]);
        Map {
            offset: Point::from_fn(|i, _| scale.scaled(i, center[i])),
            states: Square::from_fn(entry),
            inputs: (N..matrix.ncols()).map(|j| Point::from_fn(|i, _| entry(i, j))).collect(),
            noise: noise
                .column_iter()
                .map(|g| Point::from_fn(|i, _| g[i] / scale.radius[i]))
                .collect(),
        }
    }

    fn image<'a>(
        &'a self,
        part: &'a Tile<N>,
    ) -> (Point<N>, impl Iterator<Item = Point<N>> + Clone + 'a) {
        let inputs = self.inputs.iter().zip(&part.inputs);
        let push: Point<N> = inputs.clone().map(|(b, (low, high))| b * ((low + high) / 2.0)).sum();
        let of_states = (0..N).map(|k| self.states * part.states.generators.column(k));
        let of_inputs = inputs.map(|(b, (low, high))| b * ((high - low) / 2.0));
        let generators = of_states.chain(of_inputs).chain(self.noise.iter().copied());
        (self.offset + self.states * part.states.center + push, generators)
    }
}

pub struct Flow<const N: usize> {
    tube: Vec<Map<N>>,
    end: Map<N>,
    pub period: Period,
}

impl<const N: usize> Flow<N> {
    pub fn holds(&self, part: &Tile<N>, scale: &Scale) -> bool {
        let mut physical = Zonotope::from_box(&part.sides());
        physical.generators.view_mut((0, 0), (N, N)).copy_from(&part.states.generators);
        for (j, mut row) in physical.generators.row_iter_mut().enumerate() {
            row *= scale.radius[j];
            physical.center[j] = scale.physical(j, physical.center[j]);
        }
        self.period.holds(&physical)
    }

    pub fn is_safe(&self, part: &Tile<N>, walls: &[(Point<N>, f64)]) -> bool {
        self.tube.iter().all(|map| {
            let (center, generators) = map.image(part);
            walls.iter().all(|(normal, limit)| {
                let reach: f64 = generators.clone().map(|g| normal.dot(&g).abs()).sum();
                normal.dot(&center) + reach < limit - 1e-8
            })
        })
    }

    pub fn reach(&self, part: &Tile<N>) -> Reach<N> {
        let (center, generators) = self.end.image(part);
        Reach {
            center,
            generators: (1..).zip(generators).filter(|(_, g)| g.amax() > 0.0).collect(),
        }
    }
}

/// An [`Effort`] whose steps are a multiple of the prover's own choice for the box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Care {
    pub steps: usize,
    pub order: u8,
    pub cutoff: u8,
}

type Key = (Vec<(i32, i32)>, Care);

/// Empty until asked for, and `None` if the prover finds no model.
type Slot<const N: usize> = OnceLock<Option<Arc<Flow<N>>>>;

pub struct Flows<'a, const N: usize> {
    pub dynamics: &'a Dynamics<N>,
    prover: &'a Prover<'a>,
    pub bend: Bend,
    /// A flow depends on its key alone, so the order in which threads ask makes no difference.
    known: Mutex<HashMap<Key, Arc<Slot<N>>>>,
    /// What it would cost the checker to check every flow built so far.
    work: AtomicU64,
}

impl<'a, const N: usize> Flows<'a, N> {
    pub fn new(dynamics: &'a Dynamics<N>, prover: &'a Prover<'a>) -> Self {
        Flows {
            dynamics,
            prover,
            bend: Bend::overall(dynamics),
            known: Mutex::default(),
            work: AtomicU64::new(0),
        }
    }

    /// Whether the search has built as many flows as it may.
    pub fn is_spent(&self) -> bool {
        self.work.load(Ordering::Relaxed) > WORK
    }

    /// Flows that hold a box: first one that others may share, then tighter ones.
    pub fn candidates(
        &self,
        sides: &Sides,
        allowance: f64,
        care: Care,
        last: bool,
    ) -> impl Iterator<Item = Arc<Flow<N>>> {
        let own = self.bend.error(sides);
        let mut keys =
            vec![(self.round(sides, 0.5 * allowance), care), (self.round(sides, 1.2 * own), care)];
        keys.drain(..usize::from(0.5 * allowance < 1.2 * own));
        keys.dedup();
        if last {
            keys.push((
                self.round(sides, 1.2 * own),
                Care { steps: 2 * care.steps, order: 3, cutoff: 16 },
            ));
        }
        keys.into_iter().filter_map(|key| self.get(key))
    }

    /// A flow on hardly more than this box.
    pub fn around(&self, sides: &Sides, care: Care) -> Option<Arc<Flow<N>>> {
        self.get((self.round(sides, 0.0), care))
    }

    fn get(&self, key: Key) -> Option<Arc<Flow<N>>> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = Arc::clone(known.entry(key.clone()).or_default());
        drop(known);
        let build = || {
            let flow = self.build(&key);
            let work = flow.as_ref().map_or(1000.0, |flow| cost::of_flows([flow]));
            self.work.fetch_add(work as u64, Ordering::Relaxed);
            flow.map(Arc::new)
        };
        slot.get_or_init(build).clone()
    }

    /// Rounds a box outward to grids as coarse as its error allows.
    fn round(&self, sides: &Sides, error: f64) -> Vec<(i32, i32)> {
        let snap = |j: usize, grain: f64| {
            let ends = [(sides[j].0 / grain).floor(), (sides[j].1 / grain).ceil()];
            let [low, high] = ends.map(|end| (end * grain).clamp(-1.0, 1.0));
            if grain > 1.0 { (-1.0, 1.0) } else { (low, high) }
        };
        let fine = |(low, high): &(f64, f64)| ((high - low) / 32.0).max(UNIT).log2().floor().exp2();
        let mut grains: Vec<f64> = sides.iter().map(fine).collect();
        let mut rounded: Sides = (0..sides.len()).map(|j| snap(j, grains[j])).collect();
        loop {
            let coarser = (0..sides.len()).filter(|&j| grains[j] <= 1.0).map(|j| {
                let mut wider = rounded.clone();
                wider[j] = snap(j, 2.0 * grains[j]);
                (self.bend.error(&wider), j, wider)
            });
            match coarser.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((wider_error, j, wider)) if wider_error <= error.max(1e-6) => {
                    grains[j] *= 2.0;
                    rounded = wider;
                }
                _ => {
                    return rounded
                        .iter()
                        .map(|(low, high)| ((low / UNIT) as i32, (high / UNIT) as i32))
                        .collect();
                }
            }
        }
    }

    fn build(&self, (sides, care): &Key) -> Option<Flow<N>> {
        let scale = &self.dynamics.scale;
        let side = |(j, &(low, high)): (usize, &(i32, i32))| {
            // The checker's rounding may take a part a hair past a side that it touches.
            let ends = [f64::from(low) * UNIT - HAIR, f64::from(high) * UNIT + HAIR];
            // No tile touches a state's bound, where a domain may end.
            let limit = if j < N { 1.0 - UNIT } else { 2.0 };
            ends.map(|end| scale.physical(j, end.clamp(-limit, limit))).into()
        };
        let region = Zonotope::from_box(&sides.iter().enumerate().map(side).collect::<Sides>());
        let usual = self.prover.effort(&region);
        // One model serves a whole linear plant, so it may as well be a good one.
        let cutoff = if self.prover.is_linear { usual.cutoff } else { care.cutoff };
        let effort = Effort { steps: usual.steps * care.steps, order: care.order, cutoff };
        if effort.steps > STEPS {
            return None;
        }
        let period = self.prover.period(&region, effort).ok()?;
        let tube = period.tube.iter().map(|map| Map::new(map, scale)).collect();
        Some(Flow { tube, end: Map::new(&period.end, scale), period })
    }
}
