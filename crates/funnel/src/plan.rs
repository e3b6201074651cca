//! Plans one funnel under forecasts of the models, by sequential approximation and an augmented Lagrangian.

use fastrand::Rng;
use zonocert_geometry::linear::{beside, spanning_columns};
use zonocert_geometry::volume::{self, gaussian};
use zonocert_geometry::{Gauge, Matrix, Side, Vector, Zonotope};
use zonocert_planner::Slab;
use zonocert_plant::Bend;
use zonocert_watch::Monitor;

use crate::curved::curved_limits;
use crate::descent::descend;
use crate::known::{Frontier, Known, support_gradient};
use crate::modeller::{Calibration, Modeller};
use crate::section::{Limit, Penalty, Section};
use crate::settings::*;

/// Why there is no funnel.
#[derive(Clone, Copy, Debug)]
pub enum Miss {
    NoPath,
    Flat,
    Undefined,
    OutOfLimits,
    Stopped,
}

/// A state that a mouth tries to hold within this share of its size.
pub struct Anchor {
    pub state: Vector,
    pub depth: f64,
}

/// A funnel's sections, from its mouth to the set that lands.
pub struct Plan {
    pub sections: Vec<Section>,
    /// For each coordinate, the sections' mean radius.
    pub units: Vector,
    /// The inputs, by their coordinates, that keep one listed value in each section. A scout's path has none, and may use
    /// all that lies between the values.
    pub pinned: Vec<usize>,
    /// For each period.
    calibrations: Vec<Calibration>,
    /// What keeps the mouth safe between the samples. Without them it would seek the new states that no proof can have.
    /// The other sections meet theirs only when they are proved.
    slabs: Vec<Slab>,
}

impl Miss {
    /// What such funnels are counted as.
    pub fn name(self) -> &'static str {
        match self {
            Miss::NoPath => "without a path",
            Miss::Flat => "flat",
            Miss::Undefined => "without a model",
            Miss::OutOfLimits => "out of limits",
            Miss::Stopped => "stopped",
        }
    }
}

impl Plan {
    /// The funnel into a piece whose mouth adds most to the known states, of those near a path. The path lists the start
    /// of each period.
    pub fn new(
        modeller: &Modeller,
        known: &Known,
        landing: &Zonotope,
        path: &[Vector],
        anchor: Option<&Anchor>,
        random: &mut Rng,
        monitor: &dyn Monitor,
    ) -> Result<Plan, Miss> {
        let mut plan = Plan::start(modeller, landing, path, random)?;
        let mut mean: Option<Frontier> = None;
        let mut share = FIRST_NOISE;
        let mut anchor_price = 0.0;
        for round in 0..ROUNDS {
            if monitor.stopped() {
                return Err(Miss::Stopped);
            }
            let progress = round as f64 / (ROUNDS - 1) as f64;
            plan.measure(modeller, landing.radii() * LEAST_UNIT);
            if CALIBRATIONS.iter().any(|at| round == (at * ROUNDS as f64) as usize) {
                plan.calibrate(modeller);
                share *= AFTER_CALIBRATION;
            }
            if round > 0 && round % SLABS_EVERY == 0 {
                plan.slabs = modeller.tightest_slabs(&plan.sections[0], &plan.units);
            }
            plan.refit(modeller)?;
            plan.shape()?;
            let mouth = plan.sections[0].states();
            let fresh = known.frontier(&mouth, random).ok_or(Miss::Flat)?;
            let blended = fresh.blended(mean.take());
            let Frontier { open, gradient } = mean.insert(blended);
            let pull = &mut plan.sections[0].pull;
            // A funnel that grew freely under less noise would never take all of it.
            pull.gradient += &*gradient * if progress > EASED { share * share } else { 1.0 };
            pull.damping += damping(progress);
            pull.stiffness[0] = center_stiffness(*open);
            if let Some(Anchor { state, depth }) = anchor.filter(|_| progress > ANCHOR_FROM) {
                let (gauge, normal) = Gauge::new(&mouth).measure(state);
                let change = ANCHOR_RATE * (gauge - depth).min(*depth);
                anchor_price = f64::max(anchor_price + change / 2.0, 0.0);
                let price = (anchor_price + change).max(0.0);
                if price > 0.0 {
                    pull.gradient += support_gradient(&mouth, &normal) * price;
                    pull.stiffness[0] += price;
                }
            }

            let penalty = penalty(progress, plan.periods());
            share = plan.ease(share, penalty);
            plan.sections = descend(&plan.sections, penalty, STEPS).ok_or(Miss::Flat)?;
            modeller.spend(modeller.round_work(plan.periods(), plan.sections[0].set.ncols()));
        }
        (share >= NEARLY_ALL && plan.overshoot() < MENDABLE)
            .then_some(plan)
            .ok_or(Miss::OutOfLimits)
    }

