//! The Taylor model of one step.

use zonocert_certfmt::{Binary, Exact, Model};
use zonocert_checker::rules::{Enclosure, Flow};
use zonocert_checker::{Failure, Premise};
use zonocert_interval::Work;
use zonocert_plant::{Matrix, Vector, Zonotope, binary, float};

use zonocert_zonotope::AffineMap;

use crate::picard::{self, Picard};
use crate::{Affine, Effort, NoModel, Prover, remainder};

/// The work after which the search for one model gives up.
const WORK: u64 = 400_000_000;

/// A model that the checker accepts, with what it concludes from it.
#[derive(Clone, Debug)]
pub struct StepModel {
    pub model: Model,
    pub flow: Flow,
    /// The flow's maps in doubles. The last is the step's end.
    pub maps: Vec<Affine>,
    /// `(low, high)` of the model's box.
    pub sides: Vec<(f64, f64)>,
}

impl StepModel {
    /// Whether the model's box holds this one, with room for the rounding of doubles.
    pub fn holds(&self, sides: &[(f64, f64)]) -> bool {
        self.sides.iter().zip(sides).all(|(&(least, most), &(low, high))| {
            let room = 1e-9 * (most - least);
            (least + room <= low || (least == 0.0 && low >= 0.0))
                && (high <= most - room || (most == 0.0 && high <= 0.0))
        })
    }
}

impl From<Failure> for NoModel {
    fn from(failure: Failure) -> NoModel {
        match failure.premise {
            Premise::EncloseDomain => NoModel::Domain(failure.message),
            _ => NoModel::TooLarge(failure.message),
        }
    }
}

/// `(low, high)` of the box around a zonotope.
pub(crate) fn sides(zonotope: &Zonotope) -> Vec<(f64, f64)> {
    zonotope
        .center
        .iter()
        .zip(&zonotope.radii())
        .map(|(center, radius)| (center - radius, center + radius))
        .collect()
}

impl Prover<'_> {
    /// A model of one of the period's `effort.steps` steps, on a box in `(x, u)` a hair larger than the one given.
    pub fn model(&self, sides: &[(f64, f64)], effort: Effort) -> Result<StepModel, NoModel> {
        let work = Work::new(WORK);
        let mut model = self.blank(sides, effort)?;
        let Picard { sensitivity, tolerances } = picard::iterate(self.claim, &mut model, &work)?;
        remainder::find(self.claim, &mut model, &sensitivity, &tolerances, &work)?;
        let flow = Enclosure::new(self.claim, &model, &work)?.flow()?;
        Ok(StepModel {
            maps: flow.maps.iter().map(|map| in_doubles(map, self.claim.inputs.len())).collect(),
            sides: flow.region.iter().map(|side| (float(side.low()), float(side.high()))).collect(),
            model,
            flow,
        })
    }

    /// See [`picard::sensitivity`].
    pub(crate) fn sensitivity(
        &self,
        sides: &[(f64, f64)],
        effort: Effort,
    ) -> Result<Matrix, NoModel> {
        let (model, work) = (self.blank(sides, effort)?, Work::new(WORK));
        Ok(picard::sensitivity(&model, &Enclosure::new(self.claim, &model, &work)?.slopes()?))
    }

    /// The model of a plant that stands still.
    fn blank(&self, sides: &[(f64, f64)], effort: Effort) -> Result<Model, NoModel> {
        if !sides.iter().all(|(low, high)| low.abs() < 1e150 && high.abs() < 1e150) {
            return Err(NoModel::TooLarge("the reachable set is too large to bound".into()));
        }
        let n = self.claim.states.len();
        Ok(Model {
            duration: Exact(self.claim.period.0.clone() / effort.steps as u32),
            region: sides
                .iter()
                .zip(self.plant.sides())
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
fn padded((low, high): (f64, f64), (least, most): (f64, f64)) -> (Binary, Binary) {
    let (middle, half) = ((low + high) / 2.0, (high - low) / 2.0);
    let floor = if half > 0.0 { 1e-100 } else { (1e-9 * (most - least)).clamp(1e-100, 1e-9) };
    let radius = binary((half * (1.0 + 1e-6)).max(floor) + 1e-11 * middle.abs(), 26);
    // Domains end at zero, so padding must not cross it.
    let centre = match (low >= 0.0, high <= 0.0, float(radius.0) > middle.abs()) {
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
