//! Infinite bounds, listed values, definitions, updates, the initial box and the focus.

use zonocert_certfmt::v2::{Equation, InputRange, Sides};
use zonocert_certfmt::{Bounds, Exact, Node};
use zonocert_problem::{Posed, decimal, read};

use crate::{
    PLAIN, claim, edited, expect, posed, ratio, with_constraints, with_equation, with_until,
};

fn exact(text: &str) -> Exact {
    Exact(ratio(text))
}

#[test]
fn infinite_bounds() {
    for (bounds, low, high) in [
        ("[-inf, 1]", None, Some("1")),
        ("[0, +inf]", Some("0"), None),
        ("['-inf', 'inf']", None, None),
        ("[' − inf ', '+inf']", None, None),
    ] {
        let expected = Sides { low: low.map(exact), high: high.map(exact) };
        let claim = claim(edited("[-1, 1]", bounds).replace("[-3, 3]", bounds));
        assert_eq!([claim.states[0].sides(), claim.inputs[0].sides()], [Some(&expected); 2]);
    }
}

#[test]
fn listed_values_increase_and_are_finite_decimals() {
    let file = edited(
        "[-3, 3]",
        "{ values = ['30*deg', '-30*deg', '2/3', 'cos(pi/2)', 1.0000000000001, 'sin(pi/6)'] }",
    );
    let InputRange::Values(values) = &claim(&file).inputs[0].range else { panic!("not listed") };
    let shown: Vec<_> = values.iter().map(|value| decimal::show(value)).collect();
    assert_eq!(
        shown,
        ["-0.523598775598", "0", "0.5", "0.523598775598", "0.666666666667", "1.0000000000001"]
    );
    let warnings = posed(file).warnings;
    assert_eq!(warnings.len(), 6);
    assert_eq!(warnings[0], "the value `30*deg` of `u` is rounded to 0.523598775598");
    assert!(warnings[5].contains("in increasing order"), "{warnings:?}");
    assert!(posed(edited("[-3, 3]", "{ values = [-1, '1/4'] }")).warnings.is_empty());
}

#[test]
fn a_definition_stands_for_its_whole_expression() {
    let definitions = "[definitions]\nnet = 'u - w'\ntwice = 'mass*net'\nreach = 'gap + speed'\nidle = 'log(gap)'";
    let file = with_constraints("'reach <= 1'").replace("u - w", "twice^2") + definitions;
    assert_eq!(
        claim(file),
        claim(with_constraints("'gap + speed <= 1'").replace("u - w", "(2*(u - w))^2"))
    );
    assert_eq!(
        claim(edited("[-3, 3]", "[-3, 'top']") + "[definitions]\ntop = 'mass + 1'"),
        claim(PLAIN)
    );
}

#[test]
fn each_state_flows_or_is_updated() {
    let mixed = claim(edited("gap = \"speed\"\n", "") + "[update]\ngap = 'speed'");
    assert_eq!(mixed.equations, [Equation::Update(0), Equation::Flow(3)]);
    assert_eq!(mixed.nodes[0], Node::Variable(1));

    let discrete = edited("dynamics", "update");
    assert_eq!(claim(&discrete).period, exact("1/10"));
    assert_eq!(claim(discrete.replace("period = 0.1", "")).period, exact("1"));
}

#[test]
fn one_number_is_an_initial_side() {
    let sides = claim(format!("{PLAIN}[initial]\ngap = 0.5\nspeed = 'pi/4'")).initial.unwrap();
    let shown = sides.iter().map(|side| [decimal::show(&side.low), decimal::show(&side.high)]);
    assert_eq!(shown.collect::<Vec<_>>(), [["0.5", "0.5"], ["0.785398163397", "0.785398163398"]]);
}

#[test]
fn the_focus_is_outside_the_claim() {
    let focused = posed(format!("{PLAIN}[focus]\nspeed = [-9, '1/mass']"));
    assert_eq!(focused.focus, [(1, Bounds { low: exact("-9"), high: exact("1/2") })]);
    assert_eq!(focused.claim, claim(PLAIN));
}

