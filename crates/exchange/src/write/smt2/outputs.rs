//! Output rows. The checker's arithmetic proposes them, and the solver confirms that they bound their comparisons.

use std::collections::BTreeMap;

use rug::Rational;
use zonocert_certfmt::{Binary, Exact, Halfspace, v2::Claim};
use zonocert_checker::rules;
use zonocert_zonotope::Side;

use super::exact::{Form, rational};
use super::expression::{algebraic, define, defined};
use super::query::{Query, Script, any, dot, number};
use crate::error::Error;

/// For each comparison that a model or a snapshot lists, halfspaces over the start `(x₀, u)`.
#[derive(Default)]
pub struct Outputs {
    pub listed: Vec<u32>,
    /// Empty if the checker refuses their owner.
    pub rows: BTreeMap<u32, Vec<Halfspace>>,
}

impl Outputs {
    pub fn new(
        listed: &[u32],
        region: &[(Binary, Binary)],
        found: Option<&rules::Outputs>,
    ) -> Self {
        let halfspace = |side: &Side| {
            let (normal, slack) = settle(&side.normal, region);
            Halfspace {
                normal: normal.into_iter().map(|(j, a)| (j, Exact(a))).collect(),
                limit: Exact(rational(Binary(side.limit)) - slack),
            }
        };
        let found = found.into_iter().flatten();
        let rows = found.map(|(&k, sides)| (k, sides.iter().map(halfspace).collect()));
        Outputs { listed: listed.into(), rows: rows.collect() }
    }

    /// Each comparison is defined, and its excess is at most that of one of its rows. `variable` gives the variables
    /// at any point that the query admits, and `start` the start that the point is reached from.
    pub fn ask(
        &self,
        script: &mut Script,
        [domain, name]: [&str; 2],
        claim: &Claim,
        query: &Query,
        start: &[String],
        variable: impl Fn(usize) -> String,
    ) -> Result<(), Error> {
        for &k in &self.listed {
            let sides = claim.comparisons[k as usize].nodes();
            let what = || format!("the comparison `{}`", zonocert_problem::comparison(claim, k));
            let nodes = algebraic(claim, &sides, what)?;
            let mut query = query.clone();
            define(&mut query, claim, &nodes, &variable);
            let place = format!("{name}, comparison {}", k + 1);
            script.ask_any(
                &format!("{domain}, {place}"),
                query.clone(),
                &defined(claim, &nodes),
            )?;

            let excess = format!("(- n{} n{})", sides[0], sides[1]);
            let bounds = self.rows.get(&k).into_iter().flatten().map(|row| {
                let height = dot(row.normal.iter().map(|(j, a)| (j, &a.0)), start);
                format!("(<= {excess} (- {height} {}))", number(&row.limit))
            });
            script.ask(&format!("output rows, {place}"), query, &[any(bounds)])?;
        }
        Ok(())
    }
}

/// The middles of a row of intervals, and the most by which any other choice changes its product with a point of the box.
pub fn settle(row: &zonocert_zonotope::Row, region: &[(Binary, Binary)]) -> (Form, Rational) {
    let (mut middles, mut slack) = (Form::new(), Rational::new());
    for (j, value) in row.iter() {
        let (center, radius) = region[j as usize];
        middles.insert(j, rational(Binary(value.middle())));
        slack += rational(Binary(value.radius())) * (rational(center).abs() + rational(radius));
    }
    (middles, slack)
}
