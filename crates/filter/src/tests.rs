//! The filter on bare zonotopes, against their facets worked out in rationals.

use fastrand::Rng;
use rug::Rational;
use zonocert_certfmt::{Bounds, Claim, Exact, Node, Variable, Zonotope};
use zonocert_geometry::to_f64;

use crate::number::spelled;
use crate::scalar::{Scalar, dot};
use crate::{Error, Filter};

/// A filter for a plant whose input number `i` has the bounds `±100·(i + 1)`.
fn filter(states: usize, pieces: &[Zonotope]) -> Filter {
    let variable = |name: &str, i: usize| {
        let bound = Rational::from(100 * (i + 1));
        Variable {
            name: format!("{name}{i}"),
            bounds: Bounds { low: Exact(-bound.clone()), high: Exact(bound) },
        }
    };
    let claim = Claim {
        period: Exact(1.into()),
        states: (0..states).map(|i| variable("x", i)).collect(),
        inputs: (0..pieces[0].rows.len() - states).map(|i| variable("u", i)).collect(),
        disturbances: vec![],
        state_constraints: vec![],
        input_constraints: vec![],
        nodes: vec![Node::Pi],
        dynamics: vec![0; states],
        initial: None,
    };
    Filter::of(&(&claim).into(), pieces).unwrap()
}

/// Each row is a centre and then generators, read as decimals.
fn zonotope<Row: AsRef<[f64]>>(rows: &[Row]) -> Zonotope {
    let row = |row: &Row| {
        let entries = (0..).zip(row.as_ref()).filter(|(_, value)| **value != 0.0);
        entries.map(|(k, value)| (k, Exact(spelled(*value)))).collect()
    };
    Zonotope { generators: rows[0].as_ref().len() as u32 - 1, rows: rows.iter().map(row).collect() }
}

fn determinant(rows: &[Vec<Rational>]) -> Rational {
    match rows.split_first() {
        None => 1.into(),
        Some((first, rest)) => dot(first, &cross(rest)),
    }
}

/// A vector at right angles to all of `rows`, which are one fewer than their length.
fn cross(rows: &[Vec<Rational>]) -> Vec<Rational> {
    let minor = |j: usize| {
        let rows: Vec<_> = rows.iter().map(|row| [&row[..j], &row[j + 1..]].concat()).collect();
        determinant(&rows) * if j.is_multiple_of(2) { 1 } else { -1 }
    };
    (0..=rows.len()).map(minor).collect()
}

/// Halfspaces `normal · y <= limit` whose intersection is the zonotope, if that has an interior.
fn facets(rows: &[Vec<f64>]) -> Vec<(Vec<Rational>, Rational)> {
    let column = |k: usize| rows.iter().map(|row| spelled(row[k])).collect::<Vec<_>>();
    let generators: Vec<_> = (1..rows[0].len()).map(column).collect();
    let mut facets = Vec::new();
    for subset in
        (0u32..1 << generators.len()).filter(|s| s.count_ones() as usize == rows.len() - 1)
    {
        let chosen = generators.iter().enumerate().filter(|(k, _)| subset >> k & 1 == 1);
        let normal = cross(&chosen.map(|(_, g)| g.clone()).collect::<Vec<_>>());
        let support: Rational = generators.iter().map(|g| dot(&normal, g).abs()).sum();
        for normal in [normal.iter().map(|a| -a.clone()).collect(), normal] {
            let limit = dot(&normal, &column(0)) + &support;
            facets.push((normal, limit));
        }
    }
    facets
}

fn within(facets: &[(Vec<Rational>, Rational)], point: &[Rational]) -> bool {
    facets.iter().all(|(normal, limit)| dot(normal, point) <= *limit)
}

