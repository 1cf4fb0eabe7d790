//! Whether to drive on from a configuration, or to generalize it.
//!
//! A generalization is made downward, where the need shows. It is also kept as a lesson about the
//! earlier configuration, so that the next pass makes it upward and no loop is left peeled.

use super::driver::{Driver, Run};
use super::facts::Config;
use super::generalize::{Generalization, Generalizer};
use crate::hash::{Map, mix};
use crate::lang::FunId;
use crate::search::embed::{Embedding, Leaves};
use crate::search::graph::Why;
use crate::search::shape::LEAST_DATA;

/// How often a configuration that holds a constant may grow before the whistle blows. An
/// interpreter's environment grows as the variables of a loop are first assigned, and then stops.
const TOLERATED_GROWTH: usize = 3;
/// How many ancestors with the same redex are compared.
const MOST_ANCESTORS: usize = 64;
/// A context may be this many calls deep, and deeper by the size of the source's constants.
const DEEPEST_CONTEXT: usize = 32;
/// A new point of the program counts as this many configurations.
const POINT_WEIGHT: u32 = 8;

/// How configurations with some redex are treated. One that gives too many moves down a level.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Caution {
    /// Numbers that steer driving are kept, and some growth is tolerated.
    Bold,
    /// Numbers that vary are generalized, and any growth blows the whistle.
    Wary,
    /// All data is generalized.
    General,
    /// The source functions are called.
    Source,
}

/// What one pass hands to the next.
pub struct Experience {
    least_caution: Caution,
    caution: Map<FunId, Caution>,
    /// For a point of the program, the pattern that it turned out to need.
    lessons: Map<u64, (Config, Why)>,
    embedding: Embedding,
    /// Whether another pass would differ.
    pub has_news: bool,
}

impl Experience {
    pub fn new(least_caution: Caution) -> Self {
        let (caution, lessons, embedding) = Default::default();
        Self { least_caution, caution, lessons, embedding, has_news: false }
    }

    pub fn was_demoted(&self) -> bool {
        !self.caution.is_empty()
    }
}

pub enum Verdict {
    Drive,
    Generalize(Generalization, Why),
    CallSource,
}

/// A configuration that was driven on from.
struct Point {
    config: Config,
    redex: FunId,
    depth: usize,
    signature: u64,
    /// Equal for configurations that differ only in numbers that do not matter.
    key: u64,
    /// The branches of one computation, which may join again, are one region.
    region: u32,
    is_ancestor: bool,
}

#[derive(Default)]
pub struct Whistle {
    points: Vec<Point>,
    by_key: Map<u64, Vec<usize>>,
    ancestors: Map<FunId, Vec<usize>>,
    path: Vec<usize>,
    tally: Map<FunId, u32>,
}

impl Whistle {
    /// After [`Verdict::Drive`], the configuration is an ancestor until [`Self::leave`].
    pub fn judge(
        &mut self,
        driver: &mut Driver,
        experience: &mut Experience,
        run: &Run,
        region: u32,
    ) -> Verdict {
        let config = &run.output;
        let redex = driver.function_at(config.term, &run.spine);
        let caution = experience.caution.get(&redex).copied().unwrap_or(experience.least_caution);
        if caution == Caution::Source {
            return Verdict::CallSource;
        }
        if run.spine.len() > DEEPEST_CONTEXT + driver.machine.extent.data as usize / 2 {
            let half = &run.spine[..run.spine.len() / 2];
            return Verdict::Generalize(generalizer(driver).split(config, half), Why::Growth);
        }
        let signature = if caution == Caution::Bold { driver.signature(run) } else { 0 };
        let key = mix(driver.machine.algebra.shape(config.term).skeleton, signature);
        let here = Point {
            config: config.clone(),
            redex,
            depth: run.spine.len(),
            signature,
            key,
            region,
            is_ancestor: true,
        };
        self.count(driver, experience, &here, caution);

        let generalized = Self::as_cautioned(driver, &here, caution)
            .or_else(|| Self::as_learnt(driver, experience, &here))
            .or_else(|| self.as_before(driver, experience, &here, caution))
            .or_else(|| self.against_growth(driver, experience, &here, &run.spine, caution));
        if let Some((generalization, why)) = generalized {
            return Verdict::Generalize(generalization, why);
        }
        let index = self.points.len();
        self.by_key.entry(key).or_default().push(index);
        self.ancestors.entry(redex).or_default().push(index);
        self.path.push(index);
        self.points.push(here);
        Verdict::Drive
    }

    pub fn leave(&mut self) {
        if let Some(index) = self.path.pop() {
            self.points[index].is_ancestor = false;
            self.ancestors.get_mut(&self.points[index].redex).and_then(Vec::pop);
        }
    }

