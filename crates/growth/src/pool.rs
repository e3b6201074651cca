//! The pieces found so far, and which of them are worth keeping: greedy maximum coverage, with sampled volumes.

use fastrand::Rng;
use zonocert_geometry::volume::{Sample, samples, weight};
use zonocert_geometry::{Union, Vector};
use zonocert_planner::Link;
use zonocert_prover::{Draft, Prover};
use zonocert_single::Invariant;

use crate::piece::{Body, Piece};
use crate::settings::*;

pub struct Member {
    pub piece: Piece,
    /// The member that it lands in.
    parent: usize,
    /// Some of its states that no kept piece held when it was found.
    pub fresh: Vec<Vector>,
    /// Its place in the envelope, once it is kept.
    number: Option<usize>,
    /// The samples of its states, and of the whole piece, that no kept piece holds.
    open: [Vec<Sample>; 2],
    /// The volume of states that it would add, or did add.
    promise: f64,
    tries: u32,
}

/// Volumes are in units of the first piece's states. A kept piece is never dropped, and lands in one kept before it.
pub struct Pool<'a> {
    pub prover: &'a Prover<'a>,
    pub first: &'a Invariant,
    pub most_pieces: usize,
    pub members: Vec<Member>,
    kept: Vec<usize>,
    /// Of the kept pieces' states, and of the whole pieces.
    unions: [Union; 2],
    /// The volume of the union's states.
    pub volume: f64,
}

impl Member {
    fn bare(piece: Piece, parent: usize) -> Member {
        let open = [Vec::new(), Vec::new()];
        Member { piece, parent, fresh: Vec::new(), number: None, open, promise: 0.0, tries: 0 }
    }
}

impl<'a> Pool<'a> {
    pub fn new(prover: &'a Prover, first: &'a Invariant, most_pieces: usize) -> Self {
        let piece = Piece::new(&prover.plant.space, first.link.clone());
        let unions = unions(&[&piece]);
        let root = Member { number: Some(0), promise: FIRST_PROMISE, ..Member::bare(piece, 0) };
        Pool { prover, first, most_pieces, members: vec![root], kept: vec![0], unions, volume: 1.0 }
    }

    /// The number of pieces in the envelope.
    pub fn len(&self) -> usize {
        self.kept.len().min(self.most_pieces)
    }

    pub fn is_full(&self) -> bool {
        self.len() == self.most_pieces
    }

    /// The envelope's pieces, with their places in it as keys.
    pub fn draft(&self) -> Draft {
        let mut draft = Draft::default();
        for (key, &k) in self.kept[..self.len()].iter().enumerate() {
            let Member { piece, parent, .. } = &self.members[k];
            piece.link.add_to(&mut draft, key, self.members[*parent].number.unwrap_or(0));
        }
        draft
    }

    fn volume_of(&self, body: &Body) -> f64 {
        (body.volume - self.members[0].piece.states.volume).exp()
    }

    /// Finds what a piece would add to the kept ones.
    pub fn assess(&self, piece: Piece, parent: usize, random: &mut Rng) -> Member {
        let mut open = [Vec::new(), Vec::new()];
        for (kind, body) in piece.bodies().into_iter().enumerate() {
            open[kind] = samples(&body.zonotope, SAMPLES, self.volume_of(body), random);
            // The first pieces hold most, so they are asked first.
            open[kind].retain(|sample| self.unions[kind].holder(&sample.point).is_none());
        }
        let fresh = open[0].iter().take(FRESH).map(|sample| sample.point.clone()).collect();
        Member { fresh, promise: weight(&open[0]), open, ..Member::bare(piece, parent) }
    }

    /// The member to step from next: one that added much and has had few tries.
    pub fn choose(&mut self) -> usize {
        let score = |member: &Member| {
            let promise = member.promise + OWN_PROMISE * self.volume_of(&member.piece.states);
            promise / f64::from(1 + member.tries)
        };
        let scores = self.members.iter().map(score).enumerate();
        let best = scores.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
        self.members[best].tries += 1;
        best
    }

    /// A kept piece, with odds that favour the first ones, which added most.
    pub fn any_kept(&self, random: &mut Rng) -> usize {
        self.kept[(self.kept.len() as f64 * random.f64().powi(EARLY_BIAS)) as usize]
    }

    /// Keeps the member that adds most for each piece that it costs, if that is worth a piece.
    pub fn keep_best(&mut self) -> bool {
        let gain = |k: usize| {
            let [states, whole] = &self.members[k].open;
            (weight(states) + FREEDOM * weight(whole)) / self.waiting(k).len().max(1) as f64
        };
        let gains = (0..self.members.len()).map(|k| (k, gain(k)));
        let best = gains.max_by(|a, b| a.1.total_cmp(&b.1));
        let best = best.filter(|best| best.1 >= WORTH * self.volume);
        best.inspect(|best| self.keep(best.0)).is_some()
    }

    /// Keeps a piece whatever it adds. The result is its place among the members.
    pub fn force(&mut self, link: Link, parent: usize) -> usize {
        self.members.push(Member::bare(Piece::new(&self.prover.plant.space, link), parent));
        self.keep(self.members.len() - 1);
        self.members.len() - 1
    }

    /// Keeps a member, after those that it lands through.
    fn keep(&mut self, member: usize) {
        for k in self.waiting(member).into_iter().rev() {
            self.members[k].number = Some(self.kept.len());
            self.kept.push(k);
            self.volume += weight(&std::mem::take(&mut self.members[k].open)[0]);
            for other in 0..self.members.len() {
                let mut open = std::mem::take(&mut self.members[other].open);
                for (samples, body) in open.iter_mut().zip(self.members[k].piece.bodies()) {
                    samples.retain(|sample| !body.gauge.contains(&sample.point));
                }
                let other = &mut self.members[other];
                if other.number.is_none() {
                    other.promise = weight(&open[0]);
                }
                other.open = open;
            }
        }
        self.unions = unions(&Vec::from_iter(self.kept.iter().map(|&k| &self.members[k].piece)));
    }

    /// A member and its ancestors, as far as they are not kept yet.
    fn waiting(&self, member: usize) -> Vec<usize> {
        let line = std::iter::successors(Some(member), |&k| Some(self.members[k].parent));
        line.take_while(|&k| self.members[k].number.is_none()).collect()
    }
}

fn unions(pieces: &[&Piece]) -> [Union; 2] {
    let all = |kind: usize| pieces.iter().map(move |piece| piece.bodies()[kind].zonotope.clone());
    [0, 1].map(|kind| Union::new(&Vec::from_iter(all(kind))))
}