    /// Takes a larger share of the noise, as far as the sections keep near their limits under it, and returns that share.
    /// Noise that comes all at once makes them grow, and so their errors too, without end.
    fn ease(&mut self, old: f64, penalty: Penalty) -> f64 {
        let overshoot = |sections: &[Section]| {
            let moved = descend(sections, penalty, 0);
            moved.map_or(f64::INFINITY, |moved| worst_overshoot(&moved))
        };
        let mut allowed = worst_overshoot(&self.sections).max(0.0) + JOLT;
        let mut is_compared = false;
        let rise = (old * NOISE_RISE).min(1.0) - old;
        let rises = (0..EASINGS).map(|count| old + rise * 0.5f64.powi(count));
        let falls = (1..=EASINGS + 1).rev().map(|count| old * (1.0 - 0.5f64.powi(count)));
        let mut shares: Vec<f64> = rises.chain(falls).collect();
        shares.dedup();
        let mut share = 1.0;
        for next in shares {
            scale_noise(&mut self.sections, next / share);
            share = next;
            let reached = overshoot(&self.sections);
            // New forecasts move the sections too, and less noise would not undo that.
            if reached >= allowed && !is_compared {
                let mut calm = self.sections.clone();
                scale_noise(&mut calm, 0.5 * old / share);
                allowed = allowed.max(overshoot(&calm) + JOLT);
                is_compared = true;
            }
            if reached < allowed {
                break;
            }
        }
        share
    }

    /// Calibrates a few periods, more closely near the mouth, and interpolates between them.
    fn calibrate(&mut self, modeller: &Modeller) {
        let last = self.periods() - 1;
        let mut places: Vec<usize> =
            (0..CALIBRATED).map(|j| last * j * j / (CALIBRATED - 1).pow(2)).collect();
        places.dedup();
        for &k in &places {
            if let Some(own) = modeller.calibrate(&self.sections[k], &self.units) {
                self.calibrations[k] = own;
            }
        }
        for pair in places.windows(2) {
            for k in pair[0] + 1..pair[1] {
                let share = (k - pair[0]) as f64 / (pair[1] - pair[0]) as f64;
                self.calibrations[k] =
                    self.calibrations[pair[0]].toward(&self.calibrations[pair[1]], share);
            }
        }
    }

    pub fn overshoot(&self) -> f64 {
        worst_overshoot(&self.sections)
    }

    /// With these sets, the last of which is to lie in the landing's states.
    pub fn through(mut sets: Vec<Matrix>, landing: &Zonotope) -> Result<Plan, Miss> {
        let n = landing.dimension();
        let last = sets
            .pop()
            .and_then(|last| ending(&last.rows(0, n).into(), landing))
            .ok_or(Miss::Flat)?;
        let calibrations = vec![Calibration::none(n); sets.len()];
        let sections = sets.into_iter().map(|set| Section::new(set, n)).chain([last]).collect();
        Ok(Plan {
            sections,
            units: Vector::zeros(0),
            pinned: Vec::new(),
            calibrations,
            slabs: Vec::new(),
        })
    }

    pub fn periods(&self) -> usize {
        self.sections.len() - 1
    }

