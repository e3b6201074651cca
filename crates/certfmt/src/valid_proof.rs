//! What makes an envelope and a proof well-formed. The checker relies on this for every length and index.

use rug::Integer;

use crate::claim::Claim;
use crate::container::{Malformed, require};
use crate::limits::{self, within};
use crate::number::{Binary, Exact};
use crate::proof::{Branch, Certificate, Cover, Initial, Model, Row, Run, Tree, Witness, Zonotope};

impl Certificate {
    pub(crate) fn validate(&self) -> Result<(), Malformed> {
        let Certificate { claim, name, envelope, proof } = self;
        claim.validate()?;
        let n = claim.states.len();
        within("the length of the name", name.len(), limits::NAME_BYTES)?;
        within(
            "the number of pieces and targets",
            envelope.len() + proof.targets.len(),
            limits::PIECES,
        )?;
        require!(!envelope.is_empty(), "the envelope has no pieces");
        require!(
            proof.pieces.len() == envelope.len(),
            "{} pieces have {} proofs",
            envelope.len(),
            proof.pieces.len()
        );
        proof.models.iter().try_for_each(|model| valid_model(model, claim))?;
        for (piece, piece_proof) in envelope.iter().zip(&proof.pieces) {
            valid_landing(piece, n + claim.inputs.len(), &piece_proof.inverse, n)?;
            valid_tree(&piece_proof.runs, |run| self.valid_run(run))?;
        }
        for target in &proof.targets {
            valid_landing(&target.states, n, &target.inverse, n)?;
            self.valid_cover(&target.cover)?;
        }
        match &proof.initial {
            Some(Initial::Cover(cover)) => self.valid_cover(cover),
            Some(Initial::Exact { piece, witness }) => {
                require!(
                    (*piece as usize) < envelope.len(),
                    "the initial box names a piece that does not exist"
                );
                valid_witness(witness, &envelope[*piece as usize])
            }
            None => Ok(()),
        }
    }

    fn valid_run(&self, run: &Run) -> Result<(), Malformed> {
        within("the number of steps", run.steps.len(), limits::STEPS)?;
        for step in &run.steps {
            require!(
                (step.model as usize) < self.proof.models.len(),
                "a step names a model that does not exist"
            );
            let increases = step.boxed.is_sorted_by(|a, b| a < b);
            require!(
                increases && !step.boxed.contains(&0),
                "a step's boxed generators do not increase from 1"
            );
        }
        self.valid_cover(&run.cover)
    }

    fn valid_cover(&self, cover: &Cover) -> Result<(), Malformed> {
        valid_tree(cover, |inside| {
            let (pieces, targets, k) =
                (&self.envelope, &self.proof.targets, inside.landing as usize);
            require!(
                k < pieces.len() + targets.len(),
                "a cover names a landing that does not exist"
            );
            let landing = pieces.get(k).unwrap_or_else(|| &targets[k - pieces.len()].states);
            inside.witness.iter().try_for_each(|witness| valid_witness(witness, landing))
        })
    }
}

pub(crate) fn valid_row<T>(
    what: &str,
    row: &Row<T>,
    width: usize,
    is_zero: fn(&T) -> bool,
) -> Result<(), Malformed> {
    require!(row.is_sorted_by(|a, b| a.0 < b.0), "the columns of {what} do not increase");
    require!(
        row.iter().all(|entry| (entry.0 as usize) < width),
        "{what} has a column that does not exist"
    );
    require!(!row.iter().any(|entry| is_zero(&entry.1)), "{what} lists an entry that is zero");
    Ok(())
}

fn valid_landing(
    zonotope: &Zonotope,
    rows: usize,
    inverse: &[Row<Binary>],
    states: usize,
) -> Result<(), Malformed> {
    let generators = zonotope.generators as usize;
    within("the number of generators", generators, limits::GENERATORS as usize)?;
    require!(
        zonotope.rows.len() == rows,
        "a zonotope has {} rows where {rows} belong",
        zonotope.rows.len()
    );
    for row in &zonotope.rows {
        valid_row("a zonotope", row, generators + 1, |value| value.is_zero())?;
        require!(
            row.iter().all(|entry| is_decimal(&entry.1)),
            "a zonotope's entry is not a finite decimal"
        );
    }
    require!(
        inverse.is_empty() || inverse.len() == generators,
        "an inverse does not have a row for each generator"
    );
    inverse
        .iter()
        .try_for_each(|row| valid_row("an inverse", row, states, |value| value.0.is_zero()))
}

fn is_decimal(value: &Exact) -> bool {
    value.denom().clone().remove_factor(&Integer::from(5)).0.is_power_of_two()
}

fn valid_witness(witness: &Witness, landing: &Zonotope) -> Result<(), Malformed> {
    require!(witness.denominator > 0, "a witness has the denominator 0");
    require!(
        witness.rows.len() == landing.generators as usize,
        "a witness does not have a row for each generator"
    );
    witness
        .rows
        .iter()
        .try_for_each(|row| valid_row("a witness", row, usize::MAX, |&value| value == 0))
}

fn valid_model(model: &Model, claim: &Claim) -> Result<(), Malformed> {
    let (n, m) = (claim.states.len(), claim.inputs.len());
    require!(
        model.region.len() == n + m,
        "a model's box does not have a side for each state and input"
    );
    require!(model.increments.len() == n, "a model does not have an increment for each state");
    require!(model.remainders.len() == n, "a model does not have a remainder for each state");
    within("a model's degree", model.degree.into(), limits::DEGREE.into())?;
    within("a model's order", model.order.into(), limits::ORDER)?;
    for terms in &model.increments {
        let increase = terms.is_sorted_by(|a, b| (a.time, &a.factors) < (b.time, &b.factors));
        require!(increase, "a model's terms are not in increasing order");
        for term in terms {
            within("a term's degree", term.time.into(), limits::DEGREE.into())?;
            within("a term's order", term.factors.len(), limits::ORDER)?;
            require!(!term.coefficient.0.is_zero(), "a model lists a term that is zero");
            require!(term.factors.is_sorted(), "a term's factors are not sorted");
            let variables = n + m + claim.disturbances.len();
            require!(
                term.factors.iter().all(|&j| usize::from(j) < variables),
                "a term's factor names no variable"
            );
        }
    }
    for remainder in &model.remainders {
        within("a remainder's degree", remainder.len(), limits::DEGREE.into())?;
        require!(remainder.last().is_none_or(|last| !last.0.is_zero()), "a remainder ends in zero");
    }
    Ok(())
}

fn valid_tree<T>(
    tree: &Tree<T>,
    valid_leaf: impl Fn(&T) -> Result<(), Malformed>,
) -> Result<(), Malformed> {
    // The depths of the subtrees that are still to come.
    let mut awaited = vec![0];
    for branch in tree {
        let depth =
            awaited.pop().ok_or_else(|| Malformed("a tree has branches past its end".into()))?;
        within("the depth of a tree", depth, limits::SPLITS)?;
        match branch {
            Branch::Leaf(leaf) => valid_leaf(leaf)?,
            Branch::Split(generator) => {
                require!(*generator > 0, "a split names column 0, which is the centre");
                awaited.extend([depth + 1; 2]);
            }
        }
    }
    require!(awaited.is_empty(), "a tree lacks a branch");
    Ok(())
}
