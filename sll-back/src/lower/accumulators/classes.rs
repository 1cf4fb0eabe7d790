//! Unification of the values that meet in a variable or a field, and so must be held alike.

use std::mem::take;

use crate::graph::reachable;
use crate::lang::CtorId;
use crate::lean::CollectVec;

id!(Class);

#[derive(Default)]
struct Members {
    /// The class that took these over.
    leader: Option<Class>,
    /// Only the fields that are built or matched.
    fields: Vec<((CtorId, usize), Class)>,
    /// They cannot be arrays that are held backwards, and nor can any list in them.
    is_fixed: bool,
    /// They are lists that are taken apart or added to, which suits cells.
    is_linked: bool,
}

#[derive(Default)]
pub struct Classes {
    members: Vec<Members>,
    /// The operand and the result of each reversal.
    reversals: Vec<(Class, Class)>,
    /// Empty until they are chosen.
    is_array: Vec<bool>,
}

impl Classes {
    pub fn add(&mut self) -> Class {
        self.members.push(Members::default());
        Class::new(self.members.len() - 1)
    }

    fn leader(&mut self, class: Class) -> usize {
        let mut leader = class;
        while let Some(next) = self.members[leader.index()].leader {
            leader = next;
        }
        self.members[class.index()].leader = (leader != class).then_some(leader);
        leader.index()
    }

    fn of(&mut self, class: Class) -> &mut Members {
        let leader = self.leader(class);
        &mut self.members[leader]
    }

    pub fn field(&mut self, whole: Class, key: (CtorId, usize)) -> Class {
        let known = self.of(whole).fields.iter().find(|field| field.0 == key).map(|field| field.1);
        known.unwrap_or_else(|| {
            let field = self.add();
            self.of(whole).fields.push((key, field));
            field
        })
    }

    pub fn unify(&mut self, a: Class, b: Class) {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.leader(a), self.leader(b));
            if a == b {
                continue;
            }
            // The older one leads, which keeps the chains short.
            let (leader, other) = (Class::new(a.min(b)), take(&mut self.members[a.max(b)]));
            self.members[a.max(b)].leader = Some(leader);
            self.of(leader).is_fixed |= other.is_fixed;
            self.of(leader).is_linked |= other.is_linked;
            for (key, field) in other.fields {
                pending.push((self.field(leader, key), field));
            }
        }
    }

    pub fn fix(&mut self, class: Class) {
        self.of(class).is_fixed = true;
    }

    pub fn link(&mut self, class: Class) {
        self.of(class).is_linked = true;
    }

    pub fn reverse(&mut self, list: Class, result: Class) {
        self.link(list);
        self.reversals.push((list, result));
    }

    /// Decides which are arrays, and tells whether any is.
    pub fn choose(&mut self) -> bool {
        let mut fields = Vec::new();
        for index in 0..self.members.len() {
            let own = self.members[index].fields.clone();
            fields.push(own.into_iter().map(|field| self.leader(field.1)).collect_vec());
        }
        let fixed = (0..fields.len()).filter(|&index| self.members[index].is_fixed).collect_vec();
        let mut is_fixed = reachable(&fields, fixed);
        let mut is_reversed = vec![false; fields.len()];
        for (list, result) in take(&mut self.reversals) {
            let list = self.leader(list);
            is_reversed[list] = true;
            is_fixed[list] |= self.of(result).is_linked;
        }
        self.is_array = (0..fields.len()).map(|at| is_reversed[at] && !is_fixed[at]).collect_vec();
        self.is_array.contains(&true)
    }

    pub fn is_array(&mut self, class: Class) -> bool {
        let leader = self.leader(class);
        self.is_array.get(leader) == Some(&true)
    }
}
