//! Grows an envelope from one invariant piece, in any dimension. `docs/growth.md` describes the method.

mod initial;
mod piece;
mod step;

use fastrand::Rng;
use rayon::prelude::*;
use zonocert_certfmt::{Branch, Certificate, Initial, Inside};
use zonocert_plant::Vector;
use zonocert_prover::{Draft, Prover};

use crate::Monitor;
use crate::single::Found;
use piece::Piece;
use step::{Aim, step};

/// The rays of a round. It is fixed, so that the result does not depend on the number of threads.
const RAYS: usize = 4;
/// The most pieces of one ray.
const RAY_LENGTH: usize = 12;
/// A piece is worth keeping if it adds this share of the first one's volume.
const WORTH: f64 = 0.003;
/// The shares of the inputs' ranges that are left free in pieces made for the controller's sake.
const FREEDOMS: [f64; 4] = [0.5, 0.999, 0.2, 0.75];

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

/// Each piece lands in an earlier one, so every prefix is an envelope too.
struct Growth<'a> {
    prover: &'a Prover<'a>,
    monitor: &'a dyn Monitor,
    pieces: Vec<Piece>,
    /// For each piece, the one that it lands in.
    parents: Vec<usize>,
    most_pieces: usize,
    /// The steps that the effort still allows.
    steps: usize,
    /// The logarithm of the union's volume, up to the constant of [`Piece::volume`].
    volume: f64,
}

/// Pieces of which each lands in the one before, and the first in `parent`.
struct Ray {
    parent: usize,
    pieces: Vec<Piece>,
    steps: usize,
}

/// `seed` is the certificate of what was `found`. The result lacks the initial box's proof if growth did not reach it.
pub fn grow(
    prover: &Prover,
    found: &Found,
    seed: Certificate,
    most_pieces: usize,
    monitor: &dyn Monitor,
) -> Certificate {
    let n = prover.plant.states.len();
    let first = Piece::from_exact(seed.envelope[0].clone(), n);
    let (volume, steps) = (first.volume, effort(prover));
    let mut growth = Growth {
        prover,
        monitor,
        pieces: vec![first],
        parents: vec![0],
        most_pieces,
        steps,
        volume,
    };
    let mut initial = seed.proof.initial.clone();
    if let (None, Some(sides)) = (&initial, &prover.plant.initial) {
        initial = growth.reach(sides).map(Initial::Cover);
        if initial.is_none() {
            return seed;
        }
    }
    growth.extend(vec![growth.ray(0, None, 0)]);
    growth.free_inputs();
    let mut round = 0;
    while growth.may_go_on() {
        let size = found.size * ((growth.volume - volume) / n as f64).exp();
        monitor.report("adding pieces", 1.0 - growth.steps as f64 / steps as f64, size);
        let rays =
            (1..=RAYS).into_par_iter().map(|k| growth.explore((round * RAYS + k) as u64)).collect();
        growth.extend(rays);
        round += 1;
    }
    growth.certificate(seed, initial)
}

/// The number of steps, from a model of one step's cost.
fn effort(prover: &Prover) -> usize {
    let (n, m) = (prover.plant.states.len() as f64, prover.plant.inputs.len() as f64);
    (knob("STEPS", 300.0) * (6.0 / (n + m / 2.0)).powf(2.5)).min(400.0) as usize
}

