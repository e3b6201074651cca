//! The first iterate: a small invariant piece, with as much of the noise and of the initial box as it can take.

use fastrand::Rng;
use zonocert_plant::{Matrix, Vector};
use zonocert_prover::Effort;

use super::blocks::Block;
use super::budget::Budget;
use super::candidate::Candidate;
use super::conditions::Conditions;
use super::iterate::Iterate;
use super::model::Model;
use super::newton::{Multipliers, budget_values};
use super::noise::Slots;
use super::slopes::Division;
use super::survey::{Noise, Setting, Survey};
use super::template::Template;
use crate::Monitor;

/// What tells one attempt from another.
#[derive(Clone, Copy)]
pub struct Recipe {
    /// The price of the inputs in the first regulator.
    pub cost: f64,
    /// The first piece's share of the room about the equilibrium.
    pub size: f64,
    /// Starts with a higher order or, where that would cost too much, with twice the steps.
    pub is_fine: bool,
    pub seed: u64,
}

/// How many generators a block gets. More give a larger volume, at the cube of the cost.
fn generators(states: usize, blocks: usize) -> usize {
    let alone = match states {
        1 => 1,
        2..=6 => 8 + 2 * states,
        7..=12 => 12 + 3 * states / 2,
        _ => 16 + 6 * states / 5,
    };
    if blocks > 4 { alone.min(3 * states) } else { alone }
}

/// `map` is one period's linear map at the anchor.
pub fn start<'a>(
    setting: Setting<'a>,
    map: &Matrix,
    recipe: Recipe,
    monitor: &dyn Monitor,
) -> Option<(Iterate, Model<'a>)> {
    let mut random = Rng::with_seed(recipe.seed);
    let mut templates = Vec::new();
    for block in setting.blocks {
        let own = map.select_rows(block.states()).select_columns(&block.coordinates);
        let wanted = generators(block.states, setting.blocks.len());
        let mut template = Template::new(&own, wanted, recipe.cost, &mut random)?;
        let mut extents = Vector::zeros(setting.frame.coordinates);
        let sums = template.generators.abs().column_sum();
        block.coordinates.iter().zip(&sums).for_each(|(&k, sum)| extents[k] = *sum);
        let fits = setting.frame.halfspaces.iter().map(|side| {
            let spread: f64 = side.normal.iter().map(|&(k, a)| a.abs() * extents[k]).sum();
            side.room(setting.anchor) / spread
        });
        // A box that the prover refuses costs it the most, so a large plant starts well below that.
        let size = recipe.size
            * if setting.frame.states > 8 && !setting.prover.is_linear { 0.1 } else { 1.0 };
        template.scale(size * fits.fold(f64::INFINITY, f64::min));
        templates.push(template);
    }
    // The linear map holds on a small enough piece only.
    for _ in 0..12 {
        if monitor.stopped() {
            break;
        }
        if let Some(start) = start_from(setting, &templates, recipe.is_fine, monitor) {
            return Some(start);
        }
        templates.iter_mut().for_each(|template| template.scale(0.4));
    }
    None
}

fn start_from<'a>(
    setting: Setting<'a>,
    templates: &[Template],
    is_fine: bool,
    monitor: &dyn Monitor,
) -> Option<(Iterate, Model<'a>)> {
    let mut candidate = first_candidate(setting, templates);
    let effort = setting.prover.effort(&setting.frame.physical(&candidate.region(setting.blocks)));
    let effort = match is_fine {
        true if setting.frame.states <= 8 => {
            Effort { order: 5, cutoff: effort.cutoff.max(17), ..effort }
        }
        true => Effort { steps: effort.finer().steps, ..effort },
        false => effort,
    };
    let survey = Survey::new(setting, &candidate, effort)?;
    let is_invariant = |(block, template): (&Block, &Template)| {
        let images = survey.rows(block).select_columns(&block.coordinates) * &template.generators;
        let center =
            survey.image(block, setting.anchor) - setting.anchor.select_rows(block.states());
        let loads = template.witness(&images).abs().column_sum() + template.express(&center).abs();
        let before = template.gamma.abs().column_sum();
        loads.iter().zip(&before).all(|(load, before)| 1.0 - load > 0.2 * (1.0 - before))
    };
    setting.blocks.iter().zip(templates).all(is_invariant).then_some(())?;
    let divide = |(block, noise): (&Block, &Noise)| {
        let radii = candidate.radii.select_rows(block.states());
        let most = 2 * block.states + 2;
        let stretches = survey.tube_length().clamp(3, if block.states > 8 { 3 } else { 6 });
        Division { slots: Slots::choose(&noise.generators, radii.as_slice(), most), stretches }
    };
    let divisions: Vec<Division> = setting.blocks.iter().zip(&survey.noises).map(divide).collect();
    let model = Model::new(setting, survey, divisions, monitor)?;
    let state = |candidate: &Candidate, b: usize| {
        let conditions = Conditions::new(&model, b, candidate);
        let gamma = templates[b].witness(&conditions.images).transpose();
        (conditions, gamma)
    };

    // Each share takes at most a third of the room that the generators and the centre leave in any row.
    let (mut noise, mut initial, mut widths) = (0.5, 0.5, candidate.widths.clone());
    for (b, block) in setting.blocks.iter().enumerate() {
        let (conditions, gamma) = state(&candidate, b);
        let sums = |rows: std::ops::Range<usize>| gamma.rows_range(rows).abs().row_sum_tr();
        let fixed = gamma.ncols() + 1;
        let room = Some(sums(0..fixed).map(|sum| 1.0 - sum)).filter(|room| room.min() > 0.0)?;
        let share = |load: Vector| (1.0 / (3.0 * load.component_div(&room).max())).min(1.0);
        block
            .inputs()
            .iter()
            .for_each(|&k| widths[k] *= share(sums(fixed..conditions.slots.start)));
        noise = share(sums(conditions.slots.clone())).min(noise);
        if let Some(group) = conditions.groups.get(1) {
            initial = (0.5 / sums(group.clone()).max()).min(initial);
        }
    }
    (candidate.noise, candidate.initial, candidate.widths) = (noise, initial, widths);
    let multipliers = |b: usize| {
        let (conditions, gamma) = state(&candidate, b);
        let values = budget_values(&conditions, &candidate.generators[b], &gamma);
        let budgets = values.iter().map(|(terms, rest)| Budget::centred(terms, *rest, 1e-6, 1.0));
        Multipliers { budgets: budgets.collect(), gamma, prices: conditions.images * 0.0 }
    };
    let blocks = (0..setting.blocks.len()).map(multipliers).collect();
    Some((Iterate::new(candidate, blocks), model))
}

fn first_candidate(setting: Setting, templates: &[Template]) -> Candidate {
    let frame = setting.frame;
    let mut candidate = Candidate {
        center: setting.anchor.clone(),
        radii: Vector::zeros(frame.coordinates),
        widths: Vector::zeros(frame.coordinates),
        noise: 1.0,
        initial: 1.0,
        generators: templates.iter().map(|template| template.generators.clone()).collect(),
    };
    let width = 0.1 * candidate.extents(setting.blocks).max();
    for side in &frame.halfspaces {
        for &(k, _) in side.normal.iter().filter(|(k, _)| *k >= frame.states) {
            let own = if candidate.widths[k] > 0.0 { candidate.widths[k] } else { width };
            candidate.widths[k] = own.min(0.05 * side.room(setting.anchor));
        }
    }
    candidate.radii = candidate.extents(setting.blocks) * 1.2;
    candidate
}
