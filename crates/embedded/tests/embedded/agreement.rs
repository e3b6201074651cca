//! Answers to scattered queries, and at the very edge, beside those of the Rust filter.

use std::f64::consts::TAU;
use std::fs;

use fastrand::Rng;
use zonocert_geometry::{Aabb, Zonotope};

use crate::host::{Call, GUARDED, Host};
use crate::{Export, Query, source};

/// Points of the pieces, their corners, and points around them, with angles at any turn.
pub fn scattered(export: &Export, count: usize) -> Vec<Query> {
    let pieces =
        Vec::from_iter(export.verified.certificate().envelope.iter().map(Zonotope::from_exact));
    let space = &export.plant.space;
    let mut random = Rng::with_seed(1);
    let mut queries = Vec::new();
    for k in 0..count {
        let piece = &pieces[random.usize(..pieces.len())];
        let mut factors = Aabb::point(&vec![0.0; piece.generators.ncols()]).center();
        for factor in factors.iter_mut() {
            let spread = 2.0 * random.f64() - 1.0;
            *factor = [spread, spread.signum(), 1.5 * spread, 6.0 * spread][k % 4];
        }
        let mut state = piece.at(&factors).as_slice().to_vec();
        let mut wanted = state.split_off(space.states.len());
        if random.bool() {
            for &angle in &space.angles {
                state[angle] += TAU * f64::from(random.i32(-1000..1000));
            }
            for (input, side) in wanted.iter_mut().zip(space.inputs.iter()) {
                *input = side.middle() + side.width() * (2.0 * random.f64() - 1.0);
            }
        }
        queries.push((state, wanted));
    }
    queries
}

/// Tests whatever the C filter claims, and gives its status.
fn compare(export: &Export, host: &mut Host, query: &Query) -> u8 {
    let (state, wanted) = query;
    let reply = host.ask(Call::Filter, state, wanted);
    let context = format!("{}: {query:?} gave {reply:?}", export.name);
    if reply.status <= 1 {
        export.assert_is_allowed(query, &reply);
    } else if reply.status != 4 {
        assert_eq!(export.filter.contains(state), Ok(false), "{context}");
        let has_ended = export.filter.has_ended(state).unwrap();
        assert_eq!(reply.status, if has_ended { 3 } else { 2 }, "{context}");
    }
    assert!(reply.status <= 1 || reply.inputs.iter().all(|u| *u == 0.0), "{context}");
    reply.status
}

/// Whether no free input is held to one value at this state.
fn has_width(export: &Export, state: &[f64]) -> bool {
    let mut free = export.filter.inputs().iter().enumerate().filter(|own| own.1.values.is_empty());
    free.all(|(i, input)| {
        let allowed = export.filter.allowed(state, i).unwrap();
        allowed.iter().all(|(low, high)| high - low > 1e-12 * input.width)
    })
}

fn agrees(export: &Export, seen: &mut [usize; 5]) {
    let mut host = Host::new(export, GUARDED);
    for (k, query) in scattered(export, 400).iter().enumerate() {
        let status = compare(export, &mut host, query);
        let is_corner = k % 4 == 1;
        // At its corner a piece may be undecided, and the answer come from another.
        if status <= 1 && !is_corner {
            export.assert_is_nearest(query, &host.ask(Call::Filter, &query.0, &query.1));
        }
        let may_be_undecided = is_corner || !has_width(export, &query.0);
        assert!(may_be_undecided || status != 4, "{}: {query:?} is undecided", export.name);
        seen[usize::from(status)] += 1;
    }
}

#[test]
fn every_kind_of_certificate_gets_the_answers_of_rust() {
    let kinds = [
        "columns-past-the-last",
        "delay",
        "forged-name",
        "found-dc-bus-grown",
        "found-swing-tiled",
        "infinite-bounds",
        "into-the-goal",
        "periodic-uses",
        "relay",
        "round-goal",
        "standstill",
        "touches-its-inputs",
        "whole-turn",
    ];
    let mut seen = [0; 5];
    for name in kinds {
        agrees(&Export::of(&format!("accept/{name}")), &mut seen);
    }
    for name in ["delay", "heading", "landing"] {
        agrees(&Export::of(&format!("filters/{name}")), &mut seen);
    }
    assert!(seen.iter().all(|count| *count > 10), "{seen:?}");
}

