//! Finds one funnel that would add to the envelope: scouts look for a way from new states into a known piece, and the
//! funnel is planned around the best of those paths.

use fastrand::Rng;
use zonocert_geometry::{Aabb, Vector, Zonotope, volume};
use zonocert_watch::Monitor;

use crate::known::Known;
use crate::modeller::Modeller;
use crate::plan::{Anchor, Miss, Plan};
use crate::scout::scout;
use crate::settings::*;

/// A piece that funnels may land in.
pub struct Landing {
    pub key: usize,
    pub piece: Zonotope,
    /// The volume that such a funnel is expected to add.
    pub promise: f64,
}

pub struct Candidate {
    pub plan: Plan,
    /// Its place among the landings.
    pub landing: usize,
    /// The states of a few sections, which stand for all, and the volume that they would add.
    pub marks: Vec<Zonotope>,
    pub gain: f64,
}

impl Candidate {
    /// The volume for each piece.
    pub fn rate(&self) -> f64 {
        self.gain / self.plan.periods() as f64
    }
}

pub struct Prospector<'a> {
    pub modeller: Modeller<'a>,
    monitor: &'a dyn Monitor,
    /// Some of the envelope's pieces, which stand for all, and their states.
    pub landings: Vec<Landing>,
    pub known: Known<'a>,
    /// The initial box, if the envelope does not hold it yet.
    pub unheld: Option<Aabb>,
    /// The periods of a typical funnel.
    periods: f64,
}

/// A path into a landing, and how good a start it is.
struct Lead {
    landing: usize,
    path: Vec<Vector>,
    score: f64,
}

impl<'a> Prospector<'a> {
    /// With no landings yet. `first` is the envelope's first piece.
    pub fn new(modeller: Modeller<'a>, first: &Zonotope, monitor: &'a dyn Monitor) -> Self {
        let known = Known::new(&modeller.prover.plant.space, &[]);
        let periods = FIRST_LENGTHS.clamp(CROSSINGS / modeller.speed(first));
        Prospector { modeller, monitor, landings: Vec::new(), known, unheld: None, periods }
    }

    /// Moves the typical length towards that of a good funnel.
    pub fn favour(&mut self, periods: usize) {
        self.periods *= (periods as f64 / self.periods).powf(ADAPTING);
    }

    /// The periods between the sections that stand for a funnel.
    pub fn spacing(&self) -> usize {
        (self.periods / MARKS).ceil() as usize
    }

    /// About the work of a batch of funnels.
    pub fn expected_work(&self) -> f64 {
        let n = self.modeller.prover.plant.space.states.len();
        (BATCH * ROUNDS) as f64 * self.modeller.round_work(self.periods as usize, columns(n))
    }

    /// The landings that led nowhere, and the funnel.
    pub fn prospect(&self, random: &mut Rng) -> (Vec<usize>, Result<Candidate, Miss>) {
        let (mut leads, mut dead_ends) = (Vec::new(), Vec::new());
        let mut periods = self.periods * SPREAD.powf(2.0 * random.f64() - 1.0);
        while leads.len() < LEADS && dead_ends.len() < MOST_DEAD_ENDS && !self.monitor.stopped() {
            let promises = self.landings.iter().map(|own| own.promise.powi(2));
            let Some(landing) = volume::draw(promises, random) else { break };
            match self.lead(landing, LENGTHS.clamp(periods) as usize, random) {
                Some(lead) => leads.push(lead),
                None => {
                    dead_ends.push(landing);
                    periods *= LONGER;
                }
            }
        }
        let best = leads.into_iter().max_by(|a, b| a.score.total_cmp(&b.score));
        let Some(best) = best else { return (dead_ends, Err(Miss::NoPath)) };
        let candidate = self.follow(best.landing, &best.path, None, random);
        dead_ends.extend(candidate.is_err().then_some(best.landing));
        (dead_ends, candidate)
    }

    /// A path that starts among new states, if a scout finds one.
    fn lead(&self, landing: usize, periods: usize, random: &mut Rng) -> Option<Lead> {
        let sides = &self.modeller.prover.plant.space.states;
        let Landing { piece, promise, .. } = &self.landings[landing];
        // The corners of an initial box come first, since they are the hardest to hold.
        let mut corners = (0..DRAWS).map_while(|_| Some(corner(self.unheld.as_ref()?, random)));
        let is_open = |state: &Vector| !self.known.holds(state);
        let wanted = corners.find(is_open);
        let wanted = wanted.or_else(|| (0..DRAWS).map(|_| sides.sample(random)).find(is_open))?;
        let path =
            scout(&self.modeller, piece, periods, &wanted, scouting_margin(random.f64())).ok()?;
        let center: Vector = path[0].rows(0, sides.len()).into();
        let is_new = !self.known.holds(&center);
        let around = Zonotope { center, generators: piece.top(sides.len()).generators * AROUND };
        let mut open = volume::samples(&around, LEAD_SAMPLES, 1.0, random);
        open.retain(|own| sides.contains(own.point.as_slice()) && !self.known.holds(&own.point));
        let open = volume::weight(&open);
        (is_new || open >= LEAST_OPEN).then(|| Lead { landing, path, score: open * promise.sqrt() })
    }

    /// A funnel into the first landing that reaches as far as it can towards a state.
    pub fn reach(&self, end: &Vector, random: &mut Rng) -> Result<Candidate, Miss> {
        let piece = &self.landings.first().ok_or(Miss::NoPath)?.piece;
        let center = piece.top(end.len()).center;
        let way = |path: &[Vector]| path[0].rows(0, end.len()) - &center;
        let reach = |path: &[Vector]| way(path).dot(&(end - &center));
        let lengths =
            AXIS_LENGTHS.iter().map(|factor| LENGTHS.clamp(factor * self.periods) as usize);
        let paths =
            lengths.flat_map(|periods| scout(&self.modeller, piece, periods, end, AXIS_MARGIN));
        let farthest =
            paths.reduce(
                |short, long| if reach(&long) > FARTHER * reach(&short) { long } else { short },
            );
        let path = farthest.ok_or(Miss::NoPath)?;
        let anchor = Anchor { state: &center + way(&path) * ANCHOR_SHARE, depth: ANCHOR_DEPTH };
        if self.known.holds(&anchor.state) {
            return Err(Miss::NoPath);
        }
        self.follow(0, &path, Some(&anchor), random)
    }

    fn follow(
        &self,
        landing: usize,
        path: &[Vector],
        anchor: Option<&Anchor>,
        random: &mut Rng,
    ) -> Result<Candidate, Miss> {
        let piece = &self.landings[landing].piece;
        let plan =
            Plan::new(&self.modeller, &self.known, piece, path, anchor, random, self.monitor)?;
        let marks = plan.sections[..plan.periods()].iter().step_by(self.spacing());
        let marks: Vec<_> = marks.map(|section| section.states()).collect();
        let gain = self.known.gain(&marks, random);
        Ok(Candidate { plan, landing, marks, gain })
    }
}

/// A random corner of a box that is a little larger, since a cover needs some room.
fn corner(sides: &Aabb, random: &mut Rng) -> Vector {
    let signed = |radius: f64| if random.bool() { radius } else { -radius };
    sides.center() + (sides.radii() * COVER_ROOM).map(signed)
}
