//! Measures the envelopes of certificates for one problem, all with the same points: `size PROBLEM CERT...`. It prints
//! a line of JSON for each. Where the problem has a focus, only the states within it count.

use std::error::Error;
use std::{env, fs};

use serde_json::json;
use zonocert_checker::Verified;
use zonocert_geometry::{Aabb, Union, Zonotope};
use zonocert_plant::{Plant, side};
use zonocert_producer::{Extent, Share};

/// One standard error is 1% of a volume that fills a twentieth of its box. That of a ratio of like sets is much less.
const SAMPLES: usize = 200_000;
/// With more coordinates than this, a point takes too long to test, and too few would hit.
const SAMPLED_STATES: usize = 10;
/// The largest possible set of pairs is known only for small plants.
const SAMPLED_PAIRS: usize = 4;
const LEAST_HITS: usize = 500;

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths = env::args_os().skip(1);
    let problem = fs::read(paths.next().ok_or("usage: size PROBLEM CERT...")?)?;
    let posed = zonocert_problem::pose(&problem, "problem")?;
    let mut certificates = Vec::new();
    for path in paths {
        certificates.push(zonocert_checker::check(&fs::read(path)?)?);
    }
    let mut plant = Plant::new(&posed.claim);
    posed.focus.iter().for_each(|(i, bounds)| plant.space.states[*i] = side(bounds));
    let space = &plant.space;
    let states = space.states.len();
    let pairs = states + space.inputs.len();
    let state_volumes =
        (states <= SAMPLED_STATES).then(|| volumes(&plant, &certificates, states)).flatten();
    let pair_volumes =
        (pairs <= SAMPLED_PAIRS).then(|| volumes(&plant, &certificates, pairs)).flatten();

    for (k, certificate) in certificates.iter().enumerate() {
        let volume = state_volumes.as_ref().map(|volumes| volumes[k]);
        let share = volume
            .map_or_else(|| estimated_share(certificate), |volume| volume / space.states.volume());
        let reach = Union::new(&projections(certificate, states)).bounding_box().clone();
        let record = json!({
            "pieces": certificate.certificate().envelope.len(),
            "share": share,
            "span": reach.share_of(&space.states).powf(1.0 / states as f64),
            "state_volume": volume,
            "pair_volume": pair_volumes.as_ref().map(|volumes| volumes[k]),
        });
        println!("{record}");
    }
    Ok(())
}

/// The pieces' first `count` coordinates.
fn projections(certificate: &Verified, count: usize) -> Vec<Zonotope> {
    let pieces = certificate.certificate().envelope.iter();
    pieces.map(|piece| Zonotope::from_exact(piece).top(count)).collect()
}

/// The volume of each envelope's first `count` coordinates where the claim has not ended, unless too few points hit one of
/// them.
fn volumes(plant: &Plant, certificates: &[Verified], count: usize) -> Option<Vec<f64>> {
    let Plant { space, safe, .. } = plant;
    let unions: Vec<Union> = certificates
        .iter()
        .map(|certificate| Union::new(&space.unrolled(&projections(certificate, count))))
        .collect();
    let mut around = Aabb::around(unions.iter().map(Union::bounding_box));
    for (i, &side) in space.states.iter().enumerate() {
        around[i] = if space.angles.contains(&i) { side } else { around[i].within(side) };
    }
    let mut points = around.spread_points(SAMPLES);
    points.retain(|point| !safe.has_ended(point.as_slice()));
    let volume = |union: &Union| {
        let hits = points.iter().filter(|point| union.contains(point)).count();
        (hits >= LEAST_HITS).then(|| around.volume() * hits as f64 / SAMPLES as f64)
    };
    unions.iter().map(volume).collect()
}

/// The figure in `certify`'s summary.
fn estimated_share(certificate: &Verified) -> f64 {
    match Extent::of(certificate).share {
        Share::Union(share) => share,
        Share::LargestPiece(logarithm) => 10f64.powf(logarithm),
        _ => f64::NAN,
    }
}
