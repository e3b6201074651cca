//! Climbs the ladder of levels, and keeps the best tiling.

use rayon::prelude::*;
use zonocert_certfmt::{Certificate, Claim};
use zonocert_plant::{Matrix, Zonotope};
use zonocert_prover::Prover;

use crate::closure::{Closed, Closure};
use crate::cover::Reach;
use crate::fit::Purpose;
use crate::flow::Flows;
use crate::kernel::Kernel;
use crate::level::Level;
use crate::space::{Point, Scale, Sides, along, scatter};
use crate::tune::{Tuning, tune};
use crate::{assemble, cost, window};

/// The most that a finer level may be expected to cost the checker, in the units of [`cost::of_tiling`].
const BUDGET: f64 = 520_000.0;
/// For one, two and three states: a level that adds less than this share to the last one ends the climb.
const GAINS: [f64; 3] = [0.012, 0.012, 0.1];
/// A level is given up once its kernel has shrunk to this share of the seed's volume.
const HOPELESS: f64 = 0.6;

/// Under this limit on the pieces, frugal levels are tried too.
const FEW: usize = 2000;

pub struct Search<'a> {
    pub claim: &'a Claim,
    pub name: &'a str,
    pub seed: Option<&'a Certificate>,
    pub max_pieces: usize,
    pub stopped: &'a (dyn Fn() -> bool + Sync),
    pub progress: &'a dyn Fn(f64, f64),
}

impl Search<'_> {
    pub fn run<const N: usize>(&self) -> Option<Certificate> {
        let prover = Prover::new(self.claim);
        let seed_pieces = self.seed.map_or(0, |seed| seed.envelope.len());
        let most = self.max_pieces.checked_sub(seed_pieces).filter(|&most| most > 0)?;
        let first = self.seed.and_then(|seed| seed.envelope.first());
        let first = first.map(|piece| Zonotope::from_exact(piece).top(N));
        let known = first.as_ref().map(|piece| {
            piece.center.iter().zip(&piece.radii()).map(|(c, r)| (c - r, c + r)).collect()
        });
        let dynamics = window::focus::<N>(&prover, known.as_ref(), self.stopped)?;
        let flows = Flows::new(&dynamics, &prover);
        let open = self.seed.is_none_or(|seed| seed.proof.initial.is_none());
        let initial = prover
            .plant
            .old_initial
            .as_ref()
            .filter(|_| open)
            .map(|sides| start(&dynamics.scale, sides));

        let stage = Stage {
            claim: self.claim,
            flows: &flows,
            initial: initial.as_ref(),
            least: first.map_or(0.0, |piece| HOPELESS * share::<N>(&piece, &dynamics.scale)),
            stopped: self.stopped,
        };

        let sides = prover.plant.states.iter().zip(&dynamics.scale.radius);
        let window: f64 = sides.map(|((low, high), radius)| 2.0 * radius / (high - low)).product();
        let mut best: Option<(Size, Closed<N>)> = None;
        let mut offer = |size: Size, closed: Closed<N>| {
            let is_better = best.as_ref().is_none_or(|(old, _)| size.exceeds(old));
            if is_better
                && closed.pieces.len() <= most
                && closed.initial.is_some() == initial.is_some()
            {
                (self.progress)((cost::of_tiling(&closed) / BUDGET).min(1.0), size.states * window);
                best = Some((size, closed));
            }
        };
        // The levels do not depend on the limit, so a higher limit only has more to choose from.
        if most < FEW {
            for closed in Level::frugal(N).into_iter().filter_map(|level| stage.tile(level)) {
                offer(Size::of(&closed), closed);
            }
        }
        let mut last: Option<Size> = None;
        let mut next = Some(Level::coarsest(N));
        while let Some(level) = next.filter(|_| !(self.stopped)() && !flows.is_spent()) {
            let Some(closed) = stage.tile(level) else {
                next = level.finer(f64::INFINITY);
                continue;
            };
            let (size, cost) = (Size::of(&closed), cost::of_tiling(&closed));
            // With three states, a first success at a fine level has cost too much to go on without a reason.
            let unknown = if N < 3 || level.cells() == Level::coarsest(N).cells() {
                f64::INFINITY
            } else {
                0.0
            };
            let gain = last.replace(size).map_or(unknown, |last| size.gain_on(&last));
            next = if closed.pieces.len() > 2 * most {
                None
            } else if closed.initial.is_some() != initial.is_some() {
                // Any envelope is better than none, so this may cost more.
                level.finer(3.0 * BUDGET / cost)
            } else {
                level.finer(BUDGET / cost).filter(|_| gain > GAINS[N - 1])
            };
            offer(size, closed);
        }

        let tiles = assemble::certificate(self.claim, self.name, &best?.1);
        Some(match self.seed {
            Some(seed) => {
                assemble::union(Certificate { name: self.name.into(), ..seed.clone() }, tiles)
            }
            None => tiles,
        })
    }
}

