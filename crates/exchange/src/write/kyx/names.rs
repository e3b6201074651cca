//! Identifiers that KeYmaera X accepts.

use std::collections::BTreeSet;

use zonocert_certfmt::Claim;

/// KeYmaera X's keywords and library, and the symbols that the archive defines.
const RESERVED: &str = "if else import implicit package Real Bool HP HG Axiom End Functions \
    Definitions ProgramVariables Variables Problem Tactic Sequent Formula Lemma Tool SharedDefinitions \
    ArchiveEntry Theorem Exercise abs min max exp e sin cos tan tanh arctan ln pi \
    t period safe admissible disturbance initial envelope controllable init ctrl plant";

/// An identifier for each state, input and disturbance: the user's name where that is a free one.
///
/// None has an underscore, so none can meet the indexed symbols `lambda_1` and `piece_1`.
pub fn identifiers(claim: &Claim) -> Vec<String> {
    // Where a formula may start, the parser takes `true` and `false` without looking at what follows.
    let reserved = |name: &str| {
        RESERVED.split_whitespace().any(|word| word == name)
            || ["true", "false"].iter().any(|word| name.starts_with(word))
    };
    let usable = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric())
            && !reserved(name)
    };
    let mut taken: BTreeSet<String> = claim.variables().map(|v| v.name.clone()).collect();
    let mut identifier = |index: usize, name: &str| {
        if usable(name) {
            return name.to_string();
        }
        let letters: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
        let mut candidate =
            if usable(&letters) { letters } else { format!("v{}{letters}", index + 1) };
        while !taken.insert(candidate.clone()) {
            candidate += &format!("v{}", index + 1);
        }
        candidate
    };
    claim.variables().enumerate().map(|(index, v)| identifier(index, &v.name)).collect()
}
