//! Times the filter on the queries of a hostile and of a random run, and at the very edge of the envelope.
//!
//! `cargo run --release -p zonocert-simulation --example latency -- CERT [CALLS]`

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use zonocert_filter::Filter;
use zonocert_plant::Plant;
use zonocert_simulation::{Behaviour, Settings, Simulation, Status};

/// The queries at the edge. They are the slowest kind, since only rationals can decide them.
const EDGES: usize = 100;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or("usage: latency CERT [CALLS]")?;
    let calls = arguments.next().map_or(Ok(10_000), |calls| calls.parse::<usize>())?.max(1);
    let verified = zonocert_checker::check(&std::fs::read(path)?)?;
    let started = Instant::now();
    let filter = Filter::new(&verified)?;
    let pieces = verified.certificate().envelope.len();
    println!("{pieces} pieces, prepared in {:.1?}", started.elapsed());

    let plant = Plant::new(verified.claim());
    let mut queries = Vec::new();
    for controller in [Behaviour::Hostile, Behaviour::Random] {
        let mut settings = Settings::default();
        settings.controller = controller;
        queries.clear();
        for sample in Simulation::new(&plant, &filter, settings)?.take(calls) {
            if sample.status == Status::Ended {
                break;
            }
            if !matches!(sample.status, Status::Passed | Status::Changed) {
                return Err(
                    format!("the run ended {} at time {}", sample.status, sample.time).into()
                );
            }
            queries.push((sample.state, sample.wanted));
        }
        measure(&format!("{controller:?}"), &filter, &queries);
    }

    let mut at_edges = Vec::new();
    for (state, wanted) in queries.into_iter().rev().step_by(calls.div_ceil(EDGES)) {
        at_edges.push((edge(&filter, &state), wanted));
    }
    measure("Edge", &filter, &at_edges);
    Ok(())
}

/// A last state inside, to within rounding, on the ray from home through `state`.
fn edge(filter: &Filter, state: &[f64]) -> Vec<f64> {
    let at = |share: f64| -> Vec<f64> {
        filter.home().iter().zip(state).map(|(home, x)| home + share * (x - home)).collect()
    };
    let (mut inside, mut outside) = (0.0f64, 1e6);
    while inside.next_up() < outside {
        let middle = inside.midpoint(outside);
        if filter.contains(&at(middle)) == Ok(true) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    at(inside)
}

/// Each time is the least of three tries, so that the worst case is the filter's and not the scheduler's.
fn measure(label: &str, filter: &Filter, queries: &[(Vec<f64>, Vec<f64>)]) {
    let once = |(state, wanted): &(Vec<f64>, Vec<f64>)| {
        let started = Instant::now();
        let _ = black_box(filter.nearest(state, wanted));
        started.elapsed()
    };
    let mut times: Vec<Duration> = queries.iter().map(once).collect();
    for _ in 0..2 {
        for (time, query) in times.iter_mut().zip(queries) {
            *time = once(query).min(*time);
        }
    }
    times.sort();
    let calls = times.len();
    let [median, high, worst] = [50, 99, 100].map(|percent| times[(calls - 1) * percent / 100]);
    println!("{label}: {calls} calls, median {median:.1?}, 99% {high:.1?}, worst {worst:.1?}");
}
