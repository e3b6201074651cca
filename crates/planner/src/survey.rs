//! What a path is like to first order: its motion, the feedback that holds a tube around it, and the room for that tube.

use zonocert_geometry::linear::{below, beside};
use zonocert_geometry::{Affine, Halfspace, Matrix, Vector, Zonotope, reduce};

use crate::failure::NoPlan;
use crate::path::{Aim, Path};
use crate::planner::{Planner, Task};
use crate::riccati::{Sweep, add_square};
use crate::settings::*;

#[derive(Clone)]
pub struct Survey {
    pub legs: Vec<Leg>,
    /// The walls at the path's end, if it aims at an ending. They are scaled and drawn in like those of a leg.
    pub last_walls: Vec<Halfspace>,
}

/// One period of a path.
#[derive(Clone)]
pub struct Leg {
    /// Exact at the path's own start.
    pub motion: Affine,
    /// Where the period ends from that start.
    pub end: Vector,
    /// In `(x, u)`, with rooms that are scaled distances. Each is drawn in by the tube's width across it.
    pub walls: Vec<Halfspace>,
    /// The feedback that keeps to the path, and that within a piece, which has one value of a listed input.
    pub steering: Matrix,
    pub gain: Matrix,
    /// Takes the states at the period's end to where their length tells how much they matter to the rest of the path.
    pub metric: Matrix,
    /// How far the tube reaches from the path's inputs.
    pub input_radii: Vector,
    /// The generators of the tube's states at the period's end.
    pub reached: Matrix,
}

