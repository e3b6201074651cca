//! Tilings without a first piece, against largest invariant sets that are known in closed form.

use std::f64::consts::PI;

use zonocert_certfmt::encode;
use zonocert_geometry::{Union, Zonotope};
use zonocert_plant::Plant;
use zonocert_prover::Prover;
use zonocert_tiling::{Limits, NoTiling, tile};
use zonocert_watch::Unwatched;

/// The share of the safe box that a checked tiling holds before the claim ends, and its number of pieces.
fn tiled(text: &str, max_pieces: usize) -> Result<(f64, usize), NoTiling> {
    let claim = zonocert_problem::pose(text.as_bytes(), "test.toml").unwrap().claim;
    let prover = Prover::new(&claim);
    let draft = tile(&prover, None, Limits { pieces: max_pieces, effort: 1.0 }, &Unwatched)?;
    zonocert_checker::check(&encode(&draft.certificate(&claim, "test"))).unwrap();
    let Plant { space, safe, .. } = &prover.plant;
    let states = &space.states;
    let pieces: Vec<_> =
        draft.pieces().map(|own| Zonotope::from_exact(own).top(states.len())).collect();
    let union = Union::new(&space.unrolled(&pieces));
    let mut points = states.spread_points(20_000);
    points.retain(|point| union.contains(point) && !safe.has_ended(point.as_slice()));
    Ok((points.len() as f64 / 2e4, pieces.len()))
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
    assert_near(CUBIC, 0.5, 0.994);
}

#[test]
fn two_states() {
    assert_near(MASS, 11.0 / 12.0, 0.99);
}

#[test]
fn three_states() {
    // The third state decays by itself, whatever the mass does.
    let text = MASS.replace("[dynamics]", "z = [-1, 1]\n[dynamics]\nz = \"0.5*x - 2*z\"");
    assert_near(&text, 11.0 / 12.0, 0.97);
}

/// The share must be within this part of the largest, which sampling may overstate by a hair.
#[track_caller]
fn assert_near(text: &str, largest: f64, part: f64) {
    let (share, _) = tiled(text, usize::MAX).unwrap();
    assert!((part..=1.005).contains(&(share / largest)), "{}", share / largest);
}

#[test]
fn around_an_obstacle() {
    // It can stop anywhere, so only the disc is lost.
    let text = r#"
        period = 0.1
        constraints = ["x^2 + y^2 >= 0.25"]
        states = { x = [-1, 1], y = [-1, 1] }
        inputs = { u = [-1, 1], v = [-1, 1] }
        dynamics = { x = "u", y = "v" }"#;
    assert_near(text, 1.0 - PI / 16.0, 0.98);
}

#[test]
fn on_a_circle() {
    // A wheel that cannot stop, and must be slow while cos(angle) > 0. It can change its speed almost at once.
    let text = r#"
        period = 0.05
        constraints = ["cos(angle) <= 0 or speed <= 1.5"]
        states = { angle = "angle", speed = [1, 2] }
        inputs = { u = [-8, 8] }
        dynamics = { angle = "speed", speed = "u" }"#;
    assert_near(text, 0.75, 0.96);
}

#[test]
fn in_discrete_time_with_listed_inputs() {
    // Doubling is undone up to |x| = 1.
    let text = "states = { x = [-2, 2] }\ninputs = { u = { values = [-1, 0, 1] } }\nupdate = { x = '2*x + u' }";
    assert_near(text, 0.5, 0.99);
}

#[test]
fn up_to_a_goal() {
    // It drifts to the right, and must sink into the goal before the wall: a strip and a triangle, less the goal itself.
    let text = r#"
        period = 0.02
        until = ["x >= 0.5 and y <= -0.5"]
        states = { x = [-1, 1], y = [-1, 1] }
        inputs = { u = [-0.5, 0.5] }
        dynamics = { x = "1", y = "u" }"#;
    assert_near(text, (1.0 + 1.0 - 0.25) / 4.0, 0.95);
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
