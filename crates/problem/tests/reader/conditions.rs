//! Constraints and `until`.

use fastrand::Rng;
use zonocert_certfmt::v2::{Claim, Comparison, Condition};
use zonocert_certfmt::{Exact, Halfspace};
use zonocert_problem::condition;

use crate::{PLAIN, claim, edited, expect, ratio, values, with_constraints, with_until};

fn constrained(list: &str) -> Claim {
    claim(with_constraints(list))
}

fn texts(list: &str) -> Vec<String> {
    let claim = constrained(list);
    claim.conditions.iter().map(|each| condition(&claim, each)).collect()
}

#[test]
fn and_binds_tighter_and_is_multiplied_out() {
    for (text, printed) in [
        ("gap <= 0 or speed <= 1 and u <= 2", "gap <= 0 or speed <= 1 and u <= 2"),
        ("u <= 2 and speed <= 1 or gap <= 0", "gap <= 0 or speed <= 1 and u <= 2"),
        ("u <= 2 or 0 <= gap <= 1", "gap >= 0 and gap <= 1 or u <= 2"),
        (
            "u <= 2 or gap <= 0 and (speed <= 1 or speed >= 2)",
            "gap <= 0 and speed >= 2 or gap <= 0 and speed <= 1 or u <= 2",
        ),
        ("((gap + 1)*2 <= 1) or ((u) >= (1))", "gap <= -0.5 or u >= 1"),
    ] {
        assert_eq!(texts(&format!("'{text}'")), [printed]);
    }
}

#[test]
fn a_constraint_is_a_condition_unless_it_is_linear_over_states_or_inputs_alone() {
    for (text, printed) in [
        ("gap*speed <= 1", "gap*speed <= 1"),
        ("1 <= gap^2 + speed^2", "gap^2 + speed^2 >= 1"),
        ("abs(gap) >= u", "u <= abs(gap)"),
        ("gap <= 30*deg", "gap <= 30*deg"),
        ("0*log(gap) + gap <= 1", "0*log(gap) + gap <= 1"),
        ("2*gap <= u", "gap - 0.5*u <= 0"),
    ] {
        assert_eq!(texts(&format!("'{text}'")), [printed]);
    }
    let exact = |text| Exact(ratio(text));
    let mixed = Halfspace { normal: vec![(0, exact("1")), (2, exact("-1/2"))], limit: exact("0") };
    assert_eq!(constrained("'2*gap <= u'").comparisons, [Comparison::Linear(mixed)]);

    let split = constrained("'gap <= 0 and (u <= 1 and gap*u <= 1)'");
    let counts =
        [split.state_constraints.len(), split.input_constraints.len(), split.conditions.len()];
    assert_eq!((counts, split.comparisons.len()), ([1, 1, 1], 1));
}

#[test]
fn order_scaling_and_repeats_make_no_difference() {
    for (one, other) in [
        ("'gap <= 0 and u <= 1'", "'u <= 1', 'gap <= 0'"),
        ("'0 <= gap <= speed <= 1'", "'1 >= speed', 'speed >= gap >= 0'"),
        ("'gap <= 0 or 2*gap <= 0'", "'gap <= 0'"),
        ("'0 <= gap <= 1 or gap <= 1 and gap >= 0'", "'gap >= 0', 'gap <= 1'"),
        ("'gap <= 0 or u >= 1'", "'3 <= 3*u or -gap >= 0', 'gap <= 0 or u >= 1'"),
        ("'sin(gap) <= u', 'sin(u) <= gap'", "'gap >= sin(u)', 'u >= sin(gap)'"),
        ("'u*(gap + 2) <= 1 or u*(gap + 1) <= 1'", "'u*(gap + 1) <= 1 or u*(gap + 2) <= 1'"),
        ("'(gap <= 0 or u <= 0) and speed <= 0'", "'speed <= 0', 'u <= 0 or gap <= 0'"),
    ] {
        assert_eq!(constrained(one), constrained(other), "{one}");
    }
}

#[test]
fn until_holds_where_any_of_its_conditions_does() {
    assert_eq!(claim(with_until("")), claim(PLAIN));
    let ended = claim(with_until("'speed >= 1', '0 <= gap <= 0.5'"));
    assert_eq!(condition(&ended, &ended.until), "gap >= 0 and gap <= 0.5 or speed >= 1");
    assert!(ended.state_constraints.is_empty() && ended.conditions.is_empty());
    assert_eq!(ended, claim(with_until("'gap <= 0.5 and gap >= 0 or speed >= 1'")));

    let shared = claim(edited("[]", "['gap^2 <= 1', 'gap <= 1']\nuntil = ['gap^2 <= 1']"));
    assert_eq!((shared.comparisons.len(), &shared.until), (1, &shared.conditions[0]));
}

#[test]
fn variables_may_be_named_and_and_or() {
    let rename = |file: String| file.replace("gap", "or").replace("speed", "and");
    let list = "'gap + speed <= 1 or gap >= speed and speed <= gap^2'";
    let (plain, renamed) = (constrained(list), claim(rename(with_constraints(list))));
    assert_eq!((plain.conditions, plain.comparisons), (renamed.conditions, renamed.comparisons));
}

