//! The proof's arithmetic obligations as SMT-LIB queries.
//!
//! The sets and constants between the certificate's numbers and its claim are worked out here afresh from
//! `cert-schema/rules.md`, and each is the subject of a query, so the solver confirms them too. The checker's
//! arithmetic only proposes output rows, the map of the updates and the states that stand still, which have queries too.

mod angle;
mod condition;
mod cover;
mod enclose;
mod exact;
mod expression;
mod flow;
mod maps;
mod query;
mod run;
mod snapshot;

use std::collections::BTreeSet;

use zonocert_certfmt::{Branch, Certificate, Cover, Initial, Leaf, Run, Tree};
use zonocert_checker::WORK_LIMIT;
use zonocert_interval::Work;
use zonocert_plant::needed;

use crate::error::{Error, fail};
use crate::write::guard::inert;
use condition::inside;
use cover::Landing;
use exact::{Zonotope, witness_rows};
use flow::Flow;
use query::{Query, Script, number, sum};
use snapshot::Instant;

/// An SMT-LIB script whose every query is `unsat` when its obligation holds.
///
/// A second opinion must not wait for the first, so the certificate need only be well-formed: it is not checked.
/// It fails if a comparison, an update or a standstill needs a function that SMT-LIB lacks.
pub fn smt2(certificate: &Certificate) -> Result<String, Error> {
    if let Err(cause) = zonocert_certfmt::decode(&zonocert_certfmt::encode(certificate)) {
        fail!("the certificate is not well-formed: {cause}");
    }
    let claim = &certificate.claim;
    let mut writer = Writer::new(certificate);
    angle::ask_periodic(&mut writer.script, claim)?;
    writer.pieces()?;
    writer.landings()?;

    let Writer { mut script, flows, instants, .. } = writer;
    for shape in flows.iter().flat_map(|flow| flow.maps.shapes()).collect::<BTreeSet<_>>() {
        maps::ask_replacement(&mut script, &shape)?;
    }
    let models = || (1..).map(|index| format!("model {index}")).zip(&flows);
    for (name, flow) in models() {
        enclose::ask_form(&mut script, &name, claim, flow.model)?;
        flow.maps.ask(&mut script, &name, claim, flow.model)?;
    }
    // The queries about the claim's expressions go last: they alone can keep a solver busy for long.
    for (index, instant) in (1..).zip(&instants) {
        instant.ask(&mut script, &format!("snapshot {index}"), claim)?;
    }
    for (name, flow) in models() {
        flow.ask(&mut script, &name, claim)?;
    }
    let mut omitted = Vec::new();
    for (i, state) in claim.states.iter().enumerate() {
        let nodes = needed(&claim.nodes, claim.equations[i].flow().as_slice());
        if !expression::are_polynomial(claim, &nodes) {
            omitted.push(inert(&state.name));
            continue;
        }
        for (name, flow) in models() {
            enclose::ask_faces(&mut script, &name, claim, flow.model, (i, &nodes))?;
        }
    }
    Ok(header(certificate, script.count, &omitted) + &script.text)
}

fn header(certificate: &Certificate, count: usize, omitted: &[String]) -> String {
    let scope = match omitted {
        [] if certificate.claim.has_updates() => "No obligation is left out.".into(),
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
    flows: Vec<Flow<'a>>,
    instants: Vec<Instant<'a>>,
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
        let work = &Work::new(WORK_LIMIT);
        Writer {
            certificate,
            flows: proof.models.iter().map(|model| Flow::new(claim, model, work)).collect(),
            instants: proof.snapshots.iter().map(|own| Instant::new(claim, own, work)).collect(),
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
                &inside(&admissible, u),
            )?;
            let listed = condition::at_listed_values(claim, u);
            self.script.ask_any(&format!("bound-value, {name}"), query.clone(), &listed)?;
            self.script.ask(&format!("bound-start, {name}"), query, &inside(&safe, x))?;
            for_leaves(piece, &proof.runs, &name, |part, run, place| self.run(part, run, place))?;
        }
        Ok(())
    }

    fn run(&mut self, start: Zonotope, run: &Run, place: &str) -> Result<(), Error> {
        let (claim, script) = (&self.certificate.claim, &mut self.script);
        let flows = run.steps.iter().map(|step| &self.flows[step.model as usize]);
        if claim.has_flows() {
            let durations = flows.clone().map(|flow| number(&flow.model.duration));
            let goal = format!("(= {} {})", sum(durations), number(&claim.period));
            script.ask(&format!("loop-period, {place}"), Query::linear(), &[goal])?;
        }
        let mut reach = start.clone();
        for (index, (step, flow)) in (1..).zip(run.steps.iter().zip(flows)) {
            let place = format!("{place}, step {index}");
            reach = run::ask_step(script, &place, claim, flow, &reach, step, &self.instants)?;
        }
        if let Some(instant) = run.snapshot.map(|k| &self.instants[k as usize]) {
            reach = run::ask_jump(script, place, claim, instant, [start, reach], run)?;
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
                Branch::Leaf(Leaf::Ended(_)) | Branch::Split(_) => None,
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
        let (claim, script) = (&self.certificate.claim, &mut self.script);
        for_leaves(set, cover, name, |part, leaf, place| match leaf {
            Leaf::Inside(inside) => {
                let part = angle::turned_back(part, &inside.turns);
                let witness = inside.witness.as_deref().map(witness_rows).unwrap_or_default();
                let landing = &self.landings[inside.landing as usize];
                landing.ask_inside(script, place, &part, &witness, false)
            }
            Leaf::Ended(ended) => {
                condition::ask_ended(script, place, claim, &part, ended, &self.instants)
            }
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
