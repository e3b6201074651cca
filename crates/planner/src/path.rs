//! A path, and where it is headed.

use zonocert_geometry::{Matrix, Vector};

/// The states and inputs at the start of each period, with every disturbance in the middle of its bounds. While it is
/// being improved, a period need not end where the next one starts.
#[derive(Clone, Debug)]
pub struct Path {
    pub(crate) starts: Vec<Vector>,
    /// The states after the last period.
    pub(crate) end: Vector,
    pub(crate) aim: Aim,
    /// For each of the first periods, what its model added to each state when a tube was last wrapped around the path.
    pub(crate) errors: Vec<Vector>,
}

#[derive(Clone, Debug)]
pub(crate) enum Aim {
    /// By its place among the goals. The anchor is about the factors of the path's end in it.
    Goal { place: usize, anchor: Vector },
    /// A state where the claim ends.
    Ending,
}

impl Path {
    /// Of no periods.
    pub(crate) fn at(state: Vector, aim: Aim) -> Path {
        Path { starts: vec![], end: state, aim, errors: vec![] }
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len()
    }

    /// The states after this many periods.
    pub(crate) fn state(&self, periods: usize) -> Vector {
        match self.starts.get(periods) {
            Some(start) => start.rows(0, self.end.len()).into(),
            None => self.end.clone(),
        }
    }

    /// The inputs of the first period.
    pub fn first_inputs(&self) -> &[f64] {
        &self.starts[0].as_slice()[self.end.len()..]
    }

    /// Cuts it off after this many periods, or repeats its end until it has them.
    pub(crate) fn resize(&mut self, periods: usize) {
        self.end = self.state(periods);
        let mut last = self.starts[self.len() - 1].clone();
        last.rows_mut(0, self.end.len()).copy_from(&self.end);
        self.starts.resize(periods, last);
        self.errors.truncate(periods);
    }
}

/// States and then inputs.
pub(crate) fn start(state: &Vector, inputs: &[f64]) -> Vector {
    Vector::from_iterator(state.len() + inputs.len(), state.iter().chain(inputs).copied())
}

/// A state near a path's start, with the inputs that the gain gives it.
pub(crate) fn steered(near: &Vector, gain: &Matrix, state: &Vector) -> Vector {
    let n = state.len();
    start(state, (near.rows_range(n..) + gain * (state - near.rows(0, n))).as_slice())
}
