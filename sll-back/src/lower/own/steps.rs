//! Each action as statements and an expression.

use std::slice;

use super::Owner;
use super::convert::lends;
use super::frame::Place;
use crate::lang::{CtorId, PrimId};
use crate::lower::bytes::Bulk;
use crate::lower::findings::{Allocation, FindingKind};
use crate::lower::rep::{Rep, Sequence};
use crate::lower::represent::Contract;
use crate::lower::rust::{Block, Builtin, Exp, Head, Local, Pat, Stmt};
use crate::lower::ssa::{Action, Context, Limit, Operand, Rounds, Step, Var};
use crate::prim::{ArrayOp, Constant, IntType, Literal, Op, Scalar};

const USIZE: Scalar = Scalar::Int(IntType::Usize);

impl<'a> Owner<'a> {
    pub(super) fn step(
        &mut self,
        step @ Step { var, action, args }: &'a Step,
        contract: &Contract,
    ) {
        let Contract { params, result } = contract;
        let Some(var) = *var else { return self.change(step, params) };
        let mut value = match action {
            Action::Import if result.is(&Sequence::Iterator) => {
                Builtin::IntoIter.of(self.operands(args, params, false))
            }
            Action::Import | Action::Make => self.operands(args, params, false).remove(0),
            Action::Prim(prim) => self.primitive(*prim, args, params),
            Action::Call(callee) => {
                Exp::Apply(Head::Call(*callee), self.operands(args, params, true))
            }
            Action::Delay(callee) => {
                let thunk = self.delay(var, *callee, args, contract);
                return self.bind(var, thunk);
            }
            Action::Ready => {
                let is_stream = self.note_thunk(var, false);
                let value = self.operands(args, params, false).remove(0);
                Builtin::ReadyThunk { is_stream }.on(self.if_sole(var, Builtin::NewSole, value))
            }
            Action::Force => self.force(args, contract),
            Action::Begin(context) => return self.begin(var, context),
            Action::Finish => self.finish(args, &params[1]),
            Action::Mark => Builtin::Len.on(Exp::Local(self.changed(&args[0])).reference()),
            Action::Reserve(rounds) => self.reserve(Builtin::Room, rounds, args, params),
            Action::Transition(table) => self.transition(table, args, params),
            Action::Lookup(table) => self.lookup(table, args, params),
            Action::Bulk(bulk) => self.bulk(bulk, args, contract),
            Action::Recycle => Builtin::NewRecycler.of(self.operands(args, params, false)),
            Action::Cursor => {
                let recycler = self.changed(&args[0]);
                self.writer.mutate(recycler)
            }
            Action::Recycled => Builtin::FinishRecycler.on(Exp::Local(self.changed(&args[0]))),
            Action::NewArena => {
                self.writer.allocates(Allocation::Buffer, result.ty());
                Builtin::NewArena
                    .of(Vec::new())
                    .under(Head::Ascribe(result.target().clone()))
                    .reference()
            }
            Action::Keep => Builtin::Keep.of(self.operands(args, params, false)),
            Action::Vacate => {
                let index = self.operands(&args[1..], &params[1..], false).remove(0);
                let array = self.changed(&args[0]);
                Builtin::Vacate.of(vec![self.writer.mutate(array), index])
            }
            Action::Refill => {
                let args = self.operands(args, params, false);
                self.update(Head::Builtin(Builtin::Refill), args, &params[0])
            }
            _ => unreachable!("the other actions define nothing"),
        };
        if self.function.lenders[var.index()].contains(&var) {
            self.name_temporaries(&mut value);
        }
        let value = self.writer.convert(value, result, self.rep(var));
        let local = self.writer.bind(self.name(var), self.rep(var), value);
        self.writer.locals[local.index()].borrows |=
            matches!(action, Action::Cursor | Action::Reserve(_));
        self.define(var, local);
    }

    fn bind(&mut self, var: Var, value: Exp) {
        let local = self.writer.bind(self.name(var), self.rep(var), value);
        self.define(var, local);
    }

    /// Makes what the expression borrows outlast its statement.
    fn name_temporaries(&mut self, exp: &mut Exp) {
        let Exp::Apply(head, args) = exp else { return };
        args.iter_mut().for_each(|arg| self.name_temporaries(arg));
        if *head == Head::Borrow && args[0].local().is_none() {
            let local = self.writer.local("temporary", false);
            self.writer.stmts.push(Stmt::Let(Pat::Bind(local), Vec::new(), args[0].take()));
            args[0] = Exp::Local(local);
        }
    }

    /// The local that holds an operand which is changed in place.
    fn changed(&mut self, operand: &Operand) -> Local {
        self.owner(operand.var().expect("only a variable is changed in place"))
    }

