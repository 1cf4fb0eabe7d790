//! The statements and locals that are being written, and the memory that is free to be reused.

use crate::lang::{Pointer, TypeId};
use crate::lower::findings::{Allocation, FindingKind, Findings};
use crate::lower::rep::Rep;
use crate::lower::represent::Layout;
use crate::lower::rust::{Builtin, Exp, Head, Local, LocalInfo, Pat, Stmt};
use crate::lower::ssa::Origin;
use crate::lower::types::{Cloning, Types};

/// A reuse token, or an emptied `Box`.
#[derive(Clone, PartialEq)]
pub struct Spare {
    pub local: Local,
    /// The pointer that it was.
    pub rep: Rep,
}

impl Spare {
    pub fn is_token(&self) -> bool {
        matches!(self.rep, Rep::Pointer(Pointer::Ref, _))
    }
}

pub struct Writer<'a> {
    pub layout: &'a Layout<'a>,
    pub types: &'a Types<'a>,
    findings: &'a mut Findings,
    /// Of the block that is being written.
    pub origin: Origin,
    pub locals: Vec<LocalInfo>,
    pub stmts: Vec<Stmt>,
    pub spares: Vec<Spare>,
}

impl<'a> Writer<'a> {
    pub fn new(layout: &'a Layout<'a>, findings: &'a mut Findings, origin: Origin) -> Self {
        let (locals, stmts, spares) = (Vec::new(), Vec::new(), Vec::new());
        Self { layout, types: &layout.types, findings, origin, locals, stmts, spares }
    }

    pub fn local(&mut self, hint: &str, is_copy: bool) -> Local {
        self.locals.push(LocalInfo {
            hint: hint.to_owned(),
            is_mutable: false,
            is_copy,
            borrows: false,
        });
        Local::new(self.locals.len() - 1)
    }

    /// A local that refers into another.
    pub fn reference(&mut self, hint: &str) -> Local {
        let local = self.local(hint, true);
        self.locals[local.index()].borrows = true;
        local
    }

    /// The value of a local, for the last time.
    pub fn last_use(&self, local: Local) -> Exp {
        if self.locals[local.index()].is_copy { Exp::Local(local) } else { Exp::Move(local) }
    }

    pub fn mutate(&mut self, local: Local) -> Exp {
        self.locals[local.index()].is_mutable = true;
        Exp::Local(local).under(Head::BorrowMut)
    }

    pub fn assign(&mut self, local: Local, value: Exp) {
        self.locals[local.index()].is_mutable = true;
        self.run(value.under(Head::Assign(vec![local])));
    }

    pub fn run(&mut self, exp: Exp) {
        self.stmts.push(Stmt::Do(exp));
    }

    /// A local that has the value: a new one, unless the value is just a local.
    pub fn bind(&mut self, hint: &str, rep: &Rep, value: Exp) -> Local {
        value.local().unwrap_or_else(|| self.bind_anew(hint, rep, value))
    }

    pub fn bind_anew(&mut self, hint: &str, rep: &Rep, value: Exp) -> Local {
        let local = self.local(hint, self.types.is_copy(rep));
        self.stmts.push(Stmt::Let(Pat::Bind(local), vec![rep.clone()], value));
        local
    }

    /// Writes code that runs later, or not at all, and so neither uses nor leaves any spares.
    pub fn apart(&mut self, write: &mut dyn FnMut(&mut Self) -> Exp) -> Exp {
        let spares = std::mem::take(&mut self.spares);
        let exp = write(self);
        self.spares = spares;
        exp
    }