#[test]
fn read_takes_what_format_1_can_say_and_names_anything_else() {
    let file = with_equation("sinh(u)");
    assert_eq!(Posed::from(&read(file.as_bytes(), "plant.toml").unwrap()).claim, claim(file));
    for (file, other) in [
        (edited("dynamics", "update"), "an update"),
        (with_until("'gap >= 0'"), "`until`"),
        (with_constraints("'gap <= u'"), "mixed"),
        (edited("[-1, 1]", "'angle'"), "the angle `gap`"),
        (edited("[-1, 1]", "[0, inf]"), "the infinite bound of `gap`"),
        (edited("[-3, 3]", "{ values = [1] }"), "the values of `u`"),
    ] {
        let error = read(file.as_bytes(), "plant.toml").unwrap_err();
        assert!(error.message().contains(other) && error.message().contains("pose"), "{error}");
    }
}

#[test]
fn mistakes() {
    for (old, new, cause) in [
        ("[-1, 1]", "§[inf, 1]", "wrong order"),
        ("[-1, 1]", "§[-inf, -inf]", "wrong order"),
        ("[-1, 1]", "[0, '2*§inf']", "stands only alone"),
        ("[-1, 1]", "§'Angle'", "or \"angle\""),
        ("[-1, 1]", "§{ values = [0, 1] }", "only an input may list values"),
        ("mass = 2", "mass = §inf", "finite"),
        ("[-0.5, 0.5]", "[0, §'inf']", "only [states] and [inputs] take `inf`"),
        ("[-0.5, 0.5]", "§{ values = [0, 1] }", "expected two bounds"),
        ("[-3, 3]", "§'angle'", "expected two bounds"),
        ("[-3, 3]", "§[-1, 0, 1]", "{ values = [-1, 0, 1] }"),
        ("[-3, 3]", "§[-0,5, 0,5]", "decimal comma"),
        ("[-3, 3]", "§{ values = [] }", "at least one value"),
        ("[-3, 3]", "§{ values = 1 }", "at least one value"),
        ("[-3, 3]", "{ values = [0, 1], §step = 1 }", "unknown key `step`"),
        ("[-3, 3]", "{ values = [1, 2, §'mass'] }", "in the list already"),
        ("[-3, 3]", "{ values = [0, §inf] }", "finite"),
        ("[-3, 3]", "{ values = [0, '§gap'] }", "expected a constant"),
        ("[dynamics]", "[§updates]", "did you mean `update`"),
    ] {
        expect(&edited(old, new), cause);
    }
    for (more, cause) in [
        ("[update]\n§gap = 0", "`gap` is in [dynamics] too"),
        ("[update]\n§u = 0", "`u` is not a state; it is in [inputs]"),
        ("[definitions]\na = '§b'\nb = 'a'", "`b` is not defined yet"),
        ("[definitions]\n§gap = 1", "used twice: here and in [states]"),
        ("[definitions]\nsafe = 'gap §<= 1'", "belongs in `constraints` or `until`"),
        ("[initial]\ngap = [0, §inf]\nspeed = 0", "finite"),
        ("[focus]\n§sped = [0, 1]", "did you mean `speed`"),
        ("[focus]\ngap = §0", "expected two bounds"),
        ("[focus]\ngap = §[0, 0]", "some width"),
        ("[focus]\ngap = §[1, 2]", "within the state's bounds"),
        ("[focus]\ngap = §[-3, -2]", "within the state's bounds"),
    ] {
        expect(&format!("{PLAIN}{more}"), cause);
    }
    let discrete = "[states]\nx = [0, 1]\ny = [0, 1]\n§[update]\nx = 0\n";
    expect(discrete, "the state `y` has no equation in [dynamics] or [update]");
    expect(&format!("{}y = 0\n§period = 2", discrete.replace('§', "")), "belongs above");
}
