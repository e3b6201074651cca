//! Which funnels to plan, and which of them to keep: greedy maximum coverage, at a pace that makes the pieces last as
//! long as the work.

use std::collections::BTreeMap;

use fastrand::Rng;
use rayon::prelude::*;
use zonocert_geometry::{Matrix, Vector, Zonotope};
use zonocert_planner::{Home, Link, Seed};
use zonocert_plant::Space;
use zonocert_prover::{Draft, Prover, checking_cost};
use zonocert_watch::{Monitor, Stopwatch};

use crate::axes::open_ends;
use crate::candidate::{Candidate, Landing, Prospector};
use crate::known::{Known, volume_of};
use crate::modeller::Modeller;
use crate::prove::prove;
use crate::settings::*;

struct Search<'a> {
    prospector: Prospector<'a>,
    draft: Draft,
    most_pieces: usize,
    /// Those that are not kept yet, the best last.
    candidates: Vec<Candidate>,
    /// About the share of the space's box that the envelope holds.
    volume: f64,
    /// The share of the room in a certificate that the funnels take.
    room: f64,
    counts: BTreeMap<&'static str, usize>,
    random: Rng,
}

/// Whether funnels can be planned for this plant.
fn suits(space: &Space) -> bool {
    space.states.len() <= MOST_STATES && !space.inputs.is_empty()
}

/// Adds funnels to an envelope, up to `most_pieces` pieces in all. The order in which pieces are added depends neither on
/// that limit nor on the number of threads. `effort` is a factor on the counted work. `None` if nothing was added.
pub fn enlarge(
    prover: &Prover,
    draft: &Draft,
    seed: &Seed,
    most_pieces: usize,
    effort: f64,
    monitor: &dyn Monitor,
) -> Option<Draft> {
    if !suits(&prover.plant.space) || draft.pieces().len() >= most_pieces {
        return None;
    }
    let stopwatch = Stopwatch::start(monitor, "funnels");
    let pieces = draft.keyed_pieces().map(|(key, piece)| (key, Zonotope::from_exact(piece)));
    let homes = seed.draft_with_keys().1.into_iter().zip(&seed.homes);
    let homes = homes.filter(|(_, home)| matches!(home, Home::Covered { .. }));
    let (goals, relays): (Vec<_>, Vec<_>) = homes.partition(|(_, home)| home.pieces().is_empty());
    let landing =
        |(key, home): (usize, &Home)| (key, with_inputs(home.zonotope(), &prover.plant.space));
    let pieces =
        relays.into_iter().map(landing).chain(pieces).chain(goals.into_iter().map(landing));
    let pieces: Vec<_> = pieces.collect();
    let (_, first) = pieces.first()?;
    let mut search = Search {
        prospector: Prospector::new(Modeller::new(prover, first, seed.effort), first, monitor),
        draft: draft.clone(),
        most_pieces,
        candidates: Vec::new(),
        volume: 0.0,
        room: 0.0,
        counts: BTreeMap::new(),
        random: Rng::with_seed(0),
    };
    let center = first.top(prover.plant.space.states.len()).center;
    search.note(pieces, None);
    let ending = if !search.hold_initial(effort, monitor) {
        "they do not cover the initial box"
    } else if search.volume > enough(prover.plant.is_linear()) {
        "too little of the box is left"
    } else {
        search.reach_along_axes(&center, effort, monitor);
        search.run(effort, monitor)
    };
    let mut counts = vec![("pieces", search.draft.pieces().len())];
    counts.extend(search.counts);
    stopwatch.finish(&counts, ending);
    (search.room > 0.0).then_some(search.draft)
}

/// A box of states as a piece that uses all of each input's range, for the scales of a funnel into it. It gets no more
/// generators, since a witness has a row for each.
pub fn with_inputs(states: Zonotope, space: &Space) -> Zonotope {
    let (n, count) = states.generators.shape();
    let sides = states.bounding_box().times(&space.inputs);
    let entry = |i: usize, k: usize| match i < n {
        true => states.generators[(i, k)],
        false => sides[i].radius() / count as f64,
    };
    Zonotope { center: sides.center(), generators: Matrix::from_fn(sides.len(), count, entry) }
}

