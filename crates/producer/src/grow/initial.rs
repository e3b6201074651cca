//! Growth towards an initial box that the first piece does not hold.

use fastrand::Rng;
use zonocert_certfmt::Cover;
use zonocert_plant::{Vector, Zonotope};
use zonocert_prover::Landings;

use super::Growth;
use super::aim::Aim;
use super::piece::Piece;

/// How hard a chain of pieces is drawn to the box, against its volume. A chain that stalls tries the next.
const FORCES: [f64; 3] = [3.0, 10.0, 30.0];
/// The gauges that the box's points are brought down to. The deeper they lie in pieces, the easier the cover.
const DEPTHS: [f64; 4] = [0.97, 0.9, 0.8, 0.7];
const SPLITS: usize = 200;

impl Growth<'_> {
    /// Adds pieces until they cover the box. `None` if they stall, or if the effort runs out first.
    pub(super) fn reach(&mut self, sides: &[(f64, f64)]) -> Option<Cover> {
        let (points, mut random, mut steps) = (outline(sides), Rng::with_seed(0), 2 * self.steps());
        for depth in DEPTHS {
            while steps > 0 && self.may_go_on() {
                self.monitor.report("reaching for the initial box", 0.0, 0.0);
                let nearest = points.iter().map(|point| (self.nearest(point), point));
                let ((mut parent, gauge), goal) = nearest.max_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
                if gauge <= depth {
                    break;
                }
                let chain = self.pursue(parent, goal, depth, &mut steps, &mut random);
                if chain.is_empty() {
                    break;
                }
                chain.into_iter().for_each(|piece| parent = self.pool.force(piece, parent));
            }
            if points.iter().any(|point| self.nearest(point).1 > 1.0) {
                return None;
            }
            let landings =
                Landings::new(self.pool.pieces().map(|piece| piece.states.zonotope.clone()));
            if let Ok(cover) = landings.cover(&Zonotope::from_box(sides), SPLITS) {
                return Some(cover);
            }
        }
        None
    }

    /// The piece that needs to grow least to hold the point, and by how much.
    fn nearest(&self, point: &Vector) -> (usize, f64) {
        let gauges = self.pool.pieces().map(|piece| piece.states.gauge.measure(point).0);
        let gauges = self.pool.kept.iter().copied().zip(gauges);
        gauges.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::INFINITY))
    }

    /// Steps backward until the goal's gauge is down to `depth`, and keeps the pieces up to the nearest one.
    fn pursue(
        &self,
        parent: usize,
        goal: &Vector,
        depth: f64,
        steps: &mut usize,
        random: &mut Rng,
    ) -> Vec<Piece> {
        let (parent, mut chain) = (&self.pool.members[parent].piece, Vec::new());
        let (mut best, mut kept) = (parent.states.gauge.measure(goal).0, 0);
        for force in FORCES {
            // A plant may have to move away from the goal for some periods before it comes nearer.
            while best > depth && chain.len() < kept + 4 && *steps > 0 {
                let last = chain.last().unwrap_or(parent);
                let aim =
                    Aim::towards(self.prover, last, last.states.gauge.measure(goal).1 * force);
                *steps -= 1;
                let Some(piece) = self.step(last, &aim, random) else { break };
                let gauge = piece.states.gauge.measure(goal).0;
                chain.push(piece);
                if gauge < 0.997 * best {
                    (best, kept) = (gauge, chain.len());
                }
            }
            chain.truncate(kept);
        }
        chain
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
