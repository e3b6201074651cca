//! The pieces found so far, and which of them are worth keeping.

use fastrand::Rng;
use zonocert_plant::Vector;

use super::body::{Body, Sample, weight};
use super::piece::Piece;

/// What volume in `(x, u)` counts for, against volume of states. Both are shares of the bounds.
const FREEDOM: f64 = 0.3;
/// The most of a piece's new states that steer the steps from it.
const FRESH: usize = 24;

pub struct Member {
    pub piece: Piece,
    /// The member that it lands in.
    pub parent: usize,
    /// Some of its states that no kept piece held when it was found.
    pub fresh: Vec<Vector>,
    /// Its place in the envelope, once it is kept.
    pub number: Option<usize>,
    /// The samples of its states, and of the whole piece, that no kept piece holds.
    open: [Vec<Sample>; 2],
    /// The volume of states that it would add, or did add.
    promise: f64,
    tries: u32,
}

/// Volumes are in units of the first piece's states. A kept piece is never dropped, and lands in one kept before it.
pub struct Pool {
    pub members: Vec<Member>,
    pub kept: Vec<usize>,
    /// The volume of the union's states.
    pub volume: f64,
}

fn bodies(piece: &Piece) -> [&Body; 2] {
    [&piece.states, &piece.whole]
}

impl Member {
    fn bare(piece: Piece, parent: usize) -> Member {
        let open = [Vec::new(), Vec::new()];
        Member { piece, parent, fresh: Vec::new(), number: None, open, promise: 0.0, tries: 0 }
    }
}

impl Pool {
    pub fn new(first: Piece) -> Pool {
        let first = Member { number: Some(0), promise: 0.3, ..Member::bare(first, 0) };
        Pool { members: vec![first], kept: vec![0], volume: 1.0 }
    }

    pub fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.kept.iter().map(|&k| &self.members[k].piece)
    }

    /// Finds what a piece would add to the kept ones.
    pub fn assess(&self, piece: Piece, parent: usize, random: &mut Rng) -> Member {
        let unit = self.members[0].piece.states.volume;
        let open = [0, 1].map(|kind| {
            let mut others: Vec<&Body> = self.pieces().map(|other| bodies(other)[kind]).collect();
            let mut samples = bodies(&piece)[kind].samples(unit, random);
            samples.retain(|sample| {
                let holder = others.iter().position(|other| other.gauge.contains(&sample.point));
                // Those that overlap this piece most drift to the front.
                holder.inspect(|&at| others.swap(at, at / 4)).is_none()
            });
            samples
        });
        let fresh = open[0].iter().take(FRESH).map(|sample| sample.point.clone()).collect();
        Member { fresh, promise: weight(&open[0]), open, ..Member::bare(piece, parent) }
    }

    /// The member to step from next: one that added much and has had few tries.
    pub fn choose(&mut self) -> usize {
        let unit = self.members[0].piece.states.volume;
        let score = |member: &Member| {
            (member.promise + 0.02 * (member.piece.states.volume - unit).exp())
                / f64::from(1 + member.tries)
        };
        let scores = self.members.iter().map(score).enumerate();
        let best = scores.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
        self.members[best].tries += 1;
        best
    }

    /// A kept piece, with odds that favour the first ones, which added most.
    pub fn any_kept(&self, random: &mut Rng) -> usize {
        self.kept[(self.kept.len() as f64 * random.f64().powi(3)) as usize]
    }

    /// Keeps the member that adds most for each piece that it costs, if that is at least `least` of the union.
    pub fn keep_best(&mut self, least: f64) -> bool {
        let gain = |k: usize| {
            let [states, whole] = &self.members[k].open;
            (weight(states) + FREEDOM * weight(whole)) / self.waiting(k).len().max(1) as f64
        };
        let gains = (0..self.members.len()).map(|k| (k, gain(k)));
        let best =
            gains.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 >= least * self.volume);
        best.map(|(k, _)| self.keep(k)).is_some()
    }

    /// Keeps a piece whatever it adds. The result is its place among the members.
    pub fn force(&mut self, piece: Piece, parent: usize) -> usize {
        self.members.push(Member::bare(piece, parent));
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
                for (samples, body) in open.iter_mut().zip(bodies(&self.members[k].piece)) {
                    samples.retain(|sample| !body.gauge.contains(&sample.point));
                }
                let other = &mut self.members[other];
                if other.number.is_none() {
                    other.promise = weight(&open[0]);
                }
                other.open = open;
            }
        }
    }

    /// A member and its ancestors, as far as they are not kept yet.
    fn waiting(&self, member: usize) -> Vec<usize> {
        let line = std::iter::successors(Some(member), |&k| Some(self.members[k].parent));
        line.take_while(|&k| self.members[k].number.is_none()).collect()
    }
}