impl Growth<'_> {
    fn may_go_on(&self) -> bool {
        self.steps > 0 && self.pieces.len() < self.most_pieces && !self.monitor.stopped()
    }

    fn states(&self) -> usize {
        self.prover.plant.states.len()
    }

    /// The piece that needs to grow least to hold the point, and by how much.
    fn nearest(&self, point: &Vector) -> (usize, f64) {
        let gauges = self.pieces.iter().map(|piece| piece.states.measure(point).0).enumerate();
        gauges.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::INFINITY))
    }

    /// A ray towards a safe state that no piece holds yet.
    fn explore(&self, seed: u64) -> Ray {
        let (plant, mut random) = (&self.prover.plant, Rng::with_seed(seed));
        let first = self.pieces[0].zonotope.top(self.states());
        let radii = first.radii();
        for _ in 0..200 {
            let within = |i: usize, _| {
                let (low, high) = plant.states[i];
                let (low, high) = (
                    low.max(first.center[i] - 3.0 * radii[i]),
                    high.min(first.center[i] + 3.0 * radii[i]),
                );
                low + (high - low) * random.f64()
            };
            let goal = Vector::from_fn(radii.len(), within);
            if plant.safe.contains(goal.as_slice())
                && !self.pieces.iter().any(|piece| piece.states.contains(&goal))
            {
                return self.ray(self.nearest(&goal).0, Some((&goal, knob("PUSH", 3.0))), seed);
            }
        }
        Ray { parent: 0, pieces: Vec::new(), steps: RAY_LENGTH }
    }

    /// Steps backward from a piece for as long as that pays, drawn to a goal with some force, or else to volume alone.
    fn ray(&self, parent: usize, goal: Option<(&Vector, f64)>, seed: u64) -> Ray {
        let (n, mut random) = (self.states(), Rng::with_seed(seed));
        let mut ray = Ray { parent, pieces: Vec::new(), steps: 0 };
        let mut gains = Vec::new();
        while ray.steps < RAY_LENGTH.min(self.steps.div_ceil(RAYS)) {
            let last = ray.pieces.last().unwrap_or(&self.pieces[parent]);
            let push =
                goal.map_or(Vector::zeros(n), |(goal, force)| last.states.measure(goal).1 * force);
            ray.steps += 1;
            let t = std::time::Instant::now();
            let Some(piece) =
                step(self.prover, last, &Aim { push, freedom: 0.0 }, &mut random, self.monitor)
            else {
                if knob("DBG", 0.0) > 0.0 {
                    eprintln!("  fail {:?}", t.elapsed());
                }
                break;
            };
            let t = t.elapsed();
            let others = ray.pieces.iter().rev().chain(self.pieces.iter().rev());
            gains.push(
                (piece.volume - self.pieces[0].volume).exp()
                    * piece.novelty(others, n, &mut random),
            );
            if knob("DBG", 0.0) > 0.0 {
                eprintln!(
                    "ray {seed} from {parent} vol {:.3} gain {:.3} gauge {:.3} {t:.1?}",
                    (piece.volume - self.pieces[0].volume).exp(),
                    gains[gains.len() - 1],
                    goal.map_or(0.0, |g| piece.states.measure(g.0).0)
                );
            }
            ray.pieces.push(piece);
            if gains.len() >= 2
                && gains[gains.len() - 2..].iter().sum::<f64>() < knob("STOP", 4.0) * WORTH
            {
                break;
            }
        }
        ray.pieces
            .truncate(gains.iter().rposition(|&gain| gain >= WORTH).map_or(0, |last| last + 1));
        ray
    }

    fn extend(&mut self, rays: Vec<Ray>) {
        for ray in rays {
            self.steps = self.steps.saturating_sub(ray.steps.max(1));
            let mut parent = ray.parent;
            for piece in ray.pieces.into_iter().take(self.most_pieces - self.pieces.len()) {
                let novelty =
                    piece.novelty(self.pieces.iter().rev(), self.states(), &mut Rng::with_seed(0));
                self.volume += (novelty * (piece.volume - self.volume).exp()).ln_1p();
                self.parents.push(std::mem::replace(&mut parent, self.pieces.len()));
                self.pieces.push(piece);
            }
        }
    }

    /// Adds pieces that allow wide ranges of inputs, and land in the largest piece.
    fn free_inputs(&mut self) {
        if !self.may_go_on() || self.prover.plant.inputs.is_empty() {
            return;
        }
        let volumes =
            Vector::from_iterator(self.pieces.len(), self.pieces.iter().map(|piece| piece.volume));
        let parent = volumes.imax();
        let ray = |&freedom: &f64| {
            let aim = Aim { push: Vector::zeros(self.states()), freedom };
            let piece =
                step(self.prover, &self.pieces[parent], &aim, &mut Rng::with_seed(0), self.monitor);
            if knob("DBG", 0.0) > 0.0 {
                eprintln!(
                    "free {freedom} {:?}",
                    piece.as_ref().map(|p| (p.volume - self.pieces[0].volume).exp())
                );
            }
            Ray { parent, pieces: piece.into_iter().collect(), steps: 1 }
        };
        self.extend(FREEDOMS.par_iter().map(ray).collect());
    }

    fn certificate(self, mut seed: Certificate, initial: Option<Initial>) -> Certificate {
        let (mut draft, n) = (Draft::default(), self.states());
        for (piece, parent) in self.pieces.into_iter().zip(self.parents) {
            let Some((period, gamma)) = piece.proof else { continue };
            let inside = Inside {
                landing: parent as u32,
                witness: Some(Box::new(zonocert_witness::round(&gamma))),
            };
            let mut run = draft.run(&period, piece.exact.generators, vec![Branch::Leaf(inside)]);
            run.steps.iter_mut().for_each(|step| step.model += seed.proof.models.len() as u32);
            draft.piece(piece.exact, n, vec![Branch::Leaf(run)]);
        }
        let added = draft.finish(&seed.claim, &seed.name);
        seed.envelope.extend(added.envelope);
        seed.proof.models.extend(added.proof.models);
        seed.proof.pieces.extend(added.proof.pieces);
        seed.proof.initial = initial;
        seed
    }
}
