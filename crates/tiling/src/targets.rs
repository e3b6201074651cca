//! Wide cells within the union of the tiles, to land in.
//!
//! Tiles along a curved edge are narrow. A reach set with many generators needs a great many splits to land in those,
//! while a target has few generators, so it is cheap to cover, and it is covered only once.

use rayon::prelude::*;
use zonocert_certfmt::{Cover, Zonotope};

use crate::cover::{Coverer, Reach};
use crate::exact;
use crate::fit::{Fitter, Purpose};
use crate::grid::Shape;
use crate::lay::Mark;
use crate::space::Point;
use crate::tile::Cell;
use crate::tree::{landings_of, renumber};

/// Until the pieces are counted, targets are numbered from here.
pub const FIRST: u32 = 1 << 30;
/// How often a target may ask for gaps to be filled.
const WAITS: usize = 4;

struct Target<const N: usize> {
    cell: Cell<N>,
    exact: Zonotope,
    cover: Option<Cover>,
    waits: usize,
}

/// A target keeps its number for as long as it lives.
pub struct Targets<const N: usize>(Vec<Option<Target<N>>>);

impl<const N: usize> Targets<N> {
    pub fn none() -> Self {
        Targets(Vec::new())
    }

    /// Layers of targets under the goal's edge. Each layer lies deeper than the next, so its targets are wider.
    pub fn lay(fitter: Fitter<N>, stopped: &dyn Fn() -> bool) -> Self {
        let fitter = Fitter { purpose: Purpose::Landing, ..fitter };
        let depths = std::iter::successors(Some(0.15), |depth| Some(depth / 3.5));
        let depths = depths.take_while(|depth| *depth > 2.0 * fitter.slack && N > 1);
        let marks: Vec<_> = depths.flat_map(|depth| layer(fitter.goal, depth)).collect();
        let target = |cell: &Cell<N>| {
            let (cell, exact) = exact::cell(&fitter.dynamics.scale, cell)?;
            Some(Target { cell, exact, cover: None, waits: 0 })
        };
        let laid = fitter.lay(&marks, 3, 3000, stopped);
        Targets(laid.iter().map(|one| target(&one.tile.states)).collect())
    }

    /// The targets that are covered, with their numbers.
    pub fn cells(&self) -> impl Iterator<Item = (u32, Cell<N>)> {
        let covered = (FIRST..).zip(&self.0).filter(|(number, _)| self.is_covered(*number));
        covered.filter_map(|(number, target)| Some((number, target.as_ref()?.cell.clone())))
    }

    pub fn is_covered(&self, number: u32) -> bool {
        self.0[(number - FIRST) as usize].as_ref().is_some_and(|target| target.cover.is_some())
    }

    /// Covers anew each target that lacks a cover or has lost a tile. Returns the gaps that stand in the way.
    pub fn refresh(
        &mut self,
        coverer: &Coverer<N>,
        is_alive: impl Fn(u32) -> bool + Sync,
    ) -> Vec<Point<N>> {
        let refresh = |slot: &mut Option<Target<N>>| {
            let target = slot.as_mut()?;
            target.cover.take_if(|cover| !landings_of(cover).all(&is_alive));
            if target.cover.is_some() {
                return None;
            }
            let generators =
                (1..).zip(target.cell.generators.column_iter().map(Point::from)).collect();
            match coverer.cover(&Reach { center: target.cell.center, generators }) {
                Ok(cover) => target.cover = Some(cover),
                Err(gap) if target.waits < WAITS && coverer.shape.depth(&gap) > 0.0 => {
                    target.waits += 1;
                    return Some(gap);
                }
                Err(_) => *slot = None,
            }
            None
        };
        self.0.par_iter_mut().filter_map(refresh).collect()
    }

    /// The targets with these numbers, with their covers' landings renumbered.
    pub fn take(
        mut self,
        numbers: &[u32],
        number: impl Fn(u32) -> u32,
    ) -> Option<Vec<(Zonotope, Cover)>> {
        let take = |own: &u32| {
            let Target { exact, cover, .. } = self.0[(own - FIRST) as usize].take()?;
            let mut cover = cover?;
            renumber(&mut cover, &number);
            Some((exact, cover))
        };
        numbers.iter().map(take).collect()
    }
}

/// Marks at about this depth under the edge.
fn layer<const N: usize>(shape: &Shape<N>, depth: f64) -> Vec<Mark<N>> {
    let sunk =
        Shape { grid: shape.grid, depths: shape.depths.iter().map(|own| own - depth).collect() };
    let mut rim = sunk.rim();
    fastrand::Rng::with_seed(0).shuffle(&mut rim);
    rim.into_iter().map(|state| Mark { state, input: None, overlap: 0.25 * depth }).collect()
}
