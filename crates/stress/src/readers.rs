//! What must hold of each reader on any bytes. Each function panics if it does not, and says whether the bytes were taken.

use std::fmt::Display;
use std::sync::LazyLock;

use zonocert_certfmt::{Claim, encode, seal};
use zonocert_checker::check_within;
use zonocert_problem::text::is_visible;

/// Enough for the stored certificates, and little enough for thousands of cases a second.
const WORK: u64 = 300_000;

/// The decoder with the checker behind it. The payload gets a correct header and hash.
pub fn certificate(payload: &[u8]) -> bool {
    let bytes = seal(payload);
    let verdict = check_within(&bytes, WORK);
    match &verdict {
        Ok(verified) => {
            assert_eq!(encode(verified.certificate()), bytes);
            let claim = verified.claim();
            let lines = 4
                + (claim.states.len() + claim.variables().count())
                + (claim.state_constraints.len() + claim.input_constraints.len())
                + usize::from(!claim.disturbances.is_empty())
                + claim.initial.as_ref().map_or(0, |sides| 1 + sides.len());
            assert_shown(verified, lines);
        }
        Err(rejection) => assert_shown(rejection, 1),
    }
    verdict.is_ok()
}

/// A claim that was read is written to a file that has the same claim.
pub fn problem(bytes: &[u8]) -> bool {
    let read = |bytes: &[u8]| zonocert_problem::read(bytes, "case.toml");
    let result = read(bytes);
    match &result {
        Ok(problem) => {
            let text = zonocert_problem::write(&problem.name, &problem.claim);
            match read(text.as_bytes()) {
                Ok(again) => assert_eq!(again.claim, problem.claim),
                // Parameters are written out, which can make a short file too long.
                Err(error) => assert!(error.message().contains("past the limit"), "{error}"),
            }
        }
        Err(error) => assert_shown(error, if error.position().is_some() { 3 } else { 1 }),
    }
    result.is_ok()
}

/// Any of the envelope formats, for the jet engine.
pub fn envelope(bytes: &[u8]) -> bool {
    static CLAIM: LazyLock<Claim> = LazyLock::new(|| {
        let text = include_bytes!("../../../fixtures/problems/jet-engine.toml");
        zonocert_problem::read(text, "").expect("the fixture is a problem").claim
    });
    let result = zonocert_exchange::read(bytes, &CLAIM);
    match &result {
        Ok(pieces) => {
            for piece in pieces {
                assert_eq!(piece.rows.len(), CLAIM.states.len() + CLAIM.inputs.len());
                assert!(piece.rows.iter().flatten().all(|entry| entry.0 <= piece.generators));
            }
        }
        // A message may end in an indented command that would write a better file.
        Err(error) => assert_shown(&error.to_string().replacen("\n    ", " ", 1), 1),
    }
    result.is_ok()
}

/// The input has added no line to the message, and nothing that a terminal would act on.
fn assert_shown(message: &impl Display, lines: usize) {
    let text = message.to_string();
    assert_eq!(text.split('\n').count(), lines, "{text:?}");
    let is_harmless = |c| is_visible(c) || c == '\n' || c == char::REPLACEMENT_CHARACTER;
    assert!(text.chars().all(is_harmless), "{text:?}");
}
