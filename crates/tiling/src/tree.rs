//! Walks over a certificate's trees.

use zonocert_certfmt::{Branch, Cover};

pub fn leaves<T>(tree: &[Branch<T>]) -> impl Iterator<Item = &T> {
    tree.iter().filter_map(|branch| if let Branch::Leaf(leaf) = branch { Some(leaf) } else { None })
}

pub fn leaves_mut<T>(tree: &mut [Branch<T>]) -> impl Iterator<Item = &mut T> {
    tree.iter_mut()
        .filter_map(|branch| if let Branch::Leaf(leaf) = branch { Some(leaf) } else { None })
}

pub fn landings_of(cover: &Cover) -> impl Iterator<Item = u32> {
    leaves(cover).map(|inside| inside.landing)
}

pub fn renumber(cover: &mut Cover, number: impl Fn(u32) -> u32) {
    leaves_mut(cover).for_each(|inside| inside.landing = number(inside.landing));
}
