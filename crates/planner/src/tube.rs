//! Reachability under feedback: follows a box of states along a path, with a piece for each period, into the goal.

use std::sync::Arc;

use zonocert_geometry::linear::{below, beside};
use zonocert_geometry::{Matrix, Zonotope, reduce};
use zonocert_prover::Period;
use zonocert_witness::{find, guess};

use crate::failure::NoPlan;
use crate::link::Link;
use crate::path::{Path, Planner, steer};
use crate::settings::*;

impl Planner<'_> {
    /// Pieces from the last to the first: one lands in the goal, and each later one in the one before it. The states of
    /// the final one are a box that holds `start`. The path must begin at the centre of `start`.
    pub fn tube(&self, start: &Zonotope, path: &Path) -> Result<Vec<Link>, NoPlan> {
        let at = |price: f64| {
            let (path, gains) = self.make_room(path.clone(), &start.generators, price)?;
            self.wrap(start, &path, &gains)
        };
        let [usual, forceful, gentle] = TUBE_PRICES;
        at(usual).or_else(|_| at(forceful)).or_else(|_| at(gentle))
    }

    fn wrap(&self, start: &Zonotope, path: &Path, gains: &[Matrix]) -> Result<Vec<Link>, NoPlan> {
        let (plant, n) = (&self.prover.plant, start.dimension());
        let radii = start.radii() * SLACK + self.goal.radii() * LEAST_RADIUS;
        let mut states =
            Zonotope { center: start.center.clone(), generators: Matrix::from_diagonal(&radii) };
        let widths = Matrix::from_diagonal(&(plant.space.inputs.radii() * INPUT_WIDTH));
        let widths = widths.insert_rows(0, n, 0.0);
        let mut pieces = Vec::new();
        for (node, gain) in path.0.iter().zip(gains) {
            if self.monitor.stopped() {
                return Err(NoPlan::Stopped);
            }
            let steered = below(states.generators.clone(), &(gain * &states.generators));
            let center = steer(&node.set.center, gain, &states.center);
            let piece = Zonotope { center, generators: beside(steered, &widths) };
            let period = self.prover.period_at_least(&piece, self.effort)?;
            if plant.safe.breach(&piece).or_else(|| period.breach(&plant.safe, &piece)).is_some() {
                return Err(NoPlan::NoRoom);
            }
            let end = period.end.apply(&piece);
            // The test for the landing costs more than a period, so every other one goes without.
            if let Some(gamma) = (pieces.len() % 2 == 1).then(|| self.landing(&end)).flatten() {
                pieces.push((piece, period, gamma));
                return self.link(pieces);
            }
            let (reduced, gamma) =
                reduce(&end.generators, n + SPARE, &self.whiten).ok_or(NoPlan::Flat)?;
            states = Zonotope { center: end.center, generators: reduced * SLACK };
            pieces.push((piece, period, gamma.insert_column(0, 0.0) / SLACK));
        }
        Err(NoPlan::NoLanding)
    }

    /// Rounds and confirms the pieces, from the last to the first.
    fn link(&self, pieces: Vec<(Zonotope, Period, Matrix)>) -> Result<Vec<Link>, NoPlan> {
        let mut landing = self.goal.clone();
        let mut links = Vec::new();
        for (piece, period, gamma) in pieces.into_iter().rev() {
            let gamma = gamma.resize_vertically(landing.generators.ncols(), 0.0);
            let link = Link::new(self.prover, &piece, Arc::new(period), gamma, &landing);
            let link = link.map_err(|_| NoPlan::Unproved)?;
            landing = Zonotope::from_exact(&link.piece).top(landing.dimension());
            links.push(link);
        }
        Ok(links)
    }

    /// The witness that a set of states lies in the goal, if one is found.
    pub fn landing(&self, states: &Zonotope) -> Option<Matrix> {
        let (gauge, normal) = self.gauge.measure(&states.center);
        if gauge + states.generators.tr_mul(&normal).lp_norm(1) >= 1.0 {
            return None;
        }
        let solved = || find(states, &self.goal).filter(|fit| fit.gauge * SLACK < 1.0);
        let guessed = guess(states, &self.goal, 1.0 / SLACK);
        Some(guessed.or_else(|| (states.dimension() <= SOLVED).then(solved)?)?.gamma)
    }
}
