//! Split: what holds on both halves of a zonotope holds on all of it.

use std::slice::Iter;

use zonocert_certfmt::{Branch, Tree};
use zonocert_interval::Work;
use zonocert_zonotope::Zonotope;

use crate::failure::Result;

/// Tests each leaf on its part of the zonotope. The parts' union is the whole.
pub fn each_part<T>(
    whole: &Zonotope,
    tree: &Tree<T>,
    work: &Work,
    test: &impl Fn(&Zonotope, &T) -> Result,
) -> Result {
    walk(whole, &mut tree.iter(), 0, work, test)
}

/// `held` counts the entries of the halves that wait further up.
fn walk<T>(
    part: &Zonotope,
    branches: &mut Iter<Branch<T>>,
    held: usize,
    work: &Work,
    test: &impl Fn(&Zonotope, &T) -> Result,
) -> Result {
    match branches.next().expect("a well-formed tree is complete") {
        Branch::Leaf(leaf) => test(part, leaf),
        Branch::Split(generator) => {
            let held = held + 2 * part.size();
            work.spend(2 * part.size())?;
            Work::hold(held)?;
            let [low, high] = part.halves(*generator);
            walk(&low, branches, held, work, test)?;
            walk(&high, branches, held, work, test)
        }
    }
}
