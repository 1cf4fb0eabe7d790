//! Routines to Rust-shaped trees. Every move, clone and allocation is decided here, and so this is
//! where findings are noted.

mod calls;
mod cases;
mod constants;
mod control;
mod convert;
mod frame;
mod owners;
mod reserve;
mod steps;

use super::findings::{Allocation, Finding, FindingKind};
use super::flat;
use super::flow::{Flow, Layout};
use super::rep::{Origins, Rep};
use super::routines::{Context, Routine, Routines};
use super::structure::Structure;
use super::target::{Block, Exp, Function, Label, Local, LocalInfo, Pat, State, Stmt, Ty};
use super::types::Types;
use crate::hash::{Map, Set};
use crate::lang::{DataKind, TypeId};
use crate::residual::Var;
use control::Target;
use frame::Frame;

#[derive(Default)]
pub struct Output {
    pub functions: Vec<Function>,
    pub states: Vec<State>,
    pub findings: Vec<Finding>,
    /// The origins of the views that may be copied into cells more than once a call.
    pub copied_views: Origins,
    /// The origins of the `Vec`s whose elements cannot be moved out, as they are not used just once.
    pub shared_vecs: Origins,
    /// The loops in which a variable that lends would be moved.
    pub unlent: u64,
    /// By the instances that it chooses among.
    state_ids: Map<Vec<usize>, usize>,
    noted: Set<(usize, FindingKind)>,
}

pub fn translate(flow: &Flow, routines: &Routines) -> Output {
    let mut output = Output::default();
    for (id, routine) in routines.all.iter().enumerate() {
        let structure = Structure::of(routines, id);
        let translator = Translator {
            flow,
            layout: &flow.layout,
            types: flow.layout.types,
            routines,
            id,
            routine,
            structure: &structure,
            output: &mut output,
            frame: Frame::new(flow, routine.entries[0]),
            locals: Vec::new(),
            aliases: Vec::new(),
            labels: Vec::new(),
            stmts: Vec::new(),
            pending: Vec::new(),
            spares: Vec::new(),
            targets: Map::default(),
            jumps: Vec::new(),
            loop_starts: Map::default(),
            loops: Vec::new(),
            carried: Vec::new(),
            repeated: id != 0,
            weight: 0,
        };
        let function = translator.function();
        output.functions.push(function);
    }
    output
}

/// A value whose one use is about to come, and which may be written there.
struct Pending {
    var: Var,
    exp: Exp,
    depth: u32,
    /// It holds a reference to a variable that could be moved.
    borrows: bool,
}

struct Translator<'a> {
    flow: &'a Flow<'a>,
    layout: &'a Layout<'a>,
    types: &'a Types<'a>,
    routines: &'a Routines,
    id: usize,
    routine: &'a Routine,
    structure: &'a Structure,
    output: &'a mut Output,
    /// The instance being translated.
    frame: Frame<'a>,
    locals: Vec<LocalInfo>,
    /// The local that each stands for: itself, unless it is a loop's variable that never changes.
    aliases: Vec<Local>,
    labels: Vec<String>,
    /// Of the block being written.
    stmts: Vec<Stmt>,
    pending: Vec<Pending>,
    /// Cells that have been emptied, to be filled again.
    spares: Vec<(Local, TypeId)>,
    /// By node, the loops and labelled blocks around this place.
    targets: Map<usize, Target>,
    /// What each `Exp::Jump` is to become.
    jumps: Vec<Option<Exp>>,
    /// For each loop, the first local that is declared inside it.
    loop_starts: Map<Label, usize>,
    /// The loops around this place.
    loops: Vec<Label>,
    /// The context's variables: the accumulator, the buffer, or the root and its hole.
    carried: Vec<Local>,
    /// This place may run more than once in a call of the entry.
    repeated: bool,
    /// Grows with the code.
    weight: usize,
}

