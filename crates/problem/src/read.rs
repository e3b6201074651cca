//! The sections of a problem file, to a claim.

use std::mem::take;
use std::path::Path;

use rug::Rational;
use zonocert_certfmt::v2::{Claim, Comparison, Equation, Input, Sides, State};
use zonocert_certfmt::{Bounds, Exact, Node, Turning, Variable, limits, turnings};

use crate::advice::{ANGLE, not_an_equation, suggestion, unknown};
use crate::conditions::{Canonical, Conditions, Purpose};
use crate::document::{Document, Key, Value, fault, items};
use crate::fault::{At, Fault, NOT_UNICODE, within};
use crate::names::Meaning;
use crate::parse::{Expression, Scope};
use crate::posed::Posed;
use crate::source::Source;
use crate::text::cited;
use crate::values::Values;

struct Reader<'a> {
    document: Document<'a>,
    values: Values<'a>,
    states: Vec<State>,
    /// The equations, and the sides of the comparisons.
    typed: Vec<Typed<'a>>,
}

/// An expression of the claim, with the value that holds it.
struct Typed<'a> {
    value: &'a Value<'a>,
    expression: Expression,
    /// The worst that a whole turn of an angle may do to it.
    allowed: Turning,
}

pub(crate) fn problem(source: &Source, file_name: &str) -> Result<Posed, Fault> {
    let document = Document { text: source.text(), root: &source.parse()? };
    document.check_layout()?;
    let values =
        Values { document, scope: Scope::default(), warnings: Vec::new(), rounded: [].into() };
    let mut reader = Reader { document, values, states: Vec::new(), typed: Vec::new() };
    let claim = reader.claim()?;
    Ok(Posed {
        name: reader.name(file_name)?,
        claim,
        operating_point: reader.operating_point()?,
        focus: reader.focus()?,
        warnings: reader.values.warnings,
        rounded: reader.values.rounded.into_iter().collect(),
    })
}

impl<'a> Reader<'a> {
    fn claim(&mut self) -> Result<Claim, Fault> {
        self.declare_names()?;
        self.define_names()?;
        let period = self.period()?;
        self.states = self.variables("states", |values, name, value| {
            Ok(State { range: values.state_range(value)?, name })
        })?;
        let inputs = self.variables("inputs", |values, name, value| {
            Ok(Input { range: values.input_range(&name, value)?, name })
        })?;
        let disturbances = self.variables("disturbances", |values, name, value| {
            Ok(Variable { bounds: values.outward(value)?, name })
        })?;
        let equations = self.equations()?;
        let Canonical { state_constraints, input_constraints, conditions, until, comparisons } =
            self.conditions(inputs.len())?;
        self.check_angles()?;
        let mut claim = Claim {
            period,
            states: self.states.clone(),
            inputs,
            disturbances,
            state_constraints,
            input_constraints,
            conditions,
            until,
            comparisons,
            nodes: Vec::new(),
            equations,
            initial: self.initial()?,
        };
        self.take_nodes(&mut claim);
        self.check_unused(&claim)?;
        Ok(claim)
    }

    fn declare_names(&mut self) -> Result<(), Fault> {
        let mut count = 0;
        for section in ["parameters", "states", "inputs", "disturbances", "definitions"] {
            let is_variable = !matches!(section, "parameters" | "definitions");
            for (key, _) in self.document.section(section) {
                let at = key.span().start;
                let meaning =
                    if is_variable { Meaning::Variable(count) } else { Meaning::Undefined };
                self.values.scope.names.declare(key.get_ref(), section, meaning).at(at)?;
                count += u32::from(is_variable);
                within(count as usize, limits::VARIABLES, "variables").at(at)?;
            }
        }
        Ok(())
    }

    fn define_names(&mut self) -> Result<(), Fault> {
        for section in ["parameters", "definitions"] {
            for (key, value) in self.document.section(section) {
                let node = match section {
                    "parameters" => {
                        self.values.constant(value, "; put a helper expression in [definitions]")?
                    }
                    _ => self.values.expression(value)?.node(),
                };
                let scope = &mut self.values.scope;
                scope.names.define(key.get_ref(), node, take(&mut scope.used_period));
            }
        }
        Ok(())
    }

    fn name(&self, file_name: &str) -> Result<String, Fault> {
        let Some(value) = self.document.root.get("name") else {
            let stem = Path::new(file_name).file_stem().unwrap_or_default().to_string_lossy();
            return Ok(stem.chars().take(limits::NAME_BYTES / char::MAX.len_utf8()).collect());
        };
        let at = value.span().start;
        let name = value.get_ref().as_str().ok_or("expected a name in quotes").at(at)?;
        if self.document.text[value.span()].contains(char::REPLACEMENT_CHARACTER) {
            return Err(fault(value, NOT_UNICODE));
        }
        within(name.len(), limits::NAME_BYTES, "bytes for a name").at(at)?;
        Ok(name.into())
    }

