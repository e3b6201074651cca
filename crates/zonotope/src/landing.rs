//! The containment test: "Cover" in `cert-schema/rules.md`, with its symbols.

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Binary, Witness};
use zonocert_interval::{Dyadic, Interval, OutOfWork, Sparse, Work};

use crate::zonotope::{Row, Zonotope};

type Result<T = ()> = std::result::Result<T, Misfit>;

/// A zonotope `[b, H]`, prepared for testing what lies in it.
#[derive(Clone, Debug)]
pub struct Landing {
    states: Zonotope,
    /// `s`.
    weights: Vec<Dyadic>,
    /// Each row of `R`, with its `Σⱼ |Rᵢⱼ|·dⱼ / (1 - δ)`. Empty if there is no `R`.
    inverse: Vec<(Dyadic, Row)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    /// `δ` is not below 1.
    Inverse(Dyadic),
    /// This row of `E` has a norm that nothing makes up for.
    Residual { state: usize, norm: Dyadic },
    /// The sum for this generator, counted from 1, is this much above 1.
    Row { generator: usize, excess: Dyadic },
    /// Checking stopped at a limit.
    Work(OutOfWork),
}

impl From<OutOfWork> for Misfit {
    fn from(cause: OutOfWork) -> Misfit {
        Misfit::Work(cause)
    }
}

impl Landing {
    /// `inverse` is empty, or has a row for each generator and a column for each coordinate.
    pub fn new(states: Zonotope, inverse: &[certfmt::Row<Binary>], work: &Work) -> Result<Self> {
        let weights = states.rows.iter().map(|row| row.norm_of(|column| column != 0)).collect();
        if inverse.is_empty() {
            return Ok(Landing { states, weights, inverse: vec![] });
        }
        let point = |&(j, x): &(u32, Binary)| (j, Interval::point(x.0));
        let inverse: Vec<Row> = inverse.iter().map(|row| row.iter().map(point).collect()).collect();
        let mut defects = Vec::new();
        for (j, row) in (0..).zip(&states.rows) {
            let identity = Sparse::new(vec![(j, Interval::ONE)]);
            let n = subtract_product(&identity, row, &inverse, work)?;
            defects.push(weighted_norm(&n, &weights));
        }
        let delta = largest_ratio(&defects, &weights)?;
        let room = Some(Interval::ONE - Interval::point(delta)).filter(|_| delta < Dyadic::ONE);
        let growth = room.and_then(Interval::recip).ok_or(Misfit::Inverse(delta))?.high();
        let slack = |row: &Row| weighted_norm(row, &defects).mul_up(growth);
        let inverse = inverse.into_iter().map(|row| (slack(&row), row)).collect();
        Ok(Landing { states, weights, inverse })
    }

    /// A witness has a row for each generator of the landing.
    pub fn contains(&self, inner: &Zonotope, witness: Option<&Witness>, work: &Work) -> Result {
        assert_eq!(inner.rows.len(), self.states.rows.len());
        let gamma = witness.map_or(vec![], fractions);
        let (mut residual, mut entries) = (Vec::new(), 0);
        for (inner, outer) in inner.rows.iter().zip(&self.states.rows) {
            let centred = inner.iter().chain([(0, -outer.get(0))]).collect();
            residual.push(subtract_product(&centred, outer, &gamma, work)?);
            entries += residual[residual.len() - 1].len();
            Work::hold(entries)?;
        }
        let norms: Vec<_> = residual.iter().map(Row::norm).collect();
        // Without R, no residual can be made up for: every weight counts as zero.
        let weights =
            if self.inverse.is_empty() { &vec![Dyadic::ZERO; norms.len()] } else { &self.weights };
        let epsilon = largest_ratio(&norms, weights)?;

        let nothing = (Dyadic::ZERO, Sparse::new(vec![]));
        for i in 0..gamma.len().max(self.inverse.len()) {
            let (slack, inverse) = self.inverse.get(i).unwrap_or(&nothing);
            let given = (Interval::ONE, gamma.get(i).unwrap_or(&nothing.1));
            let correction = inverse.iter().map(|(j, factor)| (factor, &residual[j as usize]));
            let corrected = Sparse::combination(correction.chain([given]), work)?;
            let sum = corrected.norm().add_up(slack.mul_up(epsilon));
            if sum > Dyadic::ONE {
                return Err(Misfit::Row { generator: i + 1, excess: sum.add_up(-Dyadic::ONE) });
            }
        }
        Ok(())
    }
}

fn fractions(witness: &Witness) -> Vec<Row> {
    let unit = Interval::from(&Rational::from((1, witness.denominator)));
    let fraction = |&(column, top): &(u32, i64)| (column, Interval::from(top) * unit);
    witness.rows.iter().map(|row| row.iter().map(fraction).collect()).collect()
}

/// `from - H·matrix`, for one row `[b, H]` of a zonotope. An empty matrix is zero.
fn subtract_product(from: &Row, row: &Row, matrix: &[Row], work: &Work) -> Result<Row> {
    work.spend(row.len())?;
    let generators = row.iter().filter(|entry| entry.0 != 0 && !matrix.is_empty());
    let products = generators.map(|(generator, value)| (-value, &matrix[generator as usize - 1]));
    Ok(Sparse::combination(products.chain([(Interval::ONE, from)]), work)?)
}

/// At least `Σⱼ |rowⱼ|·weightsⱼ`.
fn weighted_norm(row: &Row, weights: &[Dyadic]) -> Dyadic {
    let products = row.iter().map(|(j, value)| value.magnitude().mul_up(weights[j as usize]));
    products.fold(Dyadic::ZERO, Dyadic::add_up)
}

/// A number `a >= 0` with `normsⱼ <= a·weightsⱼ` for all `j`.
fn largest_ratio(norms: &[Dyadic], weights: &[Dyadic]) -> Result<Dyadic> {
    let mut largest = Dyadic::ZERO;
    for (state, &norm) in norms.iter().enumerate().filter(|(_, norm)| !norm.is_zero()) {
        let ratio = Interval::point(norm).divide(Interval::point(weights[state]));
        largest = largest.max(ratio.ok_or(Misfit::Residual { state, norm })?.high());
    }
    Ok(largest)
}