    fn change(&mut self, Step { action, args, .. }: &'a Step, params: &[Rep]) {
        let context = args[0].var().and_then(|var| self.contexts.get(&var).copied());
        let exp = match (action, context) {
            (Action::Combine, Some((_, acc))) => {
                let combined = self.finish(args, &params[1]);
                return self.writer.assign(acc, combined);
            }
            (Action::Link(ctor, at), Some((_, hole))) => {
                return self.link(*ctor, *at, hole, &args[1..], &params[1..]);
            }
            (Action::Extend, _) => return self.extend(args, &params[1]),
            (Action::Bulk(Bulk::Presize(known)), _) => {
                let out = self.changed(&args[0]);
                self.presize(out, *known, &args[1..], &params[1..])
            }
            (Action::Reserve(rounds), _) => self.reserve(Builtin::Reserve, rounds, args, params),
            _ => {
                let (buffer, operand) = (
                    self.changed(&args[0]),
                    self.operands(&args[1..], &params[1..], false).remove(0),
                );
                let builtin = match action {
                    Action::Reverse => Builtin::ReverseFrom,
                    _ if self.yielder == Some(buffer) => {
                        return self
                            .writer
                            .run(Builtin::Yield.of(vec![Exp::Local(buffer), operand]));
                    }
                    _ => Builtin::Push,
                };
                builtin.of(vec![self.writer.mutate(buffer), operand])
            }
        };
        self.writer.run(exp);
    }

    pub(super) fn primitive(&mut self, id: PrimId, operands: &[Operand], params: &[Rep]) -> Exp {
        let (mut args, types) = (self.operands(operands, params, false), self.writer.types);
        let (prim, externs) = (&types.symbols[id], &types.block.interface.externs);
        // A generic function tells Rust nothing of the type of a constructor that it is given.
        let is_generic = match prim.op {
            Op::Extern(index) => externs[index as usize].generics.type_params().next().is_some(),
            _ => matches!(prim.op, Op::Array(_)),
        };
        for at in
            (0..args.len()).filter(|&at| is_generic && matches!(operands[at], Operand::Ctor { .. }))
        {
            args[at] = args[at].take().under(Head::Ascribe(params[at].clone()));
        }
        match &prim.op {
            Op::Chars | Op::AsStr | Op::Collect => return args.remove(0),
            Op::Array(ArrayOp::Len)
                if !params[0].is(&Sequence::Slice) && types.symbols.is_list(prim.params[0]) =>
            {
                let elements = if params[0].is_view() { Builtin::Chars } else { Builtin::IntoIter };
                return Builtin::Count.on(elements.of(args));
            }
            Op::Array(ArrayOp::Set) => return self.update(Head::Store, args, &params[0]),
            Op::Array(ArrayOp::Push) | Op::PushChar => {
                self.writer.allocates(Allocation::Buffer, prim.result);
                return self.update(Head::Builtin(Builtin::Push), args, &params[0]);
            }
            Op::Array(ArrayOp::Index) if types.is_linked(params[0].target()) => {
                return Builtin::Nth.of(args);
            }
            Op::Array(ArrayOp::Repeat) => {
                self.writer.needs_clone(&params[0]);
                self.writer.allocates(Allocation::Buffer, prim.result);
            }
            Op::Format(_) => self.writer.allocates(Allocation::Buffer, prim.result),
            // The type checks the declaration against Rust's.
            Op::Extern(index) => {
                let external = &externs[*index as usize];
                let result = Rep::written(types.symbols, &external.resolved.result, prim.result);
                return Exp::Apply(Head::Prim(id), args).under(Head::Ascribe(result));
            }
            _ => {}
        }
        Exp::Apply(Head::Prim(id), args)
    }

    /// Changes the first operand, which is held as `rep`, and gives it.
    fn update(&mut self, change: Head, mut args: Vec<Exp>, rep: &Rep) -> Exp {
        // A new variable may have shorter lifetimes, as the new element may need.
        let array = match self.lifetimes.count(self.writer.layout, rep) {
            0 => self.writer.bind("array", rep, args[0].take()),
            _ => self.writer.bind_anew("array", rep, args[0].take()),
        };
        args[0] = self.writer.mutate(array);
        self.writer.run(Exp::Apply(change, args));
        Exp::Move(array)
    }

    /// Says whether the thunk can be inside its own value, and so is a pointer even when it is ready.
    fn note_thunk(&mut self, thunk: Var, is_delayed: bool) -> bool {
        let ty = self.rep(thunk).ty();
        let is_stream = self.writer.types.contents(ty).itself;
        self.writer.note(FindingKind::Thunk);
        if is_stream || is_delayed {
            self.writer.allocates(Allocation::Thunk, ty);
        }
        is_stream
    }

