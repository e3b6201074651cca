//! What makes an envelope and a proof well-formed. The checker relies on this for every length and index.

use crate::malformed::{Malformed, Result, exactly, exists, require, within};
use crate::proof::{Branch, Certificate, Cover, Initial, Model, Row, Run, Tree, Witness, Zonotope};
use crate::{Binary, Claim, Exact, limits};

impl Certificate {
    /// For a certificate whose claim is well-formed.
    pub(crate) fn validate(&self) -> Result {
        let Certificate { claim, name, envelope, proof } = self;
        let (n, landings) = (claim.states.len(), envelope.len() + proof.targets.len());
        within("the length of the name", name.len(), limits::NAME_BYTES)?;
        within("the number of pieces and targets", landings, limits::PIECES)?;
        require!(!envelope.is_empty(), "the envelope has no pieces");
        exactly("proofs of pieces", &proof.pieces, envelope.len())?;
        proof.models.iter().try_for_each(|model| valid_model(model, claim))?;
        for (piece, piece_proof) in envelope.iter().zip(&proof.pieces) {
            valid_zonotope(piece, n + claim.inputs.len())?;
            valid_inverse(&piece_proof.inverse, piece, n)?;
            valid_tree(&piece_proof.runs, |run| self.valid_run(run))?;
        }
        for target in &proof.targets {
            valid_zonotope(&target.states, n)?;
            valid_inverse(&target.inverse, &target.states, n)?;
            self.valid_cover(&target.cover)?;
        }
        match &proof.initial {
            Some(Initial::Cover(cover)) => self.valid_cover(cover),
            Some(Initial::Exact { piece, witness }) => {
                exists("the initial box's piece", *piece, envelope.len())?;
                valid_witness(witness, &envelope[*piece as usize])
            }
            None => Ok(()),
        }
    }

    fn valid_run(&self, run: &Run) -> Result {
        within("the number of steps", run.steps.len(), limits::STEPS)?;
        for step in &run.steps {
            exists("a step's model", step.model, self.proof.models.len())?;
            let increase = step.boxed.is_sorted_by(|a, b| a < b) && !step.boxed.contains(&0);
            require!(increase, "a step's boxed generators do not increase from 1");
        }
        self.valid_cover(&run.cover)
    }

    fn valid_cover(&self, cover: &Cover) -> Result {
        let (pieces, targets) = (&self.envelope, &self.proof.targets);
        valid_tree(cover, |inside| {
            exists("a cover's landing", inside.landing, pieces.len() + targets.len())?;
            let k = inside.landing as usize;
            let landing = pieces.get(k).unwrap_or_else(|| &targets[k - pieces.len()].states);
            inside.witness.iter().try_for_each(|witness| valid_witness(witness, landing))
        })
    }
}

pub(crate) fn valid_row<T>(what: &str, row: &Row<T>, width: usize, zero: fn(&T) -> bool) -> Result {
    require!(row.is_sorted_by(|a, b| a.0 < b.0), "the columns of {what} do not increase");
    require!(row.iter().all(|entry| (entry.0 as usize) < width), "{what} has a column too many");
    require!(!row.iter().any(|entry| zero(&entry.1)), "{what} lists an entry that is zero");
    Ok(())
}

fn valid_zonotope(zonotope: &Zonotope, rows: usize) -> Result {
    let generators = zonotope.generators as usize;
    within("the number of generators", generators, limits::GENERATORS as usize)?;
    exactly("a zonotope's rows", &zonotope.rows, rows)?;
    let is_decimal = |x: &Exact| x.denom().clone().remove_factor(&5.into()).0.is_power_of_two();
    for row in &zonotope.rows {
        valid_row("a zonotope", row, generators + 1, |value| value.is_zero())?;
        require!(row.iter().all(|entry| is_decimal(&entry.1)), "an entry is not a finite decimal");
    }
    Ok(())
}

fn valid_inverse(inverse: &[Row<Binary>], landing: &Zonotope, states: usize) -> Result {
    if !inverse.is_empty() {
        exactly("an inverse's rows", inverse, landing.generators as usize)?;
    }
    inverse.iter().try_for_each(|row| valid_row("an inverse", row, states, |x| x.0.is_zero()))
}

fn valid_witness(witness: &Witness, landing: &Zonotope) -> Result {
    require!(witness.denominator > 0, "a witness has the denominator 0");
    exactly("a witness's rows", &witness.rows, landing.generators as usize)?;
    witness.rows.iter().try_for_each(|row| valid_row("a witness", row, usize::MAX, |&x| x == 0))
}

fn valid_model(model: &Model, claim: &Claim) -> Result {
    let (n, m, q) = (claim.states.len(), claim.inputs.len(), claim.disturbances.len());
    exactly("the sides of a model's box", &model.region, n + m)?;
    exactly("a model's increments", &model.increments, n)?;
    exactly("a model's remainders", &model.remainders, n)?;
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
            term.factors.iter().try_for_each(|&j| exists("a factor", j.into(), n + m + q))?;
        }
    }
    for remainder in &model.remainders {
        within("a remainder's degree", remainder.len(), limits::DEGREE.into())?;
        require!(remainder.last().is_none_or(|last| !last.0.is_zero()), "a remainder ends in zero");
    }
    Ok(())
}

fn valid_tree<T>(tree: &Tree<T>, valid_leaf: impl Fn(&T) -> Result) -> Result {
    // The depths of the subtrees that are still to come.
    let mut awaited = vec![0];
    for branch in tree {
        let depth = awaited.pop().ok_or_else(|| Malformed("a tree goes on past its end".into()))?;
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