impl Search<'_> {
    /// Whether the envelope holds the initial box, once funnels have been aimed at it.
    fn hold_initial(&mut self, effort: f64, monitor: &dyn Monitor) -> bool {
        let prover = self.prospector.modeller.prover;
        let (None, Some(sides)) = (&self.draft.initial, &prover.plant.initial) else { return true };
        self.prospector.unheld = Some(sides.clone());
        for share in [FIRST_TRY, 1.0] {
            self.run(share * effort, monitor);
            self.draft.cover_initial(prover);
            let mut held = sides.spread_points(INITIAL_SAMPLES);
            held.retain(|point| self.prospector.known.holds(point));
            if self.draft.initial.is_some()
                || (held.len() as f64) < PROMISING * INITIAL_SAMPLES as f64
            {
                break;
            }
        }
        self.prospector.unheld = None;
        self.draft.initial.is_some()
    }

    /// Keeps a funnel towards each open end of an axis, as far as their share of the budget goes.
    fn reach_along_axes(&mut self, center: &Vector, effort: f64, monitor: &dyn Monitor) {
        let sides = &self.prospector.modeller.prover.plant.space.states;
        for ends in open_ends(&self.prospector.known, sides, center).rchunks(BATCH) {
            let work = self.prospector.modeller.work() + self.prospector.expected_work();
            let used = (work / (effort * WORK)).max(self.room / room(effort));
            if used > AXES_SHARE || self.is_full() || monitor.stopped() {
                return;
            }
            let jobs: Vec<_> = ends.iter().rev().map(|end| (end, self.random.fork())).collect();
            let reach = |(end, mut random)| self.prospector.reach(end, &mut random);
            let outcomes: Vec<_> = jobs.into_par_iter().with_max_len(1).map(reach).collect();
            for outcome in outcomes {
                match outcome {
                    Ok(candidate) => {
                        self.count("planned");
                        if candidate.rate() >= WORTH * self.volume && !self.is_full() {
                            self.keep(candidate, effort, monitor);
                        }
                    }
                    Err(miss) => self.count(miss.name()),
                }
            }
        }
    }

    /// The result says why it ended.
    fn run(&mut self, effort: f64, monitor: &dyn Monitor) -> &'static str {
        let states = self.prospector.modeller.prover.plant.space.states.len();
        let mut idle = 0;
        loop {
            let spent = self.prospector.modeller.work() / (effort * WORK);
            let taken = self.room / room(effort);
            let next = self.prospector.expected_work() / (effort * WORK);
            match () {
                _ if monitor.stopped() => return "the search was stopped",
                _ if self.is_full() => return "the limit on pieces is reached",
                _ if taken >= 1.0 => return "the certificate has no room for more",
                _ if spent + next >= 1.0 && self.candidates.is_empty() => {
                    return "the work is used up";
                }
                _ if idle >= patience(effort) => return "further funnels add too little",
                _ => {}
            }
            monitor.report(
                "adding funnels",
                spent.max(taken),
                self.volume.powf(1.0 / states as f64),
            );
            if spent + next < 1.0 {
                self.prospect();
            }
            let least = WORTH / effort.max(1.0) * self.volume;
            self.candidates.retain(|candidate| candidate.rate() >= least);
            idle = if self.candidates.is_empty() { idle + 1 } else { 0 };
            if let Some(best) = self.candidates.pop_if(|_| taken <= spent + next + HEAD_START) {
                self.keep(best, effort, monitor);
            }
        }
    }

    fn is_full(&self) -> bool {
        self.draft.pieces().len() >= self.most_pieces
    }

    fn count(&mut self, name: &'static str) {
        *self.counts.entry(name).or_insert(0) += 1;
    }

    /// Plans a batch of funnels, and learns from them what each landing promises.
    fn prospect(&mut self) {
        let jobs: Vec<Rng> = (0..BATCH).map(|_| self.random.fork()).collect();
        let jobs = jobs.into_par_iter().with_max_len(1);
        let outcomes: Vec<_> =
            jobs.map(|mut random| self.prospector.prospect(&mut random)).collect();
        for (dead_ends, outcome) in outcomes {
            let landings = &mut self.prospector.landings;
            dead_ends.into_iter().for_each(|k| landings[k].promise *= DEAD_END);
            match outcome {
                Ok(candidate) => {
                    let promise = &mut landings[candidate.landing].promise;
                    *promise += LEARNING * (candidate.gain - *promise);
                    self.candidates.push(candidate);
                    self.count("planned");
                }
                Err(miss) => self.count(miss.name()),
            }
        }
        self.rank();
        if let Some(best) = self.candidates.last() {
            self.prospector.favour(best.plan.periods());
        }
    }

    fn rank(&mut self) {
        self.candidates.sort_by(|a, b| a.rate().total_cmp(&b.rate()));
        self.candidates.drain(..self.candidates.len().saturating_sub(MOST_CANDIDATES));
    }

    /// Proves a candidate, and keeps as many of its pieces as are allowed.
    fn keep(&mut self, best: Candidate, effort: f64, monitor: &dyn Monitor) {
        let Prospector { modeller, known, landings, .. } = &self.prospector;
        let Landing { key, piece, .. } = &landings[best.landing];
        let (planned, mut landing) = (best.rate(), *key);
        let links = match prove(modeller, best.plan, piece, monitor) {
            Ok(links) => links,
            Err(miss) => return self.count(miss.name()),
        };
        let n = modeller.prover.plant.space.states.len();
        let marks = links.iter().rev().step_by(self.prospector.spacing());
        let marks: Vec<_> = marks.map(|link| Zonotope::from_exact(&link.piece).top(n)).collect();
        let gain = known.gain(&marks, &mut self.random);
        if gain < LEAST_PROVED * planned * links.len() as f64 {
            return self.count("shrunk by the proof");
        }
        let mut added = Vec::new();
        for link in &links {
            self.room += room_of(link, effort);
            if self.is_full() || self.room > (room(effort) + OVERDRAFT).min(1.0) {
                break;
            }
            let key = self.draft.next_key();
            link.add_to(&mut self.draft, key, landing);
            added.push((key, Zonotope::from_exact(&link.piece)));
            landing = key;
        }
        self.count("kept");
        self.note(added.into_iter().rev().step_by(self.prospector.spacing()).collect(), Some(gain));
        for candidate in &mut self.candidates {
            candidate.gain = self.prospector.known.gain(&candidate.marks, &mut self.random);
        }
        self.rank();
    }

    /// Counts some pieces as known, and lets funnels land in them. If they stand for a funnel, its mouth comes first, and
    /// `gain` is what it added.
    fn note(&mut self, pieces: Vec<(usize, Zonotope)>, gain: Option<f64>) {
        let Prospector { modeller, known, landings, .. } = &mut self.prospector;
        let space = &modeller.prover.plant.space;
        let states = |piece: &Zonotope| piece.top(space.states.len());
        let sets: Vec<_> = pieces.iter().map(|(_, piece)| states(piece)).collect();
        let gains = known.gains(&sets, &mut self.random);
        let volumes: Vec<f64> = sets.iter().map(|set| volume_of(space, set)).collect();
        self.volume += gains.iter().sum::<f64>();
        for (k, (key, piece)) in pieces.into_iter().enumerate() {
            let promise = gain.map_or(gains[k], |gain| gain * (volumes[k] / volumes[0]).min(1.0));
            if gains[k] > NOTEWORTHY * volumes[k] {
                landings.push(Landing { key, piece, promise });
            }
        }
        *known = Known::new(space, &Vec::from_iter(landings.iter().map(|own| states(&own.piece))));
    }
}

/// About the share of the room in a certificate that a piece takes, by the nearest of the format's and the checker's limits.
fn room_of(link: &Link, effort: f64) -> f64 {
    let models = link.period.stages.iter().map(|stage| &stage.model);
    let terms: usize = models.clone().map(|model| model.terms()).sum();
    let maps =
        models.clone().flat_map(|model| &model.maps).map(|map| map.matrix.len() + map.noise.len());
    let entries = link.piece.rows.len() * link.piece.generators as usize;
    let weight = weight(entries, link.gamma.iter().filter(|share| **share != 0.0).count(), terms);
    let checking = checking_cost([&*link.period], 1);
    (weight / MOST_WEIGHT)
        .max(maps.sum::<usize>() as f64 / MOST_MAP_ENTRIES)
        .max(checking / most_checking(effort))
}
