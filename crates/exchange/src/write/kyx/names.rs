//! Identifiers that KeYmaera X accepts.

use std::collections::BTreeSet;

use zonocert_certfmt::v2::{Claim, Equation, State};

/// KeYmaera X's keywords and library, and the symbols that the archive defines.
const RESERVED: &str = "if else import implicit package Real Bool HP HG Axiom End Functions \
    Definitions ProgramVariables Variables Problem Tactic Sequent Formula Lemma Tool SharedDefinitions \
    ArchiveEntry Theorem Exercise abs min max exp e sin cos tan tanh arctan ln pi \
    t period safe admissible disturbance initial envelope controllable init ctrl plant";
/// The further symbols of an archive whose claim is not plain.
const FURTHER: [&str; 4] = ["compatible", "until", "good", "jump"];

pub struct Names {
    /// Of the states, then the inputs, then the disturbances.
    pub all: Vec<String>,
    /// Whether every state flows, every bound is finite, every constraint is linear and the claim never ends.
    pub is_plain: bool,
    states: usize,
    starts: usize,
}

impl Names {
    pub fn new(claim: &Claim) -> Names {
        let is_plain = zonocert_problem::format_1(claim).is_ok();
        Names {
            all: identifiers(claim, if is_plain { &[] } else { &FURTHER }),
            is_plain,
            states: claim.states.len(),
            starts: claim.states.len() + claim.inputs.len(),
        }
    }

    pub fn states(&self) -> &[String] {
        &self.all[..self.states]
    }

    pub fn inputs(&self) -> &[String] {
        &self.all[self.states..self.starts]
    }

    /// The states, then the inputs.
    pub fn starts(&self) -> &[String] {
        &self.all[..self.starts]
    }

    pub fn disturbances(&self) -> &[String] {
        &self.all[self.starts..]
    }
}

/// The variable that scales a piece's generator.
pub fn factor(column: usize) -> String {
    format!("lambda_{column}")
}

/// For each state that is an angle, the variable for its whole turns.
pub fn turns(claim: &Claim) -> Vec<Option<String>> {
    let turn = |(i, state): (usize, &State)| state.is_angle().then(|| format!("turn_{i}"));
    (1..).zip(&claim.states).map(turn).collect()
}

/// For each state with an update, the variable that keeps its next value through the period.
pub fn next_values(claim: &Claim) -> Vec<Option<String>> {
    let next = |(i, equation): (usize, &Equation)| equation.update().map(|_| format!("next_{i}"));
    (1..).zip(&claim.equations).map(next).collect()
}

/// An identifier for each state, input and disturbance: the user's name where that is a free one.
///
/// None has an underscore, so none can meet the indexed symbols, such as `lambda_1`.
fn identifiers(claim: &Claim, further: &[&str]) -> Vec<String> {
    // Where a formula may start, the parser takes `true` and `false` without looking at what follows.
    let reserved = |name: &str| {
        RESERVED.split_whitespace().any(|word| word == name)
            || further.contains(&name)
            || ["true", "false"].iter().any(|word| name.starts_with(word))
    };
    let usable = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric())
            && !reserved(name)
    };
    let mut taken: BTreeSet<String> = claim.names().map(String::from).collect();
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
    claim.names().enumerate().map(|(index, name)| identifier(index, name)).collect()
}
