//! Improves a guess until the plant can follow it to a goal, with room for a tube.

use crate::failure::NoPlan;
use crate::path::{Aim, Path};
use crate::planner::{Planner, Task};
use crate::settings::*;
use crate::survey::Survey;

/// A path without gaps, around which a tube is foreseen.
pub struct Plan {
    pub path: Path,
    /// Of a path so near to it that the feedback serves.
    pub survey: Survey,
    /// The periods after which that tube has arrived.
    pub arrival: usize,
}

impl Planner<'_> {
    /// The plan whose first inputs are nearest to the wanted ones, among those near a guess.
    ///
    /// Bold steps find out what can be had. Where the plant cannot follow one, the next are ever more timid, so that they
    /// only mend what the last one's linear model missed, and they leave more room than a plan must keep.
    pub(crate) fn steer(&self, mut path: Path, task: &Task) -> Result<Plan, NoPlan> {
        let distance = |path: &Path| self.distance(task.request, path.first_inputs());
        let (mut best, mut least) = (Err(NoPlan::Unsafe), task.least);
        let (mut timidity, mut least_excess, mut stalls) = (0, f64::INFINITY, 0);
        let mut kept = None;
        for round in 0..ROUNDS {
            if self.monitor.stopped() {
                return best.or(Err(NoPlan::Stopped));
            }
            self.reconsider_aim(&mut path);
            let survey = match self.survey(&path, task, kept.take()) {
                Ok(survey) => survey,
                Err(cause) => return best.or(Err(cause)),
            };
            let wanted = task.request.wanted.map(|wanted| wanted.inputs);
            if let Some((path, arrival)) =
                wanted.and_then(|first| self.follow(&path, &survey, first, task))
            {
                return Ok(Plan { path, survey, arrival });
            }
            // A guess has not yet been drawn towards the wanted inputs, nor towards an early arrival.
            let mut firsts = if round > 0 { self.firsts(&path, task) } else { vec![] };
            firsts.retain(|first| self.distance(task.request, first) < least - WORTH_A_TUBE);
            let followed = firsts.iter().find_map(|first| self.follow(&path, &survey, first, task));
            if let Some((followed, arrival)) = followed {
                least = distance(&followed);
                best = Ok(Plan { path: followed, survey: survey.clone(), arrival });
                // Next time starts from here, and so goes on improving.
                if least < WORTH_A_TUBE || task.is_resumed {
                    break;
                }
            }
            let Ok(step) = self.improve(&mut path, &survey, task, timidity) else { break };
            let is_worse = step.excess > FAR_FROM_CLEAR.max(PROGRESS * least_excess);
            least_excess = least_excess.min(step.excess);
            if step.wants_time && !is_worse && path.len() < task.request.periods {
                path.resize(much_longer(path.len()).min(task.request.periods));
                continue;
            }
            if step.excess < FAR_FROM_CLEAR && distance(&path) >= least - WORTH_A_TUBE {
                return best.or(Err(NoPlan::NoGain));
            }
            stalls += usize::from(is_worse);
            if stalls == STALLS || timidity == MOST_TIMIDITY {
                break;
            }
            if round > 0 || task.is_resumed {
                // New feedback would change the tube's width, and with that the room that the step has just made.
                kept = Some(survey).filter(|_| step.excess < FAR_FROM_CLEAR);
                timidity += 1;
            }
        }
        best
    }

    /// Turns to another home if the path ends much nearer to that.
    fn reconsider_aim(&self, path: &mut Path) {
        let space = &self.prover.plant.space;
        if let Aim::Goal { place, .. } = path.aim
            && let Some((nearest, distance)) = self.goals.nearest(space, &path.end)
            && distance < MUCH_NEARER * self.goals[place].distance(space, &path.end)
        {
            path.aim = self.aim_at(nearest);
        }
    }
}
