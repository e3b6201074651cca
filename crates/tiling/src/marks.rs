//! The sample points that tiles should hold.

use fastrand::Rng;
use rayon::prelude::*;
use zonocert_geometry::{Aabb, Index, Parallelotope, Point};

use crate::fitter::Fitter;
use crate::grid::Grid;
use crate::settings::{AMPLE, BAND, GAP_OVERLAP, MARK_OVERLAP, OVERLAPS};
use crate::tile::Tile;

/// A point that some tile should hold.
#[derive(Clone, Debug)]
pub struct Mark<const N: usize> {
    pub state: Point<N>,
    /// `None` if any input will do.
    pub input: Option<Vec<f64>>,
    /// How deep within the tile the state should lie.
    pub overlap: f64,
}

/// Marks in the order in which tiles are to be fitted around them.
pub struct Marks<const N: usize> {
    pub all: Vec<Mark<N>>,
    index: Index,
    grid: Grid<N>,
}

impl<const N: usize> Marks<N> {
    fn new(fitter: &Fitter<N>, mut all: Vec<Mark<N>>) -> Self {
        let grid = fitter.goal.grid;
        all.iter_mut().for_each(|mark| mark.state = grid.image(&mark.state, &Point::zeros()));
        let index = Index::new(all.iter().map(|mark| Aabb::point(mark.state.as_slice())));
        Marks { all, index, grid }
    }

    /// Marks all over the goal: on its edge first, then from the deepest outward.
    pub fn of_states(fitter: &Fitter<N>) -> Self {
        let (goal, grid) = (fitter.goal, fitter.goal.grid);
        let ample = OVERLAPS[N - 1];
        let mark = |state, depth: f64| Mark {
            state,
            input: None,
            overlap: (MARK_OVERLAP * depth).min(ample),
        };
        // Away from the edge, every other node will do.
        let wanted = |&node: &usize| {
            goal.depths[node] < (BAND + 1.0) * grid.spacing
                || grid.place(node).iter().all(|k| k % 2 == 0)
        };
        let inside = goal.inside().filter(wanted);
        let mut inside: Vec<_> =
            inside.map(|node| mark(grid.point(node), goal.depths[node])).collect();
        inside.sort_by(|a, b| b.overlap.total_cmp(&a.overlap));
        let deep = inside.partition_point(|mark| mark.overlap >= ample);
        shuffle(&mut inside[..deep]);
        let rim = goal.rim(|twist| fitter.rim_parts(twist));
        let mut rim: Vec<_> = rim.into_iter().map(|state| mark(state, 0.0)).collect();
        shuffle(&mut rim);
        let all = rim.into_iter().chain(inside).filter(|mark| fitter.needs_tile(&mark.state));
        Marks::new(fitter, all.collect())
    }

    /// Those of `count` scattered states and inputs that a tile could hold, the roomiest first.
    pub fn of_freedom(fitter: &Fitter<N>, count: usize) -> Self {
        let inputs = &fitter.dynamics.inputs;
        let rate = |point: Vec<f64>| {
            let (state, input) =
                (Point::from_column_slice(&point[..N]), inputs.listed(point[N..].to_vec()));
            let room = fitter.room(&state, &input);
            (room > 0.0 && fitter.needs_tile(&state) && inputs.admits(&input))
                .then_some((room.min(AMPLE), Mark { state, input: Some(input), overlap: 0.0 }))
        };
        let points: Vec<_> = fitter.dynamics.plant.space.scatter(N + inputs.count, count).collect();
        let mut rated: Vec<_> = points.into_par_iter().filter_map(rate).collect();
        rated.sort_by(|a, b| b.0.total_cmp(&a.0));
        Marks::new(fitter, rated.into_iter().map(|(_, mark)| mark).collect())
    }

    /// A mark at each state where a cover found the tiles wanting, with this share of the usual overlap.
    pub fn of_gaps(fitter: &Fitter<N>, gaps: &[Point<N>], share: f64) -> Self {
        let mark = |&state: &Point<N>| {
            let overlap = (GAP_OVERLAP * fitter.goal.depth(&state)).clamp(0.0, OVERLAPS[N - 1]);
            Mark { state, input: None, overlap: share * (overlap + 0.02 * fitter.margin) }
        };
        Marks::new(fitter, gaps.iter().map(mark).collect())
    }

    /// Marks at each of these depths under the goal's edge.
    pub fn of_layers(fitter: &Fitter<N>, depths: impl Iterator<Item = f64>) -> Self {
        let layer = |depth: f64| {
            let mut rim = fitter.goal.sunk(depth).rim(|_| 1);
            rim.retain(|x| fitter.needs_tile(x));
            shuffle(&mut rim);
            rim.into_iter().map(move |state| Mark { state, input: None, overlap: depth / 4.0 })
        };
        Marks::new(fitter, depths.flat_map(layer).collect())
    }

    /// The places in the list of those that a tile holds.
    pub fn held_by(&self, tile: &Tile<N>) -> Vec<usize> {
        let (sides, mut images) = (tile.states.bounding_box(), vec![tile.states.clone()]);
        for axis in (0..N).filter(|&axis| self.grid.wraps[axis]) {
            let turns = [(sides[axis].high > 1.0, -2.0), (sides[axis].low < -1.0, 2.0)];
            for (_, turn) in turns.into_iter().filter(|(is_past, _)| *is_past) {
                let mut turned = images.clone();
                turned.iter_mut().for_each(|image| image.center[axis] += turn);
                images.extend(turned);
            }
        }
        let held = |image: &Parallelotope<N>| {
            let sides = image.bounding_box();
            let mut near = self.index.passing(&|own| own.meets(&sides) && image.may_meet(own));
            near.retain(|&k| {
                let Mark { state, input, overlap } = &self.all[k];
                image.depth(state) >= *overlap
                    && input.as_ref().is_none_or(|u| tile.inputs.contains(u))
            });
            near
        };
        images.iter().flat_map(held).collect()
    }
}

/// Neighbours in one batch would give the same tile twice.
pub fn shuffle<T>(items: &mut [T]) {
    Rng::with_seed(0).shuffle(items);
}