impl<'a> Translator<'a> {
    fn function(mut self) -> Function {
        let root = self.structure.root;
        let source = self.source(self.routine.entries[0]);
        let mut params = Vec::new();
        for (hint, ty) in self.params_of(root) {
            params.push((self.local(hint), ty));
        }
        let mut args: Vec<Exp> = params.iter().map(|param| Exp::Local(param.0)).collect();
        if self.id == 0 {
            self.take_arguments(&mut params, &mut args);
        } else if self.routine.context == Context::Buffer {
            let out = self.mutable_local("out");
            self.carried.push(out);
            params.push((out, Ty::Of(self.result().clone())));
        }
        self.note_recursion(&params);
        self.open_context();
        self.node(root, args);
        let mut body = Block { stmts: std::mem::take(&mut self.stmts), value: None };
        self.resolve(&mut body);
        if self.routine.context == Context::Buffer {
            self.reserve_for_loops(&mut body);
        }
        // Only the outermost check of the stack is slow, so a loop should not make that one.
        let reaches_guard = self.id == 0 && self.routines.all.iter().any(|routine| routine.guarded);
        if reaches_guard && self.structure.nodes.iter().any(|node| node.is_loop) {
            body = Block::of(Exp::Closure(Vec::new(), body).through("guarded"));
        }
        let (name, result) = (source.name.clone(), self.result().clone());
        Function { name, params, result, body, locals: self.locals, labels: self.labels }
    }

    /// Converts the entry's parameters from the way that its signature has them.
    fn take_arguments(&mut self, params: &mut [(Local, Ty)], args: &mut [Exp]) {
        let flow = self.flow;
        for (at, declared) in flow.declared.iter().enumerate() {
            params[at].1 = Ty::Of(declared.clone());
            let param = Exp::Local(params[at].0);
            args[at] = match &flow.instances[0].vars[at] {
                Rep::Callback(..) => param.reference(),
                working => self.convert(param, declared, working),
            };
        }
    }

    fn note_recursion(&mut self, params: &[(Local, Ty)]) {
        if self.routine.recursive {
            self.note(FindingKind::Recursion);
        }
        if self.routine.guarded {
            self.allocates(Allocation::Stack, self.result().ty());
            let again =
                Exp::Call(self.id, params.iter().map(|param| Exp::Local(param.0)).collect());
            let grown = Exp::Closure(Vec::new(), Block::of(again)).through("grow");
            let leave = Block { stmts: vec![Stmt::Do(Exp::Return(Box::new(grown)))], value: None };
            let low = Exp::Runtime("stack_is_low", Vec::new());
            self.push(Stmt::Do(Exp::If(Box::new(low), leave, None)));
        }
    }

    fn open_context(&mut self) {
        let (result, routine) = (self.result(), self.routine);
        let (hint, rep, start) = match &routine.context {
            Context::Accumulator(monoid) => ("acc", result, Exp::Constant(monoid.identity.clone())),
            Context::Hole(rep) => ("root", rep, Exp::Runtime("hole", Vec::new())),
            Context::Buffer if self.id == 0 => ("out", result, self.empty_buffer(result)),
            Context::Buffer | Context::None => return,
        };
        let local = self.mutable_local(hint);
        self.declare(Pat::Bind(local), vec![Ty::Of(rep.clone())], start);
        self.carried.push(local);
        if let Context::Hole(_) = routine.context {
            let hole = self.mutable_local("hole");
            self.declare(
                Pat::Bind(hole),
                Vec::new(),
                Exp::Unary("&mut", Box::new(Exp::Local(local))),
            );
            self.carried.push(hole);
        }
    }

    fn empty_buffer(&mut self, rep: &Rep) -> Exp {
        self.allocates(Allocation::Buffer, rep.ty());
        new_buffer(rep)
    }

