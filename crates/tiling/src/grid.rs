//! A regular grid over the window. It owns the wrapping of angles, whose turn is 2 long.

use zonocert_geometry::Point;

/// The cells on each side of `[-1, 1]`, so that a set's edge on a bound has neighbours outside.
const PADDING: f64 = 1.5;
/// The corners of a box in up to three dimensions.
pub const CORNERS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Grid<const N: usize> {
    pub spacing: f64,
    /// Which axes are angles.
    pub wraps: [bool; N],
    /// The nodes along each axis, and the difference between the numbers of neighbours.
    sides: [usize; N],
    strides: [usize; N],
    origin: f64,
}

/// A cell of the grid, and a point in it.
pub struct Location<const N: usize> {
    /// The node at the cell's low corner, and the step from there to the high one along each axis.
    low: usize,
    steps: [isize; N],
    /// Where the point lies along each axis, from 0 to 1.
    within: [f64; N],
}

impl<const N: usize> Grid<N> {
    /// A grid with `cells` cells across `[-1, 1]`, and some beyond along the axes that do not wrap.
    pub fn new(cells: usize, wraps: [bool; N]) -> Self {
        let spacing = 2.0 / cells as f64;
        let sides = wraps.map(|wraps| if wraps { cells } else { cells + 4 });
        let strides = std::array::from_fn(|axis| sides[..axis].iter().product());
        Grid { spacing, wraps, sides, strides, origin: -1.0 - PADDING * spacing }
    }

    pub fn len(&self) -> usize {
        self.sides.iter().product()
    }

    pub fn place(&self, node: usize) -> [usize; N] {
        let (mut rest, mut place) = (node as u32, [0; N]);
        for (index, side) in place.iter_mut().zip(self.sides) {
            *index = (rest % side as u32) as usize;
            rest /= side as u32;
        }
        place
    }

    pub fn point(&self, node: usize) -> Point<N> {
        self.place(node).map(|k| self.origin + k as f64 * self.spacing).into()
    }

    /// The point that is whole turns from `x`, and nearest to `near`.
    pub fn image(&self, x: &Point<N>, near: &Point<N>) -> Point<N> {
        let turned = |i: usize| x[i] - 2.0 * ((x[i] - near[i]) / 2.0).round();
        Point::from_fn(|i, _| if self.wraps[i] { turned(i) } else { x[i] })
    }

    /// The place before this one along an axis, and the place after it. Where the grid ends, that is the place itself.
    #[inline]
    fn beside(&self, axis: usize, index: usize) -> [usize; 2] {
        let last = self.sides[axis] - 1;
        let [below, above] = if self.wraps[axis] { [last, 0] } else { [0, last] };
        [if index > 0 { index - 1 } else { below }, if index < last { index + 1 } else { above }]
    }

    /// The nodes [beside](Grid::beside) this one, along each axis.
    #[inline]
    pub fn neighbours(&self, node: usize) -> [[usize; 2]; N] {
        let mut neighbours = [[node; 2]; N];
        for (axis, index) in self.place(node).into_iter().enumerate() {
            let [before, after] = self.beside(axis, index);
            let line = node - index * self.strides[axis];
            neighbours[axis] =
                [line + before * self.strides[axis], line + after * self.strides[axis]];
        }
        neighbours
    }

    /// The bits that are set at each node or beside it along an axis.
    pub fn dilate(&self, axis: usize, bits: &[u8]) -> Vec<u8> {
        let (stride, side) = (self.strides[axis], self.sides[axis]);
        let mut dilated = Vec::with_capacity(bits.len());
        for slab in bits.chunks(stride * side) {
            for index in 0..side {
                let [before, after] = self.beside(axis, index).map(|other| &slab[other * stride..]);
                let own = &slab[index * stride..][..stride];
                dilated.extend((0..stride).map(|k| before[k] | own[k] | after[k]));
            }
        }
        dilated
    }

    /// How far a point lies beyond the outermost nodes.
    #[inline]
    pub fn beyond(&self, x: &Point<N>) -> f64 {
        let mut beyond = 0.0_f64;
        for axis in (0..N).filter(|&axis| !self.wraps[axis]) {
            beyond = beyond.max(x[axis].abs() + self.origin);
        }
        beyond
    }

    /// The cell nearest to `x`.
    #[inline(always)]
    pub fn locate(&self, x: &Point<N>) -> Location<N> {
        let mut location = Location { low: 0, steps: [0; N], within: [0.0; N] };
        for axis in 0..N {
            let (side, stride) = (self.sides[axis], self.strides[axis]);
            let mut along = (x[axis] - self.origin) / self.spacing;
            if self.wraps[axis] && !(0.0..side as f64).contains(&along) {
                along = along.rem_euclid(side as f64);
            }
            let cells = if self.wraps[axis] { side } else { side - 1 };
            let along = along.max(0.0).min(cells as f64);
            let cell = (along as u32 as usize).min(cells - 1);
            location.low += cell * stride;
            location.steps[axis] =
                if cell + 1 < side { stride as isize } else { -((cell * stride) as isize) };
            location.within[axis] = along - cell as f64;
        }
        location
    }
}

impl<const N: usize> Location<N> {
    /// The nodes at the cell's corners, and their weights for multilinear interpolation. The corner that is high along an
    /// axis has that axis's bit set. Those past the `2^N`-th are unused.
    #[inline]
    fn corners(&self) -> ([usize; CORNERS], [f64; CORNERS]) {
        let (mut nodes, mut weights) = ([self.low; CORNERS], [1.0; CORNERS]);
        for axis in 0..N {
            for bits in 0..1 << axis {
                nodes[bits | 1 << axis] = nodes[bits].wrapping_add_signed(self.steps[axis]);
                weights[bits | 1 << axis] = weights[bits] * self.within[axis];
                weights[bits] *= 1.0 - self.within[axis];
            }
        }
        (nodes, weights)
    }

    /// Each corner, with its weight.
    #[inline]
    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> + use<N> {
        let (nodes, weights) = self.corners();
        (0..1 << N).map(move |bits| (nodes[bits], weights[bits]))
    }

    /// The interpolant of a value at each node.
    #[inline]
    pub fn value(&self, values: &[f64]) -> f64 {
        let (nodes, weights) = self.corners();
        let mut sum = 0.0;
        for bits in 0..1 << N {
            sum += weights[bits] * values[nodes[bits]];
        }
        sum
    }

    /// The same, and its change across the cell along each axis.
    #[inline]
    pub fn value_and_changes(&self, values: &[f64]) -> (f64, Point<N>) {
        let (nodes, weights) = self.corners();
        let (mut sum, mut changes) = (0.0, [0.0; N]);
        for bits in 0..1 << N {
            sum += weights[bits] * values[nodes[bits]];
            for (axis, change) in changes.iter_mut().enumerate() {
                // The two ends of an edge together have the weight of that edge.
                let (low, high) = (bits & !(1 << axis), bits | 1 << axis);
                *change += weights[bits] * (values[nodes[high]] - values[nodes[low]]);
            }
        }
        (sum, changes.into())
    }
}
