//! Solves for an invariant piece near a given one, until the model that it was solved under holds for it.

use zonocert_certfmt::{self as certfmt, Certificate, Claim};
use zonocert_plant::{Matrix, Zonotope};
use zonocert_prover::Prover;

use super::program::Program;

/// The most entries of `Γ`, times the states.
const SIZE: usize = 400_000;
/// The shares of the given piece's box to which the states are held. The model's error falls with the box.
const FRAMES: [f64; 10] = [0.98, 0.95, 0.92, 0.88, 0.82, 0.75, 0.65, 0.5, 0.35, 0.2];
/// The shares by which the model's noise is overstated, round by round.
const SLACKS: [f64; 5] = [1e-4, 1e-3, 1e-2, 5e-2, 0.25];

/// A certificate for one piece, whose first generators answer to the given ones.
pub fn resolve(claim: &Claim, name: &str, given: &certfmt::Zonotope) -> Option<Certificate> {
    let (prover, piece) = (Prover::new(claim), Zonotope::from_exact(given));
    if !(piece.center.sum() + piece.radii().sum()).is_finite() {
        return None;
    }
    [false, true].into_iter().find_map(|rich| {
        let solve = |region: &Zonotope, slack, frame: Option<&Zonotope>| {
            nearest(&prover, &piece, region, rich, slack, frame)
        };
        let frames = FRAMES
            .iter()
            .filter(|_| !prover.is_linear)
            .map(|&share| Some(framed(&prover, &piece, share)));
        let mut best: Option<(Zonotope, f64, Option<Zonotope>)> = None;
        for frame in [None].into_iter().chain(frames) {
            match solve(frame.as_ref().unwrap_or(&piece), SLACKS[0], frame.as_ref()) {
                Some((found, cost)) if best.as_ref().is_none_or(|best| cost < best.1) => {
                    best = Some((found, cost, frame))
                }
                _ if best.is_some() => break,
                _ => {}
            }
        }
        let (mut found, _, frame) = best?;
        for slack in SLACKS {
            // Its own box gives a truer model than the one that it was found under.
            if let Some((better, _)) = solve(&found, slack, frame.as_ref()) {
                found = better;
            }
            if let Ok(certificate) =
                crate::prove_briefly(claim, name, &[rounded(&found, given.generators)])
            {
                return Some(certificate);
            }
        }
        None
    })
}

/// The nearest piece to `given` under the model of `region`. It may use the axes, and if `rich` also the directions
/// that the period turns the given generators and the noise into.
fn nearest(
    prover: &Prover,
    given: &Zonotope,
    region: &Zonotope,
    rich: bool,
    slack: f64,
    frame: Option<&Zonotope>,
) -> Option<(Zonotope, f64)> {
    let n = prover.plant.states.len();
    let period = prover.period(region, prover.effort(region)).ok()?;
    let mut spare: Vec<_> =
        Matrix::identity(n, n).column_iter().map(|axis| axis.into_owned()).collect();
    if rich {
        let (matrix, inputs) = (&period.end.matrix, given.center.len() - n);
        let mut pushes = matrix.columns(n, inputs).into_owned();
        for _ in 0..n.min(4) {
            spare.extend(pushes.column_iter().map(|push| push.into_owned()));
            pushes = matrix.columns(0, n) * pushes;
        }
        spare.extend(
            period.end.apply(given).generators.column_iter().map(|image| image.into_owned()),
        );
    }
    let count = given.generators.ncols() + spare.len();
    if count * (count + period.end.noise.ncols() + n) * n > SIZE {
        return None;
    }
    Program::new(&prover.plant, given, &Matrix::from_columns(&spare)).solve(&period, slack, frame)
}

/// The piece with its states scaled about their centre.
fn framed(prover: &Prover, piece: &Zonotope, share: f64) -> Zonotope {
    let mut frame = piece.clone();
    frame.generators.rows_mut(0, prover.plant.states.len()).scale_mut(share);
    frame
}

/// In decimals, and without the spare generators that were not needed.
fn rounded(piece: &Zonotope, given: u32) -> certfmt::Zonotope {
    let radii = piece.radii();
    let is_needed = |&k: &usize| {
        k < given as usize
            || piece
                .generators
                .column(k)
                .iter()
                .zip(&radii)
                .any(|(g, radius)| g.abs() > 1e-8 * radius)
    };
    let kept: Vec<usize> = (0..piece.generators.ncols()).filter(is_needed).collect();
    Zonotope { center: piece.center.clone(), generators: piece.generators.select_columns(&kept) }
        .to_exact(10)
}