/// The distance from `wanted` to the slice at `state`, for one or two inputs, from every edge and corner of the slice.
fn distance(facets: &[(Vec<Rational>, Rational)], state: &[Rational], wanted: &[f64]) -> f64 {
    let n = state.len();
    let line = |(normal, limit): &(Vec<Rational>, Rational)| {
        let scaled =
            |i: usize| normal.get(n + i).map_or(Rational::new(), |a| a.clone() * (200 * (i + 1)));
        let wanted: Vec<_> = wanted.iter().map(|u| Rational::of(*u)).collect();
        (vec![scaled(0), scaled(1)], limit - dot(normal, &[state, &wanted].concat()))
    };
    let lines: Vec<_> = facets.iter().map(line).collect();
    let mut points = vec![vec![Rational::new(); 2]];
    for (k, (a, c)) in lines.iter().enumerate().filter(|(_, (a, _))| dot(a, a) != 0) {
        points.push(a.iter().map(|part| part.clone() * c / dot(a, a)).collect());
        for (b, d) in &lines[..k] {
            let area = determinant(&[a.clone(), b.clone()]);
            if area != 0 {
                let part = |i: usize| (c.clone() * &b[i] - d.clone() * &a[i]) / &area;
                points.push(vec![part(1), -part(0)]);
            }
        }
    }
    let allowed = points.iter().filter(|point| within(&lines, point));
    allowed.map(|point| to_f64(&dot(point, point)).sqrt()).fold(f64::INFINITY, f64::min)
}

/// Coarse entries make ties, parallel generators and faces along the axes common.
fn random_rows(random: &mut Rng, height: usize, thin: f64) -> Vec<Vec<f64>> {
    let extra = random.usize(0..=6 - height);
    let row = |i: usize| {
        let mut row: Vec<f64> = (0..=extra).map(|_| f64::from(random.i32(-4..=4)) / 4.0).collect();
        row.extend((0..height).map(|j| match j {
            _ if j == i && i == height - 1 => thin,
            _ if j == i => 0.5,
            _ if j < i => f64::from(random.i32(-2..=2)) / 10.0,
            _ => 0.0,
        }));
        row
    };
    (0..height).map(row).collect()
}

#[test]
fn answers_agree_with_the_exact_facets() {
    let mut random = Rng::with_seed(1);
    let (mut outside, mut unchanged, mut changed) = (0, 0, 0);
    for trial in 0..120 {
        let (n, m) = [(1, 1), (2, 1), (3, 1), (1, 2), (2, 2)][trial % 5];
        let thin = [0.5, 1e-3, 1e-7][trial % 3];
        let pieces: Vec<_> = (0..2).map(|_| random_rows(&mut random, n + m, thin)).collect();
        let filter = filter(n, &pieces.iter().map(|rows| zonotope(rows)).collect::<Vec<_>>());
        let of_pairs: Vec<_> = pieces.iter().map(|rows| facets(rows)).collect();
        let of_states: Vec<_> = pieces.iter().map(|rows| facets(&rows[..n])).collect();
        for query in 0..20 {
            // Vertices, points on faces and points beyond, rounded to doubles either way.
            let mut factor = || match query % 3 {
                0 => f64::from(random.i32(0..=1) * 2 - 1),
                1 => f64::from(random.i32(-1..=1)),
                _ => random.f64() * 3.0 - 1.5,
            };
            let factors: Vec<f64> = (1..pieces[0][0].len()).map(|_| factor()).collect();
            let mut point: Vec<f64> =
                pieces[0].iter().map(|row| row[0] + dot(&row[1..], &factors)).collect();
            if query % 2 == 0 {
                point[n..].iter_mut().for_each(|u| *u += random.f64() * 8.0 - 4.0);
            }
            let exact =
                |values: &[f64]| values.iter().map(|v| Rational::of(*v)).collect::<Vec<_>>();
            let is_allowed =
                |pair: &[f64]| of_pairs.iter().any(|facets| within(facets, &exact(pair)));
            let (state, wanted) = point.split_at(n);
            let inside = of_states.iter().any(|facets| within(facets, &exact(state)));
            let context = format!("{pieces:?} at {point:?}");
            assert_eq!(filter.contains(state), Ok(inside), "{context}");
            let answer = filter.nearest(state, wanted).unwrap();
            assert_eq!(answer.is_some(), inside, "{context}");
            let Some(answer) = answer else {
                outside += 1;
                continue;
            };
            assert_eq!(answer.changed || answer.rounded, !is_allowed(&point), "{context}");
            *(if answer.changed { &mut changed } else { &mut unchanged }) += 1;
            if answer.rounded {
                assert_ne!(query % 3, 2, "only states on the edge may be rounded: {context}");
                continue;
            }
            assert!(is_allowed(&[state, &answer.inputs].concat()), "{context}");
            let again = filter.nearest(state, &answer.inputs).unwrap().unwrap();
            assert_eq!((again.changed, &again.inputs), (false, &answer.inputs), "{context}");
            if query % 3 == 2 {
                let gaps = (0..m).map(|i| (answer.inputs[i] - wanted[i]) / (200 * (i + 1)) as f64);
                let found = gaps.map(|gap| gap * gap).sum::<f64>().sqrt();
                let distances =
                    of_pairs.iter().map(|facets| distance(facets, &exact(state), wanted));
                let least = distances.fold(f64::INFINITY, f64::min);
                assert!((found - least).abs() < 1e-7, "{found} against {least}: {context}");
            }
        }
    }
    assert!(outside > 100 && unchanged > 100 && changed > 100, "{outside} {unchanged} {changed}");
}

