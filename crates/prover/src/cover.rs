//! Finds covers: a zonotope is halved until each part lies in one landing, or has ended the claim.

use zonocert_certfmt::{Branch, Witness};
use zonocert_geometry::{Aabb, Index, Side, Vector, Zonotope};
use zonocert_plant::{Space, Turns, turn};

use crate::contact::{Contact, Place};
use crate::endings::Endings;
use crate::landing::Landing;
use crate::proof::{Cover, Leaf, Target};
use crate::prover::Prover;
use crate::shortfall::Gap;
use crate::targets;

/// The most halvings from a zonotope to a part of it.
const DEPTH: usize = 90;
/// The most gaps that one cover reports. They may be close together, and the rest of it is then left for later.
const HOLES: usize = 4;
/// The most splits of the cover of a part's own target.
const TARGET_SPLITS: usize = 4000;
/// The most landings for which a part's witness is sought, and along whose edges its target is.
const WITNESSES: usize = 4;
const TARGET_SHAPES: usize = 3;
/// Halves have more witnesses than the whole, but none that mend a gauge above this.
const HOPELESS: f64 = 1.02;
/// A landing is near a zonotope if their boxes meet once that one's has grown by this share.
const NEAR: f64 = 1e-3;

/// Zonotopes of states to land in, each with its key.
pub struct Landings<'a> {
    /// The pieces, and then the targets.
    pub(crate) all: Vec<Landing>,
    pieces: usize,
    index: Index,
    space: &'a Space,
    /// There are some if the claim has an `until`.
    endings: Option<&'a Endings<'a>>,
}

/// How far the search for a cover goes.
#[derive(Clone, Copy)]
pub(crate) struct Tactics<'a> {
    /// The splits after which it starts again, with targets. With none, it has them from the start.
    pub plain_splits: usize,
    pub splits: usize,
    pub may_add_targets: bool,
    /// The scaled length below which no generator of a part with this centre is halved.
    pub grain: &'a dyn Fn(&Vector) -> f64,
}

struct Search<'a, 'h> {
    landings: &'a Landings<'a>,
    /// Its `splits` count down.
    tactics: Tactics<'a>,
    work: &'a mut usize,
    /// The landings near the whole zonotope.
    near: &'a [Place<'a>],
    cover: Cover,
    holes: &'a mut Holes<'h>,
}

/// The gaps that a cover goes on past, so that one search finds many. The part around each gets the leaf [`hole`].
pub(crate) struct Holes<'a> {
    /// Whether a gap is one of those.
    pub may_fill: &'a dyn Fn(&Gap) -> bool,
    pub gaps: Vec<Vector>,
}

/// A leaf whose landing never stands.
fn hole() -> Branch<Leaf> {
    Branch::Leaf(Leaf::Inside { landing: usize::MAX, turns: Vec::new(), witness: None })
}

impl Holes<'_> {
    pub fn none() -> Self {
        Holes { may_fill: &|_| false, gaps: Vec::new() }
    }
}

impl<'a> Landings<'a> {
    /// Targets lie within the pieces, and are wider. A cover turns to them if it gets long.
    pub fn new(
        endings: &'a Endings<'a>,
        pieces: impl IntoIterator<Item = (usize, Zonotope)>,
        targets: impl IntoIterator<Item = (usize, Zonotope)>,
    ) -> Self {
        let landing = |(key, states)| Landing::new(key, states);
        let mut all: Vec<Landing> = pieces.into_iter().map(landing).collect();
        let pieces = all.len();
        all.extend(targets.into_iter().map(landing));
        let index = Index::new(all.iter().map(|landing| landing.states.bounding_box()));
        let Prover { claim, plant } = endings.prover;
        let endings = Some(endings).filter(|_| !claim.until.alternatives.is_empty());
        Landings { all, pieces, index, space: &plant.space, endings }
    }

    /// Whether one has this key. The keys must be in increasing order.
    pub(crate) fn has(&self, key: usize) -> bool {
        self.all.binary_search_by_key(&key, |landing| landing.key).is_ok()
    }

