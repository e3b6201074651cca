//! Steers one state into the first piece, by iterated linear-quadratic control. Bounds enter as penalties.

use zonocert_plant::{Matrix, Plant, Vector};
use zonocert_witness::Gauge;

/// The price of breaking a bound by its whole radius, against that of ending on the first piece's edge.
const PENALTY: f64 = 3e3;
/// The price of one period spent on that edge.
const LINGERING: f64 = 0.03;
/// The share of each bound's radius that a plan leaves free.
const ROOM: f64 = 0.02;
/// The price of a period with an input at its bound, against one on that edge.
const PRICE: f64 = 1.0;
/// The most of an input's range that a tube's feedback may take.
const FEEDBACK: f64 = 0.7;
const LONGEST: usize = 200;

pub struct Planner<'a> {
    plant: &'a Plant,
    /// The centre of the first piece, in `(x, u)`.
    home: Vector,
    /// A quadratic form in the states that is about 1 on the first piece's edge.
    form: Matrix,
    /// The cost of all periods after a plan's end, and the gain that goes with it: those of the regulator at `home`.
    rest: Matrix,
    gain: Matrix,
    /// The safe and the admissible set together: `normals · (x, u) <= limits`, in units of the bounds' radii.
    normals: Matrix,
    limits: Vector,
    /// Runge-Kutta steps to a period.
    steps: usize,
}

/// For each period, a point in `(x, u)` and how far the tube around it reaches towards each limit.
#[derive(Clone)]
pub struct Plan {
    pub points: Vec<Vector>,
    widths: Vec<Vector>,
}

/// The inputs to add for a deviation of the state, in each period.
pub type Gains = Vec<Matrix>;

struct Sweep {
    gains: Gains,
    /// The changes of the inputs in a Newton step.
    shifts: Vec<Vector>,
    /// The second derivative of the whole cost by the first state.
    cost: Matrix,
}

impl<'a> Planner<'a> {
    pub fn new(plant: &'a Plant, home: Vector, form: Matrix, steps: usize) -> Option<Self> {
        let (safe, admissible) = (&plant.old_safe, &plant.admissible);
        let (n, count) = (plant.states.len(), safe.limits.len());
        let mut normals =
            safe.normals.clone().resize(count + admissible.limits.len(), home.len(), 0.0);
        normals.view_mut((count, n), admissible.normals.shape()).copy_from(&admissible.normals);
        let radii = plant.sides().take(home.len()).map(|(low, high)| (high - low) / 2.0);
        let units = normals.abs() * Vector::from_iterator(home.len(), radii);
        let limits = Vector::from_iterator(
            units.len(),
            safe.limits.iter().chain(&admissible.limits).copied(),
        );
        let normals = Matrix::from_diagonal(&units.map(f64::recip)) * normals;
        let (limits, rest, gain) =
            (limits.component_div(&units), form.clone(), Matrix::zeros(0, 0));
        let mut planner = Planner { plant, home, form, rest, gain, normals, limits, steps };
        let slopes = vec![planner.slopes(&planner.home); LONGEST];
        let Sweep { mut gains, cost, .. } = planner.regulate(&slopes, PRICE)?;
        (planner.gain, planner.rest) = (gains.swap_remove(0), cost);
        Some(planner)
    }

    /// Lengthens the plan until it ends deep in the `goal`. `None` if it does not, or breaks a bound on the way.
    pub fn plan(&self, start: &Vector, goal: &Gauge, stopped: &dyn Fn() -> bool) -> Option<Plan> {
        let mut plan = Plan { points: vec![self.regulated(start)], widths: Vec::new() };
        while plan.points.len() < LONGEST && !stopped() {
            self.lengthen(&mut plan)?;
            if goal.measure(&self.advance(plan.points.last()?)).0 < 0.6 {
                // A tube needs some time to draw in.
                self.lengthen(&mut plan)?;
                self.lengthen(&mut plan)?;
                return self.is_safe(&plan).then_some(plan);
            }
        }
        None
    }

    fn lengthen(&self, plan: &mut Plan) -> Option<()> {
        for _ in 0..4 + plan.points.len() / 4 {
            plan.points.push(self.regulated(&self.advance(plan.points.last()?)));
        }
        plan.widths.resize(plan.points.len(), Vector::zeros(self.limits.len()));
        self.improve(plan)
    }

    /// A state with the regulator's inputs, cut to their bounds.
    fn regulated(&self, state: &Vector) -> Vector {
        let mut point = steer(&self.home, &self.gain, state);
        for (input, &(low, high)) in point.iter_mut().skip(state.len()).zip(&self.plant.inputs) {
            *input = input.clamp(low, high);
        }
        point
    }

