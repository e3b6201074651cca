//! A forecast of the prover's model of one period, from a few simulations.
//!
//! It interpolates the period map on a box by a polynomial in which no term has more than three variables, and makes that
//! affine as the rules do. So it also tells how the error depends on the box's radii.

use zonocert_geometry::{Affine, Matrix, Vector, Zonotope};
use zonocert_plant::{PeriodMap, Plant};

use crate::settings::*;

/// Each state's error has the part `sizes · Π radius^power`.
#[derive(Clone)]
pub struct Term {
    pub powers: [(usize, i32); 3],
    pub sizes: Vector,
}

impl Term {
    #[inline]
    pub fn product(&self, radii: &[f64]) -> f64 {
        self.powers
            .iter()
            .map(|&(j, power)| (0..power).fold(1.0, |own, _| own * radii[j]))
            .product()
    }
}

pub struct Fitter<'a> {
    plant: &'a Plant,
    pub map: PeriodMap<'a>,
    /// Whether the map bends along each coordinate of a point, and the pairs and triples that act together.
    bends: Vec<bool>,
    pairs: Vec<[usize; 2]>,
    triples: Vec<[usize; 3]>,
    /// For each disturbance, whether the prover bounds its effect on each state separately.
    is_boxed: Vec<bool>,
}

/// The period map about a point, in units of a box's radii.
struct Probe<'a> {
    map: PeriodMap<'a>,
    center: Vec<f64>,
    radii: Vec<f64>,
    middle: Vector,
}

impl<'a> Probe<'a> {
    /// The box is in `(x, u)`, and the disturbances keep their bounds.
    fn new(plant: &Plant, map: PeriodMap<'a>, center: &[f64], radii: &[f64]) -> Self {
        let radii = [radii, plant.space.disturbances.radii().as_slice()].concat();
        Probe { map, center: plant.space.calm(center), radii, middle: map.end(center) }
    }

    /// How far the end moves.
    fn at(&self, moves: impl Iterator<Item = (usize, f64)>) -> Vector {
        let mut point = self.center.clone();
        moves.for_each(|(j, share)| point[j] += share * self.radii[j]);
        self.map.advance(&mut point);
        point.truncate(self.middle.len());
        Vector::from_vec(point) - &self.middle
    }

    /// The odd and the even part of that in some moves, beside others.
    fn parts(&self, moves: &[(usize, f64)], others: &[(usize, f64)]) -> [Vector; 2] {
        let [high, low] = [1.0, -1.0].map(|sign| {
            let signed = moves.iter().map(|&(j, share)| (j, sign * share));
            self.at(signed.chain(others.iter().copied()))
        });
        [(&high - &low) / 2.0, (high + low) / 2.0]
    }

    /// The sizes of the mixed difference in some coordinates.
    fn twist(&self, coordinates: &[usize]) -> Vector {
        let corner = |bits: u32| {
            let moved = (0..).zip(coordinates).filter(|(place, _)| bits >> place & 1 == 1);
            self.at(moved.map(|(_, &j)| (j, 1.0))) * (-1f64).powi(bits.count_ones() as i32)
        };
        (1..1 << coordinates.len()).map(corner).fold(&self.middle * 0.0, |sum, own| sum + own).abs()
    }
}

impl<'a> Fitter<'a> {
    /// `near` is a typical piece, and `steps` the fewest Runge-Kutta steps.
    pub fn new(plant: &'a Plant, near: &Zonotope, steps: usize) -> Self {
        let (n, radii) = (plant.space.states.len(), near.radii());
        let size = |change: Vector| change.component_div(&radii.rows(0, n)).amax();
        // No symmetry hides a term at such an odd place.
        let place =
            near.at(&Vector::from_fn(near.generators.ncols(), |j, _| (j as f64 + 1.0).sin() / 2.0));
        let end = |steps: usize| plant.period_map(steps).end(place.as_slice());
        let mut doublings = (0..MOST_DOUBLINGS).map(|count| steps << count);
        let accurate = doublings.find(|&steps| size(end(steps) - end(2 * steps)) < ACCURACY);
        let map = plant.period_map(accurate.unwrap_or(steps << MOST_DOUBLINGS));

        let probe = Probe::new(plant, map, place.as_slice(), (&radii / 2.0).as_slice());
        let count = probe.radii.len();
        let all_pairs = || (0..count).flat_map(|a| (0..a).map(move |b| [a, b]));
        let all_triples = || all_pairs().flat_map(|[a, b]| (0..b).map(move |c| [a, b, c]));
        let bend = |j: usize| probe.parts(&[(j, 1.0)], &[])[1].abs();
        let twists = all_pairs().map(|pair| probe.twist(&pair));
        let total = twists.chain((0..count).map(bend)).fold(Vector::zeros(n), |sum, own| sum + own);
        let least = (total * SMALL_TERM).sup(&(radii.rows(0, n) * STRAIGHT));
        let counts = |sizes: Vector| sizes.iter().zip(&least).any(|(own, least)| own > least);
        let bends = (0..count).map(|j| counts(bend(j)));
        let pairs: Vec<_> = all_pairs().filter(|pair| counts(probe.twist(pair))).collect();
        let is_joint = |&[a, b, c]: &[usize; 3]| {
            [[a, b], [a, c], [b, c]].iter().all(|pair| pairs.contains(pair))
                && counts(probe.twist(&[a, b, c]))
        };
        let triples = all_triples().filter(is_joint).collect();
        let is_boxed = |j: usize| {
            let mut point = probe.center.clone();
            point[j] += probe.radii[j];
            let change = plant.field.drift(&point) - plant.field.drift(&probe.center);
            change.iter().filter(|rate| **rate != 0.0).count() == 1
        };
        let is_boxed = (radii.len()..count).map(is_boxed).collect();
        Fitter { plant, map, bends: bends.collect(), pairs, triples, is_boxed }
    }

