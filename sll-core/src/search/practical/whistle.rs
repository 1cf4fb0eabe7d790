//! Whether to drive on from a configuration, or to generalize it.
//!
//! A generalization is made downward, where the need shows. It is also kept as a lesson about the
//! earlier configurations, so that the next pass makes it upward and no loop is left peeled.

use std::rc::Rc;

use super::driver::{Driver, Run};
use super::experience::{Caution, Experience, Lesson};
use super::facts::Config;
use super::generalize::{Generalization, Generalizer};
use crate::hash::Map;
use crate::lang::FunId;
use crate::search::embed::Leaves;
use crate::search::graph::Why;
use crate::search::shape::{HOLE, LEAST_DATA};

/// How often a configuration that holds a constant may grow before the whistle blows. An
/// interpreter's environment grows as the variables of a loop are first assigned, and then stops.
const TOLERATED_GROWTH: usize = 3;
/// How many earlier configurations one is compared with.
const MOST_COMPARED: usize = 64;
/// A context may be this many calls deep, and deeper by the size of the source's constants.
const DEEPEST_CONTEXT: usize = 32;

pub enum Verdict {
    Drive,
    Generalize(Generalization, Why),
    CallSource,
}

/// A configuration that is judged, or was driven on from.
struct Point {
    run: Rc<Run>,
    redex: FunId,
    skeleton: u64,
    caution: Caution,
    /// The branches of one computation, which may join again, are one region.
    region: u32,
    is_ancestor: bool,
}

impl Point {
    fn config(&self) -> &Config {
        &self.run.output
    }

    /// Points with one skeleton and one signature differ only in numbers that do not matter.
    fn signature(&self, driver: &mut Driver) -> u64 {
        if self.caution == Caution::Bold { driver.signature(&self.run) } else { 0 }
    }
}

#[derive(Default)]
pub struct Whistle {
    points: Vec<Point>,
    by_skeleton: Map<u64, Vec<usize>>,
    ancestors: Map<FunId, Vec<usize>>,
    path: Vec<usize>,
}

type Proposal = Option<(Generalization, Why)>;

impl Whistle {
    /// After [`Verdict::Drive`], the configuration is an ancestor until [`Self::leave`].
    pub fn judge(
        &mut self,
        driver: &mut Driver,
        experience: &mut Experience,
        run: &Rc<Run>,
        region: u32,
    ) -> Verdict {
        let config = &run.output;
        let redex = driver.function_at(config.term, &run.spine);
        let family = driver.machine.rules.get(redex).family;
        let caution = experience.caution(family);
        if caution == Caution::Source || driver.is_refuted(run) {
            return Verdict::CallSource;
        }
        if run.spine.len() > DEEPEST_CONTEXT + driver.machine.extent.data as usize / 2 {
            let half = &run.spine[..run.spine.len() / 2];
            return Verdict::Generalize(generalizer(driver).split(config, half), Why::Growth);
        }
        let skeleton = driver.machine.algebra.shape(config.term).skeleton;
        let here =
            Point { run: Rc::clone(run), redex, skeleton, caution, region, is_ancestor: true };
        let alike = self.alike(driver, &here);
        experience.count(redex, family, alike.is_empty());

        let proposal = as_cautioned(driver, &here)
            .or_else(|| as_learnt(driver, experience, &here))
            .or_else(|| self.as_before(driver, experience, &here, alike))
            .or_else(|| self.against_growth(driver, experience, &here));
        if let Some((generalization, why)) = proposal {
            return Verdict::Generalize(generalization, why);
        }
        let index = self.points.len();
        self.by_skeleton.entry(skeleton).or_default().push(index);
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

    /// The earlier visits to the same point of the program, latest first.
    fn alike(&self, driver: &mut Driver, here: &Point) -> Vec<&Point> {
        let Some(indices) = self.by_skeleton.get(&here.skeleton) else { return Vec::new() };
        driver.machine.algebra.work += indices.len() as u64 / 2;
        let signature = here.signature(driver);
        let points = indices.iter().rev().map(|&index| &self.points[index]);
        points.filter(|point| point.signature(driver) == signature).collect()
    }

    /// The nearest ancestors with the same redex.
    fn ancestors_of(&self, here: &Point) -> impl Iterator<Item = &Point> {
        let indices = self.ancestors.get(&here.redex).into_iter().flatten();
        indices.rev().take(MOST_COMPARED).map(|&index| &self.points[index])
    }

    /// The same point was reached before, round a loop or by another branch.
    fn as_before(
        &self,
        driver: &mut Driver,
        experience: &mut Experience,
        here: &Point,
        alike: Vec<&Point>,
    ) -> Proposal {
        let related =
            alike.into_iter().filter(|point| point.is_ancestor || point.region == here.region);
        for earlier in related.take(MOST_COMPARED) {
            let general = generalizer(driver).common(earlier.config(), here.config());
            if general.mixes_originals && here.caution == Caution::Bold {
                continue;
            }
            learn(driver, experience, earlier, &general.body, Why::Varying);
            if earlier.is_ancestor {
                self.teach_ancestors(driver, experience, here, &general.body, Why::Varying);
            }
            return general.forgets(here.config()).then_some((general, Why::Varying));
        }
        None
    }

    fn against_growth(
        &self,
        driver: &mut Driver,
        experience: &mut Experience,
        here: &Point,
    ) -> Proposal {
        let (config, spine) = (here.config(), &here.run.spine);
        // This only takes apart what the split before it returned.
        if driver.machine.algebra.packers.iter().any(|&(packer, _)| packer == here.redex) {
            return None;
        }
        let holds_data = driver.machine.algebra.shape(config.term).largest_closed >= LEAST_DATA;
        let is_interpreting = here.caution == Caution::Bold && holds_data;
        let mut embedded = Vec::new();
        for ancestor in self.ancestors_of(here) {
            let Some(context) = grown_from(driver, experience, ancestor, here) else { continue };
            let is_deeper = ancestor.run.spine.len() < spine.len();
            if is_deeper
                && is_interpreting
                && let Some(split) = driver.machine.split_keeping_shape(config, spine)
            {
                return Some((split, Why::Whistle));
            }
            if context > 0 {
                return Some((generalizer(driver).split(config, &spine[..context]), Why::Whistle));
            }
            embedded.push(ancestor);
            if is_deeper || !is_interpreting || embedded.len() > TOLERATED_GROWTH {
                let general = covering_growth(driver, config, &embedded);
                self.teach_ancestors(driver, experience, here, &general.body, Why::Whistle);
                return general.forgets(config).then_some((general, Why::Whistle));
            }
        }
        None
    }

    /// The ancestors that `pattern` covers were the first rounds of its loop.
    fn teach_ancestors(
        &self,
        driver: &mut Driver,
        experience: &mut Experience,
        here: &Point,
        pattern: &Config,
        why: Why,
    ) {
        for ancestor in self.ancestors_of(here) {
            if driver.machine.algebra.instance(pattern.term, ancestor.config().term).is_some() {
                learn(driver, experience, ancestor, pattern, why);
            }
        }
    }
}

pub fn generalizer<'a>(driver: &'a mut Driver) -> Generalizer<'a> {
    Generalizer::new(driver.machine.algebra, driver.machine.rules)
}