    /// Gains that draw a set in on the plan, and the plan moved so that the set's tube has room. `price` is that of the
    /// inputs against the states. `None` if it has no room even without the models' errors.
    pub fn widen(&self, plan: &Plan, generators: &Matrix, price: f64) -> Option<(Plan, Gains)> {
        let (mut plan, size) = (plan.clone(), self.home.len());
        for round in 0..3 {
            let slopes: Vec<Matrix> = plan.points.iter().map(|point| self.slopes(point)).collect();
            let mut gains = self.regulate(&slopes, price)?.gains;
            let mut states = generators.clone();
            for (k, (slope, gain)) in slopes.iter().zip(&mut gains).enumerate() {
                for (mut row, (low, high)) in gain.row_iter_mut().zip(&self.plant.inputs) {
                    row *= (FEEDBACK * (high - low) / 2.0 / (&row * &states).lp_norm(1)).min(1.0);
                }
                let whole = with_inputs(&states, gain);
                plan.widths[k] = (&self.normals * &whole).abs().column_sum();
                let (moved, pushes) =
                    (slope.columns(0, size) * whole, self.pushes(&plan.points[k]));
                states = Matrix::from_columns(
                    &moved.column_iter().map(Vector::from).chain(pushes).collect::<Vec<_>>(),
                );
            }
            if self.is_safe(&plan) && round > 0 {
                return Some((plan, gains));
            }
            // The errors will widen the tube further.
            plan.widths
                .iter_mut()
                .skip(1)
                .for_each(|width| *width = width.map(|width| 1.2 * width + ROOM));
            self.improve(&mut plan)?;
        }
        None
    }

    fn regulate(&self, slopes: &[Matrix], price: f64) -> Option<Sweep> {
        self.sweep(slopes, |_| (self.curvature(price), Vector::zeros(self.home.len())))
    }

    fn is_safe(&self, plan: &Plan) -> bool {
        (0..plan.points.len())
            .all(|k| self.excess(plan, k).max() < if k == 0 { ROOM } else { 0.8 * ROOM })
    }

    fn excess(&self, plan: &Plan, k: usize) -> Vector {
        (&self.normals * &plan.points[k] + &plan.widths[k] - &self.limits)
            .map(|by| (by + ROOM).max(0.0))
    }

    fn cost_after(&self, point: &Vector) -> f64 {
        let offset = (point - &self.home).rows(0, self.form.nrows()).into_owned();
        offset.dot(&(&self.rest * &offset))
    }

    /// The second derivative of one period's cost, without the penalties.
    fn curvature(&self, price: f64) -> Matrix {
        let (n, size) = (self.form.nrows(), self.home.len());
        let mut curvature = self.form.clone().resize(size, size, 0.0);
        for (j, (low, high)) in (n..).zip(&self.plant.inputs) {
            curvature[(j, j)] = price * 4.0 / (high - low).powi(2);
        }
        curvature * LINGERING
    }

    fn cost(&self, plan: &Plan, curvature: &Matrix) -> f64 {
        let each = plan.points.iter().enumerate().map(|(k, point)| {
            let offset = point - &self.home;
            offset.dot(&(curvature * &offset)) + PENALTY * self.excess(plan, k).norm_squared()
        });
        each.sum::<f64>() + self.cost_after(&plan.points[plan.points.len() - 1])
    }

    /// Gauss-Newton steps on the inputs. `None` if the plan leaves the plant's domain.
    fn improve(&self, plan: &mut Plan) -> Option<()> {
        let (n, curvature) = (self.form.nrows(), self.curvature(PRICE));
        let mut cost = Some(self.cost(plan, &curvature)).filter(|cost| cost.is_finite())?;
        for _ in 0..25 {
            let slopes: Vec<Matrix> = plan.points.iter().map(|point| self.slopes(point)).collect();
            let Sweep { gains, shifts, .. } = self.sweep(&slopes, |k| {
                let (offset, excess) = (&plan.points[k] - &self.home, self.excess(plan, k));
                let active =
                    Matrix::from_diagonal(&excess.map(|by| f64::from(by > 0.0))) * &self.normals;
                let mut slope = &curvature * &offset + self.normals.tr_mul(&excess) * PENALTY;
                if k + 1 == plan.points.len() {
                    slope.rows_mut(0, n).gemv(1.0, &self.rest, &offset.rows(0, n), 1.0);
                }
                (&curvature + active.tr_mul(&active) * PENALTY, slope)
            })?;
            let tried = (0..10).map(|halvings| {
                let moved = self.follow(plan, &gains, &shifts, 0.5f64.powi(halvings));
                (self.cost(&moved, &curvature), moved)
            });
            let Some((lower, moved)) = tried.into_iter().find(|(new, _)| *new < cost) else {
                break;
            };
            *plan = moved;
            if std::mem::replace(&mut cost, lower) < 1.002 * lower {
                break;
            }
        }
        Some(())
    }