    /// Whether the error depends on a coordinate's radius.
    pub fn is_curved(&self, j: usize) -> bool {
        self.bends[j] || self.pairs.iter().any(|pair| pair.contains(&j))
    }

    /// The Runge-Kutta steps of one fit.
    pub fn steps(&self) -> usize {
        (4 * (self.bends.len() + self.pairs.len()) + 2 * self.triples.len()) * self.map.steps
    }

    /// The map on a box in `(x, u)`, and its errors. They belong on the diagonal of its noise. `None` if the plant is
    /// undefined there.
    pub fn fit(&self, center: &Vector, radii: &Vector) -> Option<(Affine, Vec<Term>)> {
        let probe = Probe::new(self.plant, self.map, center.as_slice(), radii.as_slice());
        let (n, size) = (probe.middle.len(), center.len());
        let mut mean = probe.middle.clone();
        let mut terms = Vec::new();
        let mut error = |powers, sizes: &Vector, share: f64| {
            terms.push(Term { powers, sizes: sizes.abs() * share });
        };
        let axes: Vec<_> = (0..self.bends.len()).map(|j| probe.parts(&[(j, 1.0)], &[])).collect();
        let mut slopes = Matrix::from_fn(n, axes.len(), |i, j| axes[j][0][i]);
        for (j, [odd, square]) in axes.iter().enumerate().filter(|(j, _)| self.bends[*j]) {
            let cube = (odd - &probe.parts(&[(j, 0.5)], &[])[0] * 2.0) * (4.0 / 3.0);
            mean.axpy(0.5, square, 1.0);
            slopes.column_mut(j).axpy(-0.25, &cube, 1.0);
            error([(j, 2), (j, 0), (j, 0)], square, 0.5);
            error([(j, 3), (j, 0), (j, 0)], &cube, 0.25);
        }
        let mut odds = Vec::new();
        for &[a, b] in &self.pairs {
            let [high, low] = [1.0, -1.0].map(|share| probe.parts(&[(a, 1.0)], &[(b, share)]));
            let by_a = (&high[0] + &low[0]) / 2.0 - &axes[a][0];
            let by_b = (&high[1] - &low[1]) / 2.0 - &axes[b][0];
            let squares = (&high[1] + &low[1]) / 2.0 - &axes[a][1] - &axes[b][1];
            slopes.column_mut(a).axpy(0.5, &by_a, 1.0);
            slopes.column_mut(b).axpy(0.5, &by_b, 1.0);
            mean.axpy(0.5, &squares, 1.0);
            error([(a, 1), (b, 1), (b, 0)], &(&high[0] - &low[0]), 0.5);
            error([(a, 1), (b, 2), (b, 0)], &by_a, 0.5);
            error([(a, 2), (b, 1), (b, 0)], &by_b, 0.5);
            error([(a, 2), (b, 2), (b, 0)], &squares, 0.5);
            odds.push(by_a + by_b);
        }
        for triple in &self.triples {
            let [mut rest, _] = probe.parts(&triple.map(|j| (j, 1.0)), &[]);
            let within = self
                .pairs
                .iter()
                .zip(&odds)
                .filter(|(pair, _)| pair.iter().all(|j| triple.contains(j)));
            within
                .map(|(_, odd)| odd)
                .chain(triple.map(|j| &axes[j][0]))
                .for_each(|odd| rest -= odd);
            error(triple.map(|j| (j, 1)), &rest, 1.0);
        }

        let mut noise = Matrix::zeros(n, n);
        for (column, is_boxed) in slopes.columns_range(size..).column_iter().zip(&self.is_boxed) {
            match is_boxed {
                true => (0..n).for_each(|i| noise[(i, i)] += column[i].abs()),
                false => noise.extend([column]),
            }
        }
        let matrix = Matrix::from_fn(n, size, |i, j| slopes[(i, j)] / radii[j]);
        let map = Affine { offset: mean - &matrix * center, matrix, noise };
        let total = terms.iter().fold(map.noise.abs().column_sum(), |sum, term| sum + &term.sizes);
        let counts =
            |term: &Term| term.sizes.iter().zip(&total).any(|(own, all)| *own > SMALL_TERM * all);
        terms.retain(counts);
        for Term { powers, sizes } in &mut terms {
            for (j, power) in powers {
                match radii.get(*j) {
                    Some(radius) => *sizes /= radius.powi(*power),
                    None => (*j, *power) = (0, 0),
                }
            }
        }
        (map.offset.sum() + total.sum()).is_finite().then_some((map, terms))
    }
}
