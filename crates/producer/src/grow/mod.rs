//! Grows an envelope from one invariant piece, in any dimension. `docs/search.md` describes the method.

mod aim;
mod body;
mod initial;
mod piece;
mod plan;
mod pool;
mod step;
mod tube;
mod widen;

use fastrand::Rng;
use rayon::prelude::*;
use zonocert_certfmt::{Branch, Certificate, Initial};
use zonocert_prover::{Draft, Prover};

use crate::Monitor;
use crate::single::{Found, landing_in};
use aim::Aim;
use piece::Piece;
use pool::{Member, Pool};

/// The steps of a round. It is fixed, so that the result does not depend on the number of threads.
const BATCH: usize = 8;
/// A piece is worth keeping if it adds this share to the union.
const WORTH: f64 = 0.002;
/// The search ends after this many rounds in a row that keep nothing.
const PATIENCE: usize = 6;

/// The order in which pieces are kept does not depend on `most_pieces`, so a higher limit only adds to the envelope.
struct Growth<'a> {
    prover: &'a Prover<'a>,
    found: &'a Found,
    monitor: &'a dyn Monitor,
    pool: Pool,
    most_pieces: usize,
}

/// `seed` is the certificate of what was `found`. The result lacks the initial box's proof if growth did not reach it.
pub fn grow(
    prover: &Prover,
    found: &Found,
    seed: Certificate,
    most_pieces: usize,
    monitor: &dyn Monitor,
) -> Certificate {
    let pool = Pool::new(Piece::from_exact(&prover.plant, seed.envelope[0].clone()));
    let mut growth = Growth { prover, found, monitor, pool, most_pieces };
    let mut initial = seed.proof.initial.clone();
    if let (None, Some(sides)) = (&initial, &prover.plant.old_initial) {
        initial = growth.reach(sides).map(Initial::Cover);
        if initial.is_none() || growth.pool.kept.len() > most_pieces {
            return seed;
        }
    }
    match growth.steps() / BATCH {
        0 => growth.widen(),
        rounds => growth.spread(rounds),
    }
    growth.certificate(&seed, initial)
}

impl Growth<'_> {
    /// The number of steps that the default effort allows, from a model of one step's cost.
    fn steps(&self) -> usize {
        let (n, m) = (self.prover.plant.states.len() as f64, self.prover.plant.inputs.len() as f64);
        let programs = 480.0 * (4.5 / (n + m / 2.0)).powi(3).min(1.0);
        let models = 6e6 / self.found.cost as f64;
        // With few states, tiles take most of the effort.
        programs.min(models).min(if n <= 3.0 { 160.0 } else { programs }) as usize
    }

    fn may_go_on(&self) -> bool {
        self.pool.kept.len() < self.most_pieces && !self.monitor.stopped()
    }

    fn spread(&mut self, rounds: usize) {
        let (n, mut random, mut idle) = (self.prover.plant.states.len(), Rng::with_seed(0), 0);
        let has_inputs = !self.prover.plant.inputs.is_empty();
        for round in 0..rounds {
            if !self.may_go_on() || idle == PATIENCE {
                break;
            }
            let size = self.found.size * self.pool.volume.powf(1.0 / n as f64);
            self.monitor.report("adding pieces", round as f64 / rounds as f64, size);
            let job = |k: usize| {
                let is_free = has_inputs && k % 4 == 3;
                let parent =
                    if is_free { self.pool.any_kept(&mut random) } else { self.pool.choose() };
                (parent, is_free, random.fork())
            };
            let jobs: Vec<_> = (0..BATCH).map(job).collect();
            let found = jobs
                .into_par_iter()
                .with_max_len(1)
                .filter_map(|(parent, is_free, random)| self.child(parent, is_free, random));
            let found: Vec<Member> = found.collect();
            self.pool.members.extend(found);
            idle = if self.pool.keep_best(WORTH) { 0 } else { idle + 1 };
        }
        while self.pool.kept.len() < self.most_pieces && self.pool.keep_best(WORTH) {}
    }

    fn child(&self, parent: usize, is_free: bool, mut random: Rng) -> Option<Member> {
        let Member { piece, fresh, .. } = &self.pool.members[parent];
        let aim = match is_free {
            true => Aim::free(self.prover, piece, &mut random),
            false => Aim::explore(self.prover, piece, fresh, &mut random),
        };
        let piece = step::step(self.prover, self.found, piece, &aim, &mut random, self.monitor)?;
        Some(self.pool.assess(piece, parent, &mut random))
    }

    fn certificate(self, seed: &Certificate, initial: Option<Initial>) -> Certificate {
        let (mut draft, Pool { members, kept, .. }) = (Draft::default(), &self.pool);
        for Member { piece, parent, .. } in kept.iter().take(self.most_pieces).map(|&k| &members[k])
        {
            let (period, gamma) = match &piece.proof {
                Some((period, gamma)) => (period, gamma),
                None => (&self.found.period, &self.found.gamma),
            };
            let cover = vec![landing_in(members[*parent].number.unwrap_or(0), gamma)];
            let run = draft.run(period, piece.exact.generators, cover);
            draft.piece(
                piece.exact.clone(),
                self.prover.plant.states.len(),
                vec![Branch::Leaf(run)],
            );
        }
        draft.initial = initial;
        draft.finish(&seed.claim, &seed.name)
    }
}