impl Planner<'_> {
    /// The feedback is designed anew, unless that of an earlier survey is to be kept.
    pub(crate) fn survey(
        &self,
        path: &Path,
        task: &Task,
        kept: Option<Survey>,
    ) -> Result<Survey, NoPlan> {
        let mut legs: Vec<Leg> = path.starts.iter().map(|start| self.leg(start)).collect();
        if !legs.iter().all(|leg| leg.motion.offset.sum().is_finite()) {
            return Err(NoPlan::Undefined);
        }
        self.add_walls(&mut legs, path);
        match kept {
            Some(kept) => {
                for (leg, Leg { steering, metric, .. }) in legs.iter_mut().zip(kept.legs) {
                    (leg.steering, leg.metric) = (steering, metric);
                }
            }
            None => self.add_gains(&mut legs, path)?,
        }
        self.add_tube(&mut legs, path, task)?;
        let mut last_walls = Vec::new();
        if let Aim::Ending = path.aim {
            let (safe, end) = (&self.prover.plant.safe, path.end.as_slice());
            let around = safe.walls_around(end).into_iter().map(|wall| wall.halfspace);
            last_walls =
                safe.walls_of(&safe.until, end).chain(around).map(|own| self.scaled(own)).collect();
            draw_in(&mut last_walls, &legs[legs.len() - 1].reached, task);
        }
        Ok(Survey { legs, last_walls })
    }

    fn leg(&self, start: &Vector) -> Leg {
        let (space, size) = (&self.prover.plant.space, start.len());
        let (end, slopes) = self.map.end_with_slopes(&space.calm(start.as_slice()));
        let matrix = slopes.columns(0, size).into_owned();
        let noise =
            slopes.columns_range(size..) * Matrix::from_diagonal(&space.disturbances.radii());
        Leg {
            motion: Affine { offset: &end - &matrix * start, matrix, noise },
            end,
            walls: self.walls.clone(),
            steering: Matrix::zeros(0, 0),
            gain: Matrix::zeros(0, 0),
            metric: Matrix::zeros(0, 0),
            input_radii: Vector::zeros(0),
            reached: Matrix::zeros(0, 0),
        }
    }

    /// Makes room for how the path bulges between the samples, and adds the halfspaces that stand for the conditions.
    fn add_walls(&self, legs: &mut [Leg], path: &Path) {
        let (plant, n) = (&self.prover.plant, path.end.len());
        let mut earlier = vec![0.0; self.walls.len()];
        for (leg, start) in legs.iter_mut().zip(&path.starts) {
            let mut halfway = plant.space.calm(start.as_slice());
            plant.field.flow(&mut halfway, plant.period / 2.0, self.map.steps.div_ceil(2));
            halfway.truncate(start.len());
            let mut last = start.clone();
            (0..n).filter(|i| !plant.field.updated.contains(i)).for_each(|i| last[i] = leg.end[i]);
            // A parabola through three points lies between its ends and the point where their tangents meet.
            let bulge = |wall: &Halfspace| {
                let ends = [wall.height(start.as_slice()), wall.height(last.as_slice())];
                let corner = 2.0 * wall.height(&halfway) - ends[0].midpoint(ends[1]);
                (corner - ends[0].max(ends[1])).max(0.0)
            };
            for (wall, earlier) in leg.walls.iter_mut().zip(&mut earlier) {
                let own = bulge(wall);
                wall.limit -= own.max(std::mem::replace(earlier, own));
            }
            for (_, condition) in plant.safe.conditions(start.len()) {
                for wall in plant.safe.walls_of(condition, &halfway) {
                    let mut wall = self.scaled(wall);
                    wall.limit -= bulge(&wall);
                    if plant.field.flows() {
                        leg.walls.push(self.before_the_jump(&leg.motion).pull_back(&wall).into());
                    }
                    leg.walls.push(wall);
                }
            }
            leg.walls.retain(|wall| !wall.normal.is_empty());
        }
        // The first states are given.
        legs[0].walls.retain(|wall| wall.dimension() > n);
    }

    /// A period's motion without the updates.
    fn before_the_jump(&self, motion: &Affine) -> Affine {
        let mut flow = motion.clone();
        for &i in &self.prover.plant.field.updated {
            flow.matrix.row_mut(i).fill(0.0);
            flow.noise.row_mut(i).fill(0.0);
            (flow.matrix[(i, i)], flow.offset[i]) = (1.0, 0.0);
        }
        flow
    }

    /// A time-varying LQR that weighs each wall as a logarithmic barrier would. So the tube is thin where a wall is near,
    /// and feedback takes little of an input that the path needs.
    fn add_gains(&self, legs: &mut [Leg], path: &Path) -> Result<(), NoPlan> {
        let (n, size) = legs[0].motion.matrix.shape();
        let unit = &self.prover.plant.space.scale.unit;
        let weights = Vector::from_fn(size, |j, _| unit[j].powi(-2));
        let hessian = |(leg, start): (&Leg, &Vector)| {
            let mut hessian = Matrix::from_diagonal(&weights);
            for wall in &leg.walls {
                let room = wall.room(start.as_slice()).max(0.0);
                add_square(&mut hessian, (room + NEAREST_WALL).powi(-2), &wall.normal);
            }
            (n..size).for_each(|j| hessian[(j, j)] *= INPUT_WEIGHT);
            hessian
        };
        let mut hessians: Vec<Matrix> = legs.iter().zip(&path.starts).map(hessian).collect();
        if let Aim::Goal { place, .. } = path.aim {
            let rounded = &self.goals[place].inverse * &legs[legs.len() - 1].motion.matrix;
            hessians[legs.len() - 1].gemm_tr(LANDING_WEIGHT, &rounded, &rounded, 1.0);
        }
        let slopes = legs.iter().map(|leg| &leg.motion.matrix);
        let Sweep(feedbacks) = Sweep::new(slopes.zip(hessians)).ok_or(NoPlan::NoRegulator)?;
        for (leg, feedback) in legs.iter_mut().zip(feedbacks) {
            leg.steering = feedback.gain;
            let cost = feedback.later + Matrix::from_diagonal(&weights.rows(0, n));
            leg.metric = cost.cholesky().ok_or(NoPlan::NoRegulator)?.l().transpose();
        }
        Ok(())
    }

    /// Foresees the tube, with the errors that its models had or are allowed, and draws the walls in by its width.
    fn add_tube(&self, legs: &mut [Leg], path: &Path, task: &Task) -> Result<(), NoPlan> {
        let space = &self.prover.plant.space;
        let mean = || path.errors.iter().sum::<Vector>() / path.errors.len() as f64;
        let usual = if path.errors.is_empty() { self.allowed_errors(task) } else { mean() };
        let floor = self.floor();
        let mut states = self.first_states(task.request).generators;
        for (k, leg) in legs.iter_mut().enumerate() {
            let errors = Matrix::from_diagonal(path.errors.get(k).unwrap_or(&usual));
            leg.gain = leg.steering.clone();
            let mut inputs = &leg.gain * &states;
            for (j, side) in space.inputs.iter().enumerate() {
                // A known state needs no feedback.
                let is_fixed =
                    !space.values[j].is_empty() || k == 0 && task.request.wanted.is_some();
                let most = FEEDBACK * side.radius() / inputs.row(j).lp_norm(1);
                let share = if is_fixed { 0.0 } else { most.min(1.0) };
                inputs.row_mut(j).scale_mut(share);
                leg.gain.row_mut(j).scale_mut(share);
            }
            leg.input_radii = inputs.abs().column_sum() * task.caution.swelling;
            let both = below(states, &inputs);
            draw_in(&mut leg.walls, &both, task);
            let moved = beside(beside(&leg.motion.matrix * both, &leg.motion.noise), &errors);
            states = reduce(&moved, &floor, task.spare, &leg.metric).ok_or(NoPlan::Flat)?.0;
            leg.reached = &states * task.caution.swelling;
        }
        Ok(())
    }
}

impl Leg {
    /// The tube's states at the period's end, about this centre.
    pub fn reached_at(&self, center: &Vector) -> Zonotope {
        Zonotope { center: center.clone(), generators: self.reached.clone() }
    }
}

fn draw_in(walls: &mut [Halfspace], generators: &Matrix, task: &Task) {
    for wall in walls {
        let columns = generators.as_slice().chunks_exact(generators.nrows());
        wall.limit -=
            task.caution.swelling * columns.map(|own| wall.height(own).abs()).sum::<f64>();
    }
}
