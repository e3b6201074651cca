//! The parts of a proof, before a certificate numbers them. A landing is known by a *key*, which its search chooses.

use std::sync::Arc;

use zonocert_certfmt::{self as certfmt, Branch, Tree, Witness};
use zonocert_geometry::Matrix;
use zonocert_plant::Turns;

use crate::period::{Period, Snapshots};
use crate::snapshot::InstantModel;

/// The proof of one piece.
pub type Runs = Tree<Run>;

/// One period, from a part of a piece. The cover's splits and witnesses count the columns of `period.end.apply(part)`,
/// with the centre as column 0.
#[derive(Clone, Debug)]
pub struct Run {
    pub period: Arc<Period>,
    pub(crate) snapshots: Snapshots,
    pub cover: Cover,
}

/// Shows that a zonotope of states lies in the envelope.
pub type Cover = Tree<Leaf>;

#[derive(Clone, Debug)]
pub enum Leaf {
    /// The part lies in the landing with this key, moved on by these turns. A parallelotope needs no witness.
    Inside {
        landing: usize,
        turns: Turns,
        witness: Option<Box<Witness>>,
    },
    /// The part lies in a target of its own.
    Through(Box<Target>),
    Ended(Box<Ending>),
}

/// Why the claim has ended on a part.
#[derive(Clone, Debug)]
pub struct Ending {
    /// The alternative of `until` that holds, and that of each condition on the states.
    pub until: u32,
    pub alternatives: Vec<u32>,
    pub snapshot: Option<Arc<InstantModel>>,
}

/// A parallelotope of states that is covered once, and can then be landed in.
#[derive(Clone, Debug)]
pub struct Target {
    pub states: certfmt::Zonotope,
    pub cover: Cover,
}

impl Run {
    /// With the period's own snapshots.
    pub fn new(period: Arc<Period>, cover: Cover) -> Run {
        Run { snapshots: period.snapshots.clone(), period, cover }
    }
}

/// The leaf of a cover that lands through this witness.
pub fn landing_in(landing: usize, gamma: &Matrix) -> Branch<Leaf> {
    let witness = Some(Box::new(zonocert_witness::round(gamma)));
    Branch::Leaf(Leaf::Inside { landing, turns: vec![], witness })
}

pub fn leaves<T>(tree: &[Branch<T>]) -> impl Iterator<Item = &T> + Clone {
    tree.iter().filter_map(|branch| match branch {
        Branch::Leaf(leaf) => Some(leaf),
        Branch::Split(_) => None,
    })
}

/// The keys that a cover's own leaves name.
pub fn landings_of(cover: &Cover) -> impl Iterator<Item = usize> {
    leaves(cover).filter_map(|leaf| match leaf {
        Leaf::Inside { landing, .. } => Some(*landing),
        Leaf::Through(_) | Leaf::Ended(_) => None,
    })
}
