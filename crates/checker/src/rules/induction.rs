//! Loop: every piece stays safe for a period and lands in the envelope, and so the claim holds for all time.

use rug::Rational;
use zonocert_certfmt::limits::MAP_ENTRIES;
use zonocert_certfmt::{self as certfmt, Bounds, Certificate, Claim, Exact, Initial, Step};
use zonocert_interval::{Interval, Work};
use zonocert_zonotope::{AffineMap, Landing, Zonotope, exact};

use super::bound::Limits;
use super::cover::{cover, landing};
use super::enclose::{Flow, enclose};
use super::tree::each_part;
use crate::failure::{Failure, Premise, Result, require};

pub fn induction(certificate: &Certificate, work: &Work) -> Result {
    let Certificate { claim, envelope, proof, .. } = certificate;
    let (n, safe, admissible) = (claim.states.len(), Limits::states(claim), Limits::inputs(claim));
    let at = |kind, k: usize| move |failure: Failure| failure.at(format_args!("{kind} {}", k + 1));

    let (mut flows, mut kept) = (Vec::new(), 0);
    for (k, model) in proof.models.iter().enumerate() {
        // A copy has no spare room, which counts when there are many.
        flows.push(enclose(claim, model, work).map_err(at("model", k))?.clone());
        kept += flows[k].maps.iter().map(AffineMap::size).sum::<usize>();
        require!(Limit, kept <= MAP_ENTRIES, "the maps' size is past the limit of {MAP_ENTRIES}");
    }

    let mut landings = Vec::new();
    for (k, (piece, proof)) in envelope.iter().zip(&proof.pieces).enumerate() {
        let ((states, inputs), here) = (piece.rows.split_at(n), at("piece", k));
        admissible.hold_exactly(inputs, Premise::BoundInput, work).map_err(here)?;
        safe.hold_exactly(states, Premise::BoundStart, work).map_err(here)?;
        let states = Zonotope::enclose(piece).top(n);
        landings.push(landing(claim, states, &proof.inverse, work).map_err(here)?);
    }
    for (k, target) in proof.targets.iter().enumerate() {
        let states = Zonotope::enclose(&target.states);
        cover(claim, &states, &target.cover, &landings, work).map_err(at("target", k))?;
        landings.push(landing(claim, states, &target.inverse, work).map_err(at("target", k))?);
    }

    for (k, (piece, proof)) in envelope.iter().zip(&proof.pieces).enumerate() {
        let proved = each_part(&Zonotope::enclose(piece), &proof.runs, work, &|part, leaf| {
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
) -> Result<Zonotope> {
    let shown = |time: &Rational| Interval::from(time).middle();
    let (mut reach, mut time) = (start.clone(), Rational::new());
    for step in steps {
        let flow = &flows[step.model as usize];
        let end = time.clone() + &flow.duration;
        work.spend(certfmt::bits(&end) + step.boxed.len())?;
        let during = || format!("between t = {} and {}", shown(&time), shown(&end));
        let image = in_box(claim, &reach, flow).and_then(|()| safe.tube(&reach, &flow.maps, work));
        reach = image.map_err(|failure| failure.at(during()))?.boxed(&step.boxed);
        time = end;
    }
    let period = &claim.period.0;
    require!(LoopPeriod, time == *period, "the steps last {}, not {}", shown(&time), shown(period));
    Ok(reach)
}

fn in_box(claim: &Claim, start: &Zonotope, flow: &Flow) -> Result {
    for ((range, side), variable) in start.ranges().zip(&flow.region).zip(claim.variables()) {
        let (name, fits) = (&variable.name, side.contains(range));
        require!(LoopBox, fits, "{name} starts in {range}, beyond its model's {side}");
    }
    Ok(())
}

fn initial(certificate: &Certificate, landings: &[Landing], work: &Work) -> Result {
    let Certificate { claim, envelope, proof, .. } = certificate;
    match (claim.initial.as_deref().map(initial_box), &proof.initial) {
        (None, None) => Ok(()),
        (Some(states), Some(Initial::Cover(proof))) => {
            cover(claim, &Zonotope::enclose(&states), proof, landings, work)
        }
        (Some(states), Some(Initial::Exact { piece, witness })) => {
            let outer = &envelope[*piece as usize].rows[..claim.states.len()];
            let fits = exact::contains(outer, &states.rows, witness, work)?;
            require!(CoverExact, fits, "it is not shown to fit exactly in piece {}", piece + 1);
            Ok(())
        }
        (Some(_), None) => Err(Premise::LoopInitial.fails("the proof leaves it out".into())),
        (None, Some(_)) => Err(Premise::LoopInitial.fails("the claim has none".into())),
    }
}

/// Generator `j + 1` lies along state `j`.
pub fn initial_box(sides: &[Bounds]) -> certfmt::Zonotope {
    let mut zonotope = certfmt::Zonotope { generators: 0, rows: Vec::new() };
    for Bounds { low, high } in sides {
        zonotope.generators += 1;
        let radius: Rational = (high.0.clone() - &low.0) / 2;
        let centre = Exact(radius.clone() + &low.0);
        zonotope.rows.push(vec![(0, centre), (zonotope.generators, Exact(radius))]);
    }
    zonotope
}
