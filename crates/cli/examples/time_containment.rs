//! Times one containment: `time_containment '{"inner": [[1, 0], [0, 1]], "outer": [[2, 1], [0, 3]]}'`.
//!
//! Each matrix holds the generators of a zonotope around the origin.

mod timing;

use std::collections::HashMap;
use std::env;
use std::error::Error;

use zonocert_certfmt::{Binary, Row, Witness};
use zonocert_geometry::{Matrix, Vector, Zonotope};
use zonocert_interval::Work;
use zonocert_zonotope as trusted;

fn main() -> Result<(), Box<dyn Error>> {
    let instance = env::args().nth(1).ok_or("usage: time_containment INSTANCE")?;
    let instance: HashMap<String, Vec<Vec<i32>>> = serde_json::from_str(&instance)?;
    let [inner, outer] = ["inner", "outer"].map(|side| zonotope(&instance[side]));
    let [exact_inner, exact_outer] = [&inner, &outer].map(|zonotope| zonotope.to_exact(12));

    let find = || {
        let guessed = zonocert_witness::guess(&inner, &outer, 0.999);
        let fit = guessed.or_else(|| zonocert_witness::find(&inner, &outer))?;
        Some((zonocert_witness::round(&fit.gamma), zonocert_witness::inverse(&outer)))
    };
    // All that the checker does, from the exact numbers on.
    let check = |(witness, inverse): &(Witness, Vec<Row<Binary>>)| {
        let work = Work::new(u64::MAX);
        let landing =
            trusted::Landing::new(trusted::Zonotope::enclose(&exact_outer), inverse, &work)?;
        landing.contains(&trusted::Zonotope::enclose(&exact_inner), Some(witness), &work)
    };
    let proof = find().ok_or("no witness was found")?;
    check(&proof).map_err(|misfit| format!("the witness is rejected: {misfit:?}"))?;
    let (find, check) = (timing::seconds(find), timing::seconds(|| check(&proof)));
    println!("{}", serde_json::json!({ "find": find, "check": check }));
    Ok(())
}

fn zonotope(rows: &[Vec<i32>]) -> Zonotope {
    let generators = Matrix::from_fn(rows.len(), rows[0].len(), |i, k| rows[i][k].into());
    Zonotope { center: Vector::zeros(rows.len()), generators }
}
