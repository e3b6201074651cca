//! Finds covers: where in a union of zonotopes another one lies.

use zonocert_certfmt::{Branch, Cover, Inside, Witness};
use zonocert_plant::{Vector, Zonotope};

use super::landing::{Landing, Standing};

/// The most halvings from a zonotope to a part of it.
const DEPTH: usize = 90;
/// What the search for a witness costs, in splits.
pub const WITNESS_COST: usize = 100;

/// Zonotopes of states, numbered as a certificate's landings.
pub struct Landings {
    pub(super) all: Vec<Landing>,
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

impl Landings {
    pub fn new(states: impl IntoIterator<Item = Zonotope>) -> Landings {
        Landings { all: states.into_iter().map(Landing::new).collect() }
    }

    /// A cover with at most `splits` splits, or the least gauge found for the part that did not fit.
    pub fn cover(&self, inner: &Zonotope, splits: usize) -> Result<Cover, f64> {
        self.search(inner, &mut splits.clone()).map_err(|gap| gap.gauge)
    }

    /// One landing that holds all of `inner`, or the least gauge found.
    pub fn inside(&self, inner: &Zonotope) -> Result<Inside, f64> {
        match self.cover(inner, 0)?.pop() {
            Some(Branch::Leaf(inside)) => Ok(inside),
            _ => unreachable!("a cover with no splits is one leaf"),
        }
    }

    /// [`Landings::cover`], which takes what it uses from `splits`.
    pub(super) fn search(&self, inner: &Zonotope, splits: &mut usize) -> Result<Cover, Gap> {
        let (count, radii) = (inner.generators.ncols(), inner.radii());
        let is_near = |&k: &usize| {
            let Landing { states, radii: room, .. } = &self.all[k];
            (0..radii.len())
                .all(|i| (inner.center[i] - states.center[i]).abs() <= 1.001 * (radii[i] + room[i]))
        };
        let near: Vec<usize> = (0..self.all.len()).filter(is_near).collect();
        let (middles, radii) = (Vector::zeros(count), Vector::repeat(count, 1.0));
        let mut cover = Vec::new();
        let whole = Part { states: inner.clone(), middles, radii, depth: 0 };
        self.extend(&whole, &near, splits, &mut cover).map(|()| cover)
    }

    fn extend(
        &self,
        part: &Part,
        near: &[usize],
        splits: &mut usize,
        cover: &mut Cover,
    ) -> Result<(), Gap> {
        let mut place = |landing: usize, witness: Option<Witness>| {
            cover.push(Branch::Leaf(Inside {
                landing: landing as u32,
                witness: witness.map(Box::new),
            }));
            Ok(())
        };
        let mut touching: Vec<(usize, Standing)> = Vec::new();
        for &k in near {
            match self.all[k].standing(&part.states) {
                standing if self.all[k].holds_plainly(&standing) => return place(k, None),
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
        for (k, _) in
            touching.iter().filter(|(k, standing)| self.all[*k].may_hold(standing)).take(4)
        {
            *splits = splits.saturating_sub(WITNESS_COST.max(self.all[*k].states.generators.len()));
            match self.all[*k].witness(&part.states) {
                Ok(witness) => return place(*k, Some(witness)),
                Err(gauge) if gauge < least => {
                    (least, short.gauge, short.landing) = (gauge, gauge, *k)
                }
                Err(gauge) => short.gauge = if least.is_finite() { least } else { gauge },
            }
        }

        let landing = &self.all[*best];
        let mut lengths = part.states.generators.tr_mul(&landing.normal(standing));
        let signs = lengths.map(f64::signum);
        let corner = &part.states.center + &part.states.generators * &signs;
        if near.iter().all(|&k| self.all[k].gauge(&corner) > 1.0) {
            return Err(self.gap_at(part, &signs));
        }
        if landing.may_hold(standing) {
            // No face is in the way. Halves have more witnesses than the whole, but only a few more.
            if near.len() == 1 && !landing.has_facets && short.gauge > 1.02 {
                return Err(short);
            }
            let scale = landing.radii.map(|radius| radius.max(1e-100));
            let generators = part.states.generators.column_iter();
            lengths =
                Vector::from_vec(generators.map(|g| g.component_div(&scale).norm()).collect());
        }
        if *splits == 0 || part.depth == DEPTH || lengths.amax() < 1e-9 {
            return Err(short);
        }
        *splits -= 1;
        let column = lengths.iamax();
        cover.push(Branch::Split(column as u32 + 1));
        part.halves(column).iter().try_for_each(|half| self.extend(half, &near, splits, cover))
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
