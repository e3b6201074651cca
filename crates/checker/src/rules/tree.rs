//! Split: what holds on both halves of a zonotope holds on all of it.

use zonocert_certfmt::{Branch, Tree};
use zonocert_interval::Work;
use zonocert_zonotope::Zonotope;

use crate::failure::Result;

/// Tests each leaf on its part of the zonotope. The parts' union is the whole.
pub fn each_part<T>(
    whole: Zonotope,
    tree: &Tree<T>,
    work: &Work,
    test: impl Fn(Zonotope, &T) -> Result,
) -> Result {
    // The parts that wait for their trees, the next one last. Each has a bound on the entries of the halves made for it.
    let mut waiting = vec![(whole, 0)];
    for branch in tree {
        let (part, held) = waiting.pop().expect("a well-formed tree ends with its last part");
        match branch {
            Branch::Leaf(leaf) => test(part, leaf)?,
            Branch::Split(generator) => {
                let held = held + 2 * part.size();
                work.spend(2 * part.size())?;
                Work::hold(held)?;
                let [low, high] = part.halves(*generator);
                waiting.extend([(high, held), (low, held)]);
            }
        }
    }
    assert!(waiting.is_empty(), "a well-formed tree is complete");
    Ok(())
}
