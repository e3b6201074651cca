//! Tilings without a first piece, against largest invariant sets that are known in closed form.

use zonocert_certfmt::encode;
use zonocert_geometry::{Union, Zonotope};
use zonocert_prover::Prover;
use zonocert_tiling::{Limits, NoTiling, tile};
use zonocert_watch::Unwatched;

/// The share of the safe box that a checked tiling holds, and its number of pieces.
fn tiled(text: &str, max_pieces: usize) -> Result<(f64, usize), NoTiling> {
    let claim = zonocert_problem::pose(text.as_bytes(), "test.toml").unwrap().claim;
    let prover = Prover::new(&claim);
    let draft = tile(&prover, None, Limits { pieces: max_pieces, effort: 1.0 }, &Unwatched)?;
    zonocert_checker::check(&encode(&draft.certificate(&claim, "test"))).unwrap();
    let states = &prover.plant.space.states;
    let pieces: Vec<_> =
        draft.pieces().map(|own| Zonotope::from_exact(own).top(states.len())).collect();
    Ok((Union::new(&pieces).hits(states, 20_000) as f64 / 2e4, pieces.len()))
}

/// A mass between walls. Full braking needs v²/2 of room, so the largest set is 11/12 of the box.
const MASS: &str = r#"
period = 0.1
[inputs]
u = [-1, 1]
[states]
x = [-1, 1]
v = [-1, 1]
[dynamics]
x = "v"
v = "u"
"#;

/// The input holds x³ up to |x| = 1, which is half of the box.
const CUBIC: &str =
    "period = 0.1\n[states]\nx = [-2, 2]\n[inputs]\nu = [-1, 1]\n[dynamics]\nx = \"x^3 + u\"";

#[test]
fn one_state() {
    let (share, _) = tiled(CUBIC, usize::MAX).unwrap();
    assert!((0.497..=0.5).contains(&share), "{share}");
}

#[test]
fn two_states() {
    let (share, _) = tiled(MASS, usize::MAX).unwrap();
    assert!((0.99..=1.001).contains(&(share * 12.0 / 11.0)), "{share}");
}

#[test]
fn three_states() {
    // The third state decays by itself, whatever the mass does.
    let text = MASS.replace("[dynamics]", "z = [-1, 1]\n[dynamics]\nz = \"0.5*x - 2*z\"");
    let (share, _) = tiled(&text, usize::MAX).unwrap();
    assert!((0.97..=1.001).contains(&(share * 12.0 / 11.0)), "{share}");
}

#[test]
fn a_limit_on_the_pieces_is_kept() {
    let (share, pieces) = tiled(MASS, 25).unwrap();
    assert!(pieces <= 25 && share * 12.0 / 11.0 > 0.9, "{share} in {pieces}");
}

#[test]
fn a_failure_has_its_reason() {
    assert_eq!(tiled(&CUBIC.replace("x^3", "2"), usize::MAX), Err(NoTiling::Vanished));
    let far = format!("{CUBIC}\n[initial]\nx = [0, 1.1]");
    assert_eq!(tiled(&far, usize::MAX), Err(NoTiling::MissesInitial));
    assert_eq!(tiled(MASS, 0), Err(NoTiling::TooManyPieces));
}