    /// It takes what it uses from `work`, whose unit is about a split among a few parallelotopes.
    pub(crate) fn cover(
        &self,
        states: &Zonotope,
        tactics: &Tactics,
        work: &mut usize,
    ) -> Result<Cover, Gap> {
        self.cover_but_for(states, tactics, work, &mut Holes::none(), 0)
    }

    /// The same, but for some holes, of a part that has been halved `depth` times.
    pub(crate) fn cover_but_for(
        &self,
        states: &Zonotope,
        tactics: &Tactics,
        work: &mut usize,
        holes: &mut Holes,
        depth: usize,
    ) -> Result<Cover, Gap> {
        if tactics.plain_splits > 0 {
            let plain =
                Tactics { splits: tactics.plain_splits, may_add_targets: false, ..*tactics };
            match self.search(states, self.pieces, plain, work, &mut Holes::none(), depth) {
                Err(Gap { factors: None, .. }) if !self.is_convex() && *work > 0 => {}
                Err(gap) if (holes.may_fill)(&gap) => {}
                outcome => return outcome,
            }
        }
        self.search(states, self.all.len(), *tactics, work, holes, depth)
    }

    /// Then a target is of no use.
    fn is_convex(&self) -> bool {
        self.pieces == 1 && self.endings.is_none() && self.space.angles.is_empty()
    }

    /// Those of the first `count` landings that meet a box once they are moved on by these turns.
    fn places<'t>(
        &'t self,
        sides: &Aabb,
        turns: &'t Turns,
        count: usize,
    ) -> impl Iterator<Item = Place<'t>> {
        let mut middle = sides.center();
        turn(middle.as_mut_slice(), turns, -1.0);
        let back = |(middle, side): (&f64, &Side)| {
            Side::around(*middle, (1.0 + NEAR) * side.radius() + 1e-14 * middle.abs())
        };
        let mut near = self.index.meeting(&middle.iter().zip(sides).map(back).collect::<Aabb>());
        // Targets are wider, so they come first.
        let pieces = near.partition_point(|&k| k < self.pieces);
        near.rotate_left(pieces);
        near.into_iter()
            .filter(move |&k| k < count)
            .map(move |k| Place { landing: &self.all[k], turns })
    }

    /// Among the first `count` landings.
    fn search(
        &self,
        states: &Zonotope,
        count: usize,
        tactics: Tactics,
        work: &mut usize,
        holes: &mut Holes,
        depth: usize,
    ) -> Result<Cover, Gap> {
        if holes.gaps.len() >= HOLES {
            return Ok(vec![hole()]);
        }
        let sides = states.bounding_box();
        let turns = match self.all[..] {
            [] => Vec::new(),
            _ => self.space.turns_to_meet(self.index.bounding_box(), &sides),
        };
        let near: Vec<Place> =
            turns.iter().flat_map(|own| self.places(&sides, own, count)).collect();
        let mut search =
            Search { landings: self, tactics, work, near: &near, cover: vec![], holes };
        search.extend_or_skip(states, &near, self.endings, depth)?;
        Ok(search.cover)
    }
}

