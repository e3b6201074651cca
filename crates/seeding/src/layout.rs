//! What is fixed before the program is solved: which states stand, which inputs switch, and the generators' directions.

use zonocert_geometry::{Aabb, Matrix, Side, Vector};
use zonocert_plant::Plant;

/// An input with listed values. It takes the first on the low half of its generator, and the second on the high half.
#[derive(Clone, Copy, PartialEq)]
pub struct Switch {
    pub coordinate: usize,
    pub values: [f64; 2],
}

/// The generators are, in order: one for each switch, the other directions, one for each standing state, and one for
/// each input with a range.
pub struct Layout {
    /// The box in `(x, u)` to stay in. A standing state takes all of its side.
    pub window: Aabb,
    /// An equilibrium within it.
    pub rest: Vector,
    pub standing: Vec<usize>,
    pub switches: Vec<Switch>,
    pub moving: Vec<usize>,
    /// The inputs with a range, by their coordinates.
    pub ranged: Vec<usize>,
}

/// The directions of the generators, with a row for each state that moves.
pub struct Directions {
    pub columns: Matrix,
    /// Takes those states to a measure in which each direction has length 1.
    pub whiten: Matrix,
}

impl Layout {
    pub fn new(
        plant: &Plant,
        window: Aabb,
        rest: Vector,
        standing: &[usize],
        switches: Vec<Switch>,
    ) -> Layout {
        let n = plant.space.states.len();
        let moving = (0..n).filter(|i| !standing.contains(i)).collect();
        let ranged = (n..window.len()).filter(|&j| plant.space.listed(j).is_empty()).collect();
        Layout { window, rest, standing: standing.to_vec(), switches, moving, ranged }
    }

    /// A *slice* is one half along each switch's generator.
    pub fn slices(&self) -> usize {
        1 << self.switches.len()
    }

    /// 0 if a slice is on the low half of a switch, and otherwise 1. The first switch is the slowest to change.
    pub fn half(&self, slice: usize, switch: usize) -> usize {
        slice >> (self.switches.len() - 1 - switch) & 1
    }

    /// A box, with the values that the switches have in one slice.
    pub fn sliced(&self, region: &Aabb, slice: usize) -> Aabb {
        let mut region = region.clone();
        for (k, switch) in self.switches.iter().enumerate() {
            region[switch.coordinate] = Side::point(switch.values[self.half(slice, k)]);
        }
        region
    }

    /// The coordinates that are no unknowns.
    pub fn fixed(&self) -> Vec<usize> {
        self.standing
            .iter()
            .copied()
            .chain(self.switches.iter().map(|own| own.coordinate))
            .collect()
    }
}
