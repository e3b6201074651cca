//! Reaches an initial box that the first piece does not hold: halves it until each part has a tube into that piece.

use rayon::prelude::*;
use zonocert_certfmt::{Branch, Cover, Inside};
use zonocert_plant::{Matrix, Zonotope};

use super::Growth;
use super::piece::Piece;
use super::plan::Planner;
use crate::single::landing_in;

/// The prices of the inputs at which a tube's feedback is tried.
const PRICES: [f64; 3] = [10.0, 1.0, 100.0];

enum Outcome {
    /// With the witness that it lies in the first piece.
    Home(Matrix),
    Tube(Vec<Piece>),
    /// Along this generator.
    Split(usize),
}

impl Growth<'_> {
    /// Adds pieces until they cover the box. `None` if some state of it has no plan, or the effort runs out.
    pub(super) fn reach(&mut self, sides: &[(f64, f64)]) -> Option<Cover> {
        let first = &self.pool.members[0].piece;
        let whiten = first.states.ellipsoid()?.try_inverse()? / (0.7 * sides.len() as f64).sqrt();
        let home = first.whole.zonotope.center.clone();
        let planner = Planner::new(
            &self.prover.plant,
            home,
            whiten.tr_mul(&whiten),
            2 * self.found.effort.steps,
        )?;

        // The parts are tried level by level, and each split one notes where its halves are.
        let (mut parts, mut outcomes, most) =
            (vec![Zonotope::from_box(sides)], Vec::new(), (self.steps() / 10).max(7));
        while outcomes.len() < parts.len() {
            let pieces = outcomes
                .iter()
                .map(|(outcome, _)| if let Outcome::Tube(tube) = outcome { tube.len() } else { 0 });
            if parts.len() > most
                || pieces.sum::<usize>() >= self.most_pieces
                || self.monitor.stopped()
            {
                return None;
            }
            self.monitor.report(
                "reaching for the initial box",
                parts.len() as f64 / most as f64,
                0.0,
            );
            let level = parts[outcomes.len()..].par_iter().with_max_len(1);
            let level: Vec<_> =
                level.map(|part| self.attempt(part, &planner, &whiten)).collect::<Option<_>>()?;
            for outcome in level {
                let halves = parts.len();
                if let Outcome::Split(generator) = outcome {
                    parts.extend(parts[outcomes.len()].halves(generator));
                }
                outcomes.push((outcome, halves));
            }
        }

        let mut outcomes: Vec<_> = outcomes.into_iter().map(Some).collect();
        let (mut cover, mut waiting) = (Vec::new(), vec![0]);
        while let Some(part) = waiting.pop() {
            cover.push(match outcomes[part].take()? {
                (Outcome::Split(generator), halves) => {
                    waiting.extend([halves + 1, halves]);
                    Branch::Split(generator as u32 + 1)
                }
                (Outcome::Home(gamma), _) => landing_in(0, &gamma),
                (Outcome::Tube(tube), _) => {
                    tube.into_iter().fold(0, |parent, piece| self.pool.force(piece, parent));
                    Branch::Leaf(Inside { landing: self.pool.kept.len() as u32 - 1, witness: None })
                }
            });
        }
        Some(cover)
    }

    fn attempt(&self, part: &Zonotope, planner: &Planner, whiten: &Matrix) -> Option<Outcome> {
        if let Some(gamma) = self.homecoming(part) {
            return Some(Outcome::Home(gamma));
        }
        let plan = planner.plan(&part.center, &self.pool.members[0].piece.states.gauge, &|| {
            self.monitor.stopped()
        })?;
        let tube = |price: f64| {
            let (plan, gains) = planner.widen(&plan, &part.generators, price)?;
            self.tube(part, &plan, &gains, whiten)
        };
        let longest = (whiten * &part.generators).map(|entry| entry * entry).row_sum_tr().imax();
        Some(PRICES.into_iter().find_map(tube).map_or(Outcome::Split(longest), Outcome::Tube))
    }
}
