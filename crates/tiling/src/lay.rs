//! Chooses tiles greedily, so that few of them cover many sample points.

use rayon::prelude::*;

use crate::fit::Fitter;
use crate::space::{Point, scatter};
use crate::tile::Tile;

/// Tiles that are fitted side by side. It is fixed, so that the result does not depend on the number of threads.
const BATCH: usize = 8;

/// A point that some tile should hold.
#[derive(Clone, Debug)]
pub struct Mark<const N: usize> {
    pub state: Point<N>,
    /// `None` if any input will do.
    pub input: Option<Vec<f64>>,
    /// How deep within the tile the state should lie.
    pub overlap: f64,
}

impl<const N: usize> Mark<N> {
    pub fn within(&self, tile: &Tile<N>) -> bool {
        match &self.input {
            Some(input) => tile.holds(&self.state, input),
            None => tile.states.depth(&self.state) >= self.overlap,
        }
    }
}

/// A tile, and the mark that it was fitted around.
#[derive(Clone, Debug)]
pub struct Laid<const N: usize> {
    pub tile: Tile<N>,
    pub mark: Mark<N>,
    pub input: Vec<f64>,
}

impl<const N: usize> Fitter<'_, N> {
    pub fn around(&self, mark: &Mark<N>, laid: &[Laid<N>]) -> Option<Laid<N>> {
        let input = mark.input.as_deref().unwrap_or_else(|| self.best_input(&mark.state));
        let tile = self.fit(&mark.state, input, laid)?;
        Some(Laid { tile, mark: mark.clone(), input: input.to_vec() })
    }

    /// Marks all over the goal: on its edge first, then from the deepest outward.
    pub fn state_marks(&self) -> Vec<Mark<N>> {
        let ample = 0.02;
        let mark =
            |state, depth: f64| Mark { state, input: None, overlap: (0.4 * depth).min(ample) };
        let grid = self.goal.grid;
        let wanted = |&node: &usize| {
            self.goal.depths[node] < 3.0 * grid.spacing
                || grid.place(node).iter().all(|k| k % 2 == 0)
        };
        let inside = self.goal.inside().filter(wanted);
        let mut inside: Vec<_> =
            inside.map(|node| mark(grid.point(node), self.goal.depths[node])).collect();
        inside.sort_by(|a, b| b.overlap.total_cmp(&a.overlap));
        let mut rim: Vec<_> = self.goal.rim().into_iter().map(|state| mark(state, 0.0)).collect();
        // Neighbours in one batch would give the same tile twice.
        fastrand::Rng::with_seed(0).shuffle(&mut rim);
        let deep = inside.partition_point(|mark| mark.overlap >= ample);
        fastrand::Rng::with_seed(0).shuffle(&mut inside[..deep]);
        [rim, inside].concat()
    }

    /// Those of `count` scattered states and inputs that a tile could hold, the roomiest first.
    pub fn freedom_marks(&self, count: usize) -> Vec<Mark<N>> {
        let points: Vec<_> = scatter(N + self.dynamics.inputs.count, count).collect();
        let rate = |point: Vec<f64>| {
            let (state, input) = (Point::from_column_slice(&point[..N]), point[N..].to_vec());
            let room = self.room(&state, &input);
            (room > 0.0 && self.dynamics.inputs.admits(&input))
                .then_some((room.min(0.1), Mark { state, input: Some(input), overlap: 0.0 }))
        };
        let mut rated: Vec<_> = points.into_par_iter().filter_map(rate).collect();
        rated.sort_by(|a, b| b.0.total_cmp(&a.0));
        rated.into_iter().map(|(_, mark)| mark).collect()
    }

    /// Fits at most `attempts` tiles around open marks, in their order, and keeps those that hold `least` open marks.
    pub fn lay(
        &self,
        marks: &[Mark<N>],
        least: usize,
        attempts: usize,
        stopped: &dyn Fn() -> bool,
    ) -> Vec<Laid<N>> {
        let mut open: Vec<(&Mark<N>, bool)> = marks.iter().map(|mark| (mark, false)).collect();
        let mut laid = Vec::new();
        for _ in 0..attempts.div_ceil(BATCH) {
            let untried = open.iter_mut().filter(|(_, tried)| !tried).take(BATCH);
            let batch: Vec<_> =
                untried.map(|entry| std::mem::replace(entry, (entry.0, true)).0).collect();
            if batch.is_empty() || stopped() {
                break;
            }
            let gain = |open: &[(&Mark<N>, bool)], tile| {
                open.iter().filter(|(mark, _)| mark.within(tile)).count()
            };
            let fitted: Vec<_> = batch
                .par_iter()
                .with_max_len(1)
                .filter_map(|mark| self.around(mark, &laid))
                .collect();
            let mut ranked: Vec<_> =
                fitted.par_iter().map(|new| (gain(&open, &new.tile), new)).collect();
            ranked.sort_by_key(|(gain, _)| std::cmp::Reverse(*gain));
            for (_, new) in ranked {
                if gain(&open, &new.tile) >= least {
                    open.retain(|(mark, _)| !mark.within(&new.tile));
                    laid.push(new.clone());
                }
            }
        }
        laid
    }
}

/// Drops tiles, the least useful first, while the others hold all their state marks and all but `least` of the rest.
pub fn thin<const N: usize>(laid: Vec<Laid<N>>, marks: &[Mark<N>], least: usize) -> Vec<Laid<N>> {
    let held = |one: &Laid<N>| (0..marks.len()).filter(|&k| marks[k].within(&one.tile)).collect();
    let held: Vec<Vec<usize>> = laid.par_iter().map(held).collect();
    let mut holders = vec![0_u32; marks.len()];
    held.iter().flatten().for_each(|&k| holders[k] += 1);
    let mut order: Vec<usize> = (0..laid.len()).collect();
    order.sort_by_key(|&index| held[index].len());
    let mut kept = vec![true; laid.len()];
    for index in order {
        let alone = held[index].iter().filter(|&&k| holders[k] == 1);
        if alone.map(|&k| if marks[k].input.is_some() { 1 } else { least }).sum::<usize>() < least {
            kept[index] = false;
            held[index].iter().for_each(|&k| holders[k] -= 1);
        }
    }
    laid.into_iter().zip(kept).filter_map(|(one, kept)| kept.then_some(one)).collect()
}
