//! Enclose: every solution from a model's box stays within its remainder of its polynomial.

use rug::Rational;
use zonocert_certfmt::v2::{Claim, State};
use zonocert_certfmt::{Binary, Model, Node, Term};
use zonocert_interval::{Dyadic, Interval, Sparse, Work};
use zonocert_taylor::{Algebra, Monomial, Polynomial, TaylorModel};
use zonocert_zonotope::AffineMap;

use super::field::expressions;
use super::maps::maps;
use super::region::{Region, Variables};
use crate::failure::{Result, require};

/// What a checked model gives to the steps that use it.
#[derive(Clone, Debug)]
pub struct Flow {
    pub duration: Rational,
    /// Numbers that are certainly in the model's box, for each state and input.
    pub region: Vec<Interval>,
    /// `M₁ … M_K`.
    pub maps: Vec<AffineMap>,
}

pub fn enclose(claim: &Claim, model: &Model, work: &Work) -> Result<Flow> {
    let enclosure = Enclosure::new(claim, model, work)?;
    let slopes = enclosure.slopes()?;
    for (i, State { name, .. }) in (0..).zip(&claim.states).filter(|x| !enclosure.is_held(x.0)) {
        let worst = enclosure.excess(i, &slopes[i])?.into_iter().max().unwrap_or(Dyadic::ZERO);
        require!(EncloseFace, worst.is_negative(), "{name} can outgrow its remainder by {worst}");
    }
    enclosure.flow(&slopes)
}

/// A model that meets the premises on its form. Its faces are still to be tested.
pub struct Enclosure<'a> {
    model: &'a Model,
    work: &'a Work,
    pub region: Region<'a>,
    /// `p(τ, z, τ·η) + e(τ)∘ρ`.
    moves: Vec<Polynomial>,
}

impl<'a> Enclosure<'a> {
    pub fn new(claim: &'a Claim, model: &'a Model, work: &'a Work) -> Result<Self> {
        let variables = Variables::new(claim);
        let degree = usize::from(model.degree);
        require!(EncloseDuration, model.duration.is_positive(), "the duration is not positive");
        require!(EncloseDegree, degree >= 1, "the degree is 0");
        work.spend(degree * degree + 30 * (claim.nodes.len() + variables.rho))?;
        let algebra = Algebra::new(model.order, model.degree, model.cutoff, work);
        let region = Region::new(claim, &model.region, algebra)?;

        let mut moves = Vec::new();
        for (i, State { name, .. }) in claim.states.iter().enumerate() {
            let mut terms = Vec::new();
            for term in &model.increments[i] {
                let omegas = term.factors.iter().filter(|&&j| j as usize >= variables.eta).count();
                require!(EncloseLinear, omegas <= 1, "a term of {name} has {omegas} disturbances");
                let time = term.time + u8::from(omegas == 1);
                require!(EncloseStart, time > 0, "a term of {name} is not zero at the start");
                require!(EncloseDegree, time <= model.degree, "a term of {name} has degree {time}");
                terms.push((monomial(term, time), Interval::point(term.coefficient.0)));
            }
            let remainder = &model.remainders[i];
            let time = remainder.len();
            require!(EncloseDegree, time <= degree, "the remainder of {name} has degree {time}");
            let low = region.algebra.range(&in_time(remainder, None).collect())?.low();
            require!(EncloseRemainder, !low.is_negative(), "the remainder of {name} can be {low}");
            terms.extend(in_time(remainder, Some(variables.rho + i)));
            moves.push(Sparse::new(terms));
        }
        Ok(Enclosure { model, work, region, moves })
    }

    pub fn is_held(&self, state: usize) -> bool {
        let Claim { nodes, equations, .. } = self.region.claim;
        let is_zero = |k: u32| matches!(&nodes[k as usize], Node::Number(x) if x.is_zero());
        equations[state].flow().is_none_or(is_zero) && self.moves[state].is_empty()
    }

    /// Whether the state with this slope gets the identity for its rows.
    pub fn stands_still(&self, slope: &TaylorModel) -> bool {
        self.model.standstill && (slope.range.is_zero() || slope.polynomial.is_empty())
    }

