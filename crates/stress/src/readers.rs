//! What must hold of each reader on any bytes. Each function panics if it does not, and says whether the bytes were taken.

use std::fmt::Display;
use std::sync::LazyLock;

use zonocert_certfmt::{FORMAT, decode, encode, seal, v2::Claim};
use zonocert_checker::check_within;
use zonocert_problem::text::is_visible;
use zonocert_problem::{pose, statement};

/// Enough for the stored certificates, and little enough for thousands of cases a second.
const WORK: u64 = 300_000;

/// The plant of envelopes and logs. It has the jet engine's names, and an input with listed values.
static CLAIM: LazyLock<Claim> = LazyLock::new(|| {
    let text = "states = { x1 = [-1, 1], x2 = [-1, 1] }
            inputs.u.values = [-0.1, 0, 0.1]
            update = { x1 = 'x2', x2 = 'u' }";
    pose(text.as_bytes(), "").expect("the text is a problem").claim
});

/// The decoder with the checker behind it. The first byte picks the format, and the rest is a payload, which gets a
/// correct header and hash.
pub fn certificate(input: &[u8]) -> bool {
    let Some((first, payload)) = input.split_first() else { return false };
    let format = 1 + u32::from(first.wrapping_sub(1)) % FORMAT;
    let bytes = seal(format, payload);
    let verdict = check_within(&bytes, WORK);
    match &verdict {
        Ok(verified) => {
            let again = encode(verified.certificate());
            assert!(format < FORMAT || again == bytes);
            assert_eq!(decode(&again).ok().as_ref(), Some(verified.certificate()));
            assert_shown(verified, 2 + statement(&anonymous(verified.claim())).lines().count());
        }
        Err(rejection) => assert_shown(rejection, 1),
    }
    verdict.is_ok()
}

/// The claim with none of its author's text.
fn anonymous(claim: &Claim) -> Claim {
    let mut claim = claim.clone();
    let states = claim.states.iter_mut().map(|state| &mut state.name);
    let inputs = claim.inputs.iter_mut().map(|input| &mut input.name);
    let disturbances = claim.disturbances.iter_mut().map(|disturbance| &mut disturbance.name);
    states.chain(inputs).chain(disturbances).for_each(|name| *name = "x".into());
    claim
}

/// A claim that was read is written to a file that has the same claim. Format 1's reader agrees, or refuses.
pub fn problem(bytes: &[u8]) -> bool {
    let result = pose(bytes, "case.toml");
    match &result {
        Ok(posed) => {
            posed.warnings.iter().for_each(|warning| assert_shown(warning, 1));
            let text = zonocert_problem::write(&posed.name, &posed.claim);
            match pose(text.as_bytes(), "case.toml") {
                Ok(again) => assert_eq!(again.claim, posed.claim),
                // Parameters and definitions are written out, which can make a short file too long.
                Err(error) => assert!(error.message().contains("past the limit"), "{error}"),
            }
            if let Ok(problem) = zonocert_problem::read(bytes, "case.toml") {
                assert_eq!(Claim::from(&problem.claim), posed.claim);
            }
        }
        Err(error) => assert_shown(error, if error.position().is_some() { 3 } else { 1 }),
    }
    result.is_ok()
}

/// Any of the envelope formats.
pub fn envelope(bytes: &[u8]) -> bool {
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

/// A table of the states and inputs that a plant went through.
pub fn log(bytes: &[u8]) -> bool {
    let result = zonocert_exchange::read_log(bytes, &CLAIM);
    match &result {
        Ok(log) => {
            for step in &log.steps {
                assert_eq!([step.start.len(), step.end.len()], [3, 2]);
                assert!(step.start.iter().chain(&step.end).all(|value| value.is_finite()));
            }
        }
        Err(error) => assert_shown(error, 1),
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
