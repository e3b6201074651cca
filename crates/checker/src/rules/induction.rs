//! Loop: every piece stays safe for a period and lands in the envelope, and so the claim holds for all time.

use rug::Rational;
use zonocert_certfmt::limits::MAP_ENTRIES;
use zonocert_certfmt::{self as certfmt, Bounds, Certificate, Exact, Initial, Proof, v2::Claim};
use zonocert_interval::Work;
use zonocert_zonotope::{AffineMap, Landing, Zonotope, exact};

use super::angle::periodic;
use super::bound::{Limits, listed_values};
use super::context::Context;
use super::cover::{cover, landing};
use super::enclose::{Flow, enclose};
use super::run::run;
use super::snapshot::{Instant, snapshot};
use super::tree::each_part;
use crate::failure::{Failure, Premise, Result, require};

/// What a proof may rest on. Its own models and landings are added as they are checked.
#[derive(Clone, Debug, Default)]
pub struct Known {
    pub flows: Vec<Flow>,
    pub landings: Vec<Landing>,
}

/// The result is the certificate's landings, whose states are now known to be good.
pub fn induction(certificate: &Certificate, work: &Work) -> Result<Vec<Landing>> {
    let Certificate { claim, envelope, proof, .. } = certificate;
    periodic(claim)?;
    let mut known = Known::default();
    let instants = pieces(claim, envelope, proof, &mut known, work)?;
    let cx = &Context::new(claim, &[], &instants, work);
    initial(cx, certificate, &known.landings).map_err(|failure| failure.at("the initial box"))?;
    Ok(known.landings)
}

/// Every piece stays safe for a period, and ends it in a landing that is known or the proof's own. The result is the
/// proof's snapshots.
pub fn pieces(
    claim: &Claim,
    envelope: &[certfmt::Zonotope],
    proof: &Proof,
    Known { flows, landings }: &mut Known,
    work: &Work,
) -> Result<Vec<Instant>> {
    let at = |kind, k: usize| move |failure: Failure| failure.at(format_args!("{kind} {}", k + 1));

    // The rows and entries that stay in memory to the end.
    let mut kept: usize = flows.iter().flat_map(|flow| &flow.maps).map(AffineMap::size).sum();
    let mut keep = |size: usize| -> Result {
        kept += size;
        require!(Limit, kept <= MAP_ENTRIES, "the maps' size is past the limit of {MAP_ENTRIES}");
        Ok(())
    };
    for (k, model) in (flows.len()..).zip(&proof.models) {
        // A copy has no spare room, which counts when there are many.
        flows.push(enclose(claim, model, work).map_err(at("model", k))?.clone());
        keep(flows[k].maps.iter().map(AffineMap::size).sum())?;
    }
    let mut instants = Vec::new();
    for (k, given) in proof.snapshots.iter().enumerate() {
        instants.push(snapshot(claim, given, work).map_err(at("snapshot", k))?.clone());
        keep(instants[k].update.as_ref().map_or(0, AffineMap::size))?;
        keep(instants[k].outputs.values().map(|side| side.normal.len() + 1).sum())?;
    }

    let cx = &Context::new(claim, flows, &instants, work);
    let n = claim.states.len();
    let admissible = Limits::new(claim.names().skip(n).collect(), claim.input_halfspaces());
    for (k, (piece, proof)) in envelope.iter().zip(&proof.pieces).enumerate() {
        let here = at("piece", k);
        let (states, inputs) = piece.rows.split_at(n);
        admissible.hold_exactly(inputs, Premise::BoundInput, work).map_err(here)?;
        listed_values(claim, inputs).map_err(here)?;
        cx.safe.hold_exactly(states, Premise::BoundStart, work).map_err(here)?;
        landings.push(landing(cx, Zonotope::enclose(piece).top(n), &proof.inverse).map_err(here)?);
    }
    for (k, target) in proof.targets.iter().enumerate() {
        let states = Zonotope::enclose(&target.states);
        cover(cx, states.clone(), &target.cover, landings).map_err(at("target", k))?;
        landings.push(landing(cx, states, &target.inverse).map_err(at("target", k))?);
    }

    for (k, (piece, proof)) in envelope.iter().zip(&proof.pieces).enumerate() {
        let proved = each_part(Zonotope::enclose(piece), &proof.runs, work, |part, leaf| {
            let next = run(cx, &part, Some(piece), leaf)?;
            cover(cx, next, &leaf.cover, landings).map_err(|why| why.at("after one period"))
        });
        proved.map_err(at("piece", k))?;
    }
    Ok(instants)
}

fn initial(cx: &Context, certificate: &Certificate, landings: &[Landing]) -> Result {
    let Certificate { claim, envelope, proof, .. } = certificate;
    match (claim.initial.as_deref().map(initial_box), &proof.initial) {
        (None, None) => Ok(()),
        (Some(states), Some(Initial::Cover(proof))) => {
            cover(cx, Zonotope::enclose(&states), proof, landings)
        }
        (Some(states), Some(Initial::Exact { piece, witness })) => {
            let outer = &envelope[*piece as usize].rows[..claim.states.len()];
            let fits = exact::contains(outer, &states.rows, witness, cx.work)?;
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