    /// `f` on the whole enclosure, which shows that it is defined there.
    pub fn slopes(&self) -> Result<Vec<TaylorModel>> {
        let Region { claim, variables, .. } = self.region;
        let roots: Vec<_> = claim.equations.iter().map(|equation| equation.flow()).collect();
        let place = |i: usize| format!("in the equation of {}", claim.states[i].name);
        expressions(&self.region, &roots, place, &self.region.point(&self.moves, variables.v)?)
    }

    /// For each Bernstein coefficient, a bound on how far the left side of enclose-face exceeds the right.
    pub fn excess(&self, state: usize, slope: &TaylorModel) -> Result<Vec<Dyadic>> {
        let duration = Interval::from(&self.model.duration.0);
        let parts = [(duration, &slope.polynomial), (-Interval::ONE, &self.increment_rate(state))];
        let defect = Sparse::combination(parts, self.work)?;
        let lower = self.region.algebra.ranges(&self.on_face(state, &defect, -Interval::ONE))?;
        let upper = self.region.algebra.ranges(&self.on_face(state, &defect, Interval::ONE))?;
        Ok(lower.iter().zip(upper).map(|(lower, upper)| lower.high().max(upper.high())).collect())
    }

    /// `σ·defect - e'(τ)`, with `σ` put for the state's own `ρ`.
    fn on_face(&self, state: usize, defect: &Polynomial, sigma: Interval) -> Polynomial {
        let own = self.region.variables.rho + state;
        let mut terms = Vec::new();
        for (monomial, value) in defect.iter() {
            terms.push(match monomial.power_of(own) {
                0 => (monomial, sigma * value),
                // σ times an odd power of σ is 1.
                power if power % 2 == 1 => (monomial.without(own), value),
                _ => (monomial.without(own), sigma * value),
            });
        }
        let growth = in_time(&self.model.remainders[state], None).map(derivative_in_time);
        terms.extend(growth.map(|(monomial, value)| (monomial, -value)));
        Sparse::new(terms)
    }

    /// `∂τ p + Σ ∂Ω p · v`, with `Ω = τ·η`.
    fn increment_rate(&self, state: usize) -> Polynomial {
        let Variables { eta, v, .. } = self.region.variables;
        let mut terms = Vec::new();
        for term in &self.model.increments[state] {
            let product = monomial(term, term.time);
            let value = Interval::point(term.coefficient.0);
            let omega = product.factors().find(|&j| j >= eta);
            // ∂τ, at a fixed Ω. Writing τ·η for that Ω then gives a factor τ back.
            if term.time > 0 {
                let (lowered, value) = derivative_in_time((product, value));
                terms.push((if omega.is_some() { product } else { lowered }, value));
            }
            // ∂Ω times v: the term is linear in Ω, so v takes its place.
            if let Some(omega) = omega {
                let disturbance = Monomial::new(0, [v + omega - eta]);
                terms.push((product.without(omega).times(disturbance), value));
            }
        }
        Sparse::new(terms)
    }

    /// The conclusion. It holds only once the faces are tested.
    pub fn flow(&self, slopes: &[TaylorModel]) -> Result<Flow> {
        let nothing = Sparse::new(vec![]);
        let moved = |(moves, slope)| if self.stands_still(slope) { &nothing } else { moves };
        let moves: Vec<_> = self.moves.iter().zip(slopes).map(moved).collect();
        let maps = maps(&self.region, &moves)?;
        Ok(Flow { duration: self.model.duration.0.clone(), region: self.region.inside(), maps })
    }
}

fn monomial(term: &Term, time: u8) -> Monomial {
    Monomial::new(time, term.factors.iter().map(|&j| usize::from(j)))
}

/// The terms of `e(τ)`, times a variable if one is given.
fn in_time(e: &[Binary], variable: Option<usize>) -> impl Iterator<Item = (Monomial, Interval)> {
    (1..).zip(e).map(move |(time, value)| (Monomial::new(time, variable), Interval::point(value.0)))
}

/// For a term that has a factor of time.
fn derivative_in_time((monomial, value): (Monomial, Interval)) -> (Monomial, Interval) {
    (monomial.with_time(monomial.time() - 1), value * Interval::from(i64::from(monomial.time())))
}
