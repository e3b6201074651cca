//! The Taylor model of one step.

use zonocert_certfmt::{Binary, Exact, Model};
use zonocert_checker::rules::{Enclosure, Flow};
use zonocert_geometry::linear::perron_root;
use zonocert_geometry::{Aabb, Affine, Matrix, Side, Vector, Zonotope, binary, float};
use zonocert_interval::Work;
use zonocert_zonotope::AffineMap;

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

/// A model that the checker accepts, with what it concludes from it.
#[derive(Clone, Debug)]
pub struct StepModel {
    pub model: Model,
    pub flow: Flow,
    /// The flow's maps in doubles. The last is the step's end.
    pub maps: Vec<Affine>,
    /// The model's box.
    pub sides: Aabb,
}

impl StepModel {
    /// Whether the model's box holds this one, with room for the rounding of doubles.
    pub fn holds(&self, sides: &[Side]) -> bool {
        self.sides.iter().zip(sides).all(|(own, side)| {
            let inner = own.widened(-1e-9 * own.width());
            (inner.low <= side.low || (own.low == 0.0 && side.low >= 0.0))
                && (side.high <= inner.high || (own.high == 0.0 && side.high <= 0.0))
        })
    }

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
        remainder::find(self.claim, &mut model, &sensitivity, &tolerances, &work)?;
        let flow = Enclosure::new(self.claim, &model, &work)?.flow()?;
        Ok(StepModel {
            maps: flow.maps.iter().map(|map| in_doubles(map, self.claim.inputs.len())).collect(),
            sides: flow
                .region
                .iter()
                .map(|side| Side::new(float(side.low()), float(side.high())))
                .collect(),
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
        if !sides.iter().all(|side| side.low.abs() < 1e150 && side.high.abs() < 1e150) {
            return Err(NoModel::TooLarge("the reachable set is too large to bound".into()));
        }
        let n = self.claim.states.len();
        Ok(Model {
            duration: Exact(self.claim.period.0.clone() / effort.steps as u32),
            region: sides
                .iter()
                .zip(self.plant.space.sides())
                .map(|(&side, bounds)| padded(side, bounds))
                .collect(),
            increments: vec![Vec::new(); n],
            remainders: vec![Vec::new(); n],
            degree: 1,
            order: effort.order,
            cutoff: effort.cutoff,
        })
    }
}

/// The centre and radius of a side, with room for the envelope's rounding to decimals.
fn padded(side: Side, bounds: Side) -> (Binary, Binary) {
    let (middle, half) = (side.middle(), side.radius());
    let floor = if half > 0.0 { 1e-100 } else { (1e-9 * bounds.width()).clamp(1e-100, 1e-9) };
    let radius = binary((half * (1.0 + 1e-6)).max(floor) + 1e-11 * middle.abs(), 26);
    // Domains end at zero, so padding must not cross it.
    let centre = match (side.low >= 0.0, side.high <= 0.0, float(radius.0) > middle.abs()) {
        (true, _, true) => radius,
        (_, true, true) => Binary(-radius.0),
        _ => binary(middle, 40),
    };
    (centre, radius)
}

/// The noise has a column for each disturbance and then for each state's error.
fn in_doubles(map: &AffineMap, inputs: usize) -> Affine {
    let n = map.linear.len();
    let mut affine = Affine {
        matrix: Matrix::zeros(n, n + inputs),
        offset: Vector::zeros(n),
        noise: Matrix::zeros(n, map.noise.generators as usize - inputs),
    };
    for (i, (linear, noise)) in map.linear.iter().zip(&map.noise.rows).enumerate() {
        for (j, value) in linear.iter() {
            affine.matrix[(i, j as usize)] = float(value.high());
        }
        for (column, value) in noise.iter() {
            match column as usize {
                0 => affine.offset[i] = float(value.high()),
                k => affine.noise[(i, k - 1)] = float(value.high()),
            }
        }
    }
    affine
}
