//! What makes an envelope and a proof well-formed. The checker relies on this for every length and index.

use crate::limits;
use crate::malformed::{Malformed, Result, exactly, exists, require, valid_row, within};
use crate::number::{Binary, is_decimal};
use crate::parts::Row;
use crate::proof::{Branch, Cover, Ended, Initial, Inside, Leaf, Model, Proof, Run};
use crate::proof::{Snapshot, Tree, Witness, Zonotope};
use crate::v2::{Claim, Condition};

/// What runs and covers refer to.
struct Context<'a> {
    claim: &'a Claim,
    proof: &'a Proof,
    landings: Vec<&'a Zonotope>,
    models: usize,
    conditions: Vec<&'a Condition>,
    state_conditions: Vec<&'a Condition>,
    has_flows: bool,
    has_updates: bool,
}

/// The landings and the number of models that a proof may name before its own.
pub(crate) type Earlier<'a> = (Vec<&'a Zonotope>, usize);

pub(crate) fn landings<'a>(envelope: &'a [Zonotope], proof: &'a Proof) -> Vec<&'a Zonotope> {
    envelope.iter().chain(proof.targets.iter().map(|target| &target.states)).collect()
}

/// For a claim that is well-formed.
pub(crate) fn valid_proof(
    claim: &Claim,
    envelope: &[Zonotope],
    proof: &Proof,
    earlier: Earlier,
) -> Result {
    let context = Context {
        claim,
        proof,
        landings: [earlier.0, landings(envelope, proof)].concat(),
        models: earlier.1 + proof.models.len(),
        conditions: claim.conditions.iter().collect(),
        state_conditions: claim.state_conditions(),
        has_flows: claim.has_flows(),
        has_updates: claim.has_updates(),
    };
    let n = claim.states.len();
    within("the number of pieces and targets", context.landings.len(), limits::PIECES)?;
    require!(!envelope.is_empty(), "the envelope has no pieces");
    exactly("proofs of pieces", &proof.pieces, envelope.len())?;
    proof.models.iter().try_for_each(|model| valid_model(model, claim))?;
    proof.snapshots.iter().try_for_each(|snapshot| valid_snapshot(snapshot, claim))?;
    for (piece, piece_proof) in envelope.iter().zip(&proof.pieces) {
        valid_zonotope(piece, n + claim.inputs.len())?;
        valid_inverse(&piece_proof.inverse, piece, n)?;
        valid_tree(&piece_proof.runs, |run| context.valid_run(run))?;
    }
    for target in &proof.targets {
        valid_zonotope(&target.states, n)?;
        valid_inverse(&target.inverse, &target.states, n)?;
        context.valid_cover(&target.cover)?;
    }
    match &proof.initial {
        Some(Initial::Cover(cover)) => context.valid_cover(cover),
        Some(Initial::Exact { piece, witness }) => {
            exists("the initial box's piece", *piece, envelope.len())?;
            valid_witness(witness, &envelope[*piece as usize])
        }
        None => Ok(()),
    }
}

impl Context<'_> {
    fn valid_run(&self, run: &Run) -> Result {
        within("the number of steps", run.steps.len(), limits::STEPS)?;
        require!(self.has_flows || run.steps.is_empty(), "a run has steps, and no state flows");
        for step in &run.steps {
            exists("a step's model", step.model, self.models)?;
            let increase = step.boxed.is_sorted_by(|a, b| a < b) && !step.boxed.contains(&0);
            require!(increase, "a step's boxed generators do not increase from 1");
            self.has_snapshot(step.snapshot)?;
            valid_alternatives(&step.alternatives, &self.conditions)?;
        }
        valid_alternatives(&run.alternatives, if self.has_flows { &[] } else { &self.conditions })?;
        self.has_snapshot(run.snapshot)?;
        let updates = run.snapshot.map(|k| self.proof.snapshots[k as usize].updates);
        let fits = updates == self.has_updates.then_some(true);
        require!(fits, "a run must have a snapshot, of the updates, exactly if the claim has any");
        self.valid_cover(&run.cover)
    }

    fn valid_cover(&self, cover: &Cover) -> Result {
        valid_tree(cover, |leaf| match leaf {
            Leaf::Inside(inside) => self.valid_inside(inside),
            Leaf::Ended(ended) => self.valid_ended(ended),
        })
    }

    fn valid_inside(&self, inside: &Inside) -> Result {
        let Context { claim, landings, .. } = self;
        exists("a cover's landing", inside.landing, landings.len())?;
        valid_row("a landing's turns", &inside.turns, claim.states.len(), |&turns| turns == 0)?;
        for state in inside.turns.iter().map(|&(i, _)| &claim.states[i as usize]) {
            require!(state.is_angle(), "{} is turned, and is no angle", state.name);
        }
        let landing = landings[inside.landing as usize];
        inside.witness.iter().try_for_each(|witness| valid_witness(witness, landing))
    }

    fn valid_ended(&self, ended: &Ended) -> Result {
        let until = &self.claim.until;
        exists("an ending's alternative of until", ended.until, until.alternatives.len())?;
        valid_alternatives(&ended.alternatives, &self.state_conditions)?;
        self.has_snapshot(ended.snapshot)
    }

    fn has_snapshot(&self, named: Option<u32>) -> Result {
        named.map_or(Ok(()), |k| exists("a snapshot", k, self.proof.snapshots.len()))
    }
}

fn valid_zonotope(zonotope: &Zonotope, rows: usize) -> Result {
    let generators = zonotope.generators as usize;
    within("the number of generators", generators, limits::GENERATORS as usize)?;
    exactly("a zonotope's rows", &zonotope.rows, rows)?;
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
    valid_expansion(&model.region, model.order, claim)?;
    exactly("a model's increments", &model.increments, n)?;
    exactly("a model's remainders", &model.remainders, n)?;
    within("a model's degree", model.degree.into(), limits::DEGREE.into())?;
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

/// What models and snapshots have in common: a box and an order.
fn valid_expansion(sides: &[(Binary, Binary)], order: u8, claim: &Claim) -> Result {
    exactly("the sides of a box", sides, claim.states.len() + claim.inputs.len())?;
    within("the order of a model or snapshot", order.into(), limits::ORDER)
}

fn valid_snapshot(snapshot: &Snapshot, claim: &Claim) -> Result {
    valid_expansion(&snapshot.region, snapshot.order, claim)?;
    let listed = &snapshot.comparisons;
    require!(listed.is_sorted_by(|a, b| a < b), "the listed comparisons do not increase");
    for &k in listed {
        exists("a listed comparison", k, claim.comparisons.len())?;
        let is_linear = claim.comparisons[k as usize].halfspace().is_some();
        require!(!is_linear, "a listed comparison is linear");
    }
    Ok(())
}

fn valid_alternatives(chosen: &[u32], conditions: &[&Condition]) -> Result {
    exactly("chosen alternatives", chosen, conditions.len())?;
    for (&k, condition) in chosen.iter().zip(conditions) {
        exists("a chosen alternative", k, condition.alternatives.len())?;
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
