//! Finds covers: where in a union of zonotopes another one lies.

use zonocert_certfmt::{self as certfmt, Branch, Cover, Inside, Witness};
use zonocert_plant::{Vector, Zonotope};

use super::landing::{Landing, Standing};
use super::targets;
use super::used_columns;

/// The most halvings from a zonotope to a part of it.
const DEPTH: usize = 90;
/// The splits after which a cover starts again, with targets.
const PLAIN_SPLITS: usize = 60;
/// The most splits of one target's cover.
const TARGET_SPLITS: usize = 4000;
/// What a generator's length counts in the choice of a split, beside its reach across a face.
const LENGTH_MERIT: f64 = 0.3;

/// Zonotopes of states, numbered as a certificate's landings.
pub struct Landings {
    pub(super) all: Vec<Landing>,
}

/// A cover, and the targets that it lands in. These are numbered on from the last of the [`Landings`].
#[derive(Default)]
pub struct Covering {
    pub cover: Cover,
    pub targets: Vec<(certfmt::Zonotope, Cover)>,
}

/// Why a zonotope was not covered.
#[derive(Clone, Debug)]
pub struct Gap {
    /// The factor by which the nearest landing would have to grow.
    pub gauge: f64,
    pub landing: usize,
    /// The factors of a point that lies in no landing, if one was found.
    pub factors: Option<Vector>,
}

/// A part of the zonotope to cover, with the middle and the radius of its range of each factor.
struct Part {
    states: Zonotope,
    middles: Vector,
    radii: Vector,
    depth: usize,
}

struct Search<'a> {
    all: &'a [Landing],
    /// The splits and the work that are left.
    splits: usize,
    work: usize,
    may_add_targets: bool,
    found: Covering,
}

impl Landings {
    pub fn new(states: impl IntoIterator<Item = Zonotope>) -> Landings {
        Landings { all: states.into_iter().map(Landing::new).collect() }
    }

    /// A cover that may land in targets of its own. It takes what it uses from `work`, whose unit is about a split
    /// among a few parallelotopes.
    pub(super) fn search(&self, inner: &Zonotope, work: &mut usize) -> Result<Covering, Gap> {
        // A target is of no use within a single piece, which is convex.
        let is_union = self.all.len() > 1;
        match Search::run(&self.all, inner, PLAIN_SPLITS, work, false) {
            Err(Gap { factors: None, .. }) if is_union && *work > 0 => {
                Search::run(&self.all, inner, usize::MAX, work, true)
            }
            outcome => outcome,
        }
    }
}

