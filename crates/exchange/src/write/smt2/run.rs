//! The obligations of the rules Bound, Condition and Loop for the steps of a run, and for its jump.

use rug::Rational;
use zonocert_certfmt::{Run, Step, v2::Claim};

use super::condition::{Chosen, in_box, inside};
use super::exact::{Form, Zonotope, norm};
use super::flow::Flow;
use super::maps::{MapRow, shorten};
use super::query::{Query, Script, affine, number, sum, times, within};
use super::snapshot::Instant;
use crate::error::Error;

/// Asks for the premises of a step from `start`, and returns the zonotope that it ends in.
pub fn ask_step(
    script: &mut Script,
    place: &str,
    claim: &Claim,
    flow: &Flow,
    start: &Zonotope,
    step: &Step,
    instants: &[Instant],
) -> Result<Zonotope, Error> {
    let mut query = Query::linear();
    let y = query.point(start);
    script.ask(&format!("loop-box, {place}"), query.clone(), &in_box(&flow.model.region, &y))?;

    let point = Point::new(query, y, claim, start);
    let (mut tube, maps) = (point.query.clone(), &flow.maps.maps);
    let mut points = vec![point.y.clone()];
    for (k, map) in (1..).zip(maps) {
        points.push(point.image(&mut tube, k, map));
    }
    let safe = claim.state_halfspaces();
    let bounds = Vec::from_iter(points[1..].iter().flat_map(|image| inside(&safe, image)));
    script.ask(&format!("bound-tube, {place}"), tube.clone(), &bounds)?;
    let instant = step.snapshot.map(|k| &instants[k as usize]);
    let chosen = Chosen::new(claim, &claim.conditions, &step.alternatives);
    chosen.ask(script, place, &tube, &points, instant)?;

    let last = maps.last().map_or(&[][..], Vec::as_slice);
    point.ask_image(script, place, maps.len(), last, &step.boxed)
}

/// Asks for the premises of the jump from a run's `start`, whose steps reach `end`, and returns the next states.
pub fn ask_jump(
    script: &mut Script,
    place: &str,
    claim: &Claim,
    instant: &Instant,
    [start, end]: [Zonotope; 2],
    run: &Run,
) -> Result<Zonotope, Error> {
    // The updates' noise gets columns after those of the steps.
    let start = Zonotope { generators: end.generators, ..start };
    let mut query = Query::linear();
    let y = query.point(&start);
    // If some state flows, the steps show the conditions, and the run chooses no alternatives.
    let chosen = Chosen::new(claim, &claim.conditions, &run.alternatives);
    chosen.ask(script, place, &query, std::slice::from_ref(&y), Some(instant))?;
    let update = instant.update.as_ref().expect("a well-formed run's snapshot has the updates");
    let point = Point::new(query, y, claim, &start);
    let mut next = point.ask_image(script, &format!("{place}, the jump"), 1, update, &[])?;
    for ((row, flowed), equation) in next.rows.iter_mut().zip(end.rows).zip(&claim.equations) {
        if equation.flow().is_some() {
            *row = flowed;
        }
    }
    Ok(next)
}

/// Any point `y` of a zonotope, with any `η` and `ρ` for a map to act with.
struct Point<'a> {
    start: &'a Zonotope,
    query: Query,
    y: Vec<String>,
    eta: Vec<String>,
    rho: Vec<String>,
}

impl<'a> Point<'a> {
    fn new(mut query: Query, y: Vec<String>, claim: &Claim, start: &'a Zonotope) -> Point<'a> {
        // η takes the columns that it has in the image.
        let columns = (start.generators + 1..).take(claim.disturbances.len());
        let eta = columns.map(|k| query.factor(format!("l{k}"))).collect();
        let rho = (0..claim.states.len()).map(|i| query.factor(format!("rho{i}"))).collect();
        Point { start, query, y, eta, rho }
    }

    /// Defines the states that map number `k` gives, and returns them with the inputs.
    fn image(&self, query: &mut Query, k: usize, map: &[MapRow]) -> Vec<String> {
        let mut image = self.y.clone();
        for (i, row) in map.iter().enumerate() {
            let term = sum([row.term(&self.y, &self.eta), times(&row.error, &self.rho[i])]);
            image[i] = query.define(format!("x{k}_{i}"), &term);
        }
        image
    }

    /// Returns the zonotope's image with these generators boxed, and asks that it holds the point's.
    fn ask_image(
        &self,
        script: &mut Script,
        place: &str,
        k: usize,
        map: &[MapRow],
        boxed: &[u32],
    ) -> Result<Zonotope, Error> {
        let mut query = self.query.clone();
        let reached = self.image(&mut query, k, map);
        let first_error = self.start.generators + 1 + self.eta.len() as u32;
        let (mut rows, mut goals) = (Vec::new(), Vec::new());
        for (i, reached) in reached.iter().enumerate() {
            let (mut row, error) = match map.get(i) {
                Some(row) => (row.image(self.start), row.error.clone()),
                None => (self.start.rows[i].clone(), Rational::new()),
            };
            let removed: Vec<Rational> =
                boxed.iter().filter_map(|column| row.remove(column)).collect();
            let mut error =
                Form::from([(first_error + i as u32, error + norm(&removed) + shorten(&mut row))]);
            let slack = shorten(&mut error);
            error.values_mut().for_each(|radius| *radius += &slack);
            goals.push(within(
                &format!("(- {reached} {})", affine(&row)),
                &number(&norm(error.values())),
            ));
            row.extend(error);
            row.retain(|_, value| !value.is_zero());
            rows.push(row);
        }
        script.ask(&format!("image, {place}"), query, &goals)?;
        Ok(Zonotope { generators: first_error + rows.len() as u32 - 1, rows })
    }
}
