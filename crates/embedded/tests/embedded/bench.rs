//! The figures of `docs/embedded.md`.

use std::hint::black_box;
use std::time::Instant;

use crate::board::run_on_board;
use crate::closed_loop::{hostile_run, returns};
use crate::host::{Call, Host, OPTIMISED};
use crate::{Export, Query, source};

/// The least of three tries, as for the C filter.
fn rust_nanoseconds(export: &Export, (state, wanted): &Query) -> f64 {
    let once = |_| {
        let started = Instant::now();
        let _ = black_box(export.filter.nearest(state, wanted));
        started.elapsed().as_secs_f64() * 1e9
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

fn median_and_worst(mut nanoseconds: Vec<f64>) -> String {
    nanoseconds.sort_by(f64::total_cmp);
    let last = nanoseconds.len() - 1;
    format!("{:.1} µs | {:.1} µs", nanoseconds[last / 2] / 1e3, nanoseconds[last] / 1e3)
}

/// Compares every answer of 100,000 hostile periods with Rust's, and prints a row for each certificate.
#[test]
#[ignore = "`cargo xtask bench c-filter` runs it"]
fn figures() {
    println!(
        "| Plant | Pieces | C median | C worst | Rust median | Rust worst | Flash | Stack | Instructions \
         | Back from 1% (recovery, calm) | From 5% |"
    );
    let stored = |name| source(&format!("../../fixtures/filters/{name}.zcert"));
    let files = match std::env::var_os("CERTIFICATES") {
        Some(list) => Vec::from_iter(std::env::split_paths(&list)),
        None => ["jet-engine", "boost", "dubins", "quadrotor"].map(stored).into(),
    };
    for file in files {
        let export = Export::read(&file);
        let mut host = Host::new(&export, OPTIMISED);
        let run = hostile_run(&export, &mut host, 100_000);
        let timed = &run[..run.len().min(10_000)];
        // The two take turns, so that a change in the machine's speed falls on both alike.
        let (mut times, mut rust) = (Vec::new(), Vec::new());
        for query in timed {
            times.push(host.ask(Call::Time, &query.0, &query.1).nanoseconds);
            rust.push(rust_nanoseconds(&export, query));
        }
        // The board gets the queries that were slowest here.
        let mut order = Vec::from_iter(0..timed.len());
        order.sort_by(|&a, &b| times[b].total_cmp(&times[a]));
        let slowest = Vec::from_iter(order.iter().take(200).map(|&k| timed[k].clone()));
        let cost = run_on_board(&export, &mut host, &slowest);
        let [near, far] = [0.01, 0.05].map(|noise| returns(&export, &mut host, &run, noise, 200));
        println!(
            "| {} | {} | {} | {} | {} | {} | {} | {near:?} of 200 | {far:?} of 200 |",
            export.name,
            export.verified.certificate().envelope.len(),
            median_and_worst(times),
            median_and_worst(rust),
            cost.flash,
            cost.stack,
            cost.instructions,
        );
    }
}
