//! Covers a zonotope of states by halving it until each part lies in one cell.

use zonocert_certfmt::{Branch, Cover, Inside};

use crate::grid::Shape;
use crate::kernel::Kernel;
use crate::space::Point;
use crate::tile::Cell;

/// How far inside a cell a part must lie, in scaled units, so that the checker's rounding cannot matter.
const GUARD: f64 = 2e-8;
/// The most parts of one zonotope.
const PARTS: usize = 5000;
/// The most parts of one that lands in no target.
const FEW_PARTS: usize = 24;

/// A zonotope of states. Each generator carries its number in the certificate.
#[derive(Clone, Debug)]
pub struct Reach<const N: usize> {
    pub center: Point<N>,
    pub generators: Vec<(u32, Point<N>)>,
}

pub struct Coverer<'a, const N: usize> {
    /// Each with its number as a landing.
    pub cells: &'a [(u32, Cell<N>)],
    /// Wider cells within their union, to which a cover turns if it gets long.
    targets: &'a [(u32, Cell<N>)],
    /// What the cells are meant to cover.
    pub shape: &'a Shape<N>,
    /// Parts at the shape's edge may be this small.
    grain: f64,
}

impl<'a, const N: usize> Coverer<'a, N> {
    pub fn new(
        kernel: &'a Kernel<N>,
        cells: &'a [(u32, Cell<N>)],
        targets: &'a [(u32, Cell<N>)],
    ) -> Self {
        Coverer { cells, targets, shape: &kernel.shape, grain: 0.03 * kernel.margin }
    }

    /// The cover, or a point at which the cells end or barely overlap.
    pub fn cover(&self, reach: &Reach<N>) -> Result<Cover, Point<N>> {
        let radii: Point<N> = reach.generators.iter().map(|(_, g)| g.abs()).sum();
        let is_near = |(_, cell): &&(u32, Cell<N>)| {
            ((cell.center - reach.center).abs() - cell.radii - radii).max() < 0.0
        };
        let mut near: Vec<_> = self.cells.iter().filter(is_near).collect();
        let mut cover = Vec::new();
        let plain = self.descend(&mut reach.clone(), &near, FEW_PARTS, &mut cover);
        if plain.is_err() {
            cover.clear();
            near.extend(self.targets.iter().filter(is_near));
            self.descend(&mut reach.clone(), &near, PARTS, &mut cover)?;
        }
        Ok(cover)
    }

    fn descend(
        &self,
        part: &mut Reach<N>,
        cells: &[&(u32, Cell<N>)],
        most: usize,
        cover: &mut Cover,
    ) -> Result<(), Point<N>> {
        let mut touching = Vec::with_capacity(cells.len());
        // The cell that holds the centre and is nearest to holding the part, and the face that is most in the way.
        let mut best: Option<(f64, &Cell<N>, usize)> = None;
        for &entry in cells {
            let (landing, cell) = entry;
            let room = cell.factors(&part.center).map(|factor| 1.0 - factor.abs());
            let guard = cell.inverse.abs().column_sum() * GUARD;
            let spread =
                part.generators.iter().fold(guard, |sum, (_, g)| sum + (cell.inverse * g).abs());
            if (room + spread).min() > 0.0 {
                touching.push(entry);
            }
            if room.min() > 0.0 {
                let (face, excess) = spread.component_div(&room).argmax();
                if excess < 1.0 {
                    cover.push(Branch::Leaf(Inside { landing: *landing, witness: None }));
                    return Ok(());
                }
                if best.is_none_or(|(least, ..)| excess < least) {
                    best = Some((excess, cell, face));
                }
            }
        }
        let (_, cell, face) = best.ok_or(part.center)?;
        let k = self.choose(part, cell, face, &touching)?;
        if cover.len() > 2 * most {
            return Err(part.center);
        }

        let (center, (number, whole)) = (part.center, part.generators[k]);
        cover.push(Branch::Split(number));
        part.generators[k].1 = whole / 2.0;
        for side in [-0.5, 0.5] {
            part.center = center + whole * side;
            self.descend(part, &touching, most, cover)?;
        }
        (part.center, part.generators[k].1) = (center, whole);
        Ok(())
    }

    /// The generator along which to halve a part that sticks out of `cell` through `face`.
    fn choose(
        &self,
        part: &Reach<N>,
        cell: &Cell<N>,
        face: usize,
        cells: &[&(u32, Cell<N>)],
    ) -> Result<usize, Point<N>> {
        let normal = cell.normal(face, &part.center);
        let outermost = part
            .generators
            .iter()
            .fold(part.center, |sum, (_, g)| sum + g * normal.dot(g).signum());
        let depths = cells.iter().map(|(_, cell)| (cell.depth(&outermost), cell));
        let deepest = depths.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(depth, _)| *depth > GUARD);
        let (_, other) = deepest.ok_or(outermost)?;
        // The halves must come to lie on either side of the overlap of the two cells, so both faces count.
        let back = other.normal(other.factors(&part.center).iamax(), &part.center);
        let apart = f64::from(other.depth(&part.center) < 0.0);
        let least = (0.06 * self.shape.depth(&part.center)).clamp(self.grain, self.grain.max(2e-3));
        let widest = |width: &dyn Fn(&Point<N>) -> f64| {
            let widths = part.generators.iter().map(|(_, g)| width(g)).enumerate();
            widths
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|(_, width)| *width >= least)
                .map(|(k, _)| k)
        };
        let across = widest(&|g| normal.dot(g).abs() + apart * back.dot(g).abs());
        across.or_else(|| widest(&Point::norm)).ok_or(part.center)
    }
}
