//! Certifies an envelope near one that is not proved, by the least drastic means that works.

mod clip;
mod failure;
mod pin;
mod program;
mod resolve;
mod summary;
mod tuning;

use rug::Rational;
use zonocert_certfmt as certfmt;
use zonocert_certfmt::v2::{Claim, State};
use zonocert_geometry::Zonotope;
use zonocert_plant::exact::walls;
use zonocert_watch::{Monitor, Stopwatch};

use crate::standstill::unpinned;
use crate::verdict::{Auditor, Rejection};
use clip::{clip, grown, scaled};
pub use failure::NoRepair;
use pin::Slice;
use resolve::resolve;
pub use summary::Repair;
use tuning::{GROWTHS, PINNED, RESOLVED, RETREATS, ROUNDS};

type Means = fn(&Auditor, &[certfmt::Zonotope]) -> Result<Repair, NoRepair>;

/// The error is that of the last means, and the monitor hears those of the others.
pub fn repair(
    claim: &Claim,
    name: &str,
    given: &[certfmt::Zonotope],
    monitor: &dyn Monitor,
) -> Result<Repair, NoRepair> {
    let attempt = |stage: &str, means: Means| {
        if monitor.stopped() {
            return Err(NoRepair::Stopped);
        }
        let watch = Stopwatch::start(monitor, stage);
        let outcome = means(&Auditor { claim, name, monitor }, given);
        let kept = outcome.as_ref().map_or(0, |repair| repair.certificate.envelope.len());
        let ending = outcome.as_ref().map_or_else(NoRepair::to_string, |_| "repaired".into());
        watch.finish(&[("pieces", given.len()), ("kept", kept)], ending);
        outcome
    };
    attempt("repair by slicing", slice)
        .or_else(|_| attempt("repair by overlap", overlap))
        .or_else(|_| attempt("repair by retreat", retreat))
        .or_else(|_| attempt("repair by solving", resolve_largest))
        .map_err(|cause| if monitor.stopped() { NoRepair::Stopped } else { cause })
}

/// Cuts the pieces so that the states which stand still land in them exactly.
fn slice(auditor: &Auditor, given: &[certfmt::Zonotope]) -> Result<Repair, NoRepair> {
    let mut all = Vec::new();
    for piece in given {
        if auditor.monitor.stopped() {
            return Err(NoRepair::Stopped);
        }
        let mut slices = vec![Slice { cut: piece.clone(), rounded: piece.clone() }];
        for state in unpinned(auditor.claim, piece).into_iter().take(PINNED) {
            let pinned = |slice: Slice| slice.pinned(state).unwrap_or(vec![slice]);
            slices = slices.into_iter().flat_map(pinned).collect();
        }
        all.extend(slices.into_iter().map(|slice| (slice.cut, slice.rounded)));
    }
    let (cut, rounded): (Vec<_>, Vec<_>) = all.into_iter().unzip();
    if rounded == given {
        return Err(NoRepair::NothingToSlice);
    }
    Ok(Repair::new(auditor.prove_briefly(&rounded)?, &cut, &Vec::from_iter(0..cut.len())))
}

/// Whether a piece may meet another, its own next turn, or the states where the claim ends.
fn may_have_seam(claim: &Claim, pieces: usize) -> bool {
    pieces > 1 || claim.states.iter().any(State::is_angle) || !claim.until.alternatives.is_empty()
}

/// Makes the pieces of a union overlap. Where they only meet, rounding may put a state in neither.
fn overlap(auditor: &Auditor, given: &[certfmt::Zonotope]) -> Result<Repair, NoRepair> {
    let walls = walls(auditor.claim);
    let attempt = |growth: u32| {
        let factor = Rational::from((1_000_000 + growth, 1_000_000));
        let pieces =
            given.iter().map(|piece| clip(auditor.claim, &walls, grown(&walls, piece, &factor)));
        let certificate = auditor.prove_briefly(&pieces.collect::<Result<Vec<_>, _>>()?)?;
        Ok(Repair::new(certificate, given, &Vec::from_iter(0..given.len())))
    };
    let mut outcome = Err(NoRepair::NoSeam);
    for growth in GROWTHS.into_iter().filter(|_| may_have_seam(auditor.claim, given.len())) {
        outcome = outcome.or_else(|_| attempt(growth));
    }
    outcome
}

