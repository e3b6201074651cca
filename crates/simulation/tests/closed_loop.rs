//! Runs of two stored certificates. The tank is `x' = u + w` with the period 1, `|x| <= 2`, `|u| <= 1` and `|w| <= 1/8`.

use zonocert_filter::{Error, Filter};
use zonocert_plant::Plant;
use zonocert_simulation::{Behaviour, Sample, Settings, Simulation, Status};

fn run(name: &str, change: impl FnOnce(&mut Settings)) -> Result<Vec<Sample>, Error> {
    let path = format!("{}/../../fixtures/accept/{name}.zcert", env!("CARGO_MANIFEST_DIR"));
    let verified = zonocert_checker::check(&std::fs::read(path).unwrap()).unwrap();
    let mut settings = Settings::default();
    change(&mut settings);
    let plant = Plant::new(verified.claim());
    Ok(Simulation::new(&plant, &Filter::new(&verified)?, settings)?.take(1000).collect())
}

#[test]
fn the_filter_keeps_safe_what_a_hostile_controller_would_not() {
    let filtered = run("found-pendulum", |_| {}).unwrap();
    let count = |status| filtered.iter().filter(|sample| sample.status == status).count();
    assert_eq!(count(Status::Passed) + count(Status::Changed), 1000);
    assert!(count(Status::Changed) > 500);
    let unfiltered = run("found-pendulum", |settings| settings.filtered = false).unwrap();
    assert_eq!(unfiltered.last().unwrap().status, Status::Unsafe);
}

#[test]
fn each_state_follows_from_the_last_sample() {
    let samples = run("tank", |settings| settings.disturbances = Behaviour::Random).unwrap();
    assert_eq!(samples.len(), 1000);
    for pair in samples.windows(2) {
        let Sample { time, state, inputs, disturbances, .. } = &pair[0];
        assert!(disturbances[0].abs() <= 0.125 && pair[1].time == time + 1.0);
        assert!((state[0] + inputs[0] + disturbances[0] - pair[1].state[0]).abs() < 1e-12);
    }
}

#[test]
fn a_run_ends_at_the_first_unsafe_instant_within_a_period() {
    let samples = run("tank", |settings| {
        settings.filtered = false;
        settings.disturbances = Behaviour::Calm;
        settings.start = Some(vec![0.3]);
    });
    let last = samples.unwrap().pop().unwrap();
    assert!(last.status == Status::Unsafe && last.inputs.is_empty());
    assert!(last.state[0].abs() > 2.0 && last.state[0].abs() < 2.125, "{last:?}");
    assert!(last.time.fract() != 0.0);
}

#[test]
fn only_a_filtered_run_must_start_in_the_envelope() {
    let from = |x: f64, filtered: bool| {
        run("tank", |settings| {
            settings.start = Some(vec![x]);
            settings.filtered = filtered;
        })
    };
    assert_eq!(from(1.5, true), Err(Error::StartOutside));
    assert_eq!(from(1.5, false).unwrap()[0].status, Status::Passed);
    assert_eq!(from(2.5, false).unwrap()[0].status, Status::Unsafe);
}

#[test]
fn the_seed_decides_the_run() {
    let seeded = |seed| run("tank", |settings| settings.seed = seed);
    assert_eq!(seeded(1), seeded(1));
    assert_ne!(seeded(1), seeded(2));
}

#[test]
fn a_run_stops_at_the_first_sample_that_meets_until() {
    for (start, periods) in [(0.05, 1), (1.5, 0)] {
        let samples = run("into-the-goal", |settings| settings.start = Some(vec![start])).unwrap();
        assert_eq!(samples.len(), periods + 1);
        assert_eq!(samples[periods].status, Status::Ended);
    }
}

#[test]
fn a_listed_input_is_only_ever_wanted_at_its_values() {
    for controller in [Behaviour::Hostile, Behaviour::Random, Behaviour::Calm] {
        let samples = run("relay", |settings| settings.controller = controller).unwrap();
        assert_eq!(samples.len(), 1000);
        assert!(samples.iter().all(|own| own.wanted[0].abs() == 1.0 && own.inputs[0].abs() == 1.0));
    }
}

#[test]
fn a_filtered_run_goes_on_whatever_the_claim_has() {
    for name in
        ["whole-turn", "delay", "infinite-bounds", "mixed-constraint", "obstacle", "standstill"]
    {
        let last = run(name, |_| {}).unwrap().pop().unwrap();
        assert!(matches!(last.status, Status::Passed | Status::Changed), "{name}: {last:?}");
    }
}