    /// Without noise, each generator follows a random swing within the landing as best it can. Generators that only
    /// decayed would end up parallel.
    fn start(
        modeller: &Modeller,
        landing: &Zonotope,
        path: &[Vector],
        random: &mut Rng,
    ) -> Result<Plan, Miss> {
        let plant = &modeller.prover.plant;
        let n = plant.space.states.len();
        let (count, periods) = (columns(n) - 1, path.len());
        let pinned = plant.space.listed_coordinates();
        let mut draw = || {
            let factors =
                Matrix::from_fn(landing.generators.ncols(), count, |_, _| gaussian(random));
            let mut generators = &landing.generators * factors * (FIRST_SIZE / count as f64);
            pinned.iter().for_each(|&j| generators.row_mut(j).fill(0.0));
            generators
        };
        let phases = [draw(), draw()];
        let mut sections = Vec::new();
        for k in 0..=periods {
            let angle = |j: usize| SWING * (k * j) as f64 / (periods * count) as f64;
            let set = Matrix::from_fn(landing.dimension(), count + 1, |i, j| match j {
                0 => path.get(k).unwrap_or(&landing.center)[i],
                _ => {
                    phases[0][(i, j - 1)] * angle(j).cos() + phases[1][(i, j - 1)] * angle(j).sin()
                }
            });
            sections.push(set);
        }
        let mut plan = Plan { pinned, ..Plan::through(sections, &landing.top(n))? };
        plan.measure(modeller, landing.radii() * LEAST_UNIT);
        plan.refit(modeller)?;
        scale_noise(&mut plan.sections, 0.0);
        let form = volume::shape(&landing.top(n).generators).ok_or(Miss::Flat)?.form;
        for (k, section) in plan.sections.iter_mut().enumerate() {
            section.pull.form = form.clone();
            section.pull.damping = 1.0 / periods as f64;
            section.pull.stiffness.fill(count as f64);
            section.pull.stiffness[0] = if k < periods { FIRST_CENTER_STIFFNESS } else { 0.1 };
        }
        plan.sections = descend(&plan.sections, penalty(0.0, periods), STEPS).ok_or(Miss::Flat)?;
        Ok(plan)
    }

    /// Finds the units, and sets the limits and the drag in them.
    pub fn measure(&mut self, modeller: &Modeller, least: Vector) {
        let plant = &modeller.prover.plant;
        let (n, periods) = (plant.space.states.len(), self.periods());
        let radii = self.sections[..periods].iter().map(|section| section.zonotope().radii());
        let mean = radii.reduce(|sum, own| sum + own).expect("there is a period") / periods as f64;
        self.units = mean.sup(&least).sup(&(plant.space.starts().radii() * TINIEST_UNIT));
        let (sides, size) = (plant.space.starts(), self.units.len());
        plant
            .space
            .listed_coordinates()
            .into_iter()
            .for_each(|j| self.units[j] = sides[j].radius());
        for k in 0..periods {
            let center: Vec<f64> = self.sections[k].set.column(0).iter().copied().collect();
            let side = |j: usize| match plant.space.angles.contains(&j) || self.pinned.contains(&j)
            {
                true => Side::around(center[j], sides[j].width()),
                false => sides[j],
            };
            let mut ranges: Vec<_> = (0..size).map(|j| (vec![(j, 1.0)], side(j))).collect();
            let safe = &plant.safe;
            let chosen = safe.chosen_around(&center).map(|k| &safe.comparisons[k as usize]);
            let tangents = chosen
                .filter(|own| own.bend == Bend::Hollow)
                .filter_map(|own| own.wall_near(&center));
            for wall in safe.walls(size).map(|wall| wall.halfspace.clone()).chain(tangents) {
                match wall.normal[..] {
                    [(j, a)] if a > 0.0 => ranges[j].1.high = ranges[j].1.high.min(wall.limit / a),
                    [(j, a)] => ranges[j].1.low = ranges[j].1.low.max(wall.limit / a),
                    _ => ranges.push((wall.normal, Side::new(f64::NEG_INFINITY, wall.limit))),
                }
            }
            let mut limits: Vec<_> =
                ranges.into_iter().map(|(normal, range)| self.limit(n, normal, range)).collect();
            limits.extend(curved_limits(self, modeller, &self.sections[k]));
            let slabs = self.slabs.iter().filter(|_| k == 0);
            limits.extend(slabs.map(|slab| self.limit(n, terms(&slab.normal), slab.range)));
            for (new, old) in limits.iter_mut().zip(&self.sections[k].limits) {
                new.prices = old.prices.map(|price| price * new.unit / old.unit);
            }
            self.sections[k].limits = limits;
            self.sections[k].pull.drag =
                self.units.map(|unit| DRAG / (periods as f64 * unit * unit));
            self.pinned.iter().for_each(|&j| self.sections[k].pull.drag[j] *= PINNING);
        }
    }

