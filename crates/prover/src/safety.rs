//! Whether a period keeps a part safe: within the walls, and in every condition.

use zonocert_geometry::{Affine, Halfspace, Zonotope};
use zonocert_plant::{Breach, SafeSet, Wall};

use crate::conditions::Tube;
use crate::period::Period;

impl Period {
    /// The wall that a part's tube crosses by most, or else a condition that is not shown, unless the part is safe.
    pub fn breach(&self, safe: &SafeSet, part: &Zonotope) -> Option<Breach> {
        self.wall_breach(safe, part).or_else(|| {
            let tubes = self.tubes(safe, part);
            tubes
                .iter()
                .zip(&self.snapshots)
                .find_map(|(tube, own)| tube.rows(safe, own.as_deref()).breach())
        })
    }

    pub(crate) fn wall_breach(&self, safe: &SafeSet, part: &Zonotope) -> Option<Breach> {
        let breaches = self.tube.iter().filter_map(|map| safe.breach(&map.apply(part)));
        breaches.max_by(|a, b| a.excess.total_cmp(&b.excess))
    }

    /// Halfspaces in `(x, u)` within which a start meets every condition for the whole period. In each step, they are those
    /// of the alternatives that leave `near` most room. The tube must keep within the safe set's plain walls besides.
    pub fn condition_walls(&self, safe: &SafeSet, near: &Zonotope) -> Vec<Wall> {
        let mut walls = Vec::new();
        let legs = self.tubes(safe, near).into_iter().zip(self.legs()).zip(&self.snapshots);
        for ((tube, maps), snapshot) in legs {
            for Wall { rule, halfspace } in tube.walls(safe, snapshot.as_deref()) {
                let wall = |halfspace| Wall { rule, halfspace };
                match &maps[..] {
                    [] => walls.push(wall(halfspace)),
                    _ => {
                        walls.extend(maps.iter().map(|map| wall(map.pull_back(&halfspace).into())))
                    }
                }
            }
        }
        walls
    }

    /// For each leg, the maps to its start and its images. The start of a period without steps needs none.
    fn legs(&self) -> Vec<Vec<&Affine>> {
        let mut images = self.tube.iter();
        let mut legs = Vec::new();
        for stage in &self.stages {
            legs.push(
                [&stage.start]
                    .into_iter()
                    .chain(images.by_ref().take(stage.model.maps.len()))
                    .collect(),
            );
        }
        if legs.is_empty() { vec![vec![]] } else { legs }
    }

    /// A part's tube in each leg. There are none if there are no conditions.
    pub(crate) fn tubes(&self, safe: &SafeSet, part: &Zonotope) -> Vec<Tube> {
        let tube = |maps: Vec<&Affine>| match maps[..] {
            [] => Tube::new(vec![part.clone()]),
            _ => Tube::new(maps.iter().map(|map| map.carry(part)).collect()),
        };
        match safe.conditions(usize::MAX).next() {
            Some(_) => self.legs().into_iter().map(tube).collect(),
            None => Vec::new(),
        }
    }

    /// Halfspaces in `(x, u)`, in the order of time, within which a start meets one nonlinear comparison of the conditions.
    /// They speak of starts within the zonotope that the period was made for. `None` if some leg has no row for it.
    pub fn comparison_walls(&self, comparison: u32) -> Option<Vec<Halfspace>> {
        let mut walls = Vec::new();
        for (maps, snapshot) in self.legs().into_iter().zip(&self.snapshots) {
            let row = snapshot.as_ref()?.outputs.get(&comparison)?;
            walls.extend(maps.is_empty().then(|| row.clone()));
            walls.extend(maps.iter().map(|map| Halfspace::from(map.pull_back(row))));
        }
        Some(walls)
    }

    /// The images of the tube that need a test of their own. The last lies in a landing, unless a jump follows.
    pub fn inner_tube(&self) -> &[Affine] {
        &self.tube[..self.tube.len() - usize::from(self.jump.is_none())]
    }
}
