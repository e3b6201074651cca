//! The look-ahead filter, on small envelopes that leave it much to add.

mod answers;
mod bad_searches;
mod features;
mod record;

use zonocert_checker::Verified;
use zonocert_geometry::{Matrix, Vector, Zonotope};
use zonocert_lookahead::LookAhead;
use zonocert_prover::prove;
use zonocert_stress::HostileRun;
use zonocert_watch::Unwatched;

const MASS: &str = r#"
period = 0.1
states = { x = [-2, 2], v = [-1, 1] }
inputs.u = [-1, 1]
disturbances.w = [-0.02, 0.02]
dynamics = { x = "v", v = "u + w" }
"#;

/// Each piece is its centre and then its generators.
fn certified(problem: &str, pieces: &[&[&[f64]]]) -> Verified {
    let claim = zonocert_problem::pose(problem.as_bytes(), "test").unwrap().claim;
    let exact = |columns: &&[&[f64]]| {
        let center = Vector::from_column_slice(columns[0]);
        let generators = Matrix::from_fn(center.len(), columns.len() - 1, |i, k| columns[k + 1][i]);
        Zonotope { center, generators }.to_exact(6)
    };
    let pieces: Vec<_> = pieces.iter().map(exact).collect();
    let certificate = prove(&claim, "test", pieces, &Unwatched, |_| false).unwrap();
    zonocert_checker::check(&zonocert_certfmt::encode(&certificate)).unwrap()
}

/// A mass between two walls, whose envelope holds a hundredth of the states.
fn mass() -> Verified {
    certified(MASS, &[&[&[0.0, 0.0, 0.0], &[0.2, -0.2, 0.2], &[0.1, -0.2, 0.4], &[0.0, 0.0, 0.02]]])
}

/// The pairs that a hostile run was answered with. It panics if the run has a
/// violation, or a state without an answer before the claim ends.
fn pairs(
    verified: &Verified,
    filter: &mut LookAhead,
    start: &[f64],
    periods: usize,
) -> Vec<Vec<f64>> {
    let mut run = HostileRun::new(verified.claim(), start, 1);
    let mut pairs = Vec::new();
    while pairs.len() < periods && !run.has_ended() {
        let wanted = run.wanted();
        let answer = filter.nearest(&run.state, &wanted).unwrap();
        let answer =
            answer.unwrap_or_else(|| panic!("period {}: {:?} is outside", pairs.len(), run.state));
        assert!(!answer.rounded && answer.changed == (answer.inputs != wanted));
        pairs.push([&run.state[..], &answer.inputs].concat());
        run.apply(&answer.inputs).unwrap();
    }
    pairs
}