    fn result(&self) -> &'a Rep {
        &self.flow.instances[self.routine.entries[0]].result
    }

    fn source(&self, instance: usize) -> &'a flat::Function {
        &self.flow.functions[self.flow.instances[instance].function]
    }

    fn local(&mut self, hint: &str) -> Local {
        self.locals.push(LocalInfo { hint: hint.to_owned(), mutable: false, is_copy: false });
        self.aliases.push(Local::new(self.aliases.len()));
        Local::new(self.locals.len() - 1)
    }

    fn mutable_local(&mut self, hint: &str) -> Local {
        let local = self.local(hint);
        self.locals[local.index()].mutable = true;
        local
    }

    fn label(&mut self, hint: &str) -> Label {
        self.labels.push(hint.to_owned());
        Label::new(self.labels.len() - 1)
    }

    fn push(&mut self, stmt: Stmt) {
        self.flush();
        self.stmts.push(stmt);
    }

    /// A `let`, which says its types unless they are evident.
    fn declare(&mut self, pat: Pat, mut tys: Vec<Ty>, exp: Exp) {
        let is_scalar =
            |ty: &Ty| matches!(ty, Ty::Of(rep @ Rep::Value(..)) if self.types.is_copy(rep));
        if self.shows_type(&exp) || tys.iter().all(is_scalar) {
            tys.clear();
        }
        self.push(Stmt::Let(pat, tys, exp));
    }

    /// Whether Rust can surely tell the whole type of `exp` from it alone.
    fn shows_type(&self, exp: &Exp) -> bool {
        let shows =
            |block: &Block| block.value.as_ref().is_some_and(|value| self.shows_type(value));
        match exp {
            Exp::Ctor(ctor, fields) => {
                let ty = self.types.symbols[*ctor].owner;
                match self.types.symbols.data(ty) {
                    Some(data) if data.args.is_empty() => !self.types.facts(ty).foreign,
                    Some(data)
                        if matches!(
                            data.kind,
                            DataKind::Tuple | DataKind::Option | DataKind::List
                        ) =>
                    {
                        !fields.is_empty()
                            && fields
                                .iter()
                                .take(data.args.len())
                                .all(|field| self.shows_type(field))
                    }
                    _ => false,
                }
            }
            Exp::Prim(prim, _) => !self.types.symbols[*prim].op.diverges(),
            Exp::Runtime(_, args) | Exp::Method(_, args) => {
                args.last().is_some_and(|last| self.shows_type(last))
            }
            Exp::Unary(_, inner) | Exp::Static(inner) => self.shows_type(inner),
            Exp::Block(block) | Exp::Closure(_, block) => shows(block),
            Exp::If(_, then, otherwise) => shows(then) || otherwise.as_ref().is_some_and(shows),
            Exp::Match(_, arms) => arms.iter().any(|arm| shows(&arm.1)),
            Exp::Array(elements) => elements.first().is_some_and(|first| self.shows_type(first)),
            Exp::State(..) | Exp::Labelled(..) => false,
            _ => true,
        }
    }

    /// The statements that `write` adds, and the value that it returns.
    fn block(&mut self, write: &mut dyn FnMut(&mut Self) -> Option<Exp>) -> Block {
        let outer = std::mem::take(&mut self.stmts);
        let value = write(self).map(Box::new);
        Block { stmts: std::mem::replace(&mut self.stmts, outer), value }
    }

    fn note(&mut self, mut kind: FindingKind) {
        if let FindingKind::Data(ty) | FindingKind::Allocation(_, ty) = &mut kind {
            *ty = *self.types.symbols.twins.get(ty).unwrap_or(ty);
        }
        let function = self.frame.instance.function;
        if self.output.noted.insert((function, kind)) {
            self.output
                .findings
                .push(Finding { origin: self.flow.functions[function].origin, kind });
        }
    }

    fn allocates(&mut self, allocation: Allocation, ty: TypeId) {
        self.note(FindingKind::Allocation(allocation, ty));
    }

    /// Notes that a value held as `rep` may be cloned.
    fn may_clone(&mut self, rep: &Rep) {
        self.output.shared_vecs |= rep.drained();
        if self.types.clone_allocates(rep) {
            self.allocates(Allocation::Clone, rep.ty());
        }
    }
}

fn new_buffer(rep: &Rep) -> Exp {
    Exp::Runtime(if let Rep::String(..) = rep { "String::new" } else { "Vec::new" }, Vec::new())
}
