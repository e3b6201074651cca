//! The problem in coordinates where every state's and input's bounds are `[-1, 1]`, so that units do not matter.

use std::collections::BTreeSet;

use zonocert_certfmt::{Claim, Node};
use zonocert_plant::{Halfspaces, Matrix, Plant, Vector, Zonotope};
use zonocert_prover::Affine;

/// `Σ coefficient · y[coordinate] <= limit`, with coefficients whose sizes add up to 1.
pub struct Halfspace {
    pub normal: Vec<(usize, f64)>,
    pub limit: f64,
}

/// A *coordinate* counts the states and then the inputs.
pub struct Frame {
    pub plant: Plant,
    pub states: usize,
    pub coordinates: usize,
    pub middle: Vector,
    pub unit: Vector,
    /// The bounds and constraints of the states, then those of the inputs.
    pub halfspaces: Vec<Halfspace>,
    /// The initial box's centre and radii.
    pub initial: Option<(Vector, Vector)>,
    /// For each state, the coordinates that its derivative names.
    pub reads: Vec<Vec<usize>>,
}

impl Frame {
    pub fn new(claim: &Claim) -> Frame {
        let plant = Plant::new(claim);
        let (states, coordinates) = (plant.states.len(), plant.states.len() + plant.inputs.len());
        let bounds = Zonotope::from_box(&[&plant.states[..], &plant.inputs].concat());
        let unit = bounds.radii().map(|radius| if radius > 0.0 { radius } else { 1.0 });
        let middle = bounds.center;
        let initial = plant.old_initial.as_deref().map(Zonotope::from_box).map(|initial| {
            let unit = unit.rows(0, states);
            let center = (&initial.center - middle.rows(0, states)).component_div(&unit);
            (center, initial.radii().component_div(&unit))
        });
        let mut halfspaces = scaled(&plant.old_safe, 0, &middle, &unit);
        halfspaces.extend(scaled(&plant.admissible, states, &middle, &unit));
        let named = |&node: &u32| variables(claim, node).range(..coordinates).copied().collect();
        let reads = claim.dynamics.iter().map(named).collect();
        Frame { plant, states, coordinates, middle, unit, halfspaces, initial, reads }
    }

    /// The lowest and highest value of each coordinate, by the halfspaces that name it alone.
    pub fn walls(&self) -> Vec<(f64, f64)> {
        let mut walls = vec![(-1.0_f64, 1.0_f64); self.coordinates];
        for side in &self.halfspaces {
            match side.normal[..] {
                [(k, a)] if a > 0.0 => walls[k].1 = walls[k].1.min(side.limit),
                [(k, _)] => walls[k].0 = walls[k].0.max(-side.limit),
                _ => {}
            }
        }
        walls
    }

    pub fn physical(&self, zonotope: &Zonotope) -> Zonotope {
        let mut generators = zonotope.generators.clone();
        generators.column_iter_mut().for_each(|mut g| g.component_mul_assign(&self.unit));
        Zonotope { center: &self.middle + zonotope.center.component_mul(&self.unit), generators }
    }

    /// The plant's point at these coordinates, with every disturbance in the middle of its bounds.
    pub fn point(&self, at: &Vector) -> Vec<f64> {
        let calm = self.plant.disturbances.iter().map(|(low, high)| (low + high) / 2.0);
        (&self.middle + at.component_mul(&self.unit)).iter().copied().chain(calm).collect()
    }

    pub fn scale(&self, map: &Affine) -> Map {
        let (n, unit) = (self.states, &self.unit);
        let offset = &map.offset + &map.matrix * &self.middle - self.middle.rows(0, n);
        let entry = |i, j| map.matrix[(i, j)] * unit[j] / unit[i];
        Map {
            matrix: Matrix::from_fn(n, self.coordinates, entry),
            offset: offset.component_div(&unit.rows(0, n)),
            noise: Matrix::from_fn(n, map.noise.ncols(), |i, j| map.noise[(i, j)] / unit[i]),
        }
    }
}

/// One of the prover's affine maps, in the frame's coordinates.
pub struct Map {
    pub matrix: Matrix,
    pub offset: Vector,
    pub noise: Matrix,
}

impl Halfspace {
    /// How far inside the point is.
    pub fn room(&self, point: &Vector) -> f64 {
        self.limit - self.normal.iter().map(|&(k, a)| a * point[k]).sum::<f64>()
    }
}

fn scaled(set: &Halfspaces, first: usize, middle: &Vector, unit: &Vector) -> Vec<Halfspace> {
    let halfspace = |i: usize| {
        let row = set.normals.row(i);
        let terms: Vec<_> = (first..).zip(row.iter().copied()).filter(|t| t.1 != 0.0).collect();
        let size: f64 = terms.iter().map(|&(k, a)| a.abs() * unit[k]).sum();
        let limit = set.limits[i] - terms.iter().map(|&(k, a)| a * middle[k]).sum::<f64>();
        let normal = terms.iter().map(|&(k, a)| (k, a * unit[k] / size)).collect();
        (size > 0.0).then(|| Halfspace { normal, limit: limit / size })
    };
    (0..set.limits.len()).filter_map(halfspace).collect()
}

/// The variables under a node.
pub fn variables(claim: &Claim, node: u32) -> BTreeSet<usize> {
    let (mut seen, mut found, mut open) = (BTreeSet::new(), BTreeSet::new(), vec![node]);
    while let Some(next) = open.pop() {
        if seen.insert(next) {
            match &claim.nodes[next as usize] {
                Node::Variable(index) => _ = found.insert(*index as usize),
                other => open.extend(other.operands()),
            }
        }
    }
    found
}
