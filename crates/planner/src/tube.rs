//! Reachability under feedback: follows a set of states along a plan, with a piece for each period, until it arrives.

use std::sync::Arc;

use zonocert_certfmt::Branch;
use zonocert_geometry::linear::{below, beside};
use zonocert_geometry::{Matrix, Side, Zonotope, reduce};
use zonocert_prover::{Draft, Period, Prover, Run, landing_in};

use crate::failure::NoPlan;
use crate::goal::{Arrival, Fit};
use crate::link::Link;
use crate::path::{Aim, Path, steered};
use crate::planner::{Planner, Task};
use crate::rounding::rounded_to;
use crate::settings::*;
use crate::steer::Plan;
use crate::stock::{Need, Stock};

/// Pieces that each land in the next, in doubles. Only the checker can tell whether they do.
#[derive(Clone, Debug)]
pub struct Tube {
    pub pieces: Vec<Piece>,
    /// For each piece but the last, the witness that it lands in the next.
    pub witnesses: Vec<Matrix>,
    pub arrival: Arrival,
    /// What it follows. It is a good guess for a later tube.
    pub path: Path,
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub set: Zonotope,
    pub period: Arc<Period>,
}

impl Planner<'_> {
    /// The plan's path learns what errors the models have.
    pub(crate) fn wrap(
        &self,
        plan: &mut Plan,
        task: &Task,
        stock: &mut Stock,
    ) -> Result<Tube, NoPlan> {
        let plant = &self.prover.plant;
        let floor = self.floor();
        let mut states = self.first_states(task.request);
        let (mut pieces, mut witnesses) = (Vec::new(), Vec::new());
        for k in 0..plan.path.len() {
            if self.monitor.stopped() {
                return Err(NoPlan::Stopped);
            }
            let set = self.piece(&states, plan, k, task).ok_or(NoPlan::NoRoom)?;
            let ahead = &plan.path.starts[k + 1..plan.arrival.max(k + 1)];
            let need = Need {
                piece: &set,
                ahead,
                error: task.error(),
                coarseness: task.coarseness,
                steps: self.map.steps,
            };
            let period = stock.period(self.prover, &need)?;
            let pushes = plan.survey.legs[k].motion.noise.abs().column_sum();
            let errors = (period.end.noise.abs().column_sum() - pushes).map(|error| error.max(0.0));
            if k < plan.arrival {
                plan.path.errors.splice(k..(k + 1).min(plan.path.errors.len()), [errors]);
            }
            // An input may lie on its very bound.
            let inner = Zonotope {
                center: set.center.clone(),
                generators: &set.generators * (1.0 - AT_A_BOUND),
            };
            if plant.safe.breach(&inner).or_else(|| period.breach(&plant.safe, &set)).is_some() {
                return Err(NoPlan::NoRoom);
            }
            let end = period.end.apply(&set);
            pieces.push(Piece { set, period });
            let is_due = pieces.len() >= plan.arrival || task.request.wanted.is_none();
            if let Some(arrival) = self.arrival(&end, &plan.path.aim, is_due) {
                let mut path = plan.path.clone();
                path.resize(match path.aim {
                    Aim::Goal { .. } => longer(pieces.len()).min(path.len()),
                    // A plant need not be able to stay where the claim ends.
                    Aim::Ending => pieces.len(),
                });
                return Ok(Tube { pieces, witnesses, arrival, path });
            }
            let reduced = reduce(&end.generators, &floor, task.spare, &plan.survey.legs[k].metric);
            let (reduced, gamma) = reduced.ok_or(NoPlan::Flat)?;
            witnesses.push(gamma.insert_column(0, 0.0) / SLACK);
            states = Zonotope { center: end.center, generators: reduced * SLACK };
        }
        Err(NoPlan::NoLanding)
    }

    /// A tube's pieces from the last to the first, each confirmed by the prover.
    pub fn links(&self, tube: &Tube) -> Result<Vec<Link>, NoPlan> {
        let mut links: Vec<Link> = Vec::new();
        for (k, piece) in tube.pieces.iter().enumerate().rev() {
            let link = match links.last().zip(tube.witness_into(k + 1)) {
                Some((next, gamma)) => {
                    let landing =
                        Zonotope::from_exact(&next.piece).top(self.prover.claim.states.len());
                    Link::new(self.prover, &piece.set, Arc::clone(&piece.period), gamma, &landing)
                        .ok()
                }
                None => self.last_link(piece, &tube.arrival),
            };
            links.push(link.ok_or(NoPlan::Unproved)?);
        }
        Ok(links)
    }

    fn last_link(&self, Piece { set, period }: &Piece, arrival: &Arrival) -> Option<Link> {
        let Arrival::Inside(fit) = arrival else {
            return Link::ending(self.prover, set, Arc::clone(period), &self.endings);
        };
        let landing = self.goals.with_key(fit.key)?.states.clone();
        let (period, gamma) = (Arc::clone(period), fit.gamma.clone());
        let link =
            Link::turned(self.prover, set, period, gamma, landing, fit.turns.clone()).ok()?;
        let arrival = Arrival::Inside(Fit { gamma: link.gamma.clone(), ..fit.clone() });
        Some(Link { arrival: Some(arrival), ..link })
    }

    /// These states with the inputs that the plan gives them in one period, moved to within their bounds. `None` if the
    /// feedback needs more than those.
    fn piece(
        &self,
        states: &Zonotope,
        plan: &Plan,
        period: usize,
        task: &Task,
    ) -> Option<Zonotope> {
        let (space, n) = (&self.prover.plant.space, states.dimension());
        let gain = &plan.survey.legs[period].gain;
        let mut center = steered(&plan.path.starts[period], gain, &states.center);
        let feedback = gain * &states.generators;
        let mut widths = Matrix::zeros(center.len(), space.inputs.len());
        for (j, side) in
            space.inputs.iter().enumerate().filter(|(j, _)| space.values[*j].is_empty())
        {
            let single = (SINGLE_PRECISION * center[n + j].abs()).min(side.radius() / 4.0);
            let width = (task.request.input_width * side.radius()).max(single);
            let spread = feedback.row(j).lp_norm(1);
            // An input without feedback is one interval, whose end is rounded onto its bound exactly.
            let room = (width + spread) * if spread > 0.0 { SLACK } else { 1.0 };
            let bounds = space.bounds[n + j];
            if room > bounds.radius() {
                return None;
            }
            center[n + j] = Side::clamp(bounds.widened(-room), center[n + j]);
            widths[(n + j, j)] = width;
        }
        let steered = below(states.generators.clone(), &feedback);
        Some(Zonotope { center, generators: beside(steered, &widths) })
    }

    fn arrival(&self, end: &Zonotope, aim: &Aim, is_thorough: bool) -> Option<Arrival> {
        let may_end = self.prover.plant.safe.has_ended(end.center.as_slice());
        let ended = || self.endings.prove(end).map(Arrival::Ended);
        self.fit(end, aim, 0.0, is_thorough).map(Arrival::Inside).or_else(|| may_end.then(ended)?)
    }
}

impl Tube {
    /// Rounds the pieces and adds them, in order, under keys from `first` on.
    pub fn add_to(&self, prover: &Prover, draft: &mut Draft, first: usize) {
        for (k, Piece { set, period }) in self.pieces.iter().enumerate() {
            let leaf = match self.witness_into(k + 1) {
                Some(gamma) => landing_in(first + k + 1, &gamma),
                None => self.arrival.leaf(),
            };
            let run = Run::new(Arc::clone(period), vec![leaf]);
            draft.add_piece(
                first + k,
                rounded_to(prover.claim, set, TUBE_DIGITS),
                vec![Branch::Leaf(run)],
            );
        }
    }

    /// With a row for each generator of that piece, if there is one.
    fn witness_into(&self, piece: usize) -> Option<Matrix> {
        let count = self.pieces.get(piece)?.set.generators.ncols();
        Some(self.witnesses.get(piece - 1)?.clone().resize_vertically(count, 0.0))
    }
}