#[test]
fn text_is_exact_where_doubles_are_not() {
    let filter = filter(1, &[zonotope(&[[0.0, 0.2, 0.0], [0.0, 0.0, 0.1]])]);
    let line = |line: &str| filter.nearest_line(line).unwrap();
    assert_eq!(line("0.2, 0.10").as_deref(), Some("0.10"));
    assert_eq!(line("0.2,7").as_deref(), Some("0.1"));
    assert_eq!(line("0.20000000000000000000000001,0"), None);
    assert!(line("0,0.10000000000000000000000001").unwrap().starts_with("0.0999999"));
    // The doubles 0.2 and 0.1 are a little more than their decimals.
    assert_eq!(filter.contains(&[0.2]), Ok(false));
    assert!(filter.nearest(&[0.0], &[0.1]).unwrap().unwrap().inputs[0] < 0.1);
}

#[test]
fn a_piece_with_no_width_says_when_it_rounds() {
    let filter = filter(1, &[zonotope(&[[0.0, 3.0], [0.0, -1.0]])]);
    let answer = |x: f64, u: f64| {
        let answer = filter.nearest(&[x], &[u]).unwrap().unwrap();
        (answer.inputs[0], answer.changed, answer.rounded)
    };
    assert_eq!(answer(1.5, -0.5), (-0.5, false, false));
    assert_eq!(answer(1.5, 9.0), (-0.5, true, false));
    assert_eq!(answer(1.0, 9.0), (-1.0 / 3.0, true, true));
    let line = filter.nearest_line("0.3000000000000000000003,9").unwrap();
    assert_eq!(line.as_deref(), Some("-0.1000000000000000000001"));
}

#[test]
fn flat_state_sets_and_points_are_decided_exactly() {
    let diagonal = zonotope(&[[0.0, 1.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 1.0]]);
    let filter = filter(2, &[diagonal, zonotope(&[[5.0], [6.0], [7.0]])]);
    assert_eq!(filter.allowed(&[0.25, 0.75], 0), Ok(vec![(-1.0, 1.0)]));
    assert_eq!(filter.contains(&[0.25, 0.75f64.next_up()]), Ok(false));
    assert_eq!(filter.nearest_line("0.1,0.3,2").unwrap().as_deref(), Some("1"));
    assert_eq!(filter.nearest_line("5,6,0").unwrap().as_deref(), Some("7"));
}

