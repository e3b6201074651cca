//! The plant behind the C filter.

use fastrand::Rng;
use zonocert_simulation::{Settings, Simulation, Status};

use crate::host::{Call, Host, OPTIMISED};
use crate::{Export, Query};

const PERIODS: usize = 100_000;
/// The periods that recovery gets to bring a state back.
const PATIENCE: usize = 200;

/// Runs a hostile controller and hostile disturbances, and compares every answer with Rust's. Gives the queries.
pub fn hostile_run(export: &Export, host: &mut Host, periods: usize) -> Vec<Query> {
    let mut run = Simulation::new(&export.plant, &export.filter, Settings::default()).unwrap();
    let mut queries = Vec::new();
    for period in 0..periods {
        let sample = run.next_behind(|state, wanted| {
            let query = (state.to_vec(), wanted.to_vec());
            let reply = host.ask(Call::Filter, state, wanted);
            assert!(
                reply.status <= 1,
                "{}, period {period}: {query:?} gave {reply:?}",
                export.name
            );
            export.assert_is_allowed(&query, &reply);
            export.assert_is_nearest(&query, &reply);
            queries.push(query);
            Some(reply.inputs)
        });
        match sample.unwrap().status {
            Status::Passed | Status::Changed => {}
            Status::Ended => break,
            status => panic!("{}, period {period}: {status}", export.name),
        }
    }
    queries
}

/// Of some safe states outside the envelope, how many come back into it with recovery, and how many with the inputs at
/// the middle of their bounds. Each start is a state of a run, moved by up to `noise` of the envelope's widths.
pub fn returns(
    export: &Export,
    host: &mut Host,
    run: &[Query],
    noise: f64,
    starts: usize,
) -> [usize; 2] {
    let mut random = Rng::with_seed(0);
    let calm = Vec::from_iter(
        export
            .filter
            .inputs()
            .iter()
            .map(|input| input.values.first().map_or(input.limits.middle(), |value| value.0)),
    );
    let mut counts = [0, 0];
    let mut found = 0;
    for _ in 0..10_000 * starts {
        let moved = run[random.usize(..run.len())].0.iter().zip(&export.filter.recovery().spans);
        let mut start = Vec::new();
        for (x, span) in moved {
            start.push(x + noise * span * (2.0 * random.f64() - 1.0));
        }
        if !export.plant.safe.contains(&start) || host.ask(Call::Filter, &start, &calm).status != 2
        {
            continue;
        }
        for (count, call) in counts.iter_mut().zip([Call::Recover, Call::Filter]) {
            *count += usize::from(comes_back(export, host, call, &start, &calm));
        }
        found += 1;
        if found == starts {
            return counts;
        }
    }
    panic!("{}: only {found} starts are safe and outside", export.name);
}

/// Whether the state comes back without being unsafe on the way, under hostile disturbances.
fn comes_back(export: &Export, host: &mut Host, call: Call, start: &[f64], calm: &[f64]) -> bool {
    let mut settings = Settings::default();
    settings.start = Some(start.into());
    settings.filtered = false;
    let mut run = Simulation::new(&export.plant, &export.filter, settings).unwrap();
    for _ in 0..PATIENCE {
        let mut is_back = false;
        let sample = run.next_behind(|state, _| {
            let reply = host.ask(call, state, calm);
            is_back = reply.status <= 1;
            Some(if matches!(call, Call::Recover) { reply.inputs } else { calm.into() })
        });
        if is_back || sample.is_none() {
            return is_back;
        }
    }
    false
}

fn stays_safe(name: &str) {
    let export = Export::of(&format!("filters/{name}"));
    let mut host = Host::new(&export, OPTIMISED);
    assert_eq!(hostile_run(&export, &mut host, PERIODS).len(), PERIODS);
}

#[test]
fn the_jet_engine_stays_safe() {
    stays_safe("jet-engine");
}

#[test]
fn the_boost_converter_stays_safe() {
    stays_safe("boost");
}

#[test]
fn the_quadrotor_stays_safe() {
    stays_safe("quadrotor");
}

#[test]
fn the_aircraft_among_masts_stays_safe() {
    stays_safe("dubins");
}

#[test]
fn plants_with_an_angle_a_delay_or_a_goal_stay_safe() {
    for name in ["heading", "delay", "landing"] {
        let export = Export::of(&format!("filters/{name}"));
        let run = hostile_run(&export, &mut Host::new(&export, OPTIMISED), 10_000);
        assert!(run.len() > 1, "{name}");
    }
}

#[test]
fn recovery_leads_back_more_often_than_calm_inputs() {
    let export = Export::of("filters/quadrotor");
    let mut host = Host::new(&export, OPTIMISED);
    let run = hostile_run(&export, &mut host, 1000);
    let [recovered, calm] = returns(&export, &mut host, &run, 0.02, 50);
    assert!(recovered >= 40 && recovered > calm, "{recovered} and {calm} of 50");
}
