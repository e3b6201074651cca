//! The sets that the checker saw, replayed from the proof.

use zonocert_certfmt::{Branch, Certificate, Halfspace, Run};
use zonocert_checker::{Failure, rules};
use zonocert_interval::{Interval, Work};
use zonocert_plant::{float, to_f64};
use zonocert_zonotope::{Row, Zonotope, enclose_row};

/// A zonotope's rows in doubles, each with the entries that are not zero. Column 0 is the centre.
pub type Rows = Vec<Vec<(u32, f64)>>;

pub struct Evidence {
    pub pieces: Vec<Rows>,
    /// The states after one period, from each part of each piece.
    pub ends: Vec<Rows>,
    /// One for each halfspace of the states, and then of the inputs.
    pub margins: Vec<Margin>,
}

/// How near the proof's sets come to a halfspace.
pub struct Margin {
    pub halfspace: Halfspace,
    pub is_of_inputs: bool,
    /// The room that the envelope leaves.
    pub at_samples: f64,
    /// The room left at any time in a period, and the piece, counted from 1, that leaves least.
    pub throughout: (f64, usize),
    /// The halfspace's normal over the states and inputs together.
    normal: Row,
}

impl Margin {
    fn measure(&mut self, set: &Zonotope, piece: usize, work: &Work) -> Result<f64, Failure> {
        let support = float(set.range_along(&self.normal, work)?.high());
        // The checker has shown that there is room, so less than none is rounding.
        let room = (to_f64(&self.halfspace.limit) - support).max(0.0);
        if room < self.throughout.0 {
            self.throughout = (room, piece + 1);
        }
        Ok(room)
    }
}

impl Evidence {
    pub fn new(certificate: &Certificate) -> Result<Evidence, Failure> {
        let Certificate { claim, envelope, proof, .. } = certificate;
        // The checker's own limit has already bounded this work.
        let work = Work::new(u64::MAX);
        let flows = proof.models.iter().map(|model| rules::enclose(claim, model, &work));
        let flows = flows.collect::<Result<Vec<_>, _>>()?;

        let states = claim.states.len();
        let margin = |halfspace: Halfspace, first: usize| {
            let normal = halfspace.normal.iter().map(|(j, a)| (j + first as u32, a.clone()));
            let (normal, unseen) = (enclose_row(&normal.collect()), f64::INFINITY);
            Margin {
                halfspace,
                is_of_inputs: first > 0,
                at_samples: unseen,
                throughout: (unseen, 0),
                normal,
            }
        };
        let mut margins: Vec<_> =
            claim.state_halfspaces().into_iter().map(|h| margin(h, 0)).collect();
        let of_states = margins.len();
        margins.extend(claim.input_halfspaces().into_iter().map(|h| margin(h, states)));

        let (mut pieces, mut ends) = (Vec::new(), Vec::new());
        for (k, (piece, proof)) in envelope.iter().zip(&proof.pieces).enumerate() {
            let piece = Zonotope::enclose(piece);
            pieces.push(rows(&piece));
            for margin in &mut margins {
                margin.at_samples = margin.measure(&piece, k, &work)?.min(margin.at_samples);
            }
            for (mut reach, run) in parts(piece, &proof.runs) {
                for step in &run.steps {
                    let start = reach.clone();
                    for map in &flows[step.model as usize].maps {
                        reach = start.image(map, &work)?;
                        for margin in &mut margins[..of_states] {
                            margin.measure(&reach, k, &work)?;
                        }
                    }
                    reach = reach.boxed(&step.boxed);
                }
                ends.push(rows(&reach.top(states)));
            }
        }
        Ok(Evidence { pieces, ends, margins })
    }
}

/// Each leaf of a tree of splits, with its part of the piece.
fn parts(piece: Zonotope, tree: &[Branch<Run>]) -> impl Iterator<Item = (Zonotope, &Run)> {
    let mut waiting = vec![piece];
    tree.iter().filter_map(move |branch| {
        let part = waiting.pop()?;
        match branch {
            Branch::Leaf(run) => Some((part, run)),
            Branch::Split(generator) => {
                waiting.extend(part.halves(*generator).into_iter().rev());
                None
            }
        }
    })
}

fn rows(zonotope: &Zonotope) -> Rows {
    let entry = |(column, value): (u32, Interval)| (column, float(value.middle()));
    zonotope.rows.iter().map(|row| row.iter().map(entry).collect()).collect()
}