impl Search<'_> {
    fn run(
        all: &[Landing],
        inner: &Zonotope,
        splits: usize,
        work: &mut usize,
        may_add_targets: bool,
    ) -> Result<Covering, Gap> {
        let (count, radii) = (inner.generators.ncols(), inner.radii());
        let is_near = |&k: &usize| {
            let Landing { states, radii: room, .. } = &all[k];
            (0..radii.len())
                .all(|i| (inner.center[i] - states.center[i]).abs() <= 1.001 * (radii[i] + room[i]))
        };
        let near: Vec<usize> = (0..all.len()).filter(is_near).collect();
        let (middles, radii) = (Vector::zeros(count), Vector::repeat(count, 1.0));
        let mut search =
            Search { all, splits, work: *work, may_add_targets, found: Covering::default() };
        let outcome =
            search.extend(&Part { states: inner.clone(), middles, radii, depth: 0 }, &near);
        *work = search.work;
        outcome.map(|()| search.found)
    }

    fn spend(&mut self, work: usize) {
        self.work = self.work.saturating_sub(work);
    }

    fn place(&mut self, landing: usize, witness: Option<Witness>) -> Result<(), Gap> {
        let inside = Inside { landing: landing as u32, witness: witness.map(Box::new) };
        self.found.cover.push(Branch::Leaf(inside));
        Ok(())
    }

    fn extend(&mut self, part: &Part, near: &[usize]) -> Result<(), Gap> {
        let (all, mut touching) = (self.all, Vec::<(usize, Standing)>::new());
        self.spend(near.iter().map(|&k| all[k].cost()).sum::<usize>().div_ceil(16));
        for &k in near {
            match all[k].standing(&part.states) {
                standing if all[k].holds_plainly(&standing) => return self.place(k, None),
                standing if standing.is_apart => {}
                standing => touching.push((k, standing)),
            }
        }
        touching.sort_by(|a, b| a.1.crowding.total_cmp(&b.1.crowding));
        let near: Vec<usize> = touching.iter().map(|(k, _)| *k).collect();
        let Some((best, standing)) = touching.first().filter(|(_, s)| s.crowding.is_finite())
        else {
            return Err(self.gap_at(part, &Vector::zeros(part.radii.len())));
        };

        let mut short = Gap { gauge: standing.gauge, landing: *best, factors: None };
        let mut least = f64::INFINITY;
        for (k, _) in touching.iter().filter(|(k, standing)| all[*k].may_hold(standing)).take(4) {
            self.spend(30 + all[*k].states.generators.len() * part.radii.len() / 2);
            match all[*k].witness(&part.states) {
                Ok(witness) => return self.place(*k, Some(witness)),
                Err(gauge) if gauge < least => {
                    (least, short.gauge, short.landing) = (gauge, gauge, *k)
                }
                Err(gauge) => short.gauge = if least.is_finite() { least } else { gauge },
            }
        }

        let (landing, generators) = (&all[*best], &part.states.generators);
        let signs = generators.tr_mul(&landing.normal(standing)).map(f64::signum);
        let corner = &part.states.center + generators * &signs;
        let gauges = touching.iter().map(|(k, standing)| (all[*k].gauge(&corner), *k, standing));
        let deepest = gauges.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|least| least.0 <= 1.0);
        let Some((_, other, beside)) = deepest else { return Err(self.gap_at(part, &signs)) };

        let scale = landing.radii.map(|radius| radius.max(1e-100));
        let lengths = generators.column_iter().map(|g| g.component_div(&scale).norm());
        let mut merits = Vector::from_vec(lengths.collect());
        // If no face is in the way, halves have more witnesses than the whole, but only a few more.
        let is_clear = landing.may_hold(standing);
        let is_futile = is_clear && near.len() == 1 && !landing.has_facets && short.gauge > 1.02;
        let is_spent = self.splits.min(self.work) == 0 || part.depth == DEPTH;
        if is_futile || is_spent || merits.amax() < 1e-9 {
            return Err(short);
        }
        if !is_clear {
            // The halves must come to lie on either side of the overlap of the two landings, so both faces count.
            merits *= LENGTH_MERIT / merits.sum();
            for normal in [landing.normal(standing), all[other].normal(beside)] {
                let across = generators.tr_mul(&normal).abs();
                merits += &across / across.sum().max(1e-300);
            }
        }
        self.splits -= 1;
        if self.may_add_targets && self.add_target(part, &near) {
            return self.place(all.len() + self.found.targets.len() - 1, None);
        }
        let column = merits.iamax();
        self.found.cover.push(Branch::Split(column as u32 + 1));
        part.halves(column).iter().try_for_each(|half| self.extend(half, &near))
    }

    fn holds(&self, near: &[usize], point: &Vector) -> bool {
        near.iter().any(|&k| self.all[k].gauge(point) <= 1.0)
    }

    /// Looks for a target around the part, along the edges of one of the nearest landings or of the part itself.
    fn add_target(&mut self, part: &Part, near: &[usize]) -> bool {
        let (all, n) = (self.all, part.states.center.len());
        let edges = near.iter().take(3).map(|&k| &all[k].states).filter_map(|states| {
            let used = used_columns(states);
            (used.len() == n).then(|| states.generators.select_columns(&used))
        });
        for edges in edges.chain(targets::main_edges(&part.states)) {
            let Some(exact) = targets::around(&part.states, &edges) else { continue };
            let target = Landing::new(Zonotope::from_exact(&exact));
            let Zonotope { center, generators } = &target.states;
            let corner = |bits: usize| {
                center + generators * Vector::from_fn(n, |k, _| [-1.0, 1.0][bits >> (k % 6) & 1])
            };
            if target.holds_plainly(&target.standing(&part.states))
                && (0..1 << n.min(6)).all(|bits| self.holds(near, &corner(bits)))
            {
                let covered =
                    Search::run(all, &target.states, TARGET_SPLITS, &mut self.work, false);
                if let Ok(Covering { cover, .. }) = covered {
                    self.found.targets.push((exact, cover));
                    return true;
                }
            }
        }
        false
    }

    /// The gap at the point of a part with these factors.
    fn gap_at(&self, part: &Part, factors: &Vector) -> Gap {
        let point = &part.states.center + &part.states.generators * factors;
        let gauges = self.all.iter().map(|landing| landing.gauge(&point)).zip(0..);
        let (gauge, landing) =
            gauges.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0));
        Gap { gauge, landing, factors: Some(&part.middles + part.radii.component_mul(factors)) }
    }
}

impl Part {
    fn halves(&self, column: usize) -> [Part; 2] {
        let [low, high] = self.states.halves(column);
        [(low, -1.0), (high, 1.0)].map(|(states, side)| {
            let (mut middles, mut radii) = (self.middles.clone(), self.radii.clone());
            radii[column] /= 2.0;
            middles[column] += side * radii[column];
            Part { states, middles, radii, depth: self.depth + 1 }
        })
    }
}
