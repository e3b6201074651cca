//! The obligations of the rules Bound, Condition and Until on one set.

use std::collections::BTreeSet;

use zonocert_certfmt::v2::{Claim, Condition, InputRange};
use zonocert_certfmt::{Binary, Ended, Halfspace};

use super::exact::{Zonotope, rational};
use super::query::{Query, Script, any, dot, number, within};
use super::snapshot::Instant;
use crate::error::Error;

/// That the point `y` lies in each halfspace.
pub fn inside<'a>(
    halfspaces: impl IntoIterator<Item = &'a Halfspace>,
    y: &[String],
) -> Vec<String> {
    let inequality = |Halfspace { normal, limit }: &Halfspace| {
        format!("(<= {} {})", dot(normal.iter().map(|(j, a)| (j, &a.0)), y), number(limit))
    };
    halfspaces.into_iter().map(inequality).collect()
}

/// That the point `y` lies in those sides of a box that it has coordinates for.
pub fn in_box(region: &[(Binary, Binary)], y: &[String]) -> Vec<String> {
    let side = |(y, &(center, radius)): (&String, &(Binary, Binary))| {
        within(&format!("(- {y} {})", number(&rational(center))), &number(&rational(radius)))
    };
    y.iter().zip(region).map(side).collect()
}

/// That each input with listed values has one of them.
pub fn at_listed_values(claim: &Claim, u: &[String]) -> Vec<String> {
    let mut goals = Vec::new();
    for (input, u) in claim.inputs.iter().zip(u) {
        if let InputRange::Values(values) = &input.range {
            goals.push(any(values.iter().map(|value| format!("(= {u} {})", number(value)))));
        }
    }
    goals
}

/// The comparisons of some alternatives.
pub struct Chosen<'a> {
    linear: Vec<&'a Halfspace>,
    nonlinear: Vec<u32>,
}

impl<'a> Chosen<'a> {
    /// Of one alternative of each condition.
    pub fn new(
        claim: &'a Claim,
        conditions: impl IntoIterator<Item = &'a Condition>,
        choices: &[u32],
    ) -> Chosen<'a> {
        let choices = conditions.into_iter().zip(choices);
        let all = choices.flat_map(|(condition, &k)| &condition.alternatives[k as usize]);
        let mut chosen = Chosen { linear: Vec::new(), nonlinear: Vec::new() };
        for &k in all.collect::<BTreeSet<_>>() {
            match claim.comparisons[k as usize].halfspace() {
                Some(halfspace) => chosen.linear.push(halfspace),
                None => chosen.nonlinear.push(k),
            }
        }
        chosen
    }

    /// Each of the query's `points` lies in the snapshot's box, if there is one, and shows them all.
    pub fn ask(
        &self,
        script: &mut Script,
        place: &str,
        query: &Query,
        points: &[Vec<String>],
        instant: Option<&Instant>,
    ) -> Result<(), Error> {
        let region = instant.map_or(&[][..], |instant| instant.region);
        let at_each = |goals: &dyn Fn(&[String]) -> Vec<String>| {
            Vec::from_iter(points.iter().flat_map(|y| goals(y)))
        };
        let premises = [
            ("snapshot-box", at_each(&|y| in_box(region, y))),
            ("condition-linear", at_each(&|y| inside(self.linear.iter().copied(), y))),
            ("condition-listed", self.listed(instant)),
            ("condition-nonlinear", at_each(&|y| self.in_rows(instant, y))),
        ];
        for (premise, goals) in premises {
            script.ask_any(&format!("{premise}, {place}"), query.clone(), &goals)?;
        }
        Ok(())
    }

    /// That the point `y` shows them all.
    fn shown(&self, instant: Option<&Instant>, y: &[String]) -> Vec<String> {
        let linear = inside(self.linear.iter().copied(), y);
        [linear, self.listed(instant), self.in_rows(instant, y)].concat()
    }

    fn listed(&self, instant: Option<&Instant>) -> Vec<String> {
        let listed = instant.map_or(&[][..], |instant| instant.listed);
        let is_listed = |k| any(listed.iter().map(|listed| format!("(= {k} {listed})")));
        self.nonlinear.iter().map(is_listed).collect()
    }

    fn in_rows(&self, instant: Option<&Instant>, y: &[String]) -> Vec<String> {
        inside(self.nonlinear.iter().filter_map(|k| instant?.outputs.get(k)), y)
    }
}

/// Every point of `states` has ended.
pub fn ask_ended(
    script: &mut Script,
    place: &str,
    claim: &Claim,
    states: &Zonotope,
    proof: &Ended,
    instants: &[Instant],
) -> Result<(), Error> {
    let mut query = Query::linear();
    let mut y = query.point(states);
    let instant = proof.snapshot.map(|k| &instants[k as usize]);
    if let Some(instant) = instant {
        script.ask(
            &format!("snapshot-box, {place}"),
            query.clone(),
            &in_box(instant.region, &y),
        )?;
        y.extend(instant.region[y.len()..].iter().map(|(center, _)| number(&rational(*center))));
    }
    let goal = Chosen::new(claim, [&claim.until], &[proof.until]);
    script.ask(&format!("until-met, {place}"), query.clone(), &goal.shown(instant, &y))?;
    let conditions = Chosen::new(claim, claim.state_conditions(), &proof.alternatives);
    let goals = [inside(&claim.state_halfspaces(), &y), conditions.shown(instant, &y)];
    script.ask(&format!("until-safe, {place}"), query, &goals.concat())
}