/// Clips the pieces to the walls. Then the pieces of a union that fall short give way, until the rest hold.
fn retreat(auditor: &Auditor, given: &[certfmt::Zonotope]) -> Result<Repair, NoRepair> {
    let walls = walls(auditor.claim);
    let clip = |piece: &certfmt::Zonotope| clip(auditor.claim, &walls, piece.clone());
    // Shrinking may take one piece clear of an obstacle or into its goal. It seldom makes it invariant.
    let Claim { conditions, until, .. } = auditor.claim;
    if let [only] = given
        && conditions.is_empty()
        && until.alternatives.is_empty()
    {
        let clipped = Some(clip(only)?).filter(|clipped| clipped != only);
        return prove(auditor, &[clipped.ok_or(NoRepair::NothingToClip)?], given, &[0]);
    }
    let mut pieces: Vec<_> = given.iter().map(|piece| clip(piece).ok()).collect();
    let mut retreats = vec![RETREATS.iter(); given.len()];
    let mut rounds = 0;
    while pieces.iter().any(Option::is_some) {
        rounds += 1;
        let kept: Vec<usize> = (0..given.len()).filter(|&k| pieces[k].is_some()).collect();
        let short = match auditor.prove_briefly(&Vec::from_iter(pieces.iter().flatten().cloned())) {
            Ok(certificate) => return Ok(Repair::new(certificate, given, &kept)),
            Err(_) if auditor.monitor.stopped() => return Err(NoRepair::Stopped),
            Err(last) if last.suspects.is_empty() || rounds == ROUNDS => return Err(last.into()),
            Err(unproved) => unproved.suspects,
        };
        for k in short.into_iter().map(|index| kept[index]) {
            let share = retreats[k].next().map(|&share| Rational::from((share, 1000)));
            pieces[k] = share.zip(pieces[k].take()).map(|(share, piece)| scaled(&piece, &share));
        }
    }
    Err(NoRepair::AllDropped)
}

/// Makes each of the largest pieces invariant by itself, and keeps those for which that works.
fn resolve_largest(auditor: &Auditor, given: &[certfmt::Zonotope]) -> Result<Repair, NoRepair> {
    let states = auditor.claim.states.len();
    let size = |piece| Zonotope::from_exact(piece).top(states).radii().map(f64::ln).sum();
    let mut order: Vec<(f64, usize)> = given.iter().map(size).zip(0..).collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut solved = Vec::new();
    let mut failure = NoRepair::AllDropped;
    for &(_, k) in order.iter().take(RESOLVED) {
        match resolve(auditor, &given[k]) {
            Ok(certificate) => solved.push((certificate, k)),
            Err(cause) => failure = cause,
        }
    }
    let (mut certificates, kept): (Vec<_>, Vec<_>) = solved.into_iter().unzip();
    if kept.len() <= 1 {
        return Ok(Repair::new(certificates.pop().ok_or(failure)?, given, &kept));
    }
    let pieces = certificates.into_iter().flat_map(|certificate| certificate.envelope);
    prove(auditor, &Vec::from_iter(pieces), given, &kept)
}

/// With a long try, if no counterexample stands in its way.
fn prove(
    auditor: &Auditor,
    pieces: &[certfmt::Zonotope],
    given: &[certfmt::Zonotope],
    kept: &[usize],
) -> Result<Repair, NoRepair> {
    match auditor.audit(pieces) {
        Ok(certificate) => Ok(Repair::new(certificate, given, kept)),
        Err(Rejection::Unproved(message)) => Err(NoRepair::Unproved(message)),
        Err(Rejection::Refuted(found)) => Err(NoRepair::Unproved(found.fault().into())),
        Err(Rejection::Stopped) => Err(NoRepair::Stopped),
    }
}
