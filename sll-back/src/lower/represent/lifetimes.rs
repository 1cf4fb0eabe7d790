//! The lifetimes in the Rust type of a representation, in the order in which they are written.

use std::cell::RefCell;

use super::{Function, Layout};
use crate::graph::Components;
use crate::hash::{Map, Set};
use crate::lang::{CtorId, DataKind, Opaque, Type, TypeId};
use crate::lean::{self, CollectVec};
use crate::lower::rep::{Rep, Sequence, arguments};
use crate::syntax::rust_type::Form;

/// Past this many, references to one type share a lifetime in all private enums.
const MOST_DISTINCT: usize = 12;
/// Where lifetimes are kept apart, up to this many also tell two fields of one private enum apart.
const MOST_APART: usize = 200;

/// A lifetime in the signature of a generated function.
#[derive(Clone, Copy, PartialEq)]
pub enum Region {
    Static,
    /// Stands for all the entry's generic parameters, which a thunk may hold.
    Generics,
    /// One of the entry's lifetime parameters.
    Declared(usize),
    /// One of the function's own.
    Own(usize),
}

/// The most general lifetimes that a function's signature can have.
#[derive(Clone, Default)]
pub struct Regions {
    /// How many it has of its own.
    pub count: usize,
    /// For all the parameters in a row. `None` is left out, as nothing borrows for it.
    pub params: Vec<Option<usize>>,
    pub result: Vec<usize>,
    /// The first of each pair outlives the second.
    pub bounds: Vec<(Region, Region)>,
}

/// A private enum has a lifetime for each reference in its fields, and in the enums that they hold.
pub struct Lifetimes {
    /// How many each private enum has.
    pub enums: Map<TypeId, usize>,
    /// For each of their fields, which of those it has.
    pub fields: Map<(CtorId, usize), Vec<usize>>,
    counts: RefCell<Map<TypeId, usize>>,
}

/// What has a lifetime.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    /// A thunk or a callback.
    Closure,
    /// A reference to this type, or the type itself.
    Type(TypeId),
    /// A reference that shares with no other.
    Single(usize),
    /// All the lifetimes of a private enum.
    Enum(TypeId),
}

impl Lifetimes {
    pub fn new(layout: &Layout, functions: &[Function]) -> Self {
        let (types, mut mentioned) = (&layout.types, Vec::new());
        for Function { code, .. } in functions {
            mentioned.extend(code.vars.iter().map(|var| var.ty).chain([code.result]));
        }
        let mut enums = Vec::from_iter(types.reachable(mentioned, &|_| true));
        enums.retain(|&ty| types.is_private(ty));
        lean::sort(&mut enums);
        let holders_of = |&ty: &TypeId| {
            let mut fields = Vec::new();
            for &ctor in types.symbols.ctors_of(ty) {
                for at in 0..types.symbols[ctor].fields.len() {
                    let (rep, mut found) = (layout.stored(&Rep::Plain(ty), ctor, at), Vec::new());
                    for_holders(layout, &rep, &mut |holder| found.push(holder));
                    fields.push(((ctor, at), found));
                }
            }
            fields
        };
        let mut holders = enums.iter().map(holders_of).collect_vec();
        let position = |holder: &Holder| match holder {
            Holder::Enum(ty) => enums.binary_search(ty).ok(),
            _ => None,
        };
        let inner = |fields: &Vec<(_, Vec<Holder>)>| {
            fields.iter().flat_map(|field| &field.1).filter_map(position).collect_vec()
        };
        // Enums that hold one another have the same lifetimes.
        let groups = Components::new(&holders.iter().map(inner).collect_vec());
        let keeps_apart = functions[0].code.keeps_lifetimes_apart;
        let (mut singles, mut fields) = (0, Map::default());
        let mut lifetimes = vec![Vec::new(); groups.members.len()];
        for (group, members) in groups.members.iter().enumerate() {
            let mut own = Set::default();
            for &member in members {
                for (_, found) in &mut holders[member] {
                    for holder in std::mem::take(found) {
                        let (parts, most) = match position(&holder).map(|at| groups.of[at]) {
                            Some(inner) if inner == group => {
                                found.push(holder);
                                continue;
                            }
                            Some(inner) => {
                                (&lifetimes[inner][..], if keeps_apart { MOST_APART } else { 0 })
                            }
                            None if holder == Holder::Closure => (&[holder][..], 0),
                            None => (
                                &[holder][..],
                                if keeps_apart { usize::MAX } else { MOST_DISTINCT },
                            ),
                        };
                        for &part in parts {
                            let is_single = singles < most;
                            singles += usize::from(is_single);
                            let part = if is_single { Holder::Single(singles) } else { part };
                            found.push(part);
                            own.insert(part);
                        }
                    }
                }
            }
            let own = own.iter().copied().collect_vec();
            for (field, found) in members.iter().flat_map(|&member| &holders[member]) {
                let places = |holder: &Holder| {
                    own.iter().position(|each| each == holder).map_or(0..own.len(), |at| at..at + 1)
                };
                fields.insert(*field, found.iter().flat_map(places).collect_vec());
            }
            lifetimes[group] = own;
        }
        let count = |(&ty, &group): (&TypeId, &usize)| (ty, lifetimes[group].len());
        let enums = enums.iter().zip(&groups.of).map(count).collect();
        Self { enums, fields, counts: RefCell::default() }
    }