    /// Applies the builtin if the thunk has its value wrapped.
    fn if_sole(&self, thunk: Var, builtin: Builtin, value: Exp) -> Exp {
        if self.writer.layout.is_sole(self.rep(thunk).ty()) { builtin.on(value) } else { value }
    }

    /// A thunk owns the arguments of its call, but for those that its value refers into.
    fn delay(
        &mut self,
        thunk: Var,
        callee: usize,
        operands: &[Operand],
        contract: &Contract,
    ) -> Exp {
        let (mut captured, mut held) = (Vec::new(), Vec::new());
        for (operand, param) in operands.iter().zip(&contract.params) {
            self.writer.layout.for_targets(operand, param, &mut |var, target| {
                let is_lent = lends(self.rep(var), target)
                    && self.function.lenders[thunk.index()].contains(&var);
                captured.push(Operand::Var(var));
                held.push(if is_lent { target } else { self.rep(var) }.clone());
            });
        }
        let (values, mut locals) = (self.operands(&captured, &held, false), Vec::new());
        for ((value, rep), operand) in values.into_iter().zip(held).zip(captured) {
            let local =
                self.writer.bind(operand.var().map_or("", |var| self.name(var)), &rep, value);
            locals.push((self.writer.last_use(local), rep));
        }
        let (mut locals, value) =
            (locals.into_iter(), self.writer.layout.thunk_value(self.rep(thunk).ty()));
        let body = self.writer.apart(&mut |writer| {
            let mut args = Vec::new();
            for (operand, param) in operands.iter().zip(&contract.params) {
                args.push(writer.build(operand, param, &mut |writer, _, target| {
                    let (local, rep) = locals.next().expect("each was captured");
                    writer.convert(local, &rep, target)
                }));
            }
            writer.convert(Exp::Apply(Head::Call(callee), args), &contract.result, &value)
        });
        let (is_stream, body) =
            (self.note_thunk(thunk, true), self.if_sole(thunk, Builtin::NewSole, body));
        Builtin::NewThunk { is_stream }.on(Exp::Closure(Vec::new(), Block::of(body)))
    }

    fn force(&mut self, args: &[Operand], Contract { params, result }: &Contract) -> Exp {
        let var = args[0].var().expect("only a variable is forced");
        self.prepare(args, params, true);
        let is_last =
            matches!(self.frame.place(var), Place::Owned(_)) && !self.frame.is_used_later(var);
        if is_last && !params[0].is_reference() {
            self.writer.may_take(result, self.rep(var).ty());
            let value = Builtin::TakeThunk.on(self.operand(&args[0], &params[0]));
            return self.if_sole(var, Builtin::IntoInner, value);
        }
        let forced = Builtin::Force.on(self.inspect(var).reference());
        let forced = self.if_sole(var, Builtin::Read, forced);
        if params[0].is_reference() {
            forced
        } else {
            self.writer.convert_borrowed(forced, result, result)
        }
    }

    fn begin(&mut self, var: Var, context: &'a Context) {
        let start = match context {
            Context::Accumulator(monoid) => Exp::Constant(monoid.identity.clone()),
            Context::Hole => Builtin::NewRoot.of(Vec::new()),
            Context::Buffer(rep) if rep.is_iterator() => {
                self.writer.allocates(Allocation::Buffer, rep.ty());
                let yielder = self.local_for(var);
                self.yielder = Some(yielder);
                return self.define(var, yielder);
            }
            Context::Buffer(rep) => {
                self.writer.allocates(Allocation::Buffer, rep.ty());
                return self.bind(var, super::convert::empty_buffer(rep));
            }
        };
        let mut local = self.writer.local(self.name(var), *context != Context::Hole);
        self.writer.stmts.push(Stmt::Let(Pat::Bind(local), Vec::new(), start));
        self.frame.places[var.index()] = Place::Owned(local);
        if *context == Context::Hole {
            let first = Builtin::FirstHole.on(self.writer.mutate(local));
            local = self.writer.reference("hole");
            self.writer.stmts.push(Stmt::Let(Pat::Bind(local), Vec::new(), first));
        }
        self.contexts.insert(var, (context, local));
    }

