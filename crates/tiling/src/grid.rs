//! A regular grid over the window. It owns the wrapping of angles, whose turn is 2 long.

use zonocert_geometry::Point;

/// The nodes that an axis has beside those of the window, so that a set's edge on a bound has neighbours outside.
const PADDING: usize = 4;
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
    /// The first node, and the reciprocal of the spacing.
    origin: [f64; N],
    density: f64,
}

/// A cell of the grid, and a point in it.
pub struct Location<const N: usize> {
    /// The node at the cell's low corner, and the step from there to the high one along each axis.
    low: usize,
    steps: [isize; N],
    /// Where the point lies along each axis, from 0 to 1.
    within: [f64; N],
    /// How far it lies beyond the outermost nodes.
    pub beyond: f64,
}

impl<const N: usize> Grid<N> {
    /// A grid of about `cells^N` cubes over a window with these radii, and some beyond along the axes that do not wrap.
    pub fn new(cells: usize, radii: [f64; N], wraps: [bool; N]) -> Self {
        let cells = (cells as f64 / radii.iter().product::<f64>().powf(1.0 / N as f64)).round();
        let padding = |axis: usize| if wraps[axis] { 0 } else { PADDING };
        let sides: [usize; N] =
            std::array::from_fn(|axis| (cells * radii[axis]).ceil() as usize + padding(axis));
        let strides = std::array::from_fn(|axis| sides[..axis].iter().product());
        let origin = sides.map(|side| -((side - 1) as f64) / cells);
        Grid { spacing: 2.0 / cells, wraps, sides, strides, origin, density: cells / 2.0 }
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
        let place = self.place(node);
        Point::from_fn(|axis, _| self.origin[axis] + place[axis] as f64 * self.spacing)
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

    /// The cell nearest to `x`.
    #[inline(always)]
    pub fn locate(&self, x: &Point<N>) -> Location<N> {
        let mut location = Location { low: 0, steps: [0; N], within: [0.0; N], beyond: 0.0 };
        for axis in 0..N {
            let (side, stride) = (self.sides[axis] as u32, self.strides[axis]);
            let cells = side.wrapping_sub(u32::from(!self.wraps[axis]));
            let mut along = (x[axis] - self.origin[axis]) * self.density;
            if !(along >= 0.0 && along < f64::from(cells)) {
                along = self.nearest(axis, along, f64::from(cells));
                if !self.wraps[axis] {
                    location.beyond = location.beyond.max(x[axis].abs() + self.origin[axis]);
                }
            }
            let cell = along as u32;
            let offset = (cell as usize).wrapping_mul(stride);
            location.low = location.low.wrapping_add(offset);
            let is_last = cell.wrapping_add(1) == side;
            location.steps[axis] = if is_last { offset.wrapping_neg() } else { stride } as isize;
            location.within[axis] = along - f64::from(cell);
        }
        location
    }

    /// The position within an axis of this many cells that stands for one outside it.
    #[cold]
    fn nearest(&self, axis: usize, along: f64, cells: f64) -> f64 {
        let along = if self.wraps[axis] { along - cells * (along / cells).floor() } else { along };
        along.max(0.0).min(cells - 1e-9)
    }
}

impl<const N: usize> Location<N> {
    /// The nodes at the cell's corners, and their weights for multilinear interpolation. The corner that is high along an
    /// axis has that axis's bit set. Those past the `2^N`-th are unused.
    #[inline(always)]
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

    /// The values at the cell's corners, in the same order.
    #[inline(always)]
    fn gather(&self, values: &[f64]) -> [f64; CORNERS] {
        let nodes = self.corners().0;
        let mut own = [0.0; CORNERS];
        (0..1 << N).for_each(|bits| own[bits] = values[nodes[bits]]);
        own
    }

    /// The greatest mixed second difference of the values on a face of the cell. It is zero if they are affine.
    pub fn twist(&self, values: &[f64]) -> f64 {
        let (own, mut most) = (self.gather(values), 0.0_f64);
        for (a, b) in (0..N).flat_map(|i| (0..i).map(move |j| (1 << i, 1 << j))) {
            for low in (0..1 << N).filter(|low| low & (a | b) == 0) {
                most = most.max((own[low] + own[low | a | b] - own[low | a] - own[low | b]).abs());
            }
        }
        most
    }

    /// The interpolant of a value at each node.
    #[inline(always)]
    pub fn value(&self, values: &[f64]) -> f64 {
        self.value_and_changes(values).0
    }

    /// The same, and its change across the cell along each axis.
    #[inline(always)]
    pub fn value_and_changes(&self, values: &[f64]) -> (f64, Point<N>) {
        // One axis at a time is interpolated away, in the values and in their changes along the axes before it.
        let mut own = self.gather(values);
        let mut changes = [[0.0; CORNERS]; N];
        for axis in (0..N).rev() {
            for low in 0..1 << axis {
                let high = low | 1 << axis;
                changes[axis][low] = own[high] - own[low];
                own[low] += self.within[axis] * changes[axis][low];
                for earlier in &mut changes[axis + 1..] {
                    earlier[low] += self.within[axis] * (earlier[high] - earlier[low]);
                }
            }
        }
        (own[0], Point::from_fn(|axis, _| changes[axis][0]))
    }
}