/// The text of a condition, and whether it holds at the point of [`values`].
fn random_condition(random: &mut Rng, depth: u8) -> (String, bool) {
    let comparisons = [
        ("gap <= 1", true),
        ("speed >= 0", false),
        ("-2 <= speed <= gap", true),
        ("(gap + 1)*speed >= 0", false),
        ("gap^2 <= u", true),
        ("3 >= u >= 3*gap + 1", false),
        ("u >= 1", true),
    ];
    if depth == 0 || random.u8(..4) == 0 {
        let (text, holds) = random.choice(comparisons).unwrap();
        return (text.into(), holds);
    }
    let (left, left_holds) = random_condition(random, depth - 1);
    let (right, right_holds) = random_condition(random, depth - 1);
    if random.bool() {
        (format!("{left} and {right}"), left_holds && right_holds)
    } else {
        (format!("({left} or {right})"), left_holds || right_holds)
    }
}

fn constraints_hold(claim: &Claim) -> bool {
    let point = [0.71, -1.3, 2.9];
    let within = |side: &Halfspace, point: &[f64]| {
        let terms = side.normal.iter().map(|(j, factor)| factor.to_f64() * point[*j as usize]);
        terms.sum::<f64>() <= side.limit.to_f64()
    };
    let values = values(claim);
    let holds = |&index: &u32| match claim.comparisons[index as usize] {
        Comparison::Linear(ref side) => within(side, &point),
        Comparison::Nonlinear { low, high } => values[low as usize] <= values[high as usize],
    };
    let is_met = |each: &Condition| each.alternatives.iter().any(|all| all.iter().all(holds));
    claim.state_constraints.iter().all(|side| within(side, &point))
        && claim.input_constraints.iter().all(|side| within(side, &point[2..]))
        && claim.conditions.iter().all(is_met)
}

#[test]
fn a_claim_s_constraints_hold_exactly_when_the_typed_ones_do() {
    let mut random = Rng::with_seed(3);
    let mut held = 0;
    for _ in 0..500 {
        let (text, holds) = random_condition(&mut random, 4);
        assert_eq!(constraints_hold(&constrained(&format!("'{text}'"))), holds, "{text}");
        held += usize::from(holds);
    }
    assert!((100..400).contains(&held), "{held}");
}

#[test]
fn mistakes() {
    for (list, cause) in [
        ("'gap §< 1'", "cannot be strict, so write `<=`"),
        ("'gap <= 0 or gap §> 1'", "cannot be strict, so write `>=`"),
        ("'gap §== 1'", "an equation"),
        ("'gap §= 1'", "an equation"),
        ("'gap §!= 1'", "`x <= a or x >= b`"),
        ("'gap §=< 1'", "the `=` comes second"),
        ("'gap <= 1 §&& speed <= 1'", "with `and`"),
        ("'gap <= 1 §AND speed <= 1'", "with `and`"),
        ("'gap <= 1 §|| speed <= 1'", "with `or`"),
        ("'(gap <= 1) §& (speed <= 1)'", "expected `and` or `or`"),
        ("'§not (gap <= 1)'", "turn the comparison round"),
        ("'§gap + 1'", "with `<=` or `>=`"),
        ("'§gap or speed <= 1'", "with `<=` or `>=`"),
        ("'gap <= 1 or §2'", "with `<=` or `>=`"),
        ("'gap <= 1 or§'", "found the end"),
        ("'0 <= gap §>= 1'", "`a <= b <= c`"),
        ("'§(gap <= 1 or speed <= 1'", "never closed"),
        ("'gap <= 1§)'", "no `(`"),
        ("'2*(gap §<= 1) <= 1'", "outside all arithmetic"),
        ("'(gap <= 1)§*2 <= 1'", "expected `and` or `or`"),
        ("'gap <= §sped'", "did you mean `speed`"),
        ("'gap <= §inf'", "stands only alone"),
        ("'gap §<= gap + 1'", "does not depend on any variable"),
        ("'gap <= 0 or pi §<= 4'", "does not depend on any variable"),
        ("'gap + §w <= 0'", "cannot depend on a disturbance"),
        ("'gap <= 0 or u <= sin(gap*§w)'", "cannot depend on a disturbance"),
        ("§1", "quoted conditions"),
    ] {
        expect(&with_constraints(list), cause);
        expect(&with_until(list), cause);
    }
    expect(&with_until("'gap + §u >= 1'"), "`until` cannot depend on an input");
    expect(
        &format!("{}[definitions]\npower = 'u*speed'", with_until("'1 <= §power'")),
        "on an input",
    );
    expect(&edited("constraints = []", "until = §'gap >= 1'"), "as in until = [");
    expect(&format!("{PLAIN}§until = ['gap >= 1']"), "belongs above the first [section]");
    expect(&format!("{PLAIN}[definitions]\n§until = 'gap >= 1'"), "belongs above");
}
