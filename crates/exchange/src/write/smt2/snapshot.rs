//! The obligations of the rule Snapshot. The checker's arithmetic proposes the map `U` and the output rows, and
//! the solver confirms them.

use std::collections::BTreeMap;

use rug::Rational;
use zonocert_certfmt::{Binary, Exact, Halfspace, Snapshot, v2::Claim};
use zonocert_checker::rules;
use zonocert_interval::{Interval, Work};
use zonocert_zonotope::{AffineMap, Side};

use super::exact::{Form, rational};
use super::expression::{algebraic, define, defined};
use super::maps::MapRow;
use super::query::{Query, Script, dot, number, sum, times, within};
use crate::error::Error;

pub struct Instant<'a> {
    pub region: &'a [(Binary, Binary)],
    /// `U`, with a row for each state. It is zero if the checker refuses the snapshot.
    pub update: Option<Vec<MapRow>>,
    pub listed: &'a [u32],
    /// The output row of each listed comparison, unless the checker refuses the snapshot.
    pub outputs: BTreeMap<u32, Halfspace>,
}

impl<'a> Instant<'a> {
    pub fn new(claim: &Claim, snapshot: &'a Snapshot, work: &Work) -> Instant<'a> {
        let (found, region) = (rules::snapshot(claim, snapshot, work).ok(), &snapshot.region);
        let map = found.as_ref().and_then(|found| found.update.as_ref());
        let row = |i| map.map(|map| row(claim, map, i, region)).unwrap_or_default();
        let outputs = found.iter().flat_map(|found| &found.outputs);
        Instant {
            region,
            update: snapshot.updates.then(|| (0..claim.states.len()).map(row).collect()),
            listed: &snapshot.comparisons,
            outputs: outputs.map(|(&k, side)| (k, output_row(side, region))).collect(),
        }
    }

    pub fn ask(&self, script: &mut Script, name: &str, claim: &Claim) -> Result<(), Error> {
        let radii = self.region.iter().map(|(_, radius)| number(&rational(*radius)));
        let positive: Vec<_> = radii.map(|radius| format!("(> {radius} 0)")).collect();
        script.ask(&format!("snapshot-radius, {name}"), Query::linear(), &positive)?;

        let mut query = Query::polynomial();
        let mut start = Vec::new();
        for (j, &(center, radius)) in self.region.iter().enumerate() {
            let spread = times(&rational(radius), &query.factor(format!("z{j}")));
            start.push(sum([number(&rational(center)), spread]));
        }
        let mut point = start.clone();
        // The witnesses are for the `v` of a middle and a radius that are rounded as the checker rounds them.
        let mut v = Vec::new();
        for (k, disturbance) in claim.disturbances.iter().enumerate() {
            let (low, high) = (&disturbance.bounds.low.0, &disturbance.bounds.high.0);
            let range = Interval::from(low).hull(Interval::from(high));
            let [middle, radius] = [range.middle(), range.radius()].map(|x| rational(Binary(x)));
            let holds =
                |end: &Rational| within(&number(&(end.clone() - &middle)), &number(&radius));
            let title = format!("the middle and radius of disturbance {}, {name}", k + 1);
            script.ask(&title, Query::linear(), &[holds(low), holds(high)])?;
            v.push(query.factor(format!("v{k}")));
            point.push(sum([number(&middle), times(&radius, &v[k])]));
        }
        let variable = |j: usize| point[j].clone();

        for (i, row) in self.update.iter().flatten().enumerate() {
            let Some(root) = claim.equations[i].update() else { continue };
            let what = || format!("the update of {}", claim.states[i].name);
            let nodes = algebraic(claim, &[root], what)?;
            let mut query = query.clone();
            define(&mut query, claim, &nodes, variable);
            let place = format!("{name}, state {}", i + 1);
            let title = format!("snapshot-domain, {place}");
            script.ask_any(&title, query.clone(), &defined(claim, &nodes))?;
            let difference = format!("(- n{root} {})", row.term(&start, &v));
            let goal = within(&difference, &number(&row.error));
            script.ask(&format!("update map, {place}"), query, &[goal])?;
        }
        for &k in self.listed {
            let sides = claim.comparisons[k as usize].nodes();
            let what = || format!("the comparison `{}`", zonocert_problem::comparison(claim, k));
            let nodes = algebraic(claim, &sides, what)?;
            let mut query = query.clone();
            define(&mut query, claim, &nodes, variable);
            let place = format!("{name}, comparison {}", k + 1);
            let title = format!("snapshot-domain, {place}");
            script.ask_any(&title, query.clone(), &defined(claim, &nodes))?;
            let goal = self.outputs.get(&k).map_or("false".into(), |row| {
                let height = dot(row.normal.iter().map(|(j, a)| (j, &a.0)), &start);
                format!("(<= (- n{} n{}) (- {height} {}))", sides[0], sides[1], number(&row.limit))
            });
            script.ask(&format!("output row, {place}"), query, &[goal])?;
        }
        Ok(())
    }
}

/// Row `i` of the checker's map, with the widths of its intervals in its error.
fn row(claim: &Claim, map: &AffineMap, i: usize, region: &[(Binary, Binary)]) -> MapRow {
    let (linear, error) = settle(&map.linear[i], region);
    let mut row = MapRow { linear, error, ..MapRow::default() };
    for (column, value) in map.noise.rows[i].iter() {
        let middle = rational(Binary(value.middle()));
        row.error += rational(Binary(value.radius()));
        match column.checked_sub(1) {
            None => row.offset = middle,
            Some(k) if (k as usize) < claim.disturbances.len() => _ = row.noise.insert(k, middle),
            Some(_) => row.error += middle.abs(),
        }
    }
    row
}

/// The checker's output row, drawn in by the widths of its intervals.
fn output_row(side: &Side, region: &[(Binary, Binary)]) -> Halfspace {
    let (normal, slack) = settle(&side.normal, region);
    Halfspace {
        normal: normal.into_iter().map(|(j, a)| (j, Exact(a))).collect(),
        limit: Exact(rational(Binary(side.limit)) - slack),
    }
}

/// The middles of a row of intervals, and the most by which any other choice changes its product with a point of the box.
fn settle(row: &zonocert_zonotope::Row, region: &[(Binary, Binary)]) -> (Form, Rational) {
    let (mut middles, mut slack) = (Form::new(), Rational::new());
    for (j, value) in row.iter() {
        let (center, radius) = region[j as usize];
        middles.insert(j, rational(Binary(value.middle())));
        slack += rational(Binary(value.radius())) * (rational(center).abs() + rational(radius));
    }
    (middles, slack)
}
