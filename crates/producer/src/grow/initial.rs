//! Growth towards an initial box that the first piece does not hold.

use fastrand::Rng;
use zonocert_certfmt::Cover;
use zonocert_plant::{Vector, Zonotope};
use zonocert_prover::Landings;

use super::step::{Aim, step};
use super::{Growth, Ray};

/// How hard a ray is drawn to the box, against its volume. A ray that stalls tries the next.
const FORCES: [f64; 3] = [3.0, 10.0, 30.0];
/// The gauges that the box's points are brought down to. The deeper they lie in pieces, the easier the cover.
const DEPTHS: [f64; 4] = [0.97, 0.9, 0.8, 0.7];
const SPLITS: usize = 200;

impl Growth<'_> {
    /// Adds pieces until they cover the box. `None` if they stall, or if the effort runs out first.
    pub(super) fn reach(&mut self, sides: &[(f64, f64)]) -> Option<Cover> {
        let (points, mut random) = (outline(sides), Rng::with_seed(0));
        for depth in DEPTHS {
            let mut stalled = false;
            while !stalled && self.may_go_on() {
                let nearest = points.iter().map(|point| (self.nearest(point), point));
                let ((parent, gauge), goal) = nearest.max_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
                if gauge <= depth {
                    break;
                }
                let ray = self.pursue(parent, goal, depth, &mut random);
                stalled = ray.pieces.is_empty();
                self.extend(vec![ray]);
            }
            if points.iter().any(|point| self.nearest(point).1 > 1.0) {
                return None;
            }
            let landings =
                Landings::new(self.pieces.iter().map(|piece| piece.zonotope.top(sides.len())));
            if let Ok(cover) = landings.cover(&Zonotope::from_box(sides), SPLITS) {
                return Some(cover);
            }
        }
        None
    }

    /// Steps backward until the goal's gauge is down to `depth`, and keeps the pieces up to the nearest one.
    fn pursue(&self, parent: usize, goal: &Vector, depth: f64, random: &mut Rng) -> Ray {
        let mut ray = Ray { parent, pieces: Vec::new(), steps: 0 };
        let (mut best, mut kept) = (self.pieces[parent].states.measure(goal).0, 0);
        for force in FORCES {
            // A plant may have to move away from the goal for some periods before it comes nearer.
            while best > depth && ray.pieces.len() < kept + 4 && ray.steps < self.steps {
                let last = ray.pieces.last().unwrap_or(&self.pieces[parent]);
                let aim = Aim { push: last.states.measure(goal).1 * force, freedom: 0.0 };
                ray.steps += 1;
                let Some(piece) = step(self.prover, last, &aim, random, self.monitor) else {
                    break;
                };
                let gauge = piece.states.measure(goal).0;
                if super::knob("DBG", 0.0) > 0.0 {
                    eprintln!(
                        "pursue {force} {gauge:.3} vol {:.3}",
                        (piece.volume - self.pieces[0].volume).exp()
                    );
                }
                ray.pieces.push(piece);
                if gauge < 0.997 * best {
                    (best, kept) = (gauge, ray.pieces.len());
                }
            }
            ray.pieces.truncate(kept);
        }
        ray
    }
}

/// Corners of the box, and points of its edges and faces.
fn outline(sides: &[(f64, f64)]) -> Vec<Vector> {
    let (n, mut random) = (sides.len(), Rng::with_seed(0));
    let at = |i: usize, share: f64| sides[i].0 + share * (sides[i].1 - sides[i].0);
    let corner = |bits: usize| Vector::from_fn(n, |i, _| at(i, (bits >> i & 1) as f64));
    let mut points: Vec<_> = (0..if n <= 7 { 1 << n } else { 0 }).map(corner).collect();
    let mut share = || (5.0 * random.f64() - 2.0).clamp(0.0, 1.0);
    points.extend((0..128).map(|_| Vector::from_fn(n, |i, _| at(i, share()))));
    points
}
