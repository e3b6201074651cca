//! The box of a model or a snapshot, and the variables of the polynomials on it.

use zonocert_certfmt::{Binary, Variable, v2::Claim};
use zonocert_interval::{Dyadic, Interval, Sparse};
use zonocert_taylor::{Algebra, Monomial, Polynomial, TaylorModel};
use zonocert_zonotope::Zonotope;

use crate::failure::{Result, require};

/// Each centre and radius.
type Sides = [(Binary, Binary)];

/// The number of the first variable of each kind. They come in the order `z`, `η`, `v`, `ρ`.
#[derive(Clone, Copy, Debug)]
pub struct Variables {
    pub eta: usize,
    pub v: usize,
    pub rho: usize,
}

impl Variables {
    pub fn new(claim: &Claim) -> Variables {
        let eta = claim.states.len() + claim.inputs.len();
        let v = eta + claim.disturbances.len();
        Variables { eta, v, rho: v + claim.disturbances.len() }
    }
}

/// The states and inputs `centre + radius·z`, and the arithmetic on them.
pub struct Region<'a> {
    pub claim: &'a Claim,
    pub algebra: Algebra<'a>,
    pub variables: Variables,
    sides: &'a Sides,
    /// Each centre, and `1 / radius`.
    pub scales: Vec<(Interval, Interval)>,
}

impl<'a> Region<'a> {
    pub fn new(claim: &'a Claim, sides: &'a Sides, algebra: Algebra<'a>) -> Result<Self> {
        let mut scales = Vec::new();
        for (&(Binary(centre), Binary(radius)), name) in sides.iter().zip(claim.names()) {
            require!(EncloseRadius, radius.is_positive(), "the box has no width in {name}");
            let scale = Interval::point(radius).recip().expect("the radius is not zero");
            scales.push((Interval::point(centre), scale));
        }
        Ok(Region { claim, algebra, variables: Variables::new(claim), sides, scales })
    }

    /// Numbers that are certainly in the box, for each state and input.
    pub fn inside(&self) -> Vec<Interval> {
        let inside = |&(Binary(centre), Binary(radius)): &(Binary, Binary)| {
            Interval::between(centre.add_up(-radius), centre.add_down(radius))
        };
        self.sides.iter().map(inside).collect()
    }

    /// The states, plus their `moves` if there are any, the inputs, and the disturbances in the variables from `v` on.
    pub fn point(&self, moves: &[Polynomial], v: usize) -> Result<Vec<TaylorModel>> {
        let spread = |j: usize, centre: Dyadic, radius: Dyadic| {
            let terms = [(Monomial::ONE, centre), (Monomial::new(0, [j]), radius)];
            terms.into_iter().map(|(monomial, value)| (monomial, Interval::point(value)))
        };
        let mut values = Vec::new();
        for (j, (centre, radius)) in self.sides.iter().enumerate() {
            let moved = moves.get(j).into_iter().flat_map(Sparse::iter);
            values.push(self.algebra.model(moved.chain(spread(j, centre.0, radius.0)).collect())?);
        }
        for (j, Variable { bounds, .. }) in (v..).zip(&self.claim.disturbances) {
            let range = Interval::from(&bounds.low.0).hull(Interval::from(&bounds.high.0));
            values.push(self.algebra.model(spread(j, range.middle(), range.radius()).collect())?);
        }
        Ok(values)
    }
}

/// Each row of the zonotope lies in its side of the box. A zonotope of states leaves the inputs' sides out.
pub fn in_box(claim: &Claim, z: &Zonotope, region: &[Interval], owner: &str) -> Result {
    for ((range, side), name) in z.ranges().zip(region).zip(claim.names()) {
        let fits = side.contains(range);
        require!(LoopBox, fits, "{name} ranges over {range}, beyond its {owner}'s {side}");
    }
    Ok(())
}