    /// The width by which each input is free at every state.
    pub fn input_widths(&self, states: usize) -> Vector {
        let mut widths = self.units.rows_range(states..) * INPUT_WIDTH;
        self.pinned.iter().for_each(|j| widths[j - states] = 0.0);
        widths
    }

    /// A limit on `(x, u)` that leaves room for those widths.
    pub fn limit(&self, states: usize, normal: Vec<(usize, f64)>, range: Side) -> Limit {
        let part = |&(j, a): &(usize, f64)| a.abs() * self.units[j];
        let free: f64 =
            normal.iter().filter(|(j, _)| *j >= states && !self.pinned.contains(j)).map(part).sum();
        let unit = normal.iter().map(|term| part(term).powi(2)).sum::<f64>().sqrt().max(1e-300);
        Limit { unit, ..Limit::new(normal, range.widened(-free * INPUT_WIDTH)) }
    }

    /// Forecasts each period's model.
    fn refit(&mut self, modeller: &Modeller) -> Result<(), Miss> {
        for (section, calibration) in self.sections.iter_mut().zip(&self.calibrations) {
            let set = section.zonotope();
            let radii = set.radii().sup(&(&self.units * LEAST_FIT));
            let (map, errors) =
                modeller.forecast(&set.center, &radii, calibration).ok_or(Miss::Undefined)?;
            section.move_by(map, errors);
        }
        Ok(())
    }

    /// Gives each section a slight pull for volume, which keeps it from going flat.
    pub fn shape(&mut self) -> Result<(), Miss> {
        let weight = PLUMPNESS / self.periods() as f64;
        for section in &mut self.sections {
            let generators = section.states().generators;
            let volume::Shape { form, weights } = volume::shape(&generators).ok_or(Miss::Flat)?;
            let stiffness = weights.map(|length| length.max(LEAST_LENGTH).recip());
            let gradient = &form * generators * Matrix::from_diagonal(&stiffness) * weight;
            let pull = &mut section.pull;
            (pull.gradient, pull.stiffness) =
                (gradient.insert_column(0, 0.0), stiffness.insert_row(0, 1.0));
            (pull.form, pull.damping) = (form, 2.0 * weight);
        }
        Ok(())
    }
}

/// The entries that are not zero.
pub fn terms(normal: &Vector) -> Vec<(usize, f64)> {
    normal.iter().copied().enumerate().filter(|term| term.1 != 0.0).collect()
}

fn worst_overshoot(sections: &[Section]) -> f64 {
    sections.iter().map(Section::overshoot).fold(f64::NEG_INFINITY, f64::max)
}

fn scale_noise(sections: &mut [Section], factor: f64) {
    for motion in sections.iter_mut().filter_map(|section| section.motion.as_mut()) {
        motion.map.noise *= factor;
        motion.errors.iter_mut().for_each(|term| term.sizes *= factor);
    }
}

/// The last section, with these states. Its limits are the rows of the witness that it lies in the landing: those of a
/// basis follow from the states, and the others are free.
fn ending(states: &Matrix, landing: &Zonotope) -> Option<Section> {
    let (n, count) = landing.generators.shape();
    let basis = spanning_columns(volume::whitening(landing)? * &landing.generators, 1e-9);
    let inverse =
        Some(landing.generators.select_columns(&basis)).filter(Matrix::is_square)?.try_inverse()?;
    let free: Vec<usize> =
        landing.used_generators().into_iter().filter(|k| !basis.contains(k)).collect();
    let rows = beside(inverse.clone(), &(-&inverse * landing.generators.select_columns(&free)));
    let middles = inverse * &landing.center;
    let limit = |k: usize| match (
        basis.iter().position(|own| *own == k),
        free.iter().position(|own| *own == k),
    ) {
        (Some(i), _) => Limit::new(
            rows.row(i).iter().copied().enumerate().collect(),
            Side::around(middles[i], 1.0),
        ),
        (_, j) => Limit::new(j.map(|j| (n + j, 1.0)).into_iter().collect(), Side::around(0.0, 1.0)),
    };
    let mut section = Section::new(states.clone().resize_vertically(n + free.len(), 0.0), n);
    section.limits = (0..count).map(limit).collect();
    section.pull.drag.rows_range_mut(n..).fill(WITNESS_DRAG);
    Some(section)
}
