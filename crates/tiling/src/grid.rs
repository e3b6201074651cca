//! A regular grid over the window.

use zonocert_geometry::Point;

/// The cells on each side of `[-1, 1]`, so that a set's edge on a bound has neighbours outside.
const PADDING: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Grid<const N: usize> {
    pub spacing: f64,
    /// The nodes along each axis.
    side: usize,
    origin: f64,
}

/// A cell of the grid, and a point in it.
pub struct Location<const N: usize> {
    /// The node at the cell's low corner, and the step from there to the high one along each axis.
    low: usize,
    steps: [isize; N],
    /// Where the point lies along each axis, from 0 to 1.
    pub within: [f64; N],
}

impl<const N: usize> Grid<N> {
    /// A grid with `cells` cells across `[-1, 1]`, and some beyond.
    pub fn new(cells: usize) -> Self {
        let spacing = 2.0 / cells as f64;
        Grid { spacing, side: cells + 4, origin: -1.0 - PADDING * spacing }
    }

    pub fn len(&self) -> usize {
        self.side.pow(N as u32)
    }

    fn stride(&self, axis: usize) -> usize {
        self.side.pow(axis as u32)
    }

    pub fn place(&self, node: usize) -> [usize; N] {
        let (mut rest, mut place) = (node as u32, [0; N]);
        for index in &mut place {
            *index = (rest % self.side as u32) as usize;
            rest /= self.side as u32;
        }
        place
    }

    pub fn point(&self, node: usize) -> Point<N> {
        self.place(node).map(|k| self.origin + k as f64 * self.spacing).into()
    }

    /// The node before this one and the node after it, along each axis. Where the grid ends, that is the node itself.
    pub fn neighbours(&self, node: usize) -> [[usize; 2]; N] {
        let mut neighbours = [[node; 2]; N];
        for (axis, index) in self.place(node).into_iter().enumerate() {
            if index > 0 {
                neighbours[axis][0] -= self.stride(axis);
            }
            if index + 1 < self.side {
                neighbours[axis][1] += self.stride(axis);
            }
        }
        neighbours
    }

    /// Combines the value at each node with those before and after it along an axis.
    pub fn gather<T: Copy>(
        &self,
        axis: usize,
        values: &[T],
        combine: impl Fn(T, T, T) -> T,
    ) -> Vec<T> {
        let (stride, length) = (self.stride(axis), self.stride(axis + 1));
        let mut gathered = Vec::with_capacity(values.len());
        for slab in values.chunks(length) {
            gathered.extend((0..length).map(|k| {
                let before = if k >= stride { k - stride } else { k };
                let after = if k + stride < length { k + stride } else { k };
                combine(slab[before], slab[k], slab[after])
            }));
        }
        gathered
    }

    /// How far a point lies beyond the outermost nodes.
    pub fn beyond(&self, x: &Point<N>) -> f64 {
        (x.amax() + self.origin).max(0.0)
    }

    /// The cell nearest to `x`.
    #[inline]
    pub fn locate(&self, x: &Point<N>) -> Location<N> {
        let mut location = Location { low: 0, steps: [0; N], within: [0.0; N] };
        let last = (self.side - 1) as f64;
        for axis in 0..N {
            let along = ((x[axis] - self.origin) / self.spacing).max(0.0).min(last);
            let cell = (along as u32 as usize).min(self.side - 2);
            location.low += cell * self.stride(axis);
            location.steps[axis] = self.stride(axis) as isize;
            location.within[axis] = along - cell as f64;
        }
        location
    }
}

impl<const N: usize> Location<N> {
    /// The corner that is high along the axes whose bits are set.
    #[inline]
    pub fn corner(&self, bits: usize) -> usize {
        let offset: isize = (0..N).map(|axis| (bits >> axis & 1) as isize * self.steps[axis]).sum();
        self.low.wrapping_add_signed(offset)
    }

    /// A corner's weight along one axis, for multilinear interpolation.
    #[inline]
    pub fn weight_along(&self, bits: usize, axis: usize) -> f64 {
        if bits >> axis & 1 == 1 { self.within[axis] } else { 1.0 - self.within[axis] }
    }

    /// Each corner, with its weight.
    #[inline]
    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> {
        let weight = |bits| (0..N).map(|axis| self.weight_along(bits, axis)).product();
        (0..1 << N).map(move |bits| (self.corner(bits), weight(bits)))
    }
}