    /// Riccati's recursion, given each period's second and first derivative of the cost.
    fn sweep(&self, slopes: &[Matrix], stage: impl Fn(usize) -> (Matrix, Vector)) -> Option<Sweep> {
        let (n, m) = (self.form.nrows(), self.plant.inputs.len());
        let (mut square, mut linear) = (Matrix::zeros(n, n), Vector::zeros(n));
        let (mut gains, mut shifts) = (Vec::new(), Vec::new());
        for (k, map) in slopes.iter().enumerate().rev() {
            let (mut second, first) = stage(k);
            if k + 1 == slopes.len() {
                second += self.rest.clone().resize(n + m, n + m, 0.0);
            }
            let (second, first) =
                (second + map.tr_mul(&(&square * map)), first + map.tr_mul(&linear));
            let inputs = second.view((n, n), (m, m)).into_owned().cholesky()?;
            let (gain, shift) =
                (-inputs.solve(&second.view((n, 0), (m, n))), -inputs.solve(&first.rows(n, m)));
            let mixed = second.view((0, n), (n, m));
            square = (second.view((0, 0), (n, n)) + mixed * &gain).symmetric_part();
            linear = first.rows(0, n) + mixed * &shift;
            gains.push(gain);
            shifts.push(shift);
        }
        gains.reverse();
        shifts.reverse();
        Some(Sweep { gains, shifts, cost: square })
    }

    fn follow(&self, plan: &Plan, gains: &Gains, shifts: &[Vector], length: f64) -> Plan {
        let (mut moved, n) = (plan.clone(), self.form.nrows());
        let mut state: Vector = plan.points[0].rows(0, n).into();
        for ((point, gain), shift) in moved.points.iter_mut().zip(gains).zip(shifts) {
            *point = steer(point, gain, &state);
            point.rows_range_mut(n..).axpy(length, shift, 1.0);
            state = self.advance(point);
        }
        moved
    }

    /// The state after a period, with each disturbance at its middle.
    fn advance(&self, point: &Vector) -> Vector {
        self.pushed(point, None)
    }

    /// The same, with one disturbance at its top.
    fn pushed(&self, point: &Vector, push: Option<usize>) -> Vector {
        let value = |(k, &(low, high)): (usize, &(f64, f64))| {
            if push == Some(k) { high } else { (low + high) / 2.0 }
        };
        let disturbances = self.plant.disturbances.iter().enumerate().map(value);
        let mut point: Vec<f64> = point.iter().copied().chain(disturbances).collect();
        self.plant.advance(&mut point, self.plant.period, self.steps);
        Vector::from_column_slice(&point[..self.form.nrows()])
    }

    /// How far each disturbance moves the state in a period.
    fn pushes(&self, point: &Vector) -> impl Iterator<Item = Vector> {
        let calm = self.advance(point);
        (0..self.plant.disturbances.len()).map(move |k| self.pushed(point, Some(k)) - &calm)
    }

    fn slopes(&self, point: &Vector) -> Matrix {
        let end = self.advance(point);
        let slope = |(j, (low, high)): (usize, (f64, f64))| {
            let (mut moved, nudge) = (point.clone(), 1e-6 * (high - low));
            moved[j] += nudge;
            (self.advance(&moved) - &end) / nudge
        };
        Matrix::from_columns(
            &self.plant.sides().take(point.len()).enumerate().map(slope).collect::<Vec<_>>(),
        )
    }
}

/// A state near a plan's point, with the inputs that the gain gives it.
pub fn steer(point: &Vector, gain: &Matrix, state: &Vector) -> Vector {
    let deviation = state - point.rows(0, state.len());
    point + with_inputs(&Matrix::from_columns(&[deviation]), gain).column(0)
}

/// Generators of states, with the rows of inputs that the gain gives them.
pub fn with_inputs(states: &Matrix, gain: &Matrix) -> Matrix {
    let mut whole = states.clone().resize_vertically(states.nrows() + gain.nrows(), 0.0);
    whole.rows_range_mut(states.nrows()..).copy_from(&(gain * states));
    whole
}