    /// Bounds the configurations of each redex, which is what makes a pass end.
    fn count(
        &mut self,
        driver: &Driver,
        experience: &mut Experience,
        here: &Point,
        caution: Caution,
    ) {
        let extent = driver.machine.extent;
        let most_points =
            (32 + extent.data.saturating_mul(3).saturating_add(extent.nodes / 4)).min(1_000);
        let tally = self.tally.entry(here.redex).or_default();
        *tally += if self.by_key.contains_key(&here.key) { 1 } else { POINT_WEIGHT };
        if *tally > most_points * POINT_WEIGHT {
            *tally = 0;
            let next = match caution {
                Caution::Bold => Caution::Wary,
                Caution::Wary => Caution::General,
                Caution::General | Caution::Source => Caution::Source,
            };
            experience.caution.insert(here.redex, next);
            experience.has_news = true;
        }
    }

    fn as_cautioned(
        driver: &mut Driver,
        here: &Point,
        caution: Caution,
    ) -> Option<(Generalization, Why)> {
        let general =
            (caution == Caution::General).then(|| generalizer(driver).data(&here.config))?;
        general.forgets(&here.config).then_some((general, Why::Growth))
    }

    fn as_learnt(
        driver: &mut Driver,
        experience: &Experience,
        here: &Point,
    ) -> Option<(Generalization, Why)> {
        let (pattern, why) = experience.lessons.get(&here.key)?;
        let general = generalizer(driver).like(pattern, &here.config);
        general.forgets(&here.config).then_some((general, *why))
    }

    /// The same point was reached before, round a loop or by another branch.
    fn as_before(
        &self,
        driver: &mut Driver,
        experience: &mut Experience,
        here: &Point,
        caution: Caution,
    ) -> Option<(Generalization, Why)> {
        let alike = self.by_key.get(&here.key)?.iter().rev().map(|&index| &self.points[index]);
        for earlier in alike
            .filter(|point| point.is_ancestor || point.region == here.region)
            .take(MOST_ANCESTORS)
        {
            let general = generalizer(driver).common(&earlier.config, &here.config);
            if !general.mixes_originals || caution > Caution::Bold {
                learn(driver, experience, earlier, &general.body, Why::Varying);
                return general.forgets(&here.config).then_some((general, Why::Varying));
            }
        }
        None
    }

    fn against_growth(
        &self,
        driver: &mut Driver,
        experience: &mut Experience,
        here: &Point,
        spine: &[usize],
        caution: Caution,
    ) -> Option<(Generalization, Why)> {
        let term = here.config.term;
        let ancestors = self
            .ancestors
            .get(&here.redex)?
            .iter()
            .rev()
            .take(MOST_ANCESTORS)
            .map(|&index| &self.points[index]);
        let algebra = &mut *driver.machine.algebra;
        let shape = *algebra.shape(term);
        let mut tolerance = if caution == Caution::Bold && shape.largest_closed >= LEAST_DATA {
            TOLERATED_GROWTH
        } else {
            0
        };
        let mut nearest = None;
        for ancestor in ancestors.clone() {
            let upper = ancestor.config.term;
            algebra.work += 1;
            if algebra.shape(upper).skeleton == shape.skeleton || ancestor.depth > here.depth {
                continue;
            }
            let leaves = if ancestor.signature == here.signature {
                Leaves::AnyNumber
            } else {
                Leaves::Exact
            };
            let mut contexts = 0..=here.depth - ancestor.depth;
            let Some(context) = contexts.find(|&depth| {
                let inner = algebra.at(term, &spine[..depth]);
                experience.embedding.couples(algebra, leaves, upper, inner)
            }) else {
                continue;
            };
            if context > 0 {
                return Some((
                    generalizer(driver).split(&here.config, &spine[..context]),
                    Why::Whistle,
                ));
            }
            let nearest = *nearest.get_or_insert(ancestor);
            if tolerance > 0 && ancestor.depth == here.depth {
                tolerance -= 1;
                continue;
            }
            let general = generalizer(driver).common(&nearest.config, &here.config);
            for ancestor in ancestors {
                if driver
                    .machine
                    .algebra
                    .instance(general.body.term, ancestor.config.term)
                    .is_some()
                {
                    learn(driver, experience, ancestor, &general.body, Why::Whistle);
                }
            }
            return general.forgets(&here.config).then_some((general, Why::Whistle));
        }
        None
    }
}

pub fn generalizer<'a>(driver: &'a mut Driver) -> Generalizer<'a> {
    Generalizer::new(driver.machine.algebra, driver.machine.rules)
}

/// Notes that `point` should have been as general as `pattern`.
fn learn(
    driver: &mut Driver,
    experience: &mut Experience,
    point: &Point,
    pattern: &Config,
    why: Why,
) {
    let mut general = generalizer(driver).like(pattern, &point.config);
    if !general.forgets(&point.config) {
        return;
    }
    let mut why = why;
    if let Some((known, known_why)) = experience.lessons.get(&point.key) {
        general = generalizer(driver).like(known, &general.body);
        why = if *known_why == Why::Whistle { Why::Whistle } else { why };
    }
    experience.lessons.insert(point.key, (general.body, why));
    experience.has_news = true;
}
