//! The pieces found so far, and which of them are worth keeping: greedy maximum coverage, with sampled volumes.

use fastrand::Rng;
use zonocert_geometry::volume::{Sample, samples, weight};
use zonocert_geometry::{Union, Vector, Zonotope};
use zonocert_planner::{Link, Seed};
use zonocert_prover::{Draft, Prover};

use crate::piece::{Body, Piece};
use crate::settings::*;

pub struct Member {
    pub piece: Piece,
    /// Its proof, and the member that it lands in. A home has neither.
    proof: Option<(Link, usize)>,
    /// Some of its states that no kept piece held when it was found.
    pub fresh: Vec<Vector>,
    /// Its key in the draft, once it is kept.
    pub key: Option<usize>,
    /// The samples of its states, and of the whole piece, that no kept piece holds.
    open: [Vec<Sample>; 2],
    /// The volume of states that it would add, or did add.
    promise: f64,
    tries: u32,
}

/// Volumes are in units of the first home's states. A kept piece is never dropped, and lands in one kept before it.
pub struct Pool<'a> {
    pub prover: &'a Prover<'a>,
    pub seed: &'a Seed,
    /// The seed's own draft.
    start: Draft,
    pub most_pieces: usize,
    pub members: Vec<Member>,
    /// The homes, and then the pieces that were kept.
    kept: Vec<usize>,
    /// Of the kept pieces' states, and of the whole pieces.
    unions: [Union; 2],
    /// The volume of the union's states.
    pub volume: f64,
}

impl Member {
    fn bare(piece: Piece, proof: Option<(Link, usize)>) -> Member {
        let open = [Vec::new(), Vec::new()];
        Member { piece, proof, fresh: Vec::new(), key: None, open, promise: 0.0, tries: 0 }
    }
}

impl<'a> Pool<'a> {
    pub fn new(prover: &'a Prover, seed: &'a Seed, most_pieces: usize) -> Self {
        let (start, keys) = seed.draft_with_keys();
        let homes = seed.homes.iter().map(|home| Piece::new(&prover.plant.space, home.zonotope()));
        let homes: Vec<Piece> = homes.collect();
        let unions = unions(&Vec::from_iter(&homes));
        let member = |(piece, key)| Member { key: Some(key), ..Member::bare(piece, None) };
        let members: Vec<Member> = homes.into_iter().zip(keys).map(member).collect();
        let kept = (0..members.len()).collect();
        let mut pool =
            Pool { prover, seed, start, most_pieces, members, kept, unions, volume: 0.0 };
        for k in 0..pool.members.len() {
            let volume = pool.added_by_home(k);
            pool.members[k].promise = FIRST_PROMISE * volume;
            pool.volume += volume;
        }
        pool
    }

    /// The volume of states that a home adds to those before it.
    fn added_by_home(&self, home: usize) -> f64 {
        if home == 0 {
            return 1.0;
        }
        let body = &self.members[home].piece.states;
        let mut open =
            samples(&body.zonotope, SAMPLES, self.volume_of(body), &mut Rng::with_seed(0));
        let sides = body.zonotope.bounding_box();
        let earlier = self.members[..home].iter().map(|member| &member.piece.states);
        for other in earlier.filter(|other| other.zonotope.bounding_box().meets(&sides)) {
            open.retain(|sample| !other.gauge.contains(&sample.point));
        }
        weight(&open)
    }

    /// The key and the states of each home, in the seed's order.
    pub fn homes(&self) -> impl Iterator<Item = (usize, &Body)> {
        let homes = self.members[..self.seed.homes.len()].iter();
        homes.map(|home| (home.key.expect("a home is kept"), &home.piece.states))
    }

    /// The number of pieces in the envelope.
    pub fn len(&self) -> usize {
        (self.seed.pieces() + self.kept.len() - self.seed.homes.len()).min(self.most_pieces)
    }

    pub fn is_full(&self) -> bool {
        self.len() == self.most_pieces
    }