#[test]
fn allowed_inputs_merge_overlaps_and_keep_gaps() {
    let band = |center: f64| zonotope(&[[0.0, 1.0, 0.0], [center, 0.0, 1.0]]);
    let filter = filter(1, &[band(10.0), band(0.0), band(1.5)]);
    let ends: Vec<f64> =
        filter.allowed(&[0.5], 0).unwrap().iter().flat_map(|&(a, b)| [a, b]).collect();
    assert_eq!(
        ends.iter().map(|end| (end * 1e6).round() / 1e6).collect::<Vec<_>>(),
        [-1.0, 2.5, 9.0, 11.0]
    );
    assert_eq!(filter.allowed(&[2.0], 0), Ok(vec![]));
    assert_eq!(filter.allowed(&[0.0], 1), Err(Error::NoSuchInput(1)));
    assert!((filter.nearest(&[0.0], &[6.0]).unwrap().unwrap().inputs[0] - 9.0).abs() < 1e-6);
}

#[test]
fn a_huge_wanted_input_leaves_the_other_alone() {
    let rows = [[0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    let filter = filter(1, &[zonotope(&rows)]);
    for huge in [1e9, 1e200, f64::MAX] {
        let inputs = filter.nearest(&[0.0], &[-huge, 0.25]).unwrap().unwrap().inputs;
        assert!((inputs[0] + 1.0).abs() < 1e-6 && (inputs[1] - 0.25).abs() < 1e-6, "{inputs:?}");
    }
}

#[test]
fn the_index_finds_every_piece() {
    let tile = |k: i32| {
        zonotope(&[
            [f64::from(k % 20), 0.4, 0.0],
            [f64::from(k / 20), 0.0, 0.4],
            [f64::from(k) / 8.0, 0.0, 0.0],
        ])
    };
    let filter = filter(2, &(0..400).map(tile).collect::<Vec<_>>());
    for k in 0..400 {
        let (x, y) = (f64::from(k % 20), f64::from(k / 20));
        assert_eq!(
            filter.nearest(&[x + 0.3, y - 0.3], &[-1.0]).unwrap().unwrap().inputs,
            [f64::from(k) / 8.0]
        );
        assert_eq!(filter.contains(&[x + 0.5, y]), Ok(false));
    }
}

/// No facets can be listed here. The nearest inputs are known because the wanted ones lie along a vertex's normal.
#[test]
fn large_pieces_give_the_known_nearest_inputs() {
    let mut random = Rng::with_seed(2);
    for (n, m, generators, filled) in [(6, 2, 80, 100), (20, 10, 150, 30), (60, 30, 500, 8)] {
        let mut entry = || {
            if random.u32(..100) < filled { f64::from(random.i32(-999..=999)) / 1e3 } else { 0.0 }
        };
        let rows: Vec<Vec<f64>> =
            (0..n + m).map(|_| (0..=generators).map(|_| entry()).collect()).collect();
        let filter = filter(n, &[zonotope(&rows)]);
        for _ in 0..3 {
            let normal: Vec<f64> =
                (0..n + m).map(|i| (random.f64() - 0.5) * if i < n { 0.3 } else { 1.0 }).collect();
            let side = |k: usize| {
                rows.iter().zip(&normal).map(|(row, a)| row[k] * a).sum::<f64>().signum()
            };
            let factors: Vec<f64> = (1..=generators).map(side).collect();
            let vertex: Vec<f64> =
                rows.iter().map(|row| row[0] + dot(&row[1..], &factors)).collect();
            let wanted: Vec<f64> =
                (0..m).map(|i| vertex[n + i] + normal[n + i] * ((i + 1) as f64).powi(2)).collect();
            let answer = filter.nearest(&vertex[..n], &wanted).unwrap().unwrap();
            assert!(answer.changed && !answer.rounded);
            assert!(
                answer.inputs.iter().zip(&vertex[n..]).all(|(a, b)| (a - b).abs() < 1e-4),
                "{n} states"
            );
        }
    }
}

#[test]
fn bad_queries_name_their_cause() {
    let filter = filter(1, &[zonotope(&[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])]);
    let message = |line: &str| filter.nearest_line(line).unwrap_err().to_string();
    assert_eq!(message("1"), "expected 2 numbers (x0, u0), found 1");
    assert_eq!(message(" "), "expected 2 numbers (x0, u0), found 0");
    assert_eq!(
        message("0,a\rb"),
        "u0: expected a decimal number, such as -1.5 or 2e-3; found `a\\u000Db`"
    );
    assert_eq!(message("1e400,0"), "x0: `1e400` is too large");
    assert_eq!(
        filter.contains(&[f64::NAN]).unwrap_err().to_string(),
        "x0: expected a finite number; found `NaN`"
    );
    assert_eq!(
        filter.nearest(&[0.0], &[]).unwrap_err().to_string(),
        "expected 1 number (u0), found 0"
    );
}

/// A filter for a problem's variables. The pieces need not be invariant.
fn posed(problem: &str, pieces: &[&[&[f64]]]) -> Filter {
    let claim = zonocert_problem::pose(problem.as_bytes(), "test.toml").unwrap().claim;
    Filter::of(&claim, &Vec::from_iter(pieces.iter().map(|rows| zonotope(rows)))).unwrap()
}

const WHEEL: &str = "period = 1\nstates.a = 'angle'\ninputs.u = [-9, 9]\ndynamics.a = 'u'";

#[test]
fn an_angle_is_inside_exactly_if_some_turn_of_it_is() {
    // The piece is 0.5 <= a <= 1.5. These are 0.5 + 2π and 1.5 - 2000π, to 30 places, rounded down and up.
    let filter = posed(WHEEL, &[&[&[1.0, 0.5, 0.0], &[0.0, 0.0, 1.0]]]);
    for (angle, is_inside) in [
        ("6.783185307179586476925286766559", false),
        ("6.783185307179586476925286766560", true),
        ("-6281.685307179586476925286766559006", true),
        ("-6281.685307179586476925286766559005", false),
    ] {
        let answer = filter.nearest_line(&format!("{angle}, 1")).unwrap();
        assert_eq!(answer.as_deref(), is_inside.then_some("1"), "{angle}");
    }
    let mut inside = 0;
    for angle in (0..300).map(|power| 1.1 * (-10f64).powi(power)) {
        let expected = (0.5..1.5).contains(&angle.sin().atan2(angle.cos()));
        assert_eq!(filter.contains(&[angle]), Ok(expected), "{angle}");
        inside += usize::from(expected);
    }
    assert!(inside > 20);
}

#[test]
fn every_turn_of_an_angle_offers_its_inputs() {
    // u is within 0.1 of a, on more than a turn.
    let filter = posed(WHEEL, &[&[&[0.0, 4.0, 0.0], &[0.0, 4.0, 0.1]]]);
    let turn = std::f64::consts::TAU;
    let allowed = filter.allowed(&[3.0 + 10.0 * turn], 0).unwrap();
    assert_eq!(allowed.len(), 2);
    assert!((allowed[0].0 - (2.9 - turn)).abs() < 1e-7 && (allowed[1].1 - 3.1).abs() < 1e-7);
    let answer = filter.nearest(&[3.0], &[-9.0]).unwrap().unwrap();
    assert!(!answer.rounded && (answer.inputs[0] - (2.9 - turn)).abs() < 1e-7);

    // With u = a, the input at a turned angle is irrational.
    let flat = posed(WHEEL, &[&[&[0.0, 1.0], &[0.0, 1.0]]]);
    assert!(!flat.nearest(&[0.5], &[0.0]).unwrap().unwrap().rounded);
    assert!(flat.nearest(&[0.5 + turn], &[0.0]).unwrap().unwrap().rounded);
}

#[test]
fn a_listed_input_takes_only_its_values_and_leaves_the_others_alone() {
    let problem = "period = 1\nstates.x = [-9, 9]\ninputs.gear = { values = [0.1, 0.7] }\n\
                   inputs.u = [-1, 1]\ndynamics.x = 'gear + u'";
    let low: &[&[f64]] = &[&[0.0, 2.0, 0.0], &[0.1, 0.0, 0.0], &[0.0, 0.0, 0.5]];
    let high: &[&[f64]] = &[&[2.0, 2.0, 0.0], &[0.7, 0.0, 0.0], &[0.0, 0.0, 0.5]];
    let filter = posed(problem, &[low, high]);
    for (line, answer) in [
        ("1, 0.70, 0.3", "0.70,0.3"),
        ("1, 0.39, 0.3", "0.1,0.3"),
        ("1, 0.41, 0.3", "0.7,0.3"),
        ("1, 0.10000000000000000000001, 0.5", "0.1,0.5"),
        ("-1, 0.7, 0.3", "0.1,0.3"),
    ] {
        assert_eq!(filter.nearest_line(line).unwrap().unwrap(), answer);
    }
    let passed = filter.nearest(&[1.0], &[0.1, 0.3]).unwrap().unwrap();
    assert!(!passed.changed && !passed.rounded);
    let changed = filter.nearest(&[3.0], &[0.1, 1.0]).unwrap().unwrap();
    assert!(changed.changed && !changed.rounded && changed.inputs[0] == 0.7);
    assert!((0.499_999..=0.5).contains(&changed.inputs[1]));
    assert_eq!(filter.allowed(&[1.0], 0).unwrap(), [(0.1, 0.1), (0.7, 0.7)]);
}

#[test]
fn an_input_without_bounds_is_measured_by_the_envelope() {
    let problem = "period = 1\nstates.x = [-inf, inf]\ninputs.u = [-inf, inf]\ninputs.v = [-1, 1]\n\
                   dynamics.x = 'u + v'";
    let filter = posed(
        problem,
        &[&[&[0.0, 1e6, 0.0, 0.0], &[0.0, 0.0, 500.0, 500.0], &[0.0, 0.0, 0.5, -0.5]]],
    );
    let inputs = filter.nearest(&[5e5], &[1000.0, 1.0]).unwrap().unwrap().inputs;
    assert!((inputs[0] - 500.0).abs() < 1e-3 && (inputs[1] - 0.5).abs() < 1e-6, "{inputs:?}");
    assert!((filter.allowed(&[0.0], 0).unwrap()[0].1 - 1000.0).abs() < 1e-3);
}

#[test]
fn until_is_decided_exactly_or_not_at_all() {
    let problem = "period = 1\nuntil = ['x >= 2.1', 'hypot(x, y) <= 1', 'log(y) >= 2', 'sin(x) >= sin(y) and y <= -5']\n\
                   states.x = [-9, 9]\nstates.y = [-9, 9]\ndynamics.x = 'y'\ndynamics.y = '1'";
    let filter = posed(problem, &[&[&[0.0, 1.0, 0.0], &[0.0, 0.0, 1.0]]]);
    for (line, ended) in [
        ("2.1, 0", Ok(true)),
        ("2.09999999999999999999999, 0", Ok(false)),
        ("0.6, -0.8", Ok(true)),
        ("0.6, -0.8000000000001", Ok(false)),
        ("0, 7.39", Ok(true)),
        ("0, 7.38", Ok(false)),
        ("-6, -6", Err(Error::UntilUndecided)),
    ] {
        assert_eq!(filter.has_ended_line(line), ended, "{line}");
    }
    assert_eq!(filter.has_ended(&[3.0, 0.0]), Ok(true));
    assert_eq!(posed(WHEEL, &[&[&[0.0, 1.0], &[0.0, 1.0]]]).has_ended(&[3.0]), Ok(false));
}
