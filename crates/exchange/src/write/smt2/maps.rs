//! A model's affine maps in exact rationals, and the obligations that they enclose it.

use std::collections::{BTreeMap, BTreeSet};

use rug::{Integer, Rational};
use zonocert_certfmt::{Model, v2::Claim};

use super::enclose::Symbols;
use super::exact::{Form, Zonotope, add, norm, rational};
use super::query::{Query, Script, dot, number, product, sum, times, within};
use crate::error::Error;

/// Sorted factors that count `z` and then `η`.
type Monomial = Vec<u16>;

/// One state's Bernstein coefficient: a polynomial in `z` and `η`, plus `remainder · ρ`.
#[derive(Clone, Default)]
struct Coefficient {
    terms: BTreeMap<Monomial, Rational>,
    remainder: Rational,
}

/// One state's row of a map: `offset + linear·(x₀, u) + noise·η ± error`.
#[derive(Default)]
pub struct MapRow {
    pub offset: Rational,
    pub linear: Form,
    pub noise: Form,
    pub error: Rational,
}

pub struct Maps {
    /// `b₀ … b_K` for each state.
    coefficients: Vec<Vec<Coefficient>>,
    /// `M₁ … M_K`, each with a row for each state.
    pub maps: Vec<Vec<MapRow>>,
    /// The states that stand still. Their rows are the identity, whatever their coefficients are.
    pub still: Vec<usize>,
}

/// A monomial of degree two or more is `constant + slope·y ± error`.
struct Replacement {
    constant: Rational,
    slope: Option<(u16, Rational)>,
    error: Rational,
}

fn replacement(monomial: &[u16]) -> Replacement {
    let odd: Vec<u16> =
        monomial.chunk_by(u16::eq).filter(|p| p.len() % 2 == 1).map(|p| p[0]).collect();
    let quarters = |count: i32| Rational::from((count, 4));
    let (constant, slope, error) = match odd[..] {
        [] => (2, None, 2),
        [y] if monomial == [y; 3] => (0, Some((y, quarters(3))), 1),
        [y] => (0, Some((y, quarters(2))), 2),
        _ => (0, None, 4),
    };
    Replacement { constant: quarters(constant), slope, error: quarters(error) }
}

impl Replacement {
    /// That `value` is as stated, for these names of the factors.
    fn formula(&self, value: &str, factor: impl Fn(u16) -> String) -> String {
        let slope = self.slope.iter().map(|(y, slope)| times(slope, &factor(*y)));
        let affine = sum([number(&self.constant)].into_iter().chain(slope));
        within(&format!("(- {value} {affine})"), &number(&self.error))
    }
}

fn binomial(top: u32, bottom: u32) -> Integer {
    Integer::from(top).binomial(bottom)
}

impl Maps {
    pub fn new(model: &Model, still: &[usize]) -> Maps {
        let states = 0..model.increments.len();
        let coefficients: Vec<_> = states.map(|i| bernstein(model, i)).collect();
        let row = |i: usize, k: usize| match still.contains(&i) {
            true => MapRow { linear: Form::from([(i as u32, 1.into())]), ..MapRow::default() },
            false => linearise(model, &coefficients[i][k]),
        };
        let map = |k: usize| (0..coefficients.len()).map(|i| row(i, k)).collect();
        let maps = (1..=model.degree.into()).map(map).collect();
        Maps { maps, coefficients, still: still.into() }
    }

    /// The monomials that are replaced, with their factors renumbered from 0.
    pub fn shapes(&self) -> BTreeSet<Monomial> {
        let monomials = self.coefficients.iter().flatten().flat_map(|b| b.terms.keys());
        let shape = |monomial: &Monomial| {
            let mut powers: Vec<usize> = monomial.chunk_by(u16::eq).map(<[u16]>::len).collect();
            powers.sort_unstable();
            (0..).zip(powers).flat_map(|(y, power)| vec![y; power]).collect()
        };
        monomials.filter(|monomial| monomial.len() > 1).map(shape).collect()
    }

    /// The enclosure equals its Bernstein form, and each coefficient lies in its map.
    pub fn ask(
        &self,
        script: &mut Script,
        name: &str,
        claim: &Claim,
        model: &Model,
    ) -> Result<(), Error> {
        for (i, coefficients) in self.coefficients.iter().enumerate() {
            let place = format!("{name}, state {}", i + 1);
            let mut query = Query::polynomial();
            let symbols = Symbols::declare(&mut query, claim, model, &[i]);
            let degree = u32::from(model.degree);
            let weighted = (0..).zip(coefficients).map(|(k, coefficient)| {
                let powers =
                    (0..degree).map(|power| if power < k { "t" } else { "(- 1 t)" }.into());
                let value = coefficient.term(i, |m| product(m.iter().map(|&y| symbols.factor(y))));
                product([binomial(degree, k).to_string(), value].into_iter().chain(powers))
            });
            let goal = format!("(= {} {})", symbols.enclosure(i), sum(weighted));
            script.ask(
                &format!("enclose-degree, {place}"),
                query,
                &[goal, format!("(>= {degree} 1)")],
            )?;
            if !self.still.contains(&i) {
                self.ask_rows(script, &place, claim, model, i)?;
            }
        }
        Ok(())
    }

