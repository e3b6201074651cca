//! Finds covers: where in a union of zonotopes another one lies.

use zonocert_certfmt::{Branch, Cover, Inside};
use zonocert_plant::{Vector, Zonotope};
use zonocert_witness as witness;

/// The gauge up to which a witness survives rounding.
const FITS: f64 = 1.0 - 1e-7;

/// Zonotopes of states, numbered as a certificate's landings.
pub struct Landings {
    zonotopes: Vec<(Zonotope, Vector)>,
}

impl Landings {
    pub fn new(states: impl IntoIterator<Item = Zonotope>) -> Landings {
        let with_radii = |zonotope: Zonotope| {
            let radii = zonotope.radii();
            (zonotope, radii)
        };
        Landings { zonotopes: states.into_iter().map(with_radii).collect() }
    }

    /// A cover with at most `splits` splits, or the least gauge found for the part that did not fit.
    pub fn cover(&self, inner: &Zonotope, mut splits: usize) -> Result<Cover, f64> {
        let mut cover = Vec::new();
        self.extend(inner, &mut splits, 0, &mut cover).map(|()| cover)
    }

    fn extend(
        &self,
        inner: &Zonotope,
        splits: &mut usize,
        depth: usize,
        cover: &mut Cover,
    ) -> Result<(), f64> {
        let gauge = match self.inside(inner) {
            Ok(inside) => {
                cover.push(Branch::Leaf(inside));
                return Ok(());
            }
            Err(gauge) => gauge,
        };
        let scale = self.zonotopes[0].1.map(|radius| radius.max(1e-300));
        let length = |k: &usize| inner.generators.column(*k).component_div(&scale).norm();
        let longest = (0..inner.generators.ncols()).max_by(|a, b| length(a).total_cmp(&length(b)));
        let column = longest.filter(|_| *splits > 0 && depth < 40).ok_or(gauge)?;
        *splits -= 1;
        cover.push(Branch::Split(column as u32 + 1));
        inner.halves(column).iter().try_for_each(|half| self.extend(half, splits, depth + 1, cover))
    }

    /// One landing that holds all of `inner`, or the least gauge found.
    pub fn inside(&self, inner: &Zonotope) -> Result<Inside, f64> {
        let radii = inner.radii();
        // The gauge of the boxes around them is a lower bound, and cheap.
        let by_boxes = |(outer, room): &(Zonotope, Vector)| {
            let needed = (&inner.center - &outer.center).abs() + &radii;
            needed.iter().zip(room).map(|(needed, room)| needed / room).fold(0.0, f64::max)
        };
        let mut ranked: Vec<(f64, usize)> = self.zonotopes.iter().map(by_boxes).zip(0..).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut least = f64::INFINITY;
        for (bound, landing) in ranked {
            if bound > 1.0 {
                return Err(least.min(bound));
            }
            let Some(fit) = witness::find(inner, &self.zonotopes[landing].0) else { continue };
            if fit.gauge <= FITS {
                return Ok(Inside {
                    landing: landing as u32,
                    witness: Some(Box::new(witness::round(&fit.gamma))),
                });
            }
            least = least.min(fit.gauge);
        }
        Err(least)
    }
}
