//! Chooses the searches that add pieces to a seed.

use zonocert_planner::Seed;
use zonocert_prover::{Draft, Prover};
use zonocert_tiling::{Limits, NoTiling};
use zonocert_watch::Monitor;

use crate::extent::is_larger;

/// Each search tells the monitor why it failed, and the next one may still succeed.
pub struct Searches<'a> {
    pub prover: &'a Prover<'a>,
    pub limits: Limits,
    pub monitor: &'a dyn Monitor,
    /// Why tiling failed, if it did.
    pub no_tiling: Option<NoTiling>,
}

impl Searches<'_> {
    /// The envelopes that hold the initial box, the best first. Tiles need no first piece, nor even an equilibrium, but
    /// their number grows too fast with the states. The `goal` stands in for a first seed where they fail.
    pub fn drafts(&mut self, first: Option<&Seed>, goal: Option<&Seed>) -> Vec<Draft> {
        let prover = self.prover;
        let seed = first.map(|first| {
            let mut draft = first.draft();
            if first.homes.len() > 1 {
                draft.cover_initial(prover);
            }
            draft
        });
        let larger = match (self.limits.pieces, prover.plant.space.states.len()) {
            (1, _) if first.is_some_and(|first| first.pieces() > 0) => [None, None],
            (1, _) => self.without_tiles(first.or(goal), None),
            _ if !zonocert_tiling::suits(prover.claim) => self.without_tiles(first, None),
            // Tiles need a margin in every state, and one that never changes leaves none.
            _ if first.is_some() && !prover.plant.field.constant.is_empty() => {
                [self.grow(first), None]
            }
            (pieces, states) => {
                // Growth adds next to nothing to a free tiling of a line or a plane.
                let is_free = pieces == usize::MAX;
                let grown = self.grow(first.filter(|_| !is_free || states == 3));
                let start = grown.as_ref().filter(|_| is_free).or(seed.as_ref());
                match (self.tile(start), grown) {
                    (Some(tiled), Some(grown))
                        if !is_free && is_larger(&prover.plant.space, &grown, &tiled) =>
                    {
                        [Some(grown), Some(tiled)]
                    }
                    (Some(tiled), grown) => [Some(tiled), grown],
                    (None, grown) => self.without_tiles(first.or(goal), grown),
                }
            }
        };
        let is_whole = |draft: &Draft| {
            draft.pieces().len() > 0 && draft.initial.is_some() == prover.plant.initial.is_some()
        };
        larger.into_iter().chain([seed]).flatten().filter(is_whole).collect()
    }

    fn grow(&self, seed: Option<&Seed>) -> Option<Draft> {
        let Limits { pieces, effort } = self.limits;
        Some(zonocert_growth::grow(self.prover, seed?, pieces, effort, self.monitor))
    }

    fn tile(&mut self, seed: Option<&Draft>) -> Option<Draft> {
        let tiled = zonocert_tiling::tile(self.prover, seed, self.limits, self.monitor);
        self.no_tiling = tiled.as_ref().err().copied();
        tiled.ok()
    }

    /// The envelope with funnels, and that of growth alone, which may be at hand already.
    fn without_tiles(&self, seed: Option<&Seed>, grown: Option<Draft>) -> [Option<Draft>; 2] {
        let Limits { pieces, effort } = self.limits;
        let grown = grown.or_else(|| self.grow(seed));
        let enlarged = grown.as_ref().zip(seed).and_then(|(grown, seed)| {
            zonocert_funnel::enlarge(self.prover, grown, seed, pieces, effort, self.monitor)
        });
        [enlarged, grown]
    }
}
