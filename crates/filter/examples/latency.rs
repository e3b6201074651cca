//! Times the filter on the queries of a hostile and of a random run.
//!
//! `cargo run --release -p zonocert-filter --example latency -- CERT [CALLS]`

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use zonocert_filter::Filter;
use zonocert_filter::simulation::{Behaviour, Sample, Settings, Simulation, Status};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or("usage: latency CERT [CALLS]")?;
    let calls = arguments.next().map_or(Ok(10_000), |calls| calls.parse::<usize>())?.max(1);
    let verified = zonocert_checker::check(&std::fs::read(path)?)?;
    let started = Instant::now();
    let filter = Filter::new(&verified)?;
    let pieces = verified.certificate().envelope.len();
    println!("{pieces} pieces, prepared in {:.1?}", started.elapsed());

    for controller in [Behaviour::Hostile, Behaviour::Random] {
        let mut settings = Settings::default();
        settings.controller = controller;
        let mut times = Vec::new();
        for sample in Simulation::new(&filter, settings)?.take(calls) {
            if !matches!(sample.status, Status::Passed | Status::Changed) {
                return Err(
                    format!("the run ended {:?} at time {}", sample.status, sample.time).into()
                );
            }
            times.push(time(&filter, &sample));
        }
        times.sort();
        let [median, high, worst] = [50, 99, 100].map(|percent| times[(calls - 1) * percent / 100]);
        println!(
            "{controller:?}: {calls} calls, median {median:.1?}, 99% {high:.1?}, worst {worst:.1?}"
        );
    }
    Ok(())
}

/// The least of three tries, so that the worst case is the filter's and not the scheduler's.
fn time(filter: &Filter, sample: &Sample) -> Duration {
    let once = || {
        let started = Instant::now();
        let _ = black_box(filter.nearest(&sample.state, &sample.wanted));
        started.elapsed()
    };
    once().min(once()).min(once())
}