    fn period(&mut self) -> Result<Exact, Fault> {
        let Some(value) = self.document.root.get("period") else {
            let missing =
                "expected the sampling period above the first section, as in period = 0.1";
            return if self.document.has_entries("dynamics") {
                Err(Fault::new(0, missing))
            } else {
                Ok(Exact(1.into()))
            };
        };
        let node = self.values.constant(value, "")?;
        match self.values.scope.graph.number(node) {
            Some(period) if period.is_positive() => Ok(Exact(period.clone())),
            Some(_) => Err(fault(value, "expected a period above zero")),
            None => Err(fault(value, "the period must be rational; write it as a decimal")),
        }
    }

    fn variables<T>(
        &mut self,
        section: &str,
        read: impl Fn(&mut Values, String, &Value) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut variables = Vec::new();
        for (key, value) in self.document.section(section) {
            variables.push(read(&mut self.values, key.get_ref().to_string(), value)?);
        }
        Ok(variables)
    }

    /// For each state, its entry in a section that has entries for states alone.
    fn by_state(&self, section: &str) -> Result<Vec<Option<(&'a Key<'a>, &'a Value<'a>)>>, Fault> {
        let mut entries = vec![None; self.states.len()];
        for (key, value) in self.document.section(section) {
            let name = key.get_ref();
            let names = &self.values.scope.names;
            if let Some(Meaning::Variable(index)) = names.get(name)
                && let Some(entry) = entries.get_mut(index as usize)
            {
                *entry = Some((key, value));
                continue;
            }
            let states: Vec<&str> = self.states.iter().map(|state| &*state.name).collect();
            let hint = match (names.section(name), section) {
                (Some(own), _) => format!("it is in [{own}]"),
                (None, "dynamics" | "update") => not_an_equation(name, &states),
                (None, _) => suggestion(name, states.into_iter())
                    .unwrap_or(format!("[{section}] takes the names in [states]")),
            };
            return Err(fault(key, format!("{} is not a state; {hint}", cited(name))));
        }
        Ok(entries)
    }

    /// Over the nodes of the graph.
    fn equations(&mut self) -> Result<Vec<Equation>, Fault> {
        let entries = self.by_state("dynamics")?.into_iter().zip(self.by_state("update")?);
        let mut equations = Vec::new();
        for (state, (flow, update)) in self.states.iter().zip(entries) {
            let name = cited(&state.name);
            let value = match (flow, update) {
                (Some((_, value)), None) | (None, Some((_, value))) => value,
                (Some(_), Some((key, _))) => {
                    let remedy = "a state either flows or jumps, so keep one, or use two states";
                    return Err(fault(key, format!("{name} is in [dynamics] too; {remedy}")));
                }
                (None, None) => {
                    let section = if self.document.root.contains_key("dynamics") {
                        "dynamics"
                    } else {
                        "update"
                    };
                    let message =
                        format!("the state {name} has no equation in [dynamics] or [update]");
                    return Err(Fault::new(self.document.place(section), message));
                }
            };
            let expression = self.values.equation(value)?;
            let node = expression.node();
            equations.push(if flow.is_some() {
                Equation::Flow(node)
            } else {
                Equation::Update(node)
            });
            let updates_an_angle = update.is_some() && state.is_angle();
            let allowed = if updates_an_angle { Turning::Whole } else { Turning::Periodic };
            self.typed.push(Typed { value, expression, allowed });
        }
        Ok(equations)
    }

    fn conditions(&mut self, inputs: usize) -> Result<Canonical, Fault> {
        let index = |count: usize| u32::try_from(count).at(0);
        let mut conditions =
            Conditions::new(index(self.states.len())?, index(self.states.len() + inputs)?);
        for (key, purpose) in [("constraints", Purpose::Constraint), ("until", Purpose::Until)] {
            let Some(list) = self.document.root.get(key) else { continue };
            let expected =
                format!("expected a list of quoted conditions, as in {key} = [\"x + y <= 1\"]");
            for value in items(list).ok_or(&expected).at(list.span().start)? {
                let text = value.get_ref().as_str().ok_or(&expected).at(value.span().start)?;
                let sides = conditions.add(text, purpose, &mut self.values.scope);
                for expression in sides.map_err(|fault| self.document.locate(value, fault))? {
                    self.typed.push(Typed { value, expression, allowed: Turning::Periodic });
                }
            }
        }
        Ok(conditions.canonical(&self.values.scope.graph))
    }

