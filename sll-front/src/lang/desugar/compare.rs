//! Operators on data, as functions: what `derive` would give, and the logic of `bool`.

use super::open::{Cases, Local, Open};
use super::{Desugarer, Lowered};
use crate::check::typed::Data;
use crate::check::types::{Con, DataId};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lang::{CtorId, DataKind, FunId, Head, TypeId};
use crate::prim::{IntType, Literal, Op, Scalar};
use crate::stack;
use crate::syntax::interface::Origin;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Question {
    Equal,
    /// `None` if the two are equal, and otherwise whether the first is less. One walk then
    /// answers `<` and `<=`, even where a NaN leaves the two unordered.
    Order,
}

impl Desugarer<'_> {
    pub(super) fn on_data(
        &mut self,
        op: &Op,
        ty: TypeId,
        args: Vec<Open>,
        result: TypeId,
        loc: Loc,
    ) -> Lowered<Open> {
        let (a, b) = (args[0].clone(), args[args.len() - 1].clone());
        let (yes, no) = (self.truth(true), self.truth(false));
        match op {
            Op::Cast => self.cast_enum(a, ty, result, loc),
            _ if self.types.holds_function(ty) => {
                Err(Diagnostic::new(loc, "functions cannot be compared"))
            }
            Op::Eq => self.ask(Question::Equal, ty, a, b, loc),
            Op::Lt | Op::Le => self.is_before(ty, a, b, *op == Op::Le, loc),
            Op::Gt | Op::Ge => self.is_before(ty, b, a, *op == Op::Ge, loc),
            Op::Ne | Op::BitXor if *op == Op::Ne || ty == TypeId::BOOL => {
                let equal = self.ask(Question::Equal, ty, a, b, loc)?;
                self.branch(equal, no, yes, result)
            }
            Op::Not if ty == TypeId::BOOL => self.branch(a, no, yes, result),
            Op::BitAnd if ty == TypeId::BOOL => self.branch(a, b, no, result),
            Op::BitOr if ty == TypeId::BOOL => self.branch(a, yes, b, result),
            _ => Err(self.inapplicable(ty, loc)),
        }
    }

    fn cast_enum(&mut self, value: Open, ty: TypeId, result: TypeId, loc: Loc) -> Lowered<Open> {
        let is_plain =
            |data: &&Data| !data.is_struct && data.ctors.iter().all(|ctor| ctor.fields.is_empty());
        let (Some(_), Some(Scalar::Int(int))) =
            (self.declared(ty).filter(is_plain), self.program.symbols.scalar(result))
        else {
            let message = format!("`{}` cannot be cast to `{}`", self.show(ty), self.show(result));
            return Err(Diagnostic::new(loc, message)
                .help("of data, only `bool` and enums without fields can"));
        };
        self.discriminant(value, ty, int, loc)
    }

    /// The number of `value`'s constructor, as Rust counts them.
    fn discriminant(&mut self, value: Open, ty: TypeId, int: IntType, loc: Loc) -> Lowered<Open> {
        let declared = self.declared(ty).map_or(&[][..], |data| &data.ctors);
        let is_castable = declared.iter().all(|ctor| ctor.fields.is_empty());
        let Some(numbers) =
            declared.iter().map(|ctor| ctor.discriminant).collect::<Option<Vec<_>>>()
        else {
            let message = format!(
                "this needs the discriminants of `{}`, which a macro cannot work out",
                self.show(ty)
            );
            return Err(Diagnostic::new(loc, message));
        };
        if let Some(&crate::lang::Data { kind: DataKind::Declared(index), .. }) =
            self.program.symbols.data(ty)
            && self.interface.declarations[index as usize].origin == Origin::Restated
            && is_castable
        {
            self.interface.discriminants.insert(index as usize, numbers.clone());
        }
        let (wide, result) =
            (IntType::I128, self.intern(Con::Scalar(Scalar::Int(int)), Vec::new())?);
        let mut arms = Vec::new();
        for (ctor, number) in self.program.symbols.ctors_of(ty).to_vec().into_iter().zip(numbers) {
            let body = match Literal::int(int, number < 0, number.unsigned_abs()) {
                Some(literal) => Open::Closed(self.program.literal(literal)),
                None => {
                    let from = self.intern(Con::Scalar(Scalar::Int(wide)), Vec::new())?;
                    let number =
                        Open::Closed(self.program.literal(Literal::Int(wide, number as u128)));
                    self.prim(Op::Cast, vec![from], result, vec![number])
                }
            };
            arms.push((ctor, self.fields(ctor), body));
        }
        let subject = self.local_for(&value, ty);
        self.switch(value, Cases { subject, arms, default: None }, result)
    }

    fn order_type(&mut self) -> Lowered<TypeId> {
        self.intern(Con::Data(DataId::OPTION), vec![TypeId::BOOL])
    }

    /// Gives `if_equal`, or else what `order` says, as an order or as a `bool`.
    fn on_order(&mut self, order: Open, if_equal: Open, result: TypeId) -> Lowered<Open> {
        let ty = self.order_type()?;
        let ctors = self.program.symbols.ctors_of(ty).to_vec();
        let (subject, is_less) = (self.local("order", ty), self.local("less", TypeId::BOOL));
        let mut otherwise = Open::Local(is_less);
        if result == ty {
            otherwise = self.construct(ty, 1, vec![otherwise]);
        }
        let arms = vec![(ctors[0], Vec::new(), if_equal), (ctors[1], vec![is_less], otherwise)];
        self.switch(order, Cases { subject, arms, default: None }, result)
    }

    fn is_before(
        &mut self,
        ty: TypeId,
        a: Open,
        b: Open,
        or_equal: bool,
        loc: Loc,
    ) -> Lowered<Open> {
        let (order, if_equal) = (self.ask(Question::Order, ty, a, b, loc)?, self.truth(or_equal));
        self.on_order(order, if_equal, TypeId::BOOL)
    }

    fn ask(&mut self, question: Question, ty: TypeId, a: Open, b: Open, loc: Loc) -> Lowered<Open> {
        if self.program.symbols.data(ty).is_some() {
            let function = stack::deeper(|| self.comparison(question, ty, loc))?;
            return Ok(self.node(Head::Call(function), vec![a, b]));
        }
        let equal = self.prim(Op::Eq, vec![ty, ty], TypeId::BOOL, vec![a.clone(), b.clone()]);
        if question == Question::Equal {
            return Ok(equal);
        }
        let (order, less) =
            (self.order_type()?, self.prim(Op::Lt, vec![ty, ty], TypeId::BOOL, vec![a, b]));
        let (same, different) =
            (self.construct(order, 0, Vec::new()), self.construct(order, 1, vec![less]));
        self.branch(equal, same, different, order)
    }

    fn comparison(&mut self, question: Question, ty: TypeId, loc: Loc) -> Lowered<FunId> {
        if let Some(&function) = self.comparisons.get(&(question, ty)) {
            return Ok(function);
        }
        let (name, result) = match question {
            Question::Equal => ("equal", TypeId::BOOL),
            Question::Order => ("order", self.order_type()?),
        };
        let (a, b) = (self.local("a", ty), self.local("b", ty));
        let function = self.declare(name, self.scope.loc, self.params(&[a, b]), result);
        self.comparisons.insert((question, ty), function);
        match self.comparison_arms(question, a, b, result, loc) {
            Ok(arms) if arms.is_empty() => {}
            Ok(arms) => {
                let body = self.match_body(&[a, b], Cases { subject: a, arms, default: None });
                self.program.functions[function.index()].body = body;
            }
            Err(error) => {
                self.comparisons.clear();
                return Err(error);
            }
        }
        Ok(function)
    }

    fn comparison_arms(
        &mut self,
        question: Question,
        a: Local,
        b: Local,
        result: TypeId,
        loc: Loc,
    ) -> Lowered<Vec<(CtorId, Vec<Local>, Open)>> {
        let ty = self.type_of(a);
        let ctors = self.program.symbols.ctors_of(ty).to_vec();
        let mut unlike = None;
        if ctors.len() > 1 {
            unlike = Some(match question {
                Question::Equal => self.truth(false),
                Question::Order => self.order_of_constructors(a, b, result, loc)?,
            });
        }
        let mut arms = Vec::new();
        for ctor in ctors {
            let (left, right) = (self.fields(ctor), self.fields(ctor));
            let mut rest = None;
            for (&x, &y) in left.iter().zip(&right).rev() {
                let first =
                    self.ask(question, self.type_of(x), Open::Local(x), Open::Local(y), loc)?;
                rest = Some(match (rest, question) {
                    (None, _) => first,
                    (Some(rest), Question::Order) => self.on_order(first, rest, result)?,
                    (Some(rest), Question::Equal) => {
                        let no = self.truth(false);
                        self.branch(first, rest, no, result)?
                    }
                });
            }
            // `True` is the second constructor of `bool`, and `None` the first of `Option`.
            let alike = rest.unwrap_or_else(|| {
                self.construct(result, usize::from(question == Question::Equal), Vec::new())
            });
            let cases =
                Cases { subject: b, arms: vec![(ctor, right, alike)], default: unlike.clone() };
            arms.push((ctor, left, self.switch(Open::Local(b), cases, result)?));
        }
        Ok(arms)
    }

    fn order_of_constructors(
        &mut self,
        a: Local,
        b: Local,
        order: TypeId,
        loc: Loc,
    ) -> Lowered<Open> {
        let (ty, int) = (self.type_of(a), IntType::I128);
        let number = self.intern(Con::Scalar(Scalar::Int(int)), Vec::new())?;
        let numbers = vec![
            self.discriminant(Open::Local(a), ty, int, loc)?,
            self.discriminant(Open::Local(b), ty, int, loc)?,
        ];
        let less = self.prim(Op::Lt, vec![number, number], TypeId::BOOL, numbers);
        let different = self.construct(order, 1, vec![less]);
        self.share(different, order)
    }
}
