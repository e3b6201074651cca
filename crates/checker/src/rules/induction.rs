//! Loop: every piece stays safe for a period and lands in the envelope, and so the claim holds for all time.

use rug::Rational;
use zonocert_certfmt::limits::MAP_ENTRIES;
use zonocert_certfmt::{self as certfmt, Bounds, Certificate, Cover, Exact, Initial};
use zonocert_interval::Work;
use zonocert_zonotope::{AffineMap, Zonotope, exact};

use super::angle::periodic;
use super::bound::{Limits, listed_values};
use super::condition::{Outputs, Safe};
use super::cover::{cover, landing};
use super::enclose::enclose;
use super::run::run;
use super::snapshot::snapshot;
use super::tree::each_part;
use crate::failure::{Failure, Premise, Result, require};

pub fn induction(certificate: &Certificate, work: &Work) -> Result {
    let Certificate { claim, envelope, proof, .. } = certificate;
    let at = |kind, k: usize| move |failure: Failure| failure.at(format_args!("{kind} {}", k + 1));
    periodic(claim)?;
    let safe = Safe::new(claim);
    let admissible = Limits::inputs(claim);

    let (mut flows, mut instants, mut kept) = (Vec::new(), Vec::new(), 0);
    for (k, model) in proof.models.iter().enumerate() {
        // A copy has no spare room, which counts when there are many.
        flows.push(enclose(claim, model, work).map_err(at("model", k))?.clone());
        keep(&mut kept, &flows[k].maps, &flows[k].outputs)?;
    }
    for (k, given) in proof.snapshots.iter().enumerate() {
        instants.push(snapshot(claim, given, work).map_err(at("snapshot", k))?.clone());
        keep(&mut kept, instants[k].update.as_slice(), &instants[k].outputs)?;
    }

    let mut landings = Vec::new();
    for (k, (piece, proof)) in envelope.iter().zip(&proof.pieces).enumerate() {
        let here = at("piece", k);
        let (states, inputs) = piece.rows.split_at(claim.states.len());
        admissible.hold_exactly(inputs, Premise::BoundInput, work).map_err(here)?;
        listed_values(claim, inputs).map_err(here)?;
        safe.states.hold_exactly(states, Premise::BoundStart, work).map_err(here)?;
        let states = Zonotope::enclose(piece).top(claim.states.len());
        landings.push(landing(claim, states, &proof.inverse, work).map_err(here)?);
    }
    for (k, target) in proof.targets.iter().enumerate() {
        let states = Zonotope::enclose(&target.states);
        cover(&safe, &states, &target.cover, &landings, &instants, work)
            .map_err(at("target", k))?;
        landings.push(landing(claim, states, &target.inverse, work).map_err(at("target", k))?);
    }

    for (k, (piece, proof)) in envelope.iter().zip(&proof.pieces).enumerate() {
        let proved = each_part(&Zonotope::enclose(piece), &proof.runs, work, &|part, leaf| {
            let end = run(&safe, piece, part, leaf, &flows, &instants, work)?;
            cover(&safe, &end, &leaf.cover, &landings, &instants, work)
                .map_err(|failure| failure.at("after one period"))
        });
        proved.map_err(at("piece", k))?;
    }
    let covered =
        |states: &Zonotope, proof: &Cover| cover(&safe, states, proof, &landings, &instants, work);
    initial(certificate, covered, work).map_err(|failure| failure.at("the initial box"))
}

/// Counts the rows and entries that stay in memory to the end.
fn keep(kept: &mut usize, maps: &[AffineMap], outputs: &Outputs) -> Result {
    *kept += maps.iter().map(AffineMap::size).sum::<usize>();
    *kept += outputs.values().flatten().map(|side| side.normal.len() + 1).sum::<usize>();
    require!(Limit, *kept <= MAP_ENTRIES, "the maps' size is past the limit of {MAP_ENTRIES}");
    Ok(())
}

fn initial(
    certificate: &Certificate,
    cover: impl Fn(&Zonotope, &Cover) -> Result,
    work: &Work,
) -> Result {
    let Certificate { claim, envelope, proof, .. } = certificate;
    match (claim.initial.as_deref().map(initial_box), &proof.initial) {
        (None, None) => Ok(()),
        (Some(states), Some(Initial::Cover(proof))) => cover(&Zonotope::enclose(&states), proof),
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
