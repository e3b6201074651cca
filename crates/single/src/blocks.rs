//! Splits a large plant into blocks, by greedy clustering. Each block has generators of its own and takes its
//! neighbours for disturbances, as in assume-guarantee reasoning.

use std::collections::BTreeSet;

use zonocert_geometry::Matrix;

use crate::frame::Frame;
use crate::settings::{LARGEST_BLOCK, MEDIUM_PLANT, PARTITIONS, SMALL_PLANT, STRONG_COUPLING};

#[derive(Clone, PartialEq)]
pub struct Block {
    /// How many of its coordinates are states. They come first.
    pub states: usize,
    pub coordinates: Vec<usize>,
    /// Its own coordinates, and then those of the blocks that act on it directly.
    pub near: Vec<usize>,
    /// The walls that it answers for.
    pub walls: Vec<usize>,
    /// And the curved comparisons, by their places in the frame.
    pub curved: Vec<usize>,
}

impl Block {
    pub fn states(&self) -> &[usize] {
        &self.coordinates[..self.states]
    }

    pub fn inputs(&self) -> &[usize] {
        &self.coordinates[self.states..]
    }
}

/// Ways to split the plant, in the order in which to try them. `map` is one period's linear map.
pub fn layouts(frame: &Frame, map: &Matrix) -> Vec<Vec<Block>> {
    let whole = || assemble(frame, &vec![0; frame.coordinates]);
    let mut layouts = match frame.states {
        ..=SMALL_PLANT => vec![whole()],
        n if n <= LARGEST_BLOCK => vec![partition(frame, map, LARGEST_BLOCK, 0), whole()],
        _ => PARTITIONS.map(|(driven, joined)| partition(frame, map, driven, joined)).into(),
    };
    layouts.dedup();
    if frame.states <= MEDIUM_PLANT && coupling(&layouts[0], map) > STRONG_COUPLING {
        layouts.reverse();
    }
    layouts
}

/// The most that other blocks can move a state in one period.
fn coupling(blocks: &[Block], map: &Matrix) -> f64 {
    let from_others = |block: &Block, state: usize| -> f64 {
        let others = (0..map.ncols()).filter(|k| !block.coordinates.contains(k));
        others.map(|k| map[(state, k)].abs()).sum()
    };
    let each =
        blocks.iter().flat_map(|block| block.states().iter().map(|&i| from_others(block, i)));
    each.fold(0.0, f64::max)
}

/// The coordinates that a state's equation names.
fn reads<'a>(frame: &'a Frame, state: usize) -> impl Iterator<Item = usize> + 'a {
    frame.prover.plant.field.reads[state].iter().copied().filter(|&k| k < frame.coordinates)
}

/// Gathers the states that each input drives most, up to `driven` of them, and then joins the most strongly coupled
/// blocks, up to `joined` states.
fn partition(frame: &Frame, map: &Matrix, driven: usize, joined: usize) -> Vec<Block> {
    let n = frame.states;
    let reach = reach(map);
    let driver: Vec<Option<usize>> = reach.row_iter().map(|row| strongest(row.iter())).collect();
    let mut links: Vec<(f64, usize, usize)> = Vec::new();
    for i in 0..n {
        for k in reads(frame, i) {
            // States that share an input are linked through the one that it drives most.
            let other = if k < n { Some(k) } else { strongest(reach.column(k - n).iter()) };
            links.extend(other.map(|j| (map[(i, k)].abs(), i, j)));
        }
    }
    links.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut label: Vec<usize> = (0..n).collect();
    let mut sizes = vec![1; n];
    for (across, most) in [(false, driven), (true, joined)] {
        for &(_, i, j) in &links {
            let (a, b) = (label[i], label[j]);
            let related = across || driver[i] == driver[j] || driver[j].is_none();
            if a != b && related && sizes[a] + sizes[b] <= most {
                label.iter_mut().filter(|label| **label == b).for_each(|label| *label = a);
                sizes[a] += sizes[b];
            }
        }
    }
    for (input, effect) in reach.column_iter().enumerate() {
        let own = (0..n).map(|i| if driver[i] == Some(input) { &effect[i] } else { &0.0 });
        label.push(label[strongest(own).or(strongest(effect.iter())).unwrap_or(0)]);
    }
    assemble(frame, &label)
}

/// Each input's effect on each state, in the first period in which any input has one.
fn reach(map: &Matrix) -> Matrix {
    let n = map.nrows();
    let mut effect = map.columns(n, map.ncols() - n).abs();
    let coupling = map.columns(0, n).abs();
    for _ in 0..LARGEST_BLOCK {
        let unreached: Vec<usize> = (0..n).filter(|&i| effect.row(i).sum() == 0.0).collect();
        let later = coupling.select_rows(&unreached) * &effect;
        unreached.iter().enumerate().for_each(|(k, &i)| effect.set_row(i, &later.row(k)));
    }
    effect
}

/// Of near ties the last wins, so that rounding does not part the states of one subsystem.
fn strongest<'a>(effects: impl Iterator<Item = &'a f64> + Clone) -> Option<usize> {
    let most = effects.clone().fold(0.0, |most: f64, effect| most.max(*effect));
    effects.enumerate().filter(|(_, effect)| **effect > 0.99 * most).last().map(|(k, _)| k)
}

/// The blocks of the coordinates with equal labels.
fn assemble(frame: &Frame, label: &[usize]) -> Vec<Block> {
    let members = |name: usize| (0..frame.coordinates).filter(move |&k| label[k] == name);
    let block = |name: usize| {
        let coordinates: Vec<usize> = members(name).collect();
        let states = coordinates.iter().filter(|&&k| k < frame.states).count();
        let home = |wall: &usize| label[frame.walls[*wall].normal[0].0] == name;
        let walls: Vec<usize> = (0..frame.walls.len()).filter(home).collect();
        let bounded = walls.iter().flat_map(|&wall| &frame.walls[wall].normal);
        let read = coordinates[..states].iter().flat_map(|&i| reads(frame, i));
        let named =
            |k: &usize| &frame.prover.plant.safe.comparisons[frame.curved[*k] as usize].reads;
        let is_own = |k: &usize| label[named(k).first().copied().unwrap_or(0)] == name;
        let curved: Vec<usize> = (0..frame.curved.len()).filter(is_own).collect();
        let read = read.chain(curved.iter().flat_map(named).copied());
        let neighbours: BTreeSet<usize> =
            read.chain(bounded.map(|term| term.0)).map(|k| label[k]).collect();
        let others = neighbours.into_iter().filter(|&other| other != name).flat_map(members);
        let near = coordinates.iter().copied().chain(others).collect();
        Block { states, coordinates, near, walls, curved }
    };
    label.iter().copied().collect::<BTreeSet<_>>().into_iter().map(block).collect()
}

/// Groups of coordinates of which no block is near two, so that one call of the prover measures all their effects.
pub fn colours(blocks: &[Block], coordinates: usize) -> Vec<Vec<usize>> {
    let mut colours: Vec<(Vec<usize>, BTreeSet<usize>)> = Vec::new();
    for k in 0..coordinates {
        let affected = (0..blocks.len()).filter(|&b| blocks[b].near.contains(&k)).collect();
        match colours.iter_mut().find(|(_, taken)| taken.is_disjoint(&affected)) {
            Some((members, taken)) => {
                members.push(k);
                taken.extend(affected);
            }
            None => colours.push((vec![k], affected)),
        }
    }
    colours.into_iter().map(|(members, _)| members).collect()
}
