//! Loop: every piece stays safe for a period and lands in the envelope, and so the claim holds for all time.

use rug::Rational;
use zonocert_certfmt::{self as certfmt, Bounds, Certificate, Claim, Exact, Initial, Step};
use zonocert_interval::{Interval, Work};
use zonocert_zonotope::{Landing, Zonotope, exact};

use super::bound::Limits;
use super::cover::{cover, landing};
use super::enclose::{Flow, enclose};
use super::tree::each_part;
use crate::failure::{Failure, Premise, require};

pub fn induction(certificate: &Certificate, work: &Work) -> Result<(), Failure> {
    let Certificate { claim, envelope, proof, .. } = certificate;
    let (n, safe, admissible) = (claim.states.len(), Limits::states(claim), Limits::inputs(claim));
    let at = |kind, k: usize| move |failure: Failure| failure.at(format_args!("{kind} {}", k + 1));

    let mut flows = Vec::new();
    for (k, model) in proof.models.iter().enumerate() {
        flows.push(enclose(claim, model, work).map_err(at("model", k))?);
    }

    let pieces: Vec<_> = envelope.iter().map(Zonotope::enclose).collect();
    let mut landings = Vec::new();
    for (k, piece) in envelope.iter().enumerate() {
        admissible
            .hold_exactly(&piece.rows[n..], Premise::BoundInput, work)
            .map_err(at("piece", k))?;
        safe.hold_exactly(&piece.rows[..n], Premise::BoundStart, work).map_err(at("piece", k))?;
        landings.push(
            landing(claim, pieces[k].top(n), &proof.pieces[k].inverse, work)
                .map_err(at("piece", k))?,
        );
    }
    for (k, target) in proof.targets.iter().enumerate() {
        let states = Zonotope::enclose(&target.states);
        cover(claim, &states, &target.cover, &landings, work).map_err(at("target", k))?;
        landings.push(landing(claim, states, &target.inverse, work).map_err(at("target", k))?);
    }

    for (k, piece) in pieces.iter().enumerate() {
        let proved = each_part(piece, &proof.pieces[k].runs, work, &|part, leaf| {
            let end = run(claim, &safe, part, &leaf.steps, &flows, work)?;
            cover(claim, &end.top(n), &leaf.cover, &landings, work)
                .map_err(|failure| failure.at("after one period"))
        });
        proved.map_err(at("piece", k))?;
    }
    initial(certificate, &landings, work).map_err(|failure| failure.at("the initial box"))
}

/// From a safe state of `start`, every solution is safe for one period and ends in the result.
pub fn run(
    claim: &Claim,
    safe: &Limits,
    start: &Zonotope,
    steps: &[Step],
    flows: &[Flow],
    work: &Work,
) -> Result<Zonotope, Failure> {
    let shown = |time: &Rational| Interval::from(time).middle();
    let (mut reach, mut time) = (start.clone(), Rational::new());
    for step in steps {
        let flow = &flows[step.model as usize];
        let end = time.clone() + &flow.duration;
        work.spend(end.denom().significant_bits() as usize + step.boxed.len())?;
        let during = |failure: Failure| {
            failure.at(format_args!("between t = {} and {}", shown(&time), shown(&end)))
        };
        reach = advance(claim, safe, &reach, flow, work).map_err(during)?.boxed(&step.boxed);
        time = end;
    }
    require!(
        LoopPeriod,
        time == claim.period.0,
        "the steps last {}, not {}",
        shown(&time),
        shown(&claim.period)
    );
    Ok(reach)
}

fn advance(
    claim: &Claim,
    safe: &Limits,
    start: &Zonotope,
    flow: &Flow,
    work: &Work,
) -> Result<Zonotope, Failure> {
    for ((range, side), variable) in start.ranges().zip(&flow.region).zip(claim.variables()) {
        require!(
            LoopBox,
            side.contains(range),
            "{} starts in {range}, beyond its model's {side}",
            variable.name
        );
    }
    let mut image = None;
    for map in &flow.maps {
        safe.hold(image.insert(start.image(map, work)?), work)?;
    }
    Ok(image.expect("a model's degree is at least 1"))
}

fn initial(certificate: &Certificate, landings: &[Landing], work: &Work) -> Result<(), Failure> {
    let Certificate { claim, envelope, proof, .. } = certificate;
    match (claim.initial.as_deref().map(initial_box), &proof.initial) {
        (None, None) => Ok(()),
        (Some(states), Some(Initial::Cover(proof))) => {
            cover(claim, &Zonotope::enclose(&states), proof, landings, work)
        }
        (Some(states), Some(Initial::Exact { piece, witness })) => {
            let outer = &envelope[*piece as usize].rows[..claim.states.len()];
            let fits = exact::contains(outer, &states.rows, witness, work)?;
            require!(
                CoverExact,
                fits,
                "the witness does not fit it exactly into piece {}",
                piece + 1
            );
            Ok(())
        }
        (Some(_), None) => Err(Premise::LoopInitial.fails("the proof leaves it out".into())),
        (None, Some(_)) => {
            Err(Premise::LoopInitial.fails("the proof has one and the claim has none".into()))
        }
    }
}

/// Generator `j + 1` lies along state `j`.
pub fn initial_box(sides: &[Bounds]) -> certfmt::Zonotope {
    let mut zonotope = certfmt::Zonotope { generators: 0, rows: Vec::new() };
    for Bounds { low, high } in sides {
        zonotope.generators += 1;
        let radius: Rational = (high.0.clone() - &low.0) / 2;
        zonotope
            .rows
            .push(vec![(0, Exact(radius.clone() + &low.0)), (zonotope.generators, Exact(radius))]);
    }
    zonotope
}