    pub fn draft(&self) -> Draft {
        let mut draft = self.start.clone();
        let added = self.kept[self.seed.homes.len()..].iter().map(|&k| &self.members[k]);
        for member in added.take(self.len().saturating_sub(self.seed.pieces())) {
            if let (Some((link, parent)), Some(key)) = (&member.proof, member.key) {
                link.add_to(&mut draft, key, self.members[*parent].key.expect("it was kept first"));
            }
        }
        draft
    }

    /// Whether a kept piece holds this point in `(x, u)`.
    pub fn holds(&self, point: &Vector) -> bool {
        self.unions[1].contains(point)
    }

    fn member(&self, link: Link, parent: usize) -> Member {
        let piece = Piece::new(&self.prover.plant.space, Zonotope::from_exact(&link.piece));
        Member::bare(piece, Some((link, parent)))
    }

    fn volume_of(&self, body: &Body) -> f64 {
        (body.volume - self.members[0].piece.states.volume).exp()
    }

    /// Finds what a piece would add to the kept ones. `None` if it is flat.
    pub fn assess(&self, link: Link, parent: usize, random: &mut Rng) -> Option<Member> {
        let member =
            Some(self.member(link, parent)).filter(|own| own.piece.states.volume.is_finite())?;
        let mut open = [Vec::new(), Vec::new()];
        for (kind, body) in member.piece.bodies().into_iter().enumerate() {
            open[kind] = samples(&body.zonotope, SAMPLES, self.volume_of(body), random);
            // The first pieces hold most, so they are asked first.
            open[kind].retain(|sample| self.unions[kind].holder(&sample.point).is_none());
        }
        let fresh = open[0].iter().take(FRESH).map(|sample| sample.point.clone()).collect();
        Some(Member { fresh, promise: weight(&open[0]), open, ..member })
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

    /// Keeps the member that adds most for each piece that it costs, if that is at least this share of the union.
    pub fn keep_best(&mut self, worth: f64) -> bool {
        let gain = |k: usize| {
            let [states, whole] = &self.members[k].open;
            (weight(states) + FREEDOM * weight(whole)) / self.waiting(k).len().max(1) as f64
        };
        let gains = (0..self.members.len()).map(|k| (k, gain(k)));
        let best = gains.max_by(|a, b| a.1.total_cmp(&b.1));
        let best = best.filter(|best| best.1 >= worth * self.volume);
        best.inspect(|best| self.keep(best.0)).is_some()
    }

    /// Keeps a piece whatever it adds. The result is its place among the members.
    pub fn force(&mut self, link: Link, parent: usize) -> usize {
        self.members.push(self.member(link, parent));
        self.keep(self.members.len() - 1);
        self.members.len() - 1
    }

    /// Keeps a member, after those that it lands through.
    fn keep(&mut self, member: usize) {
        for k in self.waiting(member).into_iter().rev() {
            self.members[k].key =
                Some(self.start.next_key() + self.kept.len() - self.seed.homes.len());
            self.kept.push(k);
            self.volume += weight(&std::mem::take(&mut self.members[k].open)[0]);
            for other in 0..self.members.len() {
                let mut open = std::mem::take(&mut self.members[other].open);
                for (samples, body) in open.iter_mut().zip(self.members[k].piece.bodies()) {
                    samples.retain(|sample| !body.gauge.contains(&sample.point));
                }
                let other = &mut self.members[other];
                if other.key.is_none() {
                    other.promise = weight(&open[0]);
                }
                other.open = open;
            }
        }
        self.unions = unions(&Vec::from_iter(self.kept.iter().map(|&k| &self.members[k].piece)));
    }

    /// A member and its ancestors, as far as they are not kept yet.
    fn waiting(&self, member: usize) -> Vec<usize> {
        let line =
            std::iter::successors(Some(member), |&k| Some(self.members[k].proof.as_ref()?.1));
        line.take_while(|&k| self.members[k].key.is_none()).collect()
    }
}

fn unions(pieces: &[&Piece]) -> [Union; 2] {
    let all = |kind: usize| pieces.iter().map(move |piece| piece.bodies()[kind].zonotope.clone());
    [0, 1].map(|kind| Union::new(&Vec::from_iter(all(kind))))
}
