//! Chooses tiles by the greedy method for set cover, so that few of them hold many marks.

use std::cmp::Reverse;

use rayon::prelude::*;
use zonocert_watch::Monitor;

use crate::fitter::Fitter;
use crate::inflate::inflate;
use crate::marks::{Mark, Marks};
use crate::settings::BATCH;
use crate::tile::Tile;

/// A tile, with the mark and the input that it was fitted around.
#[derive(Clone, Debug)]
pub struct Laid<const N: usize> {
    pub tile: Tile<N>,
    pub mark: Mark<N>,
    pub input: Vec<f64>,
}

impl<const N: usize> Laid<N> {
    /// `None` if the mark has no room. The tile does not reach far under `others`.
    pub fn around(fitter: &Fitter<N>, mark: &Mark<N>, others: &[&Tile<N>]) -> Option<Self> {
        let input = mark.input.clone().unwrap_or_else(|| fitter.best_input(&mark.state));
        let tile = inflate(fitter, &mark.state, &input, others)?;
        Some(Laid { tile, mark: mark.clone(), input })
    }

    /// Scaled about its mark.
    pub fn shrunk(self, factor: f64) -> Option<Self> {
        Some(Laid { tile: self.tile.shrunk(&self.mark.state, &self.input, factor)?, ..self })
    }
}

/// Marks, and which of them no tile holds yet.
pub struct Laying<'a, const N: usize> {
    marks: &'a Marks<N>,
    pub is_open: Vec<bool>,
}

impl<'a, const N: usize> Laying<'a, N> {
    /// The marks that these tiles hold are done with.
    pub fn new(marks: &'a Marks<N>, laid: &[Laid<N>]) -> Self {
        let mut is_open = vec![true; marks.all.len()];
        laid.iter().flat_map(|one| marks.held_by(&one.tile)).for_each(|k| is_open[k] = false);
        Laying { marks, is_open }
    }

    /// Fits at most `attempts` tiles around open marks, in their order, and keeps those that hold `least` open marks.
    pub fn lay(
        &mut self,
        fitter: &Fitter<N>,
        least: usize,
        attempts: usize,
        monitor: &dyn Monitor,
    ) -> Vec<Laid<N>> {
        let mut laid: Vec<Laid<N>> = Vec::new();
        let mut untried = 0..self.marks.all.len();
        for _ in 0..attempts.div_ceil(BATCH) {
            let batch: Vec<_> = untried.by_ref().filter(|&k| self.is_open[k]).take(BATCH).collect();
            if batch.is_empty() || monitor.stopped() {
                break;
            }
            let others: Vec<_> = laid.iter().map(|one| &one.tile).collect();
            let fit = |&k: &usize| {
                let new = Laid::around(fitter, &self.marks.all[k], &others)?;
                Some((self.marks.held_by(&new.tile), new))
            };
            let mut fitted: Vec<_> = batch.par_iter().with_max_len(1).filter_map(fit).collect();
            fitted.sort_by_cached_key(|(held, _)| Reverse(self.gain(held)));
            for (held, new) in fitted {
                if self.gain(&held) >= least {
                    held.into_iter().for_each(|k| self.is_open[k] = false);
                    laid.push(new);
                }
            }
        }
        laid
    }

    fn gain(&self, held: &[usize]) -> usize {
        held.iter().filter(|&&k| self.is_open[k]).count()
    }
}

/// Drops tiles, the least useful first, while the others hold all their marks of `states` and all but `least` of those of
/// `freedom`.
pub fn thin<const N: usize>(
    laid: Vec<Laid<N>>,
    states: &Marks<N>,
    freedom: &Marks<N>,
    least: usize,
) -> Vec<Laid<N>> {
    // The marks of freedom are numbered on from those of the states.
    let count = states.all.len();
    let held = |one: &Laid<N>| {
        let free = freedom.held_by(&one.tile).into_iter().map(|k| count + k);
        states.held_by(&one.tile).into_iter().chain(free).collect()
    };
    let held: Vec<Vec<usize>> = laid.par_iter().map(held).collect();
    let mut holders = vec![0_u32; count + freedom.all.len()];
    held.iter().flatten().for_each(|&k| holders[k] += 1);
    let mut order: Vec<usize> = (0..laid.len()).collect();
    order.sort_by_key(|&index| held[index].len());
    let mut kept = vec![true; laid.len()];
    for index in order {
        let alone = held[index].iter().filter(|&&k| holders[k] == 1);
        if alone.map(|&k| if k < count { least } else { 1 }).sum::<usize>() < least {
            kept[index] = false;
            held[index].iter().for_each(|&k| holders[k] -= 1);
        }
    }
    laid.into_iter().zip(kept).filter_map(|(one, kept)| kept.then_some(one)).collect()
}
