//! The proof's arithmetic obligations as SMT-LIB queries.
//!
//! The sets and constants between the certificate's numbers and its claim are worked out here afresh from
//! `cert-schema/rules.md`, and each is the subject of a query, so the solver confirms them too.

mod cover;
mod enclose;
mod exact;
mod maps;
mod query;
mod run;

use std::collections::BTreeSet;

use zonocert_certfmt::{Branch, Certificate, Cover, Initial, Leaf, Run, Tree};

use crate::error::{Error, fail};
use crate::write::guard::inert;
use cover::Landing;
use exact::{Zonotope, witness_rows};
use maps::Maps;
use query::{Query, Script, number, sum};

/// An SMT-LIB script whose every query is `unsat` when its obligation holds.
///
/// A second opinion must not wait for the first, so the certificate need only be well-formed: it is not checked.
pub fn smt2(certificate: &Certificate) -> Result<String, Error> {
    if let Err(cause) = zonocert_certfmt::decode(&zonocert_certfmt::encode(certificate)) {
        fail!("the certificate is not well-formed: {cause}");
    }
    let Certificate { claim, proof, .. } = certificate;
    zonocert_problem::format_1(claim).map_err(Error)?;
    let mut writer = Writer::new(certificate);
    writer.pieces()?;
    writer.landings()?;

    let Writer { mut script, maps, .. } = writer;
    for shape in maps.iter().flat_map(Maps::shapes).collect::<BTreeSet<_>>() {
        maps::ask_replacement(&mut script, &shape)?;
    }
    let models = || (1..).map(|index| format!("model {index}")).zip(&proof.models);
    for ((name, model), maps) in models().zip(&maps) {
        enclose::ask_form(&mut script, &name, claim, model)?;
        maps.ask(&mut script, &name, claim, model)?;
    }
    // The faces go last: they alone can keep a solver busy for long.
    let mut omitted = Vec::new();
    for (i, state) in claim.states.iter().enumerate() {
        let Some(nodes) = enclose::polynomial_nodes(claim, i) else {
            omitted.push(inert(&state.name));
            continue;
        };
        for (name, model) in models() {
            enclose::ask_faces(&mut script, &name, claim, model, (i, &nodes))?;
        }
    }
    Ok(header(certificate, script.count, &omitted) + &script.text)
}

fn header(certificate: &Certificate, count: usize, omitted: &[String]) -> String {
    let scope = match omitted {
        [] => "The plant is polynomial, so no obligation is left out.".into(),
        _ => format!(
            "LEFT OUT: enclose-domain and enclose-face for the states whose derivatives are not polynomials:\n;   {}",
            omitted.join(", ")
        ),
    };
    format!(
        "; The proof obligations of the zonocert certificate named {}\n\
         ; There are {count} queries. Each asks for a violation of the premise in its title, and so must be unsat.\n\
         ; {scope}\n",
        inert(&certificate.name)
    )
}

struct Writer<'a> {
    certificate: &'a Certificate,
    maps: Vec<Maps>,
    /// The pieces, then the targets.
    landings: Vec<Landing>,
    script: Script,
}

