//! The obligations of the rules Bound and Loop for one step of a run.

use rug::Rational;
use zonocert_certfmt::{Halfspace, Model, v2::Claim};

use super::exact::{Form, Zonotope, norm, rational};
use super::maps::{MapRow, Maps, shorten};
use super::query::{Query, Script, affine, dot, number, sum, times, within};
use crate::error::Error;

/// That the point `y` lies in each halfspace.
pub fn inside(halfspaces: &[Halfspace], y: &[String]) -> Vec<String> {
    let inequality = |Halfspace { normal, limit }: &Halfspace| {
        format!("(<= {} {})", dot(normal.iter().map(|(j, a)| (j, &a.0)), y), number(limit))
    };
    halfspaces.iter().map(inequality).collect()
}

/// Asks for the premises of a step from `start`, and returns the zonotope that it ends in.
pub fn ask_step(
    script: &mut Script,
    place: &str,
    claim: &Claim,
    (model, maps): (&Model, &Maps),
    start: &Zonotope,
    boxed: &[u32],
) -> Result<Zonotope, Error> {
    let mut query = Query::linear();
    let y = query.point(start);
    let sides = y.iter().zip(&model.region).map(|(y, &(center, radius))| {
        within(&format!("(- {y} {})", number(&rational(center))), &number(&rational(radius)))
    });
    script.ask(&format!("loop-box, {place}"), query.clone(), &sides.collect::<Vec<_>>())?;

    // η takes the columns that it has in the image.
    let columns = (start.generators + 1..).take(claim.disturbances.len());
    let eta: Vec<String> = columns.map(|k| query.factor(format!("l{k}"))).collect();
    let rho: Vec<String> =
        (0..claim.states.len()).map(|i| query.factor(format!("rho{i}"))).collect();
    let image = |query: &mut Query, k: usize, map: &[MapRow]| -> Vec<String> {
        let row = |(i, row): (usize, &MapRow)| {
            query.define(
                format!("x{k}_{i}"),
                &sum([row.term(&y, &eta), times(row.error(), &rho[i])]),
            )
        };
        map.iter().enumerate().map(row).collect()
    };

    let (mut tube, safe) = (query.clone(), claim.state_halfspaces());
    let maps = &maps.maps;
    let goals = (1..).zip(maps).flat_map(|(k, map)| inside(&safe, &image(&mut tube, k, map)));
    let goals: Vec<String> = goals.collect();
    script.ask(&format!("bound-tube, {place}"), tube, &goals)?;

    let last = maps.last().map_or(&[][..], Vec::as_slice);
    let reached = [&image(&mut query, maps.len(), last), &y[last.len()..]].concat();
    let first_error = start.generators + 1 + eta.len() as u32;
    let (mut rows, mut goals) = (Vec::new(), Vec::new());
    for (i, reached) in reached.iter().enumerate() {
        let (mut row, error) = match last.get(i) {
            Some(row) => (row.image(start), row.error().clone()),
            None => (start.rows[i].clone(), Rational::new()),
        };
        let removed: Vec<Rational> = boxed.iter().filter_map(|column| row.remove(column)).collect();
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
