//! The claim in words.

use zonocert_problem::{breach, statement};

use crate::{EVERYTHING, claim, ratio, with_constraints};

#[test]
fn of_a_differential_equation() {
    let file = with_constraints("'gap >= 1.8*speed', 'u >= -1'") + "[initial]\ngap = 1\nspeed = 0";
    let expected = "\
For the plant, sampled with period 0.1,
    gap' = speed
    speed' = u - w
under disturbances that vary in any way within
    -0.5 <= w <= 0.5
any controller that starts in the envelope and picks its inputs from it keeps, at all times,
    -1 <= gap <= 1
    -2.5 <= speed <= 2.5
    -gap + 1.8*speed <= 0
    -3 <= u <= 3
    -u <= 1
The envelope holds every start with
    1 <= gap <= 1
    0 <= speed <= 0
";
    assert_eq!(statement(&claim(file)), expected);
}

#[test]
fn of_a_claim_with_every_part() {
    let expected = "\
For the plant, sampled with period 0.1,
    x' = speed*cos(heading)
    y' = speed*sin(heading + 2*deg)
    heading' = speed*tan(steer)/1.5
    next speed = min(min(command, 1), speed) + asin(slip)
where a state with a next value, found at a period's start, is constant until it takes that value at the end,
under disturbances that vary in any way within
    -0.1 <= slip <= 0.1
any controller that starts in the envelope and picks its inputs from it keeps, at all times,
    -8 <= x <= 8
    y >= -8
    heading at any angle, where a whole turn changes nothing
    speed at any value
    -x + y <= 0
    command <= 2
    steer at one of the values -0.523598775598, 0, 0.523598775598
    x >= 5 and y <= -1 or x <= 2
    speed*tan(steer)/1.5 >= -4
    (x + 4)^2 + y^2 >= 2.25
    speed*tan(steer)/1.5 <= 4
up to and including the first sample, if one comes, at which
    x >= 7 and y <= 0
    or cos(heading) <= -0.5
At that sample, only the bounds and constraints that name no input are required.
The envelope holds, unless the claim has ended safely there, every start with
    0 <= x <= 0
    -1 <= y <= 0
    0 <= heading <= 0
    1 <= speed <= 1
";
    assert_eq!(statement(&claim(EVERYTHING)), expected);
}

#[test]
fn of_a_breach() {
    for (constraint, support, expected) in [
        ("gap >= -0.2", "1/4", "gap can fall to -0.25, 0.05 below its bound -0.2"),
        ("gap >= 2*speed", "1", "0.5*gap - speed can fall to -1, 1 below its bound 0"),
        ("gap + speed <= 1", "3/2", "gap + speed can rise to 1.5, 0.5 above its bound 1"),
    ] {
        let claim = claim(with_constraints(&format!("'{constraint}'")));
        assert_eq!(
            breach(&["gap", "speed"], &claim.state_constraints[0], &ratio(support)),
            expected
        );
    }
}