impl<'a> Search<'a, '_> {
    fn spend(&mut self, work: usize) {
        *self.work = self.work.saturating_sub(work);
    }

    fn place(
        &mut self,
        Place { landing, turns }: Place,
        witness: Option<Witness>,
    ) -> Result<(), Gap> {
        let (turns, witness) = (turns.clone(), witness.map(Box::new));
        self.add(Leaf::Inside { landing: landing.key, turns, witness })
    }

    fn add(&mut self, leaf: Leaf) -> Result<(), Gap> {
        self.cover.push(Branch::Leaf(leaf));
        Ok(())
    }

    /// [`Search::extend`], but that a gap which may be filled leaves a hole.
    fn extend_or_skip(
        &mut self,
        part: &Zonotope,
        near: &[Place<'a>],
        endings: Option<&'a Endings<'a>>,
        depth: usize,
    ) -> Result<(), Gap> {
        let length = self.cover.len();
        if self.holes.gaps.len() < HOLES {
            match self.extend(part, near, endings, depth) {
                Err(gap) if self.cover.len() == length && (self.holes.may_fill)(&gap) => {
                    self.holes.gaps.push(gap.point);
                }
                outcome => return outcome,
            }
        }
        self.cover.push(hole());
        Ok(())
    }

    /// Adds the cover of a part, given the landings and the ending that are near it. A gap's factors are the part's.
    fn extend(
        &mut self,
        part: &Zonotope,
        near: &[Place<'a>],
        endings: Option<&'a Endings<'a>>,
        depth: usize,
    ) -> Result<(), Gap> {
        self.spend(near.iter().map(|place| place.landing.cost()).sum::<usize>().div_ceil(16));
        let mut contacts: Vec<Contact> = Vec::with_capacity(near.len());
        for alike in near.chunk_by(|a, b| std::ptr::eq(a.turns, b.turns)) {
            let turned = (!alike[0].turns.is_empty()).then(|| alike[0].turned_back(part));
            for &place in alike {
                match place.landing.standing(turned.as_ref().unwrap_or(part)) {
                    Some(standing) if place.landing.holds_plainly(&standing) => {
                        return self.place(place, None);
                    }
                    Some(standing) => contacts.push(Contact::Landing(place, standing)),
                    None => {}
                }
            }
        }
        let near: Vec<Place> = contacts.iter().filter_map(|own| Some(own.place()?.0)).collect();
        let contact = endings.and_then(|endings| Contact::with_ending(endings, part));
        let endings = endings.filter(|_| contact.is_some());
        if contact.as_ref().is_some_and(Contact::is_clear)
            && let Some(ending) = endings.and_then(|endings| endings.prove(part))
        {
            return self.add(Leaf::Ended(Box::new(ending)));
        }
        contacts.extend(contact);
        let order = |a: &Contact, b: &Contact| a.crowding().total_cmp(&b.crowding());
        // Only witnesses and new targets look past the first.
        if self.tactics.may_add_targets || contacts.iter().any(Contact::is_clear) {
            contacts.sort_by(order);
        } else if let Some(first) =
            (0..contacts.len()).min_by(|&a, &b| order(&contacts[a], &contacts[b]))
        {
            contacts.swap(0, first);
        }
        if contacts.first().is_none_or(|best| best.crowding().is_infinite()) {
            return Err(self.gap_at(part, Vector::zeros(part.generators.ncols())));
        }
        let (gauge, nearest) = match self.witness(part, &contacts) {
            Ok((place, witness)) => return self.place(place, Some(witness)),
            Err(miss) => miss,
        };

        let is_futile = match &contacts[..] {
            [only @ Contact::Landing(place, _)] => {
                only.is_clear() && !place.landing.has_facets && gauge > HOPELESS
            }
            _ => false,
        };
        let is_spent = self.tactics.splits.min(*self.work) == 0 || depth == DEPTH;
        let Some(column) = self.choose(part, &contacts)?.filter(|_| !is_futile && !is_spent) else {
            return Err(Gap { point: part.center.clone(), factors: None, gauge, landing: nearest });
        };
        self.tactics.splits -= 1;
        if self.tactics.may_add_targets
            && let Some(target) = self.target(part, &contacts)
        {
            return self.add(Leaf::Through(Box::new(target)));
        }
        self.cover.push(Branch::Split(column as u32 + 1));
        for (half, side) in part.halves(column).iter().zip([-1.0, 1.0]) {
            self.extend_or_skip(half, &near, endings, depth + 1)
                .map_err(|gap| gap.beyond_half(column, side))?;
        }
        Ok(())
    }

    /// A landing that holds the part by a witness; or else the least gauge that was found, and its landing's key.
    fn witness(
        &mut self,
        part: &Zonotope,
        contacts: &[Contact<'a>],
    ) -> Result<(Place<'a>, Witness), (f64, usize)> {
        let mut misses = Vec::new();
        let hopeful = contacts.iter().filter(|own| own.is_clear()).filter_map(Contact::place);
        for (place, _) in hopeful.take(WITNESSES) {
            let landing = place.landing;
            self.spend(30 + landing.states.generators.len() * part.generators.ncols() / 2);
            match landing.witness(&place.turned_back(part)) {
                Ok(witness) => return Ok((place, witness)),
                Err(gauge) => misses.push((gauge, landing.key)),
            }
        }
        let nearest = contacts.iter().find_map(Contact::place);
        let nearest = nearest.map(|(place, standing)| (standing.gauge, place.landing.key));
        Err(misses.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).or(nearest).unwrap_or((1.0, 0)))
    }

    /// The generator along which to halve a part that the first contact is nearest to holding, unless all are too short.
    /// It fails if the vertex that sticks out furthest lies in none of them.
    fn choose(&self, part: &Zonotope, contacts: &[Contact]) -> Result<Option<usize>, Gap> {
        let outward = contacts[0].normal();
        let factors = part.farthest(&outward);
        let vertex = part.at(&factors);
        let gauges = contacts.iter().map(|contact| (contact.gauge(&vertex), contact));
        let deepest = gauges.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(gauge, _)| *gauge <= 1.0);
        let Some((_, other)) = deepest else { return Err(self.gap_at(part, factors)) };

        let scale = &self.landings.space.scale;
        let across = |normal: Vector| {
            let length = normal.component_mul(&scale.unit.rows(0, normal.len())).norm();
            part.generators.tr_mul(&normal).abs() / length
        };
        let grain = (self.tactics.grain)(&part.center);
        let widest = |widths: Vector| {
            let widths = widths.iter().copied().enumerate().filter(|(_, width)| *width >= grain);
            widths.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(column, _)| column)
        };
        let longest = || {
            let scaled = scale.scaled_columns(&part.generators);
            widest(Vector::from_fn(scaled.ncols(), |k, _| scaled.column(k).norm()))
        };
        if contacts[0].is_clear() {
            return Ok(longest());
        }
        // The halves must come to lie on either side of the overlap of the two, so both faces count.
        let mut widths = across(outward);
        if other.crowding().is_infinite() {
            widths += across(other.normal());
        }
        Ok(widest(widths).or_else(longest))
    }

    /// A target around the part, along the edges of one of the nearest landings or of the part itself.
    fn target(&mut self, part: &Zonotope, contacts: &[Contact]) -> Option<Target> {
        let n = part.dimension();
        let edges = contacts.iter().filter_map(Contact::place).take(TARGET_SHAPES).filter_map(
            |(Place { landing, .. }, _)| {
                let used = landing.states.used_generators();
                (used.len() == n).then(|| landing.states.generators.select_columns(&used))
            },
        );
        for edges in edges.chain(targets::main_edges(part)) {
            let Some(states) = targets::around(part, &edges) else { continue };
            let target = Landing::new(0, Zonotope::from_exact(&states));
            // With more than six states, some of the corners stand for all.
            let is_held = |bits: usize| {
                let signs = Vector::from_fn(n, |k, _| [-1.0, 1.0][bits >> (k % 6) & 1]);
                let corner = target.states.at(&signs);
                contacts.iter().any(|contact| contact.gauge(&corner) <= 1.0)
            };
            let holds_part = target.standing(part).is_some_and(|own| target.holds_plainly(&own));
            if holds_part && (0..1 << n.min(6)).all(is_held) {
                let tactics =
                    Tactics { splits: TARGET_SPLITS, may_add_targets: false, ..self.tactics };
                let landings = self.landings;
                if let Ok(cover) = landings.search(
                    &target.states,
                    landings.pieces,
                    tactics,
                    self.work,
                    &mut Holes::none(),
                    0,
                ) {
                    return Some(Target { states, cover });
                }
            }
        }
        None
    }

    /// The gap at the point of a part with these factors.
    fn gap_at(&self, part: &Zonotope, factors: Vector) -> Gap {
        let point = part.at(&factors);
        let near = self.near.iter().map(|place| (place.gauge(&point), place.landing.key));
        let far = self.landings.all.iter().filter(|_| self.near.is_empty());
        let gauges = near.chain(far.map(|own| (own.gauge(&point), own.key)));
        let (gauge, landing) =
            gauges.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0));
        Gap { point, factors: Some(factors), gauge, landing }
    }
}
