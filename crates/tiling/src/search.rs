//! Climbs the ladder of levels, and keeps the best tiling.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;
use zonocert_certfmt::{Certificate, Claim};
use zonocert_plant::Zonotope;
use zonocert_prover::Prover;

use crate::closure::{Closed, Closure, landings, leaves};
use crate::cover::Reach;
use crate::flow::Flows;
use crate::kernel::Kernel;
use crate::level::ladder;
use crate::space::{Point, Scale, Sides, along, scatter};
use crate::{assemble, window};

/// The most that a finer level may be expected to cost the checker, in the units of [`cost`].
const BUDGET: f64 = 700_000.0;
/// A level that adds less than this share to the last one ends the climb.
const GAIN: f64 = 0.012;

pub struct Search<'a> {
    pub claim: &'a Claim,
    pub name: &'a str,
    pub seed: Option<&'a Certificate>,
    pub max_pieces: usize,
    pub stopped: &'a (dyn Fn() -> bool + Sync),
    pub progress: &'a dyn Fn(usize),
}

impl Search<'_> {
    pub fn run<const N: usize>(&self) -> Option<Certificate> {
        let prover = Prover::new(self.claim);
        let seed_pieces = self.seed.map_or(0, |seed| seed.envelope.len());
        let most = self.max_pieces.checked_sub(seed_pieces).filter(|&most| most > 0)?;
        let known = self.seed.and_then(|seed| seed.envelope.first()).map(|piece| {
            let piece = Zonotope::from_exact(piece).top(N);
            piece.center.iter().zip(&piece.radii()).map(|(c, r)| (c - r, c + r)).collect()
        });
        let dynamics = window::focus::<N>(&prover.plant, known.as_ref(), self.stopped)?;
        let flows = Flows::new(&dynamics, &prover);
        let open = self.seed.is_none_or(|seed| seed.proof.initial.is_none());
        let initial = prover
            .plant
            .initial
            .as_ref()
            .filter(|_| open)
            .map(|sides| start(&dynamics.scale, sides));

        let mut best: Option<(Size, Closed<N>)> = None;
        let mut levels = ladder(N).iter().peekable();
        while let Some(&level) = levels.next().filter(|_| !(self.stopped)()) {
            let mut kernel = Kernel::new(&dynamics, level.cells, level.margin * dynamics.stride);
            if kernel.settle(self.stopped).is_none() {
                continue;
            }
            let closure = Closure::new(self.claim, &flows, kernel, level, self.stopped);
            let Some(closed) = closure.close(initial.as_ref()) else { continue };
            let (size, cost) = (Size::of(&closed), cost(&closed));
            if closed.pieces.len() > most {
                break;
            }
            let growth =
                levels.peek().map_or(1.0, |next| (level.margin / next.margin).powf(N as f64 / 2.0));
            if initial.is_some() && closed.initial.is_none() {
                // Any envelope is better than none, so this may cost more.
                if cost * growth > 8.0 * BUDGET { break } else { continue }
            }
            let gain = best.as_ref().map_or(1.0, |(old, _)| size.gain_on(old));
            if gain > 0.0 {
                (self.progress)(seed_pieces + closed.pieces.len());
                best = Some((size, closed));
            }
            if (0.0..GAIN).contains(&gain) || cost * growth > BUDGET {
                break;
            }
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

    /// The relative gain, in which the states count for most.
    fn gain_on(&self, old: &Size) -> f64 {
        0.8 * self.states / old.states + 0.2 * self.envelope / old.envelope - 1.0
    }
}

/// About the microseconds that the checker needs, from counts alone so that it is the same on every machine.
fn cost<const N: usize>(closed: &Closed<N>) -> f64 {
    let runs = closed.pieces.iter().flat_map(|piece| leaves(&piece.runs));
    let stages: Vec<_> = runs.flat_map(|(flow, _)| &flow.period.stages).collect();
    let mut seen = HashSet::new();
    let models = stages.iter().filter(|stage| seen.insert(Arc::as_ptr(&stage.model)));
    let terms: usize = models.flat_map(|stage| &stage.model.model.increments).map(Vec::len).sum();
    let parts: usize = closed.pieces.iter().map(|piece| landings(&piece.runs).count()).sum();
    (5 * terms + 30 * stages.len() + 3 * parts) as f64
}