/// How deep a context lies around the part of `here` that `ancestor` is embedded in, if it is.
fn grown_from(
    driver: &mut Driver,
    experience: &mut Experience,
    ancestor: &Point,
    here: &Point,
) -> Option<usize> {
    let algebra = &mut *driver.machine.algebra;
    algebra.work += 1;
    let (upper, lower, spine) = (ancestor.config().term, here.config().term, &here.run.spine);
    let deepest = spine
        .len()
        .checked_sub(ancestor.run.spine.len())
        .filter(|_| ancestor.skeleton != here.skeleton)?;
    let redexes = (algebra.at(upper, &ancestor.run.spine), algebra.at(lower, spine));
    if !experience.embedding.couples(algebra, Leaves::AnyNumber, redexes.0, redexes.1) {
        return None;
    }
    let mut couples = |leaves, context: usize| {
        let inner = algebra.at(lower, &spine[..context]);
        experience.embedding.couples(algebra, leaves, upper, inner)
    };
    let context = (0..=deepest).find(|&context| couples(Leaves::AnyNumber, context))?;
    // With other numbers it may be at another place in the source's data.
    let is_same_place = driver.machine.extent.data == 0
        || couples(Leaves::Exact, context)
        || ancestor.signature(driver) == here.signature(driver);
    is_same_place.then_some(context)
}

/// Generalizes `config` against the nearest of `ancestors`. What is growing there is generalized as
/// far back as it grew, but what has stopped growing is kept.
fn covering_growth(driver: &mut Driver, config: &Config, ancestors: &[&Point]) -> Generalization {
    let mut general = generalizer(driver).common(ancestors[0].config(), config);
    for ancestor in &ancestors[1..] {
        let wider = generalizer(driver).common(ancestor.config(), &general.body);
        let algebra = &mut *driver.machine.algebra;
        let structures = |of: &Generalization| {
            Vec::from_iter(
                of.bindings
                    .iter()
                    .copied()
                    .filter(|&(_, term)| algebra.shape(term).skeleton != HOLE),
            )
        };
        let (growing, lost) = (structures(&general), structures(&wider));
        let grows = |var: &u32| growing.iter().any(|(binder, _)| binder.var == *var);
        if lost.iter().all(|&(_, term)| algebra.free_vars(term).iter().any(grows)) {
            general = generalizer(driver).like(&wider.body, config);
        }
    }
    general
}

fn as_cautioned(driver: &mut Driver, here: &Point) -> Proposal {
    let (config, spine) = (here.config(), &here.run.spine);
    let general = match here.caution {
        Caution::NoData => generalizer(driver).data(config),
        Caution::Alone if spine.is_empty() => generalizer(driver).arguments(config),
        Caution::Alone => generalizer(driver).split(config, spine),
        _ => return None,
    };
    general.forgets(config).then_some((general, Why::Growth))
}

fn as_learnt(driver: &mut Driver, experience: &Experience, here: &Point) -> Proposal {
    let Lesson { pattern, why } =
        experience.lessons.get(&here.skeleton)?.get(&here.signature(driver))?;
    let general = generalizer(driver).like(pattern, here.config());
    general.forgets(here.config()).then_some((general, *why))
}

/// Notes that `point` should have been as general as `pattern`.
fn learn(
    driver: &mut Driver,
    experience: &mut Experience,
    point: &Point,
    pattern: &Config,
    mut why: Why,
) {
    let mut general = generalizer(driver).like(pattern, point.config());
    if !general.forgets(point.config()) {
        return;
    }
    let (lessons, signature) =
        (experience.lessons.entry(point.skeleton).or_default(), point.signature(driver));
    if let Some(known) = lessons.get(&signature) {
        general = generalizer(driver).like(&known.pattern, &general.body);
        why = if known.why == Why::Whistle { Why::Whistle } else { why };
    }
    lessons.insert(signature, Lesson { pattern: general.body, why });
    experience.has_news = true;
}