    /// Each monomial is a symbol of its own, known only to obey its replacement. That keeps the query linear.
    fn ask_rows(
        &self,
        script: &mut Script,
        place: &str,
        claim: &Claim,
        model: &Model,
        i: usize,
    ) -> Result<(), Error> {
        let mut query = Query::linear();
        let symbols = Symbols::declare(&mut query, claim, model, &[i]);
        let symbol = |monomial: &[u16]| match *monomial {
            [] => "1".into(),
            [y] => symbols.factor(y),
            _ => monomial.iter().map(|&y| symbols.factor(y)).collect::<Vec<_>>().join("_"),
        };
        let coefficients = &self.coefficients[i];
        let monomials: BTreeSet<&Monomial> =
            coefficients.iter().flat_map(|b| b.terms.keys()).collect();
        for monomial in monomials.into_iter().filter(|monomial| monomial.len() > 1) {
            query.declare(&symbol(monomial));
            query.assume(&replacement(monomial).formula(&symbol(monomial), |y| symbols.factor(y)));
        }
        let start: Vec<String> = (0..model.region.len()).map(|j| symbols.start(j)).collect();
        let eta: Vec<String> = (0..claim.disturbances.len()).map(|k| format!("eta{k}")).collect();
        let mut goals = vec![format!("(= {} {})", coefficients[0].term(i, symbol), start[i])];
        for (coefficient, map) in coefficients[1..].iter().zip(&self.maps) {
            let difference =
                format!("(- {} {})", coefficient.term(i, symbol), map[i].term(&start, &eta));
            goals.push(within(&difference, &number(&map[i].error)));
        }
        script.ask(&format!("affine maps, {place}"), query, &goals)
    }
}

/// A monomial obeys its replacement on the unit box.
pub fn ask_replacement(script: &mut Script, shape: &[u16]) -> Result<(), Error> {
    let mut query = Query::polynomial();
    for power in shape.chunk_by(u16::eq) {
        query.factor(format!("y{}", power[0]));
    }
    let monomial = product(shape.iter().map(|y| format!("y{y}")));
    let goal = replacement(shape).formula(&monomial, |y| format!("y{y}"));
    script.ask(&format!("affine maps, the monomial {monomial}"), query, &[goal])
}

impl Coefficient {
    fn term(&self, state: usize, monomial: impl Fn(&[u16]) -> String) -> String {
        let terms = self.terms.iter().map(|(factors, value)| times(value, &monomial(factors)));
        sum(terms.chain([times(&self.remainder, &format!("rho{state}"))]))
    }
}

fn bernstein(model: &Model, i: usize) -> Vec<Coefficient> {
    let (center, radius) = model.region[i];
    let start = [(vec![], rational(center)), (vec![i as u16], rational(radius))];
    let degree = u32::from(model.degree);
    let coefficient = |k: u32| {
        // A power past the degree gets no weight, so the query for enclose-degree fails.
        let weight =
            |power| Rational::from((binomial(k, power), binomial(degree, power.min(degree))));
        let mut terms = BTreeMap::from(start.clone());
        for term in &model.increments[i] {
            let omegas = term.factors.iter().filter(|&&y| usize::from(y) >= model.region.len());
            let power = u32::from(term.time) + omegas.count() as u32;
            *terms.entry(term.factors.clone()).or_default() +=
                weight(power) * rational(term.coefficient);
        }
        terms.retain(|_, value| !value.is_zero());
        let remainder =
            (1..).zip(&model.remainders[i]).map(|(power, e)| weight(power) * rational(*e));
        Coefficient { terms, remainder: remainder.sum() }
    };
    (0..=degree).map(coefficient).collect()
}

fn linearise(model: &Model, coefficient: &Coefficient) -> MapRow {
    let mut row = MapRow { error: coefficient.remainder.clone().abs(), ..MapRow::default() };
    let mut slopes = BTreeMap::<u16, Rational>::new();
    for (monomial, value) in &coefficient.terms {
        match monomial[..] {
            [] => row.offset += value,
            [y] => *slopes.entry(y).or_default() += value,
            _ => {
                let Replacement { constant, slope, error } = replacement(monomial);
                row.offset += constant * value;
                row.error += (error * value).abs();
                if let Some((y, slope)) = slope {
                    *slopes.entry(y).or_default() += slope * value;
                }
            }
        }
    }
    for (y, slope) in slopes {
        match model.region.get(usize::from(y)) {
            None => _ = row.noise.insert(u32::from(y) - model.region.len() as u32, slope),
            // The query for enclose-radius fails.
            Some((_, radius)) if radius.0.is_zero() => {}
            Some(&(center, radius)) => {
                let slope = slope / rational(radius);
                row.offset -= rational(center) * &slope;
                row.linear.insert(y.into(), slope);
            }
        }
    }
    row
}

impl MapRow {
    /// The row without its error.
    pub fn term(&self, start: &[String], eta: &[String]) -> String {
        sum([number(&self.offset), dot(&self.linear, start), dot(&self.noise, eta)])
    }

    /// The row of the image of a zonotope, without its error.
    pub fn image(&self, start: &Zonotope) -> Form {
        let mut row = Form::from([(0, self.offset.clone())]);
        for (j, slope) in &self.linear {
            add(&mut row, slope, &start.rows[*j as usize]);
        }
        row.extend(self.noise.iter().map(|(k, value)| (start.generators + 1 + k, value.clone())));
        row
    }
}

/// Exact numbers would grow with every step. This rounds the long ones far below the checker's precision, and returns
/// how far the row moved.
pub fn shorten(row: &mut Form) -> Rational {
    let mut moves = Vec::new();
    for value in row.values_mut().filter(|value| value.denom().significant_bits() > 320) {
        let short = rug::Float::with_val(160, &*value).to_rational().unwrap_or_default();
        moves.push(std::mem::replace(value, short.clone()) - short);
    }
    let moved = rug::Float::with_val_round(32, norm(&moves), rug::float::Round::Up).0;
    moved.to_rational().unwrap_or_default()
}
