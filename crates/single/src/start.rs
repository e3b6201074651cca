//! The first iterate: a small invariant piece, with as much of the noise and of the initial box as it can take.

use fastrand::Rng;
use zonocert_geometry::{Halfspace, Matrix, Vector};
use zonocert_prover::Effort;

use crate::blocks::Block;
use crate::budget::Budget;
use crate::candidate::Candidate;
use crate::constraints::Constraints;
use crate::failure::Halt;
use crate::iterate::Iterate;
use crate::model::{Context, Model, Noise};
use crate::newton::{Multipliers, budget_values};
use crate::noise::Slots;
use crate::settings::*;
use crate::slopes::Division;
use crate::surrogate::Surrogate;
use crate::template::Template;

type Start<'a> = Result<(Iterate, Surrogate<'a>), Halt>;

/// `map` is one period's linear map at the equilibrium.
pub fn start<'a>(context: Context<'a>, map: &Matrix, recipe: Recipe) -> Start<'a> {
    let frame = context.frame;
    let is_dear = frame.states > SMALL_PLANT && !frame.prover.plant.field.is_linear;
    let size = recipe.size * if is_dear { LARGE_PLANT_START } else { 1.0 };
    let mut random = Rng::with_seed(recipe.seed);
    let mut templates = Vec::new();
    for block in context.blocks {
        let own = map.select_rows(block.states()).select_columns(&block.coordinates);
        let wanted = generators(block.states, context.blocks.len());
        let mut template = Template::new(&own, wanted, recipe.cost, &mut random)?;
        let mut extents = Vector::zeros(frame.coordinates);
        let sums = template.generators.abs().column_sum();
        block.coordinates.iter().zip(&sums).for_each(|(&k, sum)| extents[k] = *sum);
        let fits = frame.walls.iter().map(|wall| {
            let spread: f64 = wall.normal.iter().map(|&(k, a)| a.abs() * extents[k]).sum();
            wall.room(frame.equilibrium.as_slice()) / spread
        });
        template.scale(size * fits.fold(f64::INFINITY, f64::min));
        templates.push(template);
    }
    // The linear map holds on a small enough piece only.
    for _ in 0..SHRINKINGS {
        match start_from(context, &templates, recipe.is_fine) {
            Err(_) if frame.monitor.stopped() => return Err(Halt::Stopped),
            Err(_) => templates.iter_mut().for_each(|template| template.scale(SHRINKING)),
            start => return start,
        }
    }
    start_from(context, &templates, recipe.is_fine)
}

fn start_from<'a>(context: Context<'a>, templates: &[Template], is_fine: bool) -> Start<'a> {
    let equilibrium = &context.frame.equilibrium;
    let mut candidate = first_candidate(context, templates);
    let mut effort = context.frame.prover.effort(&context.region(&candidate));
    if is_fine && context.frame.states <= SMALL_PLANT {
        effort = Effort { order: FINE_ORDER, cutoff: effort.cutoff.max(FINE_CUTOFF), ..effort };
    } else if is_fine {
        effort.steps = effort.finer().steps;
    }
    let model = Model::new(context, &candidate, effort)?;
    let is_invariant = |(block, template): (&Block, &Template)| {
        let images = model.rows(block).select_columns(&block.coordinates) * &template.generators;
        let center = model.image(block, equilibrium) - equilibrium.select_rows(block.states());
        let loads = template.witness(&images).abs().column_sum() + template.express(&center).abs();
        let before = template.gamma.abs().column_sum();
        loads.iter().zip(&before).all(|(load, before)| 1.0 - load > KEPT_ROOM * (1.0 - before))
    };
    if !context.blocks.iter().zip(templates).all(is_invariant) {
        return Err(Halt::NotInvariant);
    }
    let is_clear = |wall: &Halfspace| wall.room_for(&candidate.region(context.blocks)) > 0.0;
    if !model.curved.iter().flatten().all(is_clear) {
        return Err(Halt::Unsafe);
    }
    let divide = |(block, noise): (&Block, &Noise)| {
        let radii = candidate.radii.select_rows(block.states());
        let slots = Slots::choose(&noise.generators, &radii, most_slots(block.states));
        Division { slots, stretches: stretches(block.states, model.tube.len()) }
    };
    let divisions: Vec<Division> = context.blocks.iter().zip(&model.noises).map(divide).collect();
    let surrogate = Surrogate::new(context, model, divisions)?;
    let state = |candidate: &Candidate, b: usize| {
        let constraints = Constraints::new(&surrogate, b, candidate);
        let gamma = templates[b].witness(&constraints.images).transpose();
        (constraints, gamma)
    };

    // Each share takes at most a third of the room that the generators and the centre leave in any row.
    let (mut noise, mut initial) = (FIRST_SHARE, FIRST_SHARE);
    let mut widths = candidate.widths.clone();
    for (b, block) in context.blocks.iter().enumerate() {
        let (constraints, gamma) = state(&candidate, b);
        let sums = |rows: std::ops::Range<usize>| gamma.rows_range(rows).abs().row_sum_tr();
        let fixed = gamma.ncols() + 1;
        let room = sums(0..fixed).map(|sum| 1.0 - sum);
        let room = Some(room).filter(|room| room.min() > 0.0).ok_or(Halt::NotInvariant)?;
        let share = |load: Vector| (1.0 / (3.0 * load.component_div(&room).max())).min(1.0);
        for &k in block.inputs() {
            widths[k] *= share(sums(fixed..constraints.slots.start));
        }
        noise = share(sums(constraints.slots.clone())).min(noise);
        if let Some(group) = constraints.groups.get(1) {
            initial = (FIRST_SHARE / sums(group.clone()).max()).min(initial);
        }
    }
    (candidate.noise, candidate.initial, candidate.widths) = (noise, initial, widths);
    let multipliers = |b: usize| {
        let (constraints, gamma) = state(&candidate, b);
        let values = budget_values(&constraints, &candidate.generators[b], &gamma);
        let budgets = values.iter().map(|(terms, rest)| Budget::centred(terms, *rest));
        Multipliers { budgets: budgets.collect(), gamma, prices: constraints.images * 0.0 }
    };
    let blocks = (0..context.blocks.len()).map(multipliers).collect();
    Ok((Iterate { candidate, blocks, brakes: Default::default() }, surrogate))
}

fn first_candidate(context: Context, templates: &[Template]) -> Candidate {
    let frame = context.frame;
    let mut candidate = Candidate {
        center: frame.equilibrium.clone(),
        radii: Vector::zeros(frame.coordinates),
        widths: Vector::zeros(frame.coordinates),
        noise: 1.0,
        initial: 1.0,
        generators: templates.iter().map(|template| template.generators.clone()).collect(),
    };
    let width = FIRST_WIDTH * candidate.piece(context.blocks).radii().max();
    for wall in &frame.walls {
        for &(k, _) in wall.normal.iter().filter(|(k, _)| *k >= frame.states) {
            let own = if candidate.widths[k] > 0.0 { candidate.widths[k] } else { width };
            candidate.widths[k] =
                own.min(FIRST_WIDTH_ROOM * wall.room(frame.equilibrium.as_slice()));
        }
    }
    candidate.radii = candidate.piece(context.blocks).radii() * FIRST_PADDING;
    candidate
}
