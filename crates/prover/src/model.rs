//! The Taylor model of one step.

use zonocert_certfmt::{Binary, Exact, Model};
use zonocert_checker::rules::{Enclosure, Flow};
use zonocert_geometry::linear::perron_root;
use zonocert_geometry::{Aabb, Affine, Matrix, Side, Zonotope, binary, float};
use zonocert_interval::Work;

use crate::doubles;
use crate::effort::Effort;
use crate::picard::{self, Picard};
use crate::prover::Prover;
use crate::remainder;
use crate::shortfall::NoModel;

/// The work after which the search for one model gives up.
const WORK: u64 = 400_000_000;
/// By default, a step lasts at most this many time constants of the fastest mode, and a period has at most so many steps.
const STEP_LENGTH: f64 = 1.25;
const MOST_STEPS: usize = 2000;
/// The share by which a box is wider than what it must hold.
const PADDING: f64 = 1e-6;

/// A model that the checker accepts, with what it concludes from it.
#[derive(Clone, Debug)]
pub struct StepModel {
    pub model: Model,
    pub flow: Flow,
    /// The flow's maps in doubles. The last is the step's end.
    pub maps: Vec<Affine>,
    /// The model's box.
    pub sides: Aabb,
    /// About the units of work that the checker spends on it.
    pub work: u64,
}

impl StepModel {
    /// The number of terms of its polynomials.
    pub fn terms(&self) -> usize {
        self.model.increments.iter().map(Vec::len).sum()
    }
}

impl Prover<'_> {
    /// A model of one of the period's `effort.steps` steps, on a box in `(x, u)` a hair larger than the one given.
    pub fn model(&self, sides: &[Side], effort: Effort) -> Result<StepModel, NoModel> {
        let work = Work::new(WORK);
        let mut model = self.blank(sides, effort)?;
        let Picard { sensitivity, tolerances } = picard::iterate(self.claim, &mut model, &work)?;
        let (slopes, face_work) =
            remainder::find(self.claim, &mut model, &sensitivity, &tolerances, &work)?;
        let left = work.left();
        let flow = Enclosure::new(self.claim, &model, &work)?.flow(&slopes)?;
        Ok(StepModel {
            maps: flow.maps.iter().map(|map| doubles::map(map, self.claim.inputs.len())).collect(),
            sides: flow.region.iter().map(|&side| Side::from(side)).collect(),
            work: face_work + left - work.left(),
            model,
            flow,
        })
    }

    /// A good default for a zonotope in `(x, u)`.
    pub fn effort(&self, region: &Zonotope) -> Effort {
        let cutoff = if self.plant.field.is_linear { 20 } else { 13 };
        let single = Effort { steps: 1, order: 3, cutoff };
        let slopes = self.sensitivity(&region.bounding_box(), single);
        let speed = slopes.map_or(0.0, |slopes| perron_root(&slopes.abs()));
        Effort { steps: ((speed / STEP_LENGTH).ceil() as usize).clamp(1, MOST_STEPS), ..single }
    }

    /// See [`picard::sensitivity`].
    fn sensitivity(&self, sides: &[Side], effort: Effort) -> Result<Matrix, NoModel> {
        let (model, work) = (self.blank(sides, effort)?, Work::new(WORK));
        Ok(picard::sensitivity(&model, &Enclosure::new(self.claim, &model, &work)?.slopes()?))
    }

    /// The model of a plant that stands still.
    fn blank(&self, sides: &[Side], effort: Effort) -> Result<Model, NoModel> {
        let n = self.claim.states.len();
        Ok(Model {
            duration: Exact(self.claim.period.0.clone() / effort.steps as u32),
            region: self.region(sides)?,
            increments: vec![Vec::new(); n],
            remainders: vec![Vec::new(); n],
            degree: 1,
            order: effort.order,
            cutoff: effort.cutoff,
            standstill: true,
        })
    }

    /// The centres and radii of a box a hair larger than this one.
    pub(crate) fn region(&self, sides: &[Side]) -> Result<Vec<(Binary, Binary)>, NoModel> {
        if !sides.iter().all(|side| side.low.abs() < 1e150 && side.high.abs() < 1e150) {
            return Err(NoModel::TooLarge("the reachable set is too large to bound".into()));
        }
        let center: Vec<f64> = sides.iter().map(|side| side.middle()).collect();
        // An input may sit on a bound of zero, where the checker's rounding needs room too, unless a domain ends there.
        let may_cross_zero = |j: usize| {
            let mut point = self.plant.space.calm(&center);
            point[j] = -PADDING * center[j];
            j >= self.claim.states.len() && self.plant.field.drift(&point).sum().is_finite()
        };
        let bounds = self.plant.space.sides().enumerate();
        Ok(sides
            .iter()
            .zip(bounds)
            .map(|(&side, (j, bounds))| padded(side, bounds, || may_cross_zero(j)))
            .collect())
    }
}

/// The centre and radius of a side, with room for the envelope's rounding to decimals.
fn padded(side: Side, bounds: Side, may_cross_zero: impl Fn() -> bool) -> (Binary, Binary) {
    let (middle, half) = (side.middle(), side.radius());
    let floor = if half > 0.0 { 1e-100 } else { (1e-9 * bounds.width()).clamp(1e-100, 1e-9) };
    let radius = binary((half * (1.0 + PADDING)).max(floor) + 1e-11 * middle.abs(), 26);
    // Domains end at zero, so padding must not cross it.
    let centre = match (
        side.low >= 0.0,
        side.high <= 0.0,
        float(radius.0) > middle.abs() && !may_cross_zero(),
    ) {
        (true, _, true) => radius,
        (_, true, true) => Binary(-radius.0),
        _ => binary(middle, 40),
    };
    (centre, radius)
}
