//! What a model gives to its steps, and the obligations of Standstill.

use zonocert_certfmt::{Function, Model, Node, Operator, v2::Claim};
use zonocert_checker::rules::Enclosure;
use zonocert_interval::Work;
use zonocert_plant::needed;

use super::enclose::{Symbols, is_held};
use super::expression::{algebraic, define};
use super::maps::Maps;
use super::query::{Query, Script};
use crate::error::Error;

pub struct Flow<'a> {
    pub model: &'a Model,
    pub maps: Maps,
}

impl<'a> Flow<'a> {
    pub fn new(claim: &Claim, model: &'a Model, work: &Work) -> Flow<'a> {
        let still = model.standstill.then(|| proposed_still(claim, model, work)).flatten();
        Flow { model, maps: Maps::new(model, &still.unwrap_or_default()) }
    }

    /// The states that are taken to stand still do.
    pub fn ask(&self, script: &mut Script, name: &str, claim: &Claim) -> Result<(), Error> {
        if self.maps.still.is_empty() {
            return Ok(());
        }
        let mut query = Query::polynomial();
        let states = Vec::from_iter(0..claim.states.len());
        let symbols = Symbols::declare(&mut query, claim, self.model, &states);
        Symbols::declare_disturbances(&mut query, claim);
        let variable = |j: usize| symbols.variable(claim, j);
        for &i in &self.maps.still {
            let root = claim.equations[i].node();
            let nodes = needed(&claim.nodes, &[root]);
            // Any factor times zero is zero, but which way a switch goes has to be known.
            let switches = nodes.iter().copied().filter(|&k| is_switch(&claim.nodes[k as usize]));
            let what = || format!("that {} stands still", claim.states[i].name);
            algebraic(claim, &Vec::from_iter(switches), what)?;
            let mut query = query.clone();
            define(&mut query, claim, &nodes, variable);
            let title = format!("standstill, {name}, state {}", i + 1);
            script.ask(&title, query, &[format!("(= n{root} 0)")])?;
        }
        Ok(())
    }
}

fn is_switch(node: &Node) -> bool {
    matches!(node, Node::Binary(Operator::Min | Operator::Max, ..) | Node::Call(Function::Abs, _))
}

/// The states that the checker finds to stand still, but for held ones. `None` if it refuses the model.
fn proposed_still(claim: &Claim, model: &Model, work: &Work) -> Option<Vec<usize>> {
    let enclosure = Enclosure::new(claim, model, work).ok()?;
    let slopes = enclosure.slopes().ok()?;
    let is_still = |&i: &usize| enclosure.stands_still(&slopes[i]) && !is_held(claim, model, i);
    Some((0..slopes.len()).filter(is_still).collect())
}
