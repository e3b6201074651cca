//! Sequential linear programming: solves for an invariant piece near a given one, until the model that it was solved
//! under holds for it.

use zonocert_certfmt::{self as certfmt, Certificate};
use zonocert_geometry::linear::beside;
use zonocert_geometry::{Matrix, Zonotope};
use zonocert_plant::Plant;
use zonocert_prover::Prover;
use zonocert_watch::Monitor;
use zonocert_witness::Pin;

use super::clip::snap;
use super::failure::NoRepair;
use super::program::{Nearest, Program};
use super::tuning::{DIGITS, FRAMES, LARGEST_PROGRAM, NEGLIGIBLE, PUSHES, SLACKS};
use crate::standstill::still_states;
use crate::verdict::Auditor;

/// A certificate for one piece, whose first generators answer to the given ones.
pub fn resolve(auditor: &Auditor, given: &certfmt::Zonotope) -> Result<Certificate, NoRepair> {
    let mut exact = given.clone();
    snap(auditor.claim, &mut exact);
    let given = &Zonotope::from_exact(&exact);
    if !(given.center.sum() + given.radii().sum()).is_finite() {
        return Err(NoRepair::TooLarge);
    }
    let plant = Plant::around(auditor.claim, std::slice::from_ref(given));
    let prover = &Prover { claim: auditor.claim, plant };
    let mut held = still_states(prover, given);
    held.retain(|&state| Pin::at(given, state).is_some());
    let inputs = prover.plant.space.values.iter().zip(auditor.claim.states.len()..);
    held.extend(inputs.filter(|(values, _)| !values.is_empty()).map(|(_, row)| row));
    let attempt = |is_rich| {
        Solver { prover, given, exact: &exact, held: &held, monitor: auditor.monitor, is_rich }
            .certify(auditor)
    };
    attempt(false).or_else(|plain| attempt(true).map_err(|_| plain))
}

struct Solver<'a> {
    prover: &'a Prover<'a>,
    given: &'a Zonotope,
    exact: &'a certfmt::Zonotope,
    /// The rows that stay exactly as they are: of listed inputs, and of states that stand still and land exactly.
    held: &'a [usize],
    monitor: &'a dyn Monitor,
    /// Besides the axes, the piece may use the directions that the period turns its inputs, generators and noise into.
    is_rich: bool,
}

impl Solver<'_> {
    fn certify(&self, auditor: &Auditor) -> Result<Certificate, NoRepair> {
        let (mut found, frame) = self.best_frame()?;
        let mut attempt = |slack: f64| {
            // Its own box gives a truer model than the one that it was found under.
            if let Ok(better) = self.nearest(&found, slack, frame.as_ref()) {
                found = better.piece;
            }
            auditor.prove_briefly(&[self.rounded(&found)])
        };
        let mut outcome = attempt(SLACKS[0]);
        for &slack in &SLACKS[1..] {
            outcome = outcome.or_else(|_| attempt(slack));
        }
        Ok(outcome?)
    }

    /// Holds the states to smaller and smaller frames, for as long as that brings the piece nearer.
    fn best_frame(&self) -> Result<(Zonotope, Option<Zonotope>), NoRepair> {
        let mut best = self.nearest(self.given, SLACKS[0], None).map(|nearest| (nearest, None));
        for share in FRAMES.into_iter().filter(|_| !self.prover.plant.is_linear()) {
            let mut frame = self.given.clone();
            frame.generators.rows_mut(0, self.prover.claim.states.len()).scale_mut(share);
            let next = self.nearest(&frame, SLACKS[0], Some(&frame));
            if let Ok((best, _)) = &best
                && !next.as_ref().is_ok_and(|next| next.distance < best.distance)
            {
                break;
            }
            best = next.map(|nearest| (nearest, Some(frame)));
        }
        best.map(|(nearest, frame)| (nearest.piece, frame))
    }

    /// The nearest piece to the given one under the model of `region`.
    fn nearest(
        &self,
        region: &Zonotope,
        slack: f64,
        frame: Option<&Zonotope>,
    ) -> Result<Nearest, NoRepair> {
        let n = self.prover.claim.states.len();
        let period = self.prover.period(region, self.prover.effort(region))?;
        let mut spare = Matrix::identity(n, n);
        if self.is_rich {
            let mut pushes = period.end.matrix.columns_range(n..).into_owned();
            for _ in 0..n.min(PUSHES) {
                spare = beside(spare, &pushes);
                pushes = period.end.matrix.columns(0, n) * pushes;
            }
            spare = beside(spare, &period.end.apply(self.given).generators);
        }
        for &state in self.held.iter().filter(|&&row| row < n) {
            spare.row_mut(state).fill(0.0);
        }
        let count = self.given.generators.ncols() + spare.ncols();
        if count * (count + period.end.noise.ncols() + n) * n > LARGEST_PROGRAM {
            return Err(NoRepair::TooLarge);
        }
        let program = Program::new(&self.prover.plant, self.given, self.held, spare);
        Ok(program.solve(&period, region, slack, frame, self.monitor)?)
    }

    /// In decimals, and without the spare generators that were not needed.
    fn rounded(&self, piece: &Zonotope) -> certfmt::Zonotope {
        let least = piece.radii() * (10.0 * NEGLIGIBLE);
        let is_needed = |&k: &usize| {
            k < self.given.generators.ncols()
                || (piece.generators.column(k).abs() - &least).max() > 0.0
        };
        let kept: Vec<usize> = (0..piece.generators.ncols()).filter(is_needed).collect();
        let generators = piece.generators.select_columns(&kept);
        let mut rounded =
            Zonotope { center: piece.center.clone(), generators }.to_exact(DIGITS.into());
        self.held.iter().for_each(|&row| rounded.rows[row].clone_from(&self.exact.rows[row]));
        rounded
    }
}