/// What all levels share.
struct Stage<'a, const N: usize> {
    claim: &'a Claim,
    flows: &'a Flows<'a, N>,
    initial: Option<&'a Reach<N>>,
    /// See [`Kernel::least`].
    least: f64,
    stopped: &'a (dyn Fn() -> bool + Sync),
}

impl<const N: usize> Stage<'_, N> {
    fn tile(&self, level: Level) -> Option<Closed<N>> {
        let dynamics = self.flows.dynamics;
        let mut kernel = Kernel::new(dynamics, level.cells(), level.margin * dynamics.stride);
        kernel.least = self.least;
        kernel.settle(self.stopped)?;
        let Tuning { care, floor } = tune(&kernel.fitter(Purpose::States), self.flows);
        kernel.floor = (floor - 0.1 * kernel.margin).max(0.0);
        kernel.settle_firmly(self.stopped)?;
        Closure::new(self.claim, self.flows, kernel, level, care, self.stopped).close(self.initial)
    }
}

/// The share of the window that a zonotope of states takes up: a sum of determinants.
fn share<const N: usize>(states: &Zonotope, scale: &Scale) -> f64 {
    let count = states.generators.ncols();
    let choices =
        (0..count.pow(N as u32)).map(|k| std::array::from_fn(|j| k / count.pow(j as u32) % count));
    let determinant = |chosen: [usize; N]| {
        let entry = |i: usize, j: usize| states.generators[(i, chosen[j])] / scale.radius[i];
        Matrix::from_fn(N, N, entry).determinant().abs()
    };
    choices.filter(|chosen| chosen.is_sorted_by(|a, b| a < b)).map(determinant).sum()
}

/// The initial box, scaled.
fn start<const N: usize>(scale: &Scale, sides: &Sides) -> Reach<N> {
    let own = Scale::new(sides);
    let generator = |i: usize| (i as u32 + 1, along(i, own.radius[i] / scale.radius[i]));
    Reach {
        center: Point::from_fn(|i, _| scale.scaled(i, own.center[i])),
        generators: (0..N).map(generator).collect(),
    }
}

/// Estimates of the shares of the window that a tiling covers.
#[derive(Clone, Copy)]
struct Size {
    states: f64,
    envelope: f64,
}

impl Size {
    fn of<const N: usize>(closed: &Closed<N>) -> Size {
        const SAMPLES: usize = 20_000;
        let inputs = closed.pieces.first().map_or(0, |piece| piece.tile.inputs.len());
        let points: Vec<_> = scatter(N + inputs, SAMPLES).collect();
        let share = |free: bool| {
            let held = points.par_iter().filter(|point| {
                let (x, u) =
                    (Point::from_column_slice(&point[..N]), if free { &[] } else { &point[N..] });
                closed.pieces.iter().any(|piece| piece.tile.holds(&x, u))
            });
            (held.count() + 1) as f64 / SAMPLES as f64
        };
        Size { states: share(true), envelope: share(false) }
    }

    /// States come first, as far as the estimates can tell them apart.
    fn exceeds(&self, old: &Size) -> bool {
        self.states >= 0.999 * old.states && self.gain_on(old) > 0.0
    }

    /// The relative gain, in which the states count for most.
    fn gain_on(&self, old: &Size) -> f64 {
        0.8 * self.states / old.states + 0.2 * self.envelope / old.envelope - 1.0
    }
}
