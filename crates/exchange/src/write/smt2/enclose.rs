//! The obligations of the rule Enclose.

use std::collections::BTreeSet;

use rug::Rational;
use zonocert_certfmt::{Bounds, Model, Node, Term, v2::Claim};

use super::exact::rational;
use super::expression::define;
use super::query::{Query, Script, number, product, sum, times};
use crate::error::Error;

/// The terms of a model over the symbols `t` (for `τ`), `z0…`, `eta0…` and `rho0…`.
pub struct Symbols<'a> {
    model: &'a Model,
}

impl<'a> Symbols<'a> {
    /// Declares time, `z`, `η`, and `ρ` for these states.
    pub fn declare(query: &mut Query, claim: &Claim, model: &'a Model, states: &[usize]) -> Self {
        let symbols = Symbols { model };
        query.declare("t");
        query.assume("(<= 0 t 1)");
        for y in 0..model.region.len() + claim.disturbances.len() {
            query.factor(symbols.factor(y as u16));
        }
        for i in states {
            query.factor(format!("rho{i}"));
        }
        symbols
    }

    /// Declares `v`, the disturbances now.
    pub fn declare_disturbances(query: &mut Query, claim: &Claim) {
        for k in 0..claim.disturbances.len() {
            query.factor(format!("v{k}"));
        }
    }

    /// Entry `j` of `(x, u, w)`, on the enclosure.
    pub fn variable(&self, claim: &Claim, j: usize) -> String {
        match j.checked_sub(self.model.region.len()) {
            None if j < claim.states.len() => self.enclosure(j),
            None => self.start(j),
            Some(k) => {
                let Bounds { low, high } = &claim.disturbances[k].bounds;
                let middle = (high.0.clone() + &low.0) / 2;
                let radius = (high.0.clone() - &low.0) / 2;
                sum([number(&middle), times(&radius, &format!("v{k}"))])
            }
        }
    }

    pub fn factor(&self, y: u16) -> String {
        match usize::from(y).checked_sub(self.model.region.len()) {
            None => format!("z{y}"),
            Some(k) => format!("eta{k}"),
        }
    }

    /// Coordinate `j` of `(x₀, u)`.
    pub fn start(&self, j: usize) -> String {
        let (center, radius) = self.model.region[j];
        sum([number(&rational(center)), times(&rational(radius), &format!("z{j}"))])
    }

    /// `x₀ + p(τ, z, τ·η) + e(τ)·ρ` for state `i`.
    pub fn enclosure(&self, i: usize) -> String {
        sum([self.start(i), self.increment(i), product([self.remainder(i), format!("rho{i}")])])
    }

    fn monomial(&self, coefficient: &Rational, time: u8, factors: &[u16]) -> String {
        let omegas = factors.iter().filter(|&&y| usize::from(y) >= self.model.region.len()).count();
        let times = vec!["t".to_string(); usize::from(time) + omegas];
        let factors = factors.iter().map(|&y| self.factor(y));
        product([number(coefficient)].into_iter().chain(times).chain(factors))
    }

    fn increment(&self, i: usize) -> String {
        let term =
            |term: &Term| self.monomial(&rational(term.coefficient), term.time, &term.factors);
        sum(self.model.increments[i].iter().map(term))
    }

    fn remainder(&self, i: usize) -> String {
        let terms = (1..).zip(&self.model.remainders[i]);
        sum(terms.map(|(power, e)| self.monomial(&rational(*e), power, &[])))
    }

    fn remainder_slope(&self, i: usize) -> String {
        let terms = (1..).zip(&self.model.remainders[i]);
        sum(terms.map(|(power, e)| self.monomial(&(rational(*e) * power), power - 1, &[])))
    }

    /// `∂τ p + Σ ∂Ω p · v` for state `i`.
    fn increment_slope(&self, i: usize) -> String {
        let mut slopes = Vec::new();
        for Term { time, factors, coefficient } in &self.model.increments[i] {
            let coefficient = rational(*coefficient);
            if *time > 0 {
                slopes.push(self.monomial(&(coefficient.clone() * *time), time - 1, factors));
            }
            for (place, &y) in factors.iter().enumerate() {
                if let Some(k) = usize::from(y).checked_sub(self.model.region.len()) {
                    let others = [&factors[..place], &factors[place + 1..]].concat();
                    slopes.push(product([
                        self.monomial(&coefficient, *time, &others),
                        format!("v{k}"),
                    ]));
                }
            }
        }
        sum(slopes)
    }
}

/// The premises on a model that do not involve the plant.
pub fn ask_form(
    script: &mut Script,
    name: &str,
    claim: &Claim,
    model: &Model,
) -> Result<(), Error> {
    let mut query = Query::polynomial();
    let symbols = Symbols::declare(&mut query, claim, model, &[]);
    let radii = model.region.iter().map(|(_, radius)| rational(*radius));
    let sizes = [model.duration.0.clone()].into_iter().chain(radii);
    let positive: Vec<_> = sizes.map(|size| format!("(> {} 0)", number(&size))).collect();
    script.ask(
        &format!("enclose-duration and enclose-radius, {name}"),
        Query::linear(),
        &positive,
    )?;

    let states = 0..claim.states.len();
    let signs: Vec<_> =
        states.clone().map(|i| format!("(>= {} 0)", symbols.remainder(i))).collect();
    script.ask(&format!("enclose-remainder, {name}"), query.clone(), &signs)?;

    query.assume("(= t 0)");
    let starts: Vec<_> = states.map(|i| format!("(= {} 0)", symbols.increment(i))).collect();
    script.ask(&format!("enclose-start, {name}"), query, &starts)
}

/// Whether state `i` is excused from enclose-face.
pub fn is_held(claim: &Claim, model: &Model, i: usize) -> bool {
    let is_zero = |k: u32| matches!(&claim.nodes[k as usize], Node::Number(f) if f.is_zero());
    claim.equations[i].flow().is_none_or(is_zero)
        && model.increments[i].is_empty()
        && model.remainders[i].is_empty()
}

/// enclose-face for both faces of state `i`, whose derivative is the polynomial with these nodes.
pub fn ask_faces(
    script: &mut Script,
    name: &str,
    claim: &Claim,
    model: &Model,
    (i, nodes): (usize, &BTreeSet<u32>),
) -> Result<(), Error> {
    if is_held(claim, model, i) {
        return Ok(());
    }
    let is_read = |j: &usize| {
        nodes.iter().any(|&k| claim.nodes[k as usize] == Node::Variable(*j as u32)) && *j != i
    };
    let others: Vec<usize> = (0..claim.states.len()).filter(is_read).collect();
    for (sign, face) in [("(- 1)", "lower"), ("1", "upper")] {
        let mut query = Query::polynomial();
        let symbols = Symbols::declare(&mut query, claim, model, &others);
        query.define(format!("rho{i}"), sign);
        Symbols::declare_disturbances(&mut query, claim);
        define(&mut query, claim, nodes, |j| symbols.variable(claim, j));
        let slope = claim.equations[i].flow().map_or("0".into(), |root| format!("n{root}"));
        let field = times(&model.duration, &slope);
        let defect = format!("(* {sign} (- {field} {}))", symbols.increment_slope(i));
        let goal = format!("(< {defect} {})", symbols.remainder_slope(i));
        script.ask(&format!("enclose-face, {name}, state {}, {face}", i + 1), query, &[goal])?;
    }
    Ok(())
}
