//! The first part of an envelope, from which more can be grown.

use std::fmt;

use zonocert_certfmt::{self as certfmt, Branch};
use zonocert_geometry::{Matrix, Zonotope};
use zonocert_prover::{Cover, Draft, Effort, Held, Leaf, Target, landing_in};

use crate::goal::{Arrival, Fit};
use crate::link::Link;

/// A set of states that is proved good without help from any other.
#[derive(Clone, Debug)]
pub enum Home {
    /// A piece that lands in itself.
    Piece(Link),
    /// States that are covered by pieces which land in them, or in which the claim has ended.
    Covered {
        states: certfmt::Zonotope,
        /// It counts the pieces from 0.
        cover: Cover,
        pieces: Vec<Link>,
    },
    /// States that a chain of pieces leads back into themselves.
    Orbit {
        states: certfmt::Zonotope,
        /// How they lie in its first piece. The key does not count.
        entry: Fit,
        /// From its last piece to its first.
        links: Vec<Link>,
    },
}

#[derive(Clone, Debug)]
pub struct Seed {
    /// The best comes first, and the figures below are its own.
    pub homes: Vec<Home>,
    pub effort: Effort,
    /// The work that a period's models took, in units of very roughly a microsecond.
    pub cost: u64,
    /// The witness that the initial box lies in the home's states, if there is one and it does.
    pub initial: Option<Matrix>,
    /// The home holds the initial box shrunk to this share, towards an equilibrium. It is 1 if there is no such box.
    pub initial_share: f64,
    /// The side of a cube with the volume of the home's states, as a share of the bounds' widths. An estimate.
    pub size: f64,
}

impl Home {
    /// In `(x, u)` for a piece, and otherwise in the states alone.
    pub fn zonotope(&self) -> Zonotope {
        match self {
            Home::Piece(link) => Zonotope::from_exact(&link.piece),
            Home::Covered { states, .. } | Home::Orbit { states, .. } => {
                Zonotope::from_exact(states)
            }
        }
    }

    pub fn pieces(&self) -> &[Link] {
        match self {
            Home::Piece(link) => std::slice::from_ref(link),
            Home::Covered { pieces, .. } | Home::Orbit { links: pieces, .. } => pieces,
        }
    }

    /// The result is the key under which it can be landed in.
    pub fn add_to(&self, draft: &mut Draft) -> usize {
        let key = draft.next_key();
        match self {
            Home::Piece(link) => link.add_to(draft, key, key),
            Home::Covered { states, cover, pieces } => {
                let mut cover = cover.clone();
                for branch in &mut cover {
                    if let Branch::Leaf(Leaf::Inside { landing, .. }) = branch {
                        *landing += key + 1;
                    }
                }
                draft.add_target(key, Target { states: states.clone(), cover });
                (key + 1..).zip(pieces).for_each(|(own, link)| link.add_to(draft, own, key));
            }
            Home::Orbit { states, entry, links } => {
                let entry = Arrival::Inside(Fit { key: key + links.len(), ..entry.clone() });
                let cover = vec![entry.leaf()];
                draft.add_target(key, Target { states: states.clone(), cover });
                (key..)
                    .zip(links)
                    .for_each(|(landing, link)| link.add_to(draft, landing + 1, landing));
            }
        }
        key
    }
}

impl Seed {
    /// It lacks the proof for the initial box, and so will not check, if `initial_share` is below 1.
    pub fn draft(&self) -> Draft {
        self.draft_with_keys().0
    }

    /// With the key of each home. That of the first is 0.
    pub fn draft_with_keys(&self) -> (Draft, Vec<usize>) {
        let mut draft = Draft::default();
        let mut keys = Vec::new();
        for home in &self.homes {
            keys.push(home.add_to(&mut draft));
        }
        draft.initial =
            self.initial.as_ref().map(|gamma| Held::Covered(vec![landing_in(0, gamma)]));
        (draft, keys)
    }

    pub fn pieces(&self) -> usize {
        self.homes.iter().map(|home| home.pieces().len()).sum()
    }

    /// Drops the last homes until the pieces are few enough. `None` if no home is left.
    pub fn limited(mut self, most_pieces: usize) -> Option<Seed> {
        while self.pieces() > most_pieces {
            self.homes.pop();
        }
        (!self.homes.is_empty()).then_some(self)
    }

    /// Holding the initial box comes first, and volume second.
    pub fn is_better_than(&self, other: &Seed) -> bool {
        (self.initial_share, self.size) > (other.initial_share, other.size)
    }

    pub fn keep_if_best(self, best: &mut Option<Seed>) {
        if best.as_ref().is_none_or(|best| self.is_better_than(best)) {
            *best = Some(self);
        }
    }
}

impl fmt::Display for Seed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "the best piece spans {:.1}% of the bounds' width", 100.0 * self.size)?;
        if self.initial_share < 1.0 {
            write!(f, " and holds {}% of the initial box", (100.0 * self.initial_share).floor())?;
        }
        Ok(())
    }
}