    /// The value in its context.
    fn finish(&mut self, args: &[Operand], rep: &Rep) -> Exp {
        let value = self.operands(&args[1..], slice::from_ref(rep), false).remove(0);
        let (context, local) = self.contexts[&args[0].var().expect("a context is a variable")];
        let Context::Accumulator(monoid) = context else {
            self.writer.run(Builtin::Fill.of(vec![Exp::Local(local), value]));
            return Builtin::FinishRoot.on(Exp::Move(self.changed(&args[0])));
        };
        let symbols = self.writer.types.symbols;
        match value {
            Exp::Lit(literal) if monoid.identity == Constant::Literal(symbols[literal].clone()) => {
                Exp::Local(local)
            }
            _ => Exp::Apply(
                Head::Op(monoid.op.clone(), symbols.scalar(rep.ty()).expect("it is a number")),
                vec![Exp::Local(local), value],
            ),
        }
    }

    /// Fills the hole with a cell, whose field `at` is the next hole.
    fn link(&mut self, ctor: CtorId, at: usize, hole: Local, operands: &[Operand], params: &[Rep]) {
        let (mut fields, symbols) =
            (self.operands(operands, params, false), self.writer.types.symbols);
        fields.insert(at, Builtin::Hole.of(Vec::new()));
        let (ty, next) = (symbols[ctor].owner, self.writer.reference("next"));
        let pats = (0..fields.len())
            .map(|each| if each == at { Pat::Bind(next) } else { Pat::Any })
            .collect();
        self.writer.note(FindingKind::Data(ty));
        let args = vec![Exp::Local(hole), Exp::Apply(Head::Ctor(ctor), fields)];
        let linked = self.writer.in_cell([Builtin::Link, Builtin::ReuseLink], ty, args);
        self.writer.stmts.push(Stmt::destructure(symbols, ctor, Pat::Ctor(ctor, pats), linked));
        self.writer.assign(hole, Exp::Local(next));
    }

    fn extend(&mut self, args: &[Operand], buffer: &Rep) {
        let (layout, out) = (self.writer.layout, self.changed(&args[0]));
        let is_small = layout.types.is_table(buffer.ty());
        let held = match args[1].var().map(|var| (var, self.rep(var))) {
            None if args[1].is_leaf() => return,
            None if is_small && args[1].is_constant() => layout.table(buffer.ty()),
            None => buffer.clone(),
            Some((var, rep)) if rep.is_iterator() || !is_small || rep == buffer => {
                let is_moved = !self.frame.is_used_later(var) && self.detach(var);
                if is_moved { rep.clone() } else { layout.types.borrowed(rep.target()) }
            }
            Some((_, rep)) => layout.types.borrowed(rep.target()),
        };
        let list = self.operands(&args[1..], slice::from_ref(&held), false).remove(0);
        if held.is_view() && args[1].var().is_some_and(|var| self.rep(var).is(&Sequence::Vec)) {
            self.writer.allocates(Allocation::Conversion, buffer.ty());
        }
        let extension = match self.yielder == Some(out) {
            true => Builtin::YieldAll
                .of(vec![Exp::Local(out), self.writer.elements(list, &held, buffer)]),
            false => self.writer.extension(out, buffer, list, &held),
        };
        self.writer.run(extension);
    }

    fn reserve(
        &mut self,
        builtin: Builtin,
        rounds: &Rounds,
        args: &[Operand],
        params: &[Rep],
    ) -> Exp {
        let with =
            |name, left, right| Exp::Apply(Head::Op(Op::Method(name), USIZE), vec![left, right]);
        let number = |value: u32| {
            Exp::Constant(Constant::Literal(Literal::Int(IntType::Usize, value.into())))
        };
        let out = self.changed(&args[0]);
        let mut operands = self.operands(&args[1..], &params[1..], false).into_iter();
        let mut next = || operands.next().expect("each limit has its operands");
        let counts = rounds.limits.iter().map(|limit| match limit {
            Limit::Length(1) => Builtin::Len.on(next()),
            Limit::Length(stride) => with("div_ceil", Builtin::Len.on(next()), number(*stride)),
            Limit::Count { test, is_rising } => {
                let (now, bound) = (next(), next());
                match test {
                    Op::Lt => Builtin::CountBelow.of(vec![now, bound]),
                    Op::Gt => Builtin::CountBelow.of(vec![bound, now]),
                    Op::Le => Builtin::CountUpThrough.of(vec![now, bound]),
                    Op::Ge => Builtin::CountDownThrough.of(vec![now, bound]),
                    _ => Builtin::CountAround.of(if *is_rising {
                        vec![now, bound]
                    } else {
                        vec![bound, now]
                    }),
                }
            }
        });
        let mut count =
            counts.reduce(|a, b| with("min", a, b)).expect("a counted loop has a limit");
        if rounds.each > 1 {
            count = with("saturating_mul", count, number(rounds.each));
        }
        if rounds.last > 0 {
            count = with("saturating_add", count, number(rounds.last));
        }
        builtin.of(vec![self.writer.mutate(out), count])
    }
}
