//! Where tubes come from.

use zonocert_certfmt::{Leaf, PieceProof};
use zonocert_checker::Verified;
use zonocert_geometry::{Aabb, Zonotope};
use zonocert_planner::{Goals, NoPlan, Path, Planner, Request, Stock, Tube, Wanted};
use zonocert_plant::{Plant, Space};
use zonocert_prover::{Prover, leaves};
use zonocert_watch::Monitor;

/// The share of each input's radius that a piece leaves free, so that it holds doubles. More would widen the tube.
const INPUT_WIDTH: f64 = 1e-4;
/// A bound that is more than this many widths of the envelope from it says nothing of the scale. An envelope may need little of
/// an input that a way back needs in full, so the inputs get more.
const STATES_AROUND: f64 = 2.0;
const INPUTS_AROUND: f64 = 50.0;

/// It is not trusted: it may fail, panic, propose nonsense or never return.
pub trait Search: Send {
    /// A tube whose first piece should hold the state, with inputs near the wanted ones. Its landings have their numbers in
    /// the certificate for keys.
    fn tube(
        &mut self,
        prover: &Prover,
        state: &[f64],
        wanted: Wanted,
        monitor: &dyn Monitor,
    ) -> Result<Tube, NoPlan>;
}

/// The planner, with what it keeps between calls.
pub struct Planning {
    periods: usize,
    goals: Goals,
    stock: Stock,
    last: Option<Path>,
}

impl Planning {
    pub fn new(verified: &Verified, periods: usize) -> Planning {
        let certificate = verified.certificate();
        let pieces = certificate.envelope.iter().zip(&certificate.proof.pieces).enumerate();
        let pieces = pieces.map(|(k, (piece, proof))| (piece, lands_in(proof, k)));
        let targets = certificate.proof.targets.iter().map(|target| (&target.states, true));
        let landing = |(key, (exact, is_home))| (key, Zonotope::from_exact(exact), is_home);
        let landings = pieces.chain(targets).enumerate().map(landing);
        let goals = Goals::new(&plant(verified).space, landings);
        Planning { periods, goals, stock: Stock::default(), last: None }
    }
}

impl Search for Planning {
    fn tube(
        &mut self,
        prover: &Prover,
        state: &[f64],
        wanted: Wanted,
        monitor: &dyn Monitor,
    ) -> Result<Tube, NoPlan> {
        let mut state = state.to_vec();
        prover.plant.space.wrap(&mut state);
        let request = Request {
            start: Zonotope::from(&Aabb::point(&state)),
            periods: self.periods,
            input_width: INPUT_WIDTH,
            wanted: Some(wanted),
            earlier: self.last.as_ref(),
        };
        let tube = Planner::new(prover, &self.goals, monitor).tube(&request, &mut self.stock)?;
        self.last = Some(tube.path.clone());
        Ok(tube)
    }
}

fn lands_in(proof: &PieceProof, landing: usize) -> bool {
    let mut ends = leaves(&proof.runs).flat_map(|run| leaves(&run.cover));
    ends.any(|leaf| matches!(leaf, Leaf::Inside(inside) if inside.landing as usize == landing))
}

/// The certificate's plant, scaled to the surroundings of its envelope.
pub fn plant(verified: &Verified) -> Plant {
    let pieces = verified.certificate().envelope.iter().map(Zonotope::from_exact);
    let boxes: Vec<Aabb> = pieces.map(|piece| piece.bounding_box()).collect();
    let space = Space::new(verified.claim());
    let mut sides = space.starts().to_vec();
    for (j, hull) in Aabb::around(&boxes).iter().enumerate() {
        let widths = if j < space.states.len() { STATES_AROUND } else { INPUTS_AROUND };
        let side = hull.widened(widths * hull.width()).within(space.bounds[j]);
        if side.width() > 0.0 && !space.angles.contains(&j) && space.listed(j).is_empty() {
            sides[j] = side;
        }
    }
    let inputs = sides.split_off(space.states.len());
    Plant::within(verified.claim(), space.within(sides.into(), inputs.into()))
}