impl Writer<'_> {
    fn new(certificate: &Certificate) -> Writer<'_> {
        let Certificate { claim, envelope, proof, .. } = certificate;
        let pieces =
            (1..).zip(envelope.iter().zip(&proof.pieces)).map(|(index, (piece, proof))| {
                let states = Zonotope::new(piece).top(claim.states.len());
                Landing::new(format!("piece {index}"), states, &proof.inverse)
            });
        let targets = (1..).zip(&proof.targets).map(|(index, target)| {
            Landing::new(format!("target {index}"), Zonotope::new(&target.states), &target.inverse)
        });
        Writer {
            certificate,
            maps: proof.models.iter().map(Maps::new).collect(),
            landings: pieces.chain(targets).collect(),
            script: Script::default(),
        }
    }

    fn pieces(&mut self) -> Result<(), Error> {
        let Certificate { claim, envelope, proof, .. } = self.certificate;
        let (safe, admissible) = (claim.state_halfspaces(), claim.input_halfspaces());
        for (index, (piece, proof)) in (1..).zip(envelope.iter().zip(&proof.pieces)) {
            let (piece, name) = (Zonotope::new(piece), format!("piece {index}"));
            let mut query = Query::linear();
            let y = query.point(&piece);
            let (x, u) = y.split_at(claim.states.len());
            self.script.ask(
                &format!("bound-input, {name}"),
                query.clone(),
                &run::inside(&admissible, u),
            )?;
            self.script.ask(&format!("bound-start, {name}"), query, &run::inside(&safe, x))?;
            for_leaves(piece, &proof.runs, &name, |part, run, place| self.run(part, run, place))?;
        }
        Ok(())
    }

    fn run(&mut self, mut reach: Zonotope, run: &Run, place: &str) -> Result<(), Error> {
        let Certificate { claim, proof, .. } = self.certificate;
        let durations =
            run.steps.iter().map(|step| number(&proof.models[step.model as usize].duration));
        let goal = format!("(= {} {})", sum(durations), number(&claim.period));
        self.script.ask(&format!("loop-period, {place}"), Query::linear(), &[goal])?;
        for (index, step) in (1..).zip(&run.steps) {
            let model = (&proof.models[step.model as usize], &self.maps[step.model as usize]);
            let place = format!("{place}, step {index}");
            reach = run::ask_step(&mut self.script, &place, claim, model, &reach, &step.boxed)?;
        }
        self.cover(reach.top(claim.states.len()), &run.cover, &format!("the end of {place}"))
    }

    /// The inverses, the targets and the initial box.
    fn landings(&mut self) -> Result<(), Error> {
        let Certificate { claim, proof, .. } = self.certificate;
        for landing in &self.landings {
            landing.ask_inverse(&mut self.script)?;
        }
        for (index, target) in (1..).zip(&proof.targets) {
            let (name, own) = (format!("target {index}"), proof.pieces.len() + index - 1);
            let is_earlier = |branch: &Branch<Leaf>| match branch {
                Branch::Leaf(Leaf::Inside(inside)) => Some(format!("(< {} {own})", inside.landing)),
                _ => None,
            };
            let goals: BTreeSet<String> = target.cover.iter().filter_map(is_earlier).collect();
            let title = format!("loop-target, {name}");
            self.script.ask(&title, Query::linear(), &Vec::from_iter(goals))?;
            self.cover(Zonotope::new(&target.states), &target.cover, &name)?;
        }
        let goal = format!("(= {} {})", claim.initial.is_some(), proof.initial.is_some());
        self.script.ask("loop-initial", Query::linear(), &[goal])?;
        let (Some(sides), Some(initial)) = (&claim.initial, &proof.initial) else { return Ok(()) };
        let (set, name) = (Zonotope::from_box(sides), "the initial box");
        match initial {
            Initial::Cover(cover) => self.cover(set, cover, name),
            Initial::Exact { piece, witness } => {
                let landing = &self.landings[*piece as usize];
                landing.ask_inside(&mut self.script, name, &set, &witness_rows(witness), true)
            }
        }
    }

    fn cover(&mut self, set: Zonotope, cover: &Cover, name: &str) -> Result<(), Error> {
        for_leaves(set, cover, name, |part, leaf, place| {
            let Leaf::Inside(inside) = leaf else { fail!("{place} ends the claim") };
            let witness = inside.witness.as_deref().map(witness_rows).unwrap_or_default();
            let landing = &self.landings[inside.landing as usize];
            landing.ask_inside(&mut self.script, place, &part, &witness, false)
        })
    }
}

/// Visits each leaf of a tree of splits with its part of `whole` and a name for that part.
fn for_leaves<T>(
    whole: Zonotope,
    tree: &Tree<T>,
    name: &str,
    mut visit: impl FnMut(Zonotope, &T, &str) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut waiting, mut leaves) = (vec![whole], 0);
    for branch in tree {
        let Some(part) = waiting.pop() else { break };
        match branch {
            Branch::Split(generator) => waiting.extend(part.halves(*generator).into_iter().rev()),
            Branch::Leaf(leaf) if tree.len() == 1 => visit(part, leaf, name)?,
            Branch::Leaf(leaf) => {
                leaves += 1;
                visit(part, leaf, &format!("{name}, part {leaves}"))?;
            }
        }
    }
    Ok(())
}