    fn check_angles(&self) -> Result<(), Fault> {
        let turnings = turnings(self.values.scope.graph.nodes(), &self.states);
        let turning = |node: u32| turnings[node as usize];
        for Typed { value, expression, allowed } in &self.typed {
            if turning(expression.node()) > *allowed {
                return Err(self.document.at_name(value, expression.blame(turning), |name| {
                    format!(
                        "a whole turn of an angle may change the result through {name}; {ANGLE}"
                    )
                }));
            }
        }
        Ok(())
    }

    /// Gives the claim the nodes of the graph that it uses: those of its equations, then those of its comparisons.
    fn take_nodes(&self, claim: &mut Claim) {
        let mut roots = Vec::new();
        for Equation::Flow(node) | Equation::Update(node) in &mut claim.equations {
            roots.push(node);
        }
        for comparison in &mut claim.comparisons {
            if let Comparison::Nonlinear { low, high } = comparison {
                roots.extend([low, high]);
            }
        }
        let old: Vec<u32> = roots.iter().map(|root| **root).collect();
        let (nodes, renamed) = self.values.scope.graph.extract(&old);
        claim.nodes = nodes;
        for root in roots {
            *root = renamed[root];
        }
    }

    /// Whoever names something `period` and does not use it takes it to set the time between samples.
    fn check_unused(&mut self, claim: &Claim) -> Result<(), Fault> {
        let mut is_used = vec![false; claim.names().count()];
        let last = claim.equations.iter().map(|equation| equation.node() as usize).max();
        for node in &claim.nodes[..=last.unwrap_or(0)] {
            if let Node::Variable(index) = *node {
                is_used[index as usize] = true;
            }
        }
        for (section, kind) in [
            ("parameters", "parameter"),
            ("definitions", "definition"),
            ("inputs", "input"),
            ("disturbances", "disturbance"),
        ] {
            for (key, _) in self.document.section(section) {
                let name = key.get_ref();
                let is_unused = match self.values.scope.names.get(name) {
                    Some(Meaning::Variable(index)) => !is_used[index as usize],
                    _ => name == "period" && !self.values.scope.used_period,
                };
                let message = format!("no equation uses the {kind} `{name}`");
                if is_unused && name == "period" && section != "inputs" {
                    let remedy = "the time between samples is one fixed number, the `period` above the first section";
                    return Err(fault(key, format!("{message}; {remedy}")));
                } else if is_unused {
                    self.values.warnings.push(message);
                }
            }
        }
        Ok(())
    }

    fn initial(&mut self) -> Result<Option<Vec<Bounds>>, Fault> {
        if !self.document.root.contains_key("initial") {
            return Ok(None);
        }
        let mut sides = Vec::new();
        for (state, entry) in self.states.iter().zip(self.by_state("initial")?) {
            let missing = format!("the state {} has no bounds in [initial]", cited(&state.name));
            let (_, value) = entry.ok_or(missing).at(self.document.place("initial"))?;
            sides.push(self.values.outward_or_point(value)?);
        }
        Ok(Some(sides))
    }

    fn focus(&mut self) -> Result<Vec<(usize, Bounds)>, Fault> {
        let mut focus = Vec::new();
        for (index, entry) in self.by_state("focus")?.into_iter().enumerate() {
            let Some((_, value)) = entry else { continue };
            let range = self.values.outward(value)?;
            let misses = |Sides { low, high }: &Sides| {
                low.as_ref().is_some_and(|low| range.high <= *low)
                    || high.as_ref().is_some_and(|high| range.low >= *high)
            };
            if range.low == range.high || self.states[index].sides().is_some_and(misses) {
                return Err(fault(
                    value,
                    "expected a range that has some width within the state's bounds",
                ));
            }
            focus.push((index, range));
        }
        Ok(focus)
    }

    fn operating_point(&mut self) -> Result<Vec<(usize, Rational)>, Fault> {
        let mut point = Vec::new();
        for (key, value) in self.document.section("operating_point") {
            let names = &self.values.scope.names;
            let index = match names.get(key.get_ref()) {
                Some(Meaning::Variable(index)) => index,
                Some(_) => {
                    return Err(fault(
                        key,
                        "expected a variable, but this is a parameter or a definition",
                    ));
                }
                None => return Err(fault(key, unknown(key.get_ref(), "", names.all()))),
            };
            point.push((index as usize, self.values.rounded(value, false)?.0));
        }
        point.sort();
        Ok(point)
    }
}
