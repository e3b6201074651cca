//! Wide parallelotopes within the union of the tiles, to land in.
//!
//! Tiles along a curved edge are narrow. A reach set with many generators needs a great many splits to land in those,
//! while a target has few generators, so it is cheap to cover, and it is covered only once.

use rayon::prelude::*;
use zonocert_certfmt as certfmt;
use zonocert_geometry::{Vector, Zonotope};
use zonocert_prover::{Cover, Draft, Gap, Guided, Target};
use zonocert_watch::Monitor;

use crate::fitter::Fitter;
use crate::lay::Laying;
use crate::marks::Marks;
use crate::rounding;
use crate::settings::{DEEPEST_LAYER, LAYER_RATIO, TARGET_WAITS, TARGETS};

/// The key of the first target, above that of any tile.
const FIRST_KEY: usize = 1 << 30;

struct Entry {
    exact: certfmt::Zonotope,
    states: Zonotope,
    cover: Cover,
    /// The cover has no hole.
    is_covered: bool,
    /// Rounds in which its cover has met a gap.
    waits: usize,
}

/// A target keeps its key for as long as it lives.
#[derive(Default)]
pub struct Targets(Vec<Option<Entry>>);

impl Targets {
    /// Layers of targets under the goal's edge. Each layer lies deeper than the next, so its targets are wider.
    pub fn lay<const N: usize>(fitter: &Fitter<N>, monitor: &dyn Monitor) -> Self {
        let depths = std::iter::successors(Some(DEEPEST_LAYER), |depth| Some(depth / LAYER_RATIO));
        let depths = depths.take_while(|depth| *depth > 2.0 * fitter.slack() && N > 1);
        let marks = Marks::of_layers(fitter, depths);
        let laid = Laying::new(&marks, &[]).lay(fitter, 3, TARGETS, monitor);
        let exact =
            laid.iter().map(|one| rounding::states(fitter.dynamics.scale(), &one.tile.states));
        let entry = |exact| {
            Some(Entry {
                states: Zonotope::from_exact(&exact),
                exact,
                cover: Cover::new(),
                is_covered: false,
                waits: 0,
            })
        };
        Targets(exact.map(entry).collect())
    }

    /// The targets that are covered, with their keys.
    pub fn covered(&self) -> impl Iterator<Item = (usize, Zonotope)> {
        (FIRST_KEY..).zip(&self.0).filter_map(|(key, entry)| {
            Some((key, entry.as_ref().filter(|own| own.is_covered)?.states.clone()))
        })
    }

    /// Covers anew each target that lacks a cover or has lost a tile. Returns the gaps that stand in the way.
    pub fn refresh(&mut self, guided: &Guided) -> Vec<Vector> {
        let refresh = |slot: &mut Option<Entry>| {
            let entry = slot.as_mut()?;
            if guided.stands(&entry.cover) {
                return None;
            }
            let may_wait = entry.waits < TARGET_WAITS;
            let may_fill = |gap: &Gap| may_wait && guided.forecast.depth(&gap.point) > 0.0;
            let Ok(gaps) = guided.mend(&entry.states, &mut entry.cover, &may_fill) else {
                *slot = None;
                return None;
            };
            entry.is_covered = gaps.is_empty();
            entry.waits += usize::from(!entry.is_covered);
            Some(gaps)
        };
        self.0.par_iter_mut().filter_map(refresh).flatten().collect()
    }

    pub fn add_to(self, draft: &mut Draft) {
        for (key, entry) in (FIRST_KEY..).zip(self.0) {
            if let Some(Entry { exact, cover, is_covered: true, .. }) = entry {
                draft.add_target(key, Target { states: exact, cover });
            }
        }
    }
}
