//! Enclose: every solution from a model's box stays within its remainder of its polynomial.

use rug::Rational;
use zonocert_certfmt::{Binary, Claim, Model, Node, Term, Variable};
use zonocert_interval::{Dyadic, Interval, Sparse, Work};
use zonocert_taylor::{Algebra, Monomial, Polynomial, TaylorModel};
use zonocert_zonotope::AffineMap;

use super::field::field;
use super::maps::{Variables, maps};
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
    for (i, state) in claim.states.iter().enumerate().filter(|&(i, _)| !enclosure.is_held(i)) {
        let excess = enclosure.excess(i, &slopes[i])?;
        let (name, worst) = (&state.name, excess.into_iter().max().unwrap_or(Dyadic::ZERO));
        require!(EncloseFace, worst.is_negative(), "{name} can outgrow its remainder by {worst}");
    }
    enclosure.flow()
}

/// A model that meets the premises on its form. Its faces are still to be tested.
pub struct Enclosure<'a> {
    claim: &'a Claim,
    model: &'a Model,
    pub algebra: Algebra<'a>,
    work: &'a Work,
    variables: Variables,
    /// `p(τ, z, τ·η) + e(τ)∘ρ`.
    moves: Vec<Polynomial>,
}

impl<'a> Enclosure<'a> {
    pub fn new(claim: &'a Claim, model: &'a Model, work: &'a Work) -> Result<Self> {
        let (variables, degree) = (Variables::new(claim), usize::from(model.degree));
        require!(EncloseDuration, model.duration.is_positive(), "the duration is not positive");
        require!(EncloseDegree, degree >= 1, "the degree is 0");
        for ((_, radius), Variable { name, .. }) in model.region.iter().zip(claim.variables()) {
            require!(EncloseRadius, radius.0.is_positive(), "the box has no width in {name}");
        }
        work.spend(degree * degree + 30 * (claim.nodes.len() + variables.rho))?;
        let algebra = Algebra::new(model.order, model.degree, model.cutoff, work);

        let mut moves = Vec::new();
        for (i, Variable { name, .. }) in claim.states.iter().enumerate() {
            let mut terms = Vec::new();
            for term in &model.increments[i] {
                let omegas = term.factors.iter().filter(|&&j| j as usize >= variables.eta).count();
                require!(EncloseLinear, omegas <= 1, "a term of {name} has {omegas} disturbances");
                let time = term.time + u8::from(omegas == 1);
                require!(EncloseStart, time > 0, "a term of {name} is not zero at the start");
                require!(EncloseDegree, time <= model.degree, "a term of {name} has degree {time}");
                terms.push((monomial(term, time), Interval::point(term.coefficient.0)));
            }
            let (remainder, time) = (&model.remainders[i], model.remainders[i].len());
            require!(EncloseDegree, time <= degree, "the remainder of {name} has degree {time}");
            let low = algebra.range(&in_time(remainder, None).collect())?.low();
            require!(EncloseRemainder, !low.is_negative(), "the remainder of {name} can be {low}");
            terms.extend(in_time(remainder, Some(variables.rho + i)));
            moves.push(Sparse::new(terms));
        }
        Ok(Enclosure { claim, model, algebra, work, variables, moves })
    }

    pub fn is_held(&self, state: usize) -> bool {
        let derivative = &self.claim.nodes[self.claim.dynamics[state] as usize];
        matches!(derivative, Node::Number(value) if value.is_zero()) && self.moves[state].is_empty()
    }

    /// `f` on the whole enclosure, which shows that it is defined there.
    pub fn slopes(&self) -> Result<Vec<TaylorModel>> {
        let spread = |j: usize, centre: Dyadic, radius: Dyadic| {
            let terms = [(Monomial::ONE, centre), (Monomial::new(0, [j]), radius)];
            terms.into_iter().map(|(monomial, value)| (monomial, Interval::point(value)))
        };
        let mut values = Vec::new();
        for (j, (centre, radius)) in self.model.region.iter().enumerate() {
            let moved = self.moves.get(j).into_iter().flat_map(Sparse::iter);
            values.push(self.algebra.model(moved.chain(spread(j, centre.0, radius.0)).collect())?);
        }
        for (j, Variable { bounds, .. }) in (self.variables.v..).zip(&self.claim.disturbances) {
            let range = Interval::from(&bounds.low.0).hull(Interval::from(&bounds.high.0));
            values.push(self.algebra.model(spread(j, range.middle(), range.radius()).collect())?);
        }
        field(self.claim, &self.algebra, &values)
    }

    /// For each Bernstein coefficient, a bound on how far the left side of enclose-face exceeds the right.
    pub fn excess(&self, state: usize, slope: &TaylorModel) -> Result<Vec<Dyadic>> {
        let duration = Interval::from(&self.model.duration.0);
        let parts = [(duration, &slope.polynomial), (-Interval::ONE, &self.increment_rate(state))];
        let defect = Sparse::combination(parts, self.work)?;
        let lower = self.algebra.ranges(&self.on_face(state, &defect, -Interval::ONE))?;
        let upper = self.algebra.ranges(&self.on_face(state, &defect, Interval::ONE))?;
        Ok(lower.iter().zip(upper).map(|(lower, upper)| lower.high().max(upper.high())).collect())
    }

    /// `σ·defect - e'(τ)`, with `σ` put for the state's own `ρ`.
    fn on_face(&self, state: usize, defect: &Polynomial, sigma: Interval) -> Polynomial {
        let own = self.variables.rho + state;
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
        let Variables { eta, v, .. } = self.variables;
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
    pub fn flow(&self) -> Result<Flow> {
        let inside = |&(Binary(centre), Binary(radius)): &(Binary, Binary)| {
            Interval::between(centre.add_up(-radius), centre.add_down(radius))
        };
        Ok(Flow {
            duration: self.model.duration.0.clone(),
            region: self.model.region.iter().map(inside).collect(),
            maps: maps(&self.moves, &self.model.region, self.variables, &self.algebra)?,
        })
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