#[test]
#[ignore = "it compiles a filter for every accepted fixture"]
fn every_fixture_gets_the_answers_of_rust() {
    for entry in fs::read_dir(source("../../fixtures/accept")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "zcert") {
            agrees(&Export::read(&path), &mut [0; 5]);
        }
    }
}

#[test]
fn until_is_evaluated_with_every_operation() {
    let export = Export::of("filters/curved-goal");
    let mut host = Host::new(&export, GUARDED);
    let mut seen = [0; 5];
    for step in -1000..1000 {
        let query = (vec![f64::from(step) / 64.0 + 0.001], vec![0.0]);
        seen[usize::from(compare(&export, &mut host, &query))] += 1;
    }
    assert!(seen[2] > 300 && seen[3] > 300 && seen[4] == 0, "{seen:?}");
    assert_eq!(compare(&export, &mut host, &(vec![20.0], vec![0.0])), 3);
    assert_eq!(compare(&export, &mut host, &(vec![20f64.next_down()], vec![0.0])), 2);
}

#[test]
fn the_edge_is_undecided_and_never_guessed() {
    let export = Export::of("accept/found-pendulum");
    let mut host = Host::new(&export, GUARDED);
    for step in 0..12 {
        let (sine, cosine) = f64::from(step).sin_cos();
        let at = |length: f64| (vec![length * cosine, length * sine], vec![0.0]);
        let (mut inside, mut outside) = (0.0f64, 100.0);
        while inside.next_up() < outside {
            let middle = inside.midpoint(outside);
            match export.filter.contains(&at(middle).0).unwrap() {
                true => inside = middle,
                false => outside = middle,
            }
        }
        let lengths = [inside * (1.0 - 1e-8), inside, outside, outside * (1.0 + 1e-8)];
        let statuses = lengths.map(|length| compare(&export, &mut host, &at(length)).max(1));
        assert_eq!(statuses, [1, 4, 4, 2]);
    }
}

#[test]
fn extreme_arguments_get_an_honest_status() {
    let export = Export::of("accept/found-pendulum");
    let mut host = Host::new(&export, GUARDED);
    for call in [Call::Filter, Call::Recover] {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            assert_eq!(host.ask(call, &[0.0, bad], &[0.0]).status, 5);
            assert_eq!(host.ask(call, &[0.0, 0.0], &[bad]).status, 5);
        }
        let far = host.ask(call, &[f64::MAX, f64::MIN], &[0.0]);
        assert!(far.status == 2 && export.filter.inputs()[0].limits.contains(far.inputs[0]));
    }
    let greatest = export.filter.allowed(&[0.0, 0.0], 0).unwrap()[0].1;
    let reply = host.ask(Call::Filter, &[0.0, 0.0], &[f64::MAX]);
    assert!(reply.status == 1 && (reply.inputs[0] - greatest).abs() < 1e-6, "{reply:?}");

    let export = Export::of("accept/whole-turn");
    let (mut state, wanted) = scattered(&export, 1).remove(0);
    state[export.plant.space.angles[0]] = 1e300;
    assert_eq!(Host::new(&export, GUARDED).ask(Call::Recover, &state, &wanted).status, 4);
}

#[test]
fn recovery_is_that_of_rust() {
    for name in ["accept/found-pendulum", "accept/whole-turn", "filters/boost"] {
        let export = Export::of(name);
        let mut host = Host::new(&export, GUARDED);
        for (state, wanted) in scattered(&export, 200) {
            let reply = host.ask(Call::Recover, &state, &wanted);
            if reply.status != 2 {
                continue;
            }
            let rust = export.filter.recover(&state).unwrap();
            for ((own, other), input) in reply.inputs.iter().zip(rust).zip(export.filter.inputs()) {
                assert!(
                    (own - other).abs() < 1e-2 * input.width,
                    "{name}: {state:?}: {own}, {other}"
                );
                assert!(input.limits.contains(*own));
            }
        }
    }
}