    /// A new pointer like `rep`, in spare memory if there is any.
    pub fn allocate(&mut self, value: Exp, rep: &Rep) -> Exp {
        let Rep::Pointer(pointer, inner) = rep else { unreachable!("only a pointer is allocated") };
        if *pointer == Pointer::Ref && self.types.is_node(inner) {
            return self.in_cell([Builtin::NewCell, Builtin::ReuseCell], inner.ty(), vec![value]);
        }
        if let Some(at) = self.spares.iter().position(|spare| spare.rep == *rep) {
            let local = self.spares.remove(at).local;
            self.locals[local.index()].is_mutable = true;
            return Exp::Apply(Head::Rebox, vec![value, Exp::Move(local)]);
        }
        self.allocates(Allocation::Cell, rep.ty());
        Builtin::New(*pointer).on(value)
    }

    /// Applies the first builtin, or the second to a reuse token.
    pub fn in_cell(&mut self, [new, reuse]: [Builtin; 2], ty: TypeId, mut args: Vec<Exp>) -> Exp {
        self.allocates(Allocation::Cell, ty);
        let Some(at) =
            self.spares.iter().rposition(|spare| spare.is_token() && spare.rep.ty() == ty)
        else {
            return new.of(args);
        };
        args.insert(0, Exp::Move(self.spares.remove(at).local));
        reuse.of(args)
    }

    pub fn note(&mut self, kind: FindingKind) {
        self.findings.note(self.types.symbols, self.origin, kind);
    }

    pub fn allocates(&mut self, allocation: Allocation, ty: TypeId) {
        self.note(FindingKind::Allocation(allocation, ty));
    }

    /// Has the private enums in `rep` implement `Clone`.
    pub fn needs_clone(&mut self, rep: &Rep) {
        self.findings.cloned.insert(rep.ty());
        self.findings.shared.insert(rep.ty());
    }

    /// Notes that a value is taken from a cell or a thunk, and so is cloned if that is shared.
    /// `holder` is the thunk's type, or else the value's. Says whether it is known not to be shared.
    pub fn may_take(&mut self, rep: &Rep, holder: TypeId) -> bool {
        let is_own =
            holder != rep.ty() || self.types.is_private(holder) || self.types.is_linked(rep);
        if !is_own {
            self.may_clone(rep);
            return false;
        }
        self.findings.cloned.insert(rep.ty());
        let is_unique = self.layout.unique.contains(&holder);
        if !is_unique && self.is_deep(rep, &mut Vec::new()) {
            self.findings.taken.insert(holder);
            self.allocates(Allocation::Clone, rep.ty());
        }
        is_unique
    }

    /// The second builtin for a cell of a list that is never shared, and else the first.
    pub fn opener(&mut self, value: &Rep, [usual, sole]: [Builtin; 2]) -> Builtin {
        if self.may_take(value, value.ty()) && self.types.is_linked(value) { sole } else { usual }
    }

    /// Notes that a value held as `rep` may be cloned.
    pub fn may_clone(&mut self, rep: &Rep) {
        self.needs_clone(rep);
        if self.is_deep(rep, &mut Vec::new()) {
            self.allocates(Allocation::Clone, rep.ty());
        }
    }

    /// Whether a clone may allocate, now that it is known what private enums and thunks hold.
    fn is_deep(&self, rep: &Rep, seen: &mut Vec<TypeId>) -> bool {
        let symbols = self.types.symbols;
        match *rep {
            Rep::Plain(ty) if seen.contains(&ty) => false,
            Rep::Plain(ty) if matches!(symbols[ty], crate::lang::Type::Thunk(_)) => {
                !self.types.contents(ty).itself && self.is_deep(&self.layout.thunk_value(ty), seen)
            }
            Rep::Plain(ty) if self.types.is_private(ty) => {
                seen.push(ty);
                symbols.ctors_of(ty).iter().any(|&ctor| {
                    (0..symbols[ctor].fields.len())
                        .any(|at| self.is_deep(&self.layout.stored(rep, ctor, at), seen))
                })
            }
            Rep::Parts(..) => rep.children().iter().any(|part| self.is_deep(part, seen)),
            _ => self.types.cloning(rep) == Cloning::Deep,
        }
    }
}
