//! What one pass hands to the next: the generalizations that it needed, and the rules that gave too
//! much code.

use super::facts::Config;
use crate::hash::Map;
use crate::lang::FunId;
use crate::search::embed::Embedding;
use crate::search::graph::{Name, Why};
use crate::search::rules::Extent;

/// A new point of the program counts as this many configurations.
const POINT_WEIGHT: u32 = 8;
/// With less data than this in the source, data is not what makes a graph large.
const MUCH_DATA: u32 = 64;

/// How the configurations that stop in some rule are treated. Each level gives up more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Caution {
    /// Numbers that steer driving are kept, and some growth is tolerated.
    Bold,
    /// Numbers that vary are generalized, and any growth blows the whistle.
    Wary,
    /// All data is generalized. Calls still fuse.
    NoData,
    /// The rule is driven apart from its context and from its arguments.
    Alone,
    /// The source functions are called.
    Source,
}

/// The pattern that a point of the program turned out to need.
pub struct Lesson {
    pub pattern: Config,
    pub why: Why,
}

pub struct Experience {
    extent: Extent,
    least_caution: Caution,
    caution: Map<Name, Caution>,
    /// This pass's configurations by redex, since its rule was last demoted.
    by_redex: Map<FunId, u32>,
    /// This pass's configurations by rule.
    by_family: Map<Name, u32>,
    /// By skeleton, and then by signature.
    pub lessons: Map<u64, Map<u64, Lesson>>,
    pub embedding: Embedding,
    /// Whether another pass would differ.
    pub has_news: bool,
}

impl Experience {
    pub fn new(extent: Extent, least_caution: Caution) -> Self {
        let (caution, by_redex, by_family, lessons, embedding) = Default::default();
        Self {
            extent,
            least_caution,
            caution,
            by_redex,
            by_family,
            lessons,
            embedding,
            has_news: false,
        }
    }

    /// For the bold passes that follow a wary one. Without data to specialize on, a rule that gave
    /// too much code then would give no less now.
    pub fn emboldened(self) -> Self {
        let caution = if self.extent.data == 0 { self.caution } else { Map::default() };
        Self { caution, embedding: self.embedding, ..Self::new(self.extent, Caution::Bold) }
    }

    pub fn start_pass(&mut self) {
        self.by_redex.clear();
        self.by_family.clear();
        self.has_news = false;
    }

    pub fn caution(&self, family: Name) -> Caution {
        self.caution.get(&family).copied().unwrap_or(self.least_caution)
    }

    pub fn was_demoted(&self) -> bool {
        !self.caution.is_empty()
    }

    /// Bounds the configurations of each redex, which is what makes a pass end.
    pub fn count(&mut self, redex: FunId, family: Name, is_new_point: bool) {
        let Extent { nodes, data } = self.extent;
        let most_points = data.saturating_mul(3).saturating_add(32 + nodes / 4).min(1_000);
        *self.by_family.entry(family).or_default() += 1;
        let tally = self.by_redex.entry(redex).or_default();
        *tally += if is_new_point { POINT_WEIGHT } else { 1 };
        if *tally > most_points * POINT_WEIGHT {
            self.by_redex.clear();
            self.demote(family);
        }
    }

    /// The most nodes that a pass may have. Its code could not meet the size limit with more.
    pub fn most_nodes(&self) -> u32 {
        let Extent { nodes, data } = self.extent;
        let unrolled = data.min(3_000) * if self.least_caution == Caution::Bold { 32 } else { 2 };
        nodes.saturating_sub(data).saturating_mul(6).saturating_add(1_000 + unrolled)
    }

    /// After a pass that had too many nodes, demotes the rules that had the most of them, and says
    /// whether to try again. A wary pass is not worth that if a bold one may specialize instead.
    pub fn demote_busiest(&mut self) -> bool {
        let most = self.by_family.values().copied().max().unwrap_or(0);
        for (family, count) in std::mem::take(&mut self.by_family) {
            if count >= most.div_ceil(3) {
                self.demote(family);
            }
        }
        self.least_caution == Caution::Bold || self.extent.data == 0
    }

    fn demote(&mut self, family: Name) {
        let next = match self.caution(family) {
            Caution::Bold => Caution::Wary,
            Caution::Wary if self.extent.data >= MUCH_DATA => Caution::NoData,
            Caution::Wary | Caution::NoData => Caution::Alone,
            Caution::Alone | Caution::Source => Caution::Source,
        };
        self.caution.insert(family, next);
        self.has_news = true;
    }
}