    pub fn count(&self, layout: &Layout, rep: &Rep) -> usize {
        let own = match rep {
            Rep::Plain(ty) => *self.counts.borrow_mut().entry(*ty).or_insert_with(|| {
                let mut count = 0;
                for_holders(layout, rep, &mut |holder| {
                    count += if let Holder::Enum(ty) = holder { self.enums[&ty] } else { 1 };
                });
                count
            }),
            _ => usize::from(rep.has_lifetime()),
        };
        rep.children().iter().fold(own, |count, child| count + self.count(layout, child))
    }
}

fn for_holders(layout: &Layout, rep: &Rep, visit: &mut dyn FnMut(Holder)) {
    let types = &layout.types;
    match rep {
        Rep::Callback(..) | Rep::Sequence(Sequence::Iterator, ..) => visit(Holder::Closure),
        Rep::Plain(ty) if types.is_private(*ty) => visit(Holder::Enum(*ty)),
        Rep::Plain(ty) if matches!(types.symbols[*ty], Type::Thunk(_)) => {
            visit(Holder::Closure);
            for_holders(layout, &layout.thunk_value(*ty), visit);
        }
        Rep::Plain(ty) => {
            let (count, args) = layout.generics(*ty);
            (0..count).for_each(|_| visit(Holder::Type(*ty)));
            args.iter().for_each(|&arg| for_holders(layout, &types.plain(arg), visit));
        }
        _ if rep.is_reference() => visit(Holder::Type(rep.ty())),
        _ => {}
    }
    rep.children().iter().for_each(|child| for_holders(layout, child, visit));
}

impl Layout<'_> {
    /// How many lifetimes a user's type takes, and the type arguments whose lifetimes follow those.
    pub(super) fn generics(&self, ty: TypeId) -> (usize, &[TypeId]) {
        let (symbols, declarations) =
            (self.types.symbols, &self.types.block.interface.declarations);
        let count = match (self.types.kind(ty), symbols.opaque(ty)) {
            (_, Some(Opaque::Named { template, .. })) if template.form == Form::Function => {
                return (template.lifetimes, &[]);
            }
            (_, Some(Opaque::Named { template, .. })) => template.lifetimes,
            (Some(DataKind::Declared(index)), _)
            | (_, Some(&Opaque::Partial { declaration: index, .. })) => {
                declarations[index as usize].generics.lifetimes().count()
            }
            _ => 0,
        };
        (count, arguments(symbols, ty))
    }
}
