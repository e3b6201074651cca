//! The claim as a theorem of differential dynamic logic, in a KeYmaera X archive.

mod formula;
mod names;
mod sets;
mod term;
mod theorem;

use zonocert_checker::Verified;

use crate::error::Error;
use crate::write::guard::{inert, within_limit};
use names::Names;
use term::{Terms, number};

/// A KeYmaera X archive that states the claim for this plant and envelope. It holds no tactic.
pub fn kyx(verified: &Verified) -> Result<String, Error> {
    let (certificate, claim) = (verified.certificate(), verified.claim());
    let widths = certificate.envelope.iter().map(|piece| piece.generators as usize);
    within_limit(64 * widths.clone().sum::<usize>())?;
    let names = Names::new(claim);
    let terms = Terms::new(claim, &names.all)?;
    let theorem = theorem::theorem(claim, &names, &terms);

    let mut definitions = term::functions(claim);
    definitions.push(format!("Real period = {};", number(&claim.period)));
    definitions.extend(sets::of_claim(claim, &names, &terms)?);
    definitions.extend(sets::of_envelope(certificate, &names));
    definitions.extend(theorem.definitions);

    let renamed = claim.names().zip(&names.all).filter(|(old, new)| old != new);
    let notes = renamed.map(|(old, new)| format!("/* {new} stands for {} */", inert(old)));
    let mut declared = names.all.clone();
    declared.extend((1..=widths.max().unwrap_or(0)).map(names::factor));
    declared.extend(names::turns(claim).into_iter().flatten());
    declared.extend(names::next_values(claim).into_iter().flatten());
    declared.push("t".into());
    let variables: Vec<String> =
        notes.chain(declared.iter().map(|name| format!("Real {name};"))).collect();
    Ok(format!(
        "ArchiveEntry \"Control envelope {}\"\n\n\
         Description \"Every controller that picks its inputs from the envelope keeps the plant safe\".\n\n\
         Definitions\n  {}\nEnd.\n\nProgramVariables\n  {}\nEnd.\n\nProblem\n{}End.\n\nEnd.\n",
        inert(&certificate.name),
        definitions.join("\n  "),
        variables.join("\n  "),
        theorem.problem
    ))
}
