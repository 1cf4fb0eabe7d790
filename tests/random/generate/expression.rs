//! Expressions of a given type. Those that are not atoms come in brackets.

use sll_core::internals::prim::{self, Op, Scalar, Shape};

use super::Generator;
use super::library::{Instance, borrowing, library};
use super::pattern::{Pattern, cases};
use super::surface;
use super::types::{BOOL, Ty, U8, USIZE, commas, option, pair};
use super::value::{construction, typed};

/// Makes one kind of expression, if the type has any.
pub type Form = fn(&mut Generator, &Ty, usize) -> Option<String>;

/// With their weights. The first five are the paper's.
const FORMS: [(usize, Form); 15] = [
    (8, Generator::recursion),
    (7, Generator::call),
    (5, Generator::constructor),
    (1, Generator::prefix),
    (1, Generator::known),
    (7, Generator::known),
    (12, Generator::operator),
    (4, Generator::method),
    (2, Generator::cast),
    (2, Generator::conditional),
    (3, Generator::matching),
    (2, Generator::binding),
    (6, Generator::application),
    (2, Generator::projection),
    (1, Generator::list),
];

const OPERATORS: [(Op, &str); 10] = [
    (Op::Add, "+"),
    (Op::Add, "+"),
    (Op::Sub, "-"),
    (Op::Mul, "*"),
    (Op::Div, "/"),
    (Op::Rem, "%"),
    (Op::BitAnd, "&"),
    (Op::BitXor, "^"),
    (Op::Shl, "<<"),
    (Op::Shr, ">>"),
];

/// The rules of the prelude that may be written as methods of their last argument.
const METHODS: [&str; 10] =
    ["map", "filter", "flat_map", "fold", "sum", "reverse", "take", "any", "find", "enumerate"];

/// The methods of floats whose results Rust fixes, whatever it optimizes.
const EXACT: [&str; 8] =
    ["abs", "floor", "round", "trunc", "sqrt", "mul_add", "is_nan", "is_finite"];

/// `value`, with its type written out if `scope` may read a field of a part of it that nothing else
/// gives a type, as that of the `Err` when an `Ok(..)` is matched.
fn pinned(value: String, ty: &Ty, scope: &str) -> String {
    let spelt = ty.spelt();
    let is_open = ["Ok(", "Err(", "None", "Nil"].iter().any(|ctor| value.contains(ctor));
    let reads_field = scope
        .split('.')
        .skip(1)
        .any(|after| after.trim_start_matches(char::is_alphanumeric).starts_with(')'));
    if is_open
        && reads_field
        && !spelt.contains("Fn(")
        && !spelt.contains("Token")
        && !spelt.contains("'l")
    {
        return format!("‹({{ let whole: {spelt} = ›{value}‹; whole }})›");
    }
    value
}

impl Generator {
    /// An expression with about `size` nodes.
    pub fn expression(&mut self, ty: &Ty, size: usize) -> String {
        let forms = &FORMS[..if self.typed { FORMS.len() } else { 5 }];
        let forms = forms.iter().chain(surface::FORMS.iter().filter(|_| self.has_surface));
        let tickets: Vec<_> = forms.flat_map(|&(weight, form)| vec![form; weight]).collect();
        for _ in 0..if size > 1 && !matches!(ty, Ty::Function(..)) { 8 } else { 0 } {
            if let Some(text) = self.dice.pick(&tickets)(self, ty, size - 1) {
                return text;
            }
        }
        self.leaf(ty, size)
    }

    /// Expressions that share `size` unevenly.
    pub fn expressions(&mut self, types: &[Ty], size: usize) -> Vec<String> {
        let shares: Vec<_> = types.iter().map(|_| 1 + self.dice.below(4)).collect();
        let total: usize = shares.iter().sum();
        let sizes = shares.iter().map(|share| (size * share).div_ceil(total));
        types.iter().zip(sizes).map(|(ty, size)| self.expression(ty, size)).collect()
    }

    fn leaf(&mut self, ty: &Ty, size: usize) -> String {
        if self.scope.owes_recursion
            && let Some(call) = self.recursion(ty, 0)
        {
            return call;
        }
        let variables = self.scope.variables.iter().filter(|(_, other)| other == ty);
        match (self.dice.any(variables), ty) {
            (Some((name, _)), _) if self.dice.percent(85) => name.clone(),
            (_, Ty::Function(params, result)) => self.function(ty, params, result, size),
            _ => self.derived(ty).filter(|_| self.dice.percent(75)).unwrap_or_else(|| {
                let size = self.dice.below(3);
                self.constant(ty, size)
            }),
        }
    }

    /// Something small that depends on a variable, since what is constant only gets folded.
    fn derived(&mut self, ty: &Ty) -> Option<String> {
        let (name, from) = self.dice.any(&self.scope.variables).filter(|_| self.typed)?.clone();
        let (name, from) = match from {
            Ty::Token if !self.generic => (format!("weight(&{name})"), U8),
            Ty::Data("List", _) => (format!("length({name})"), USIZE),
            Ty::Person(_) => (format!("width(name({name}))"), USIZE),
            Ty::Name(_) => (format!("width({name})"), USIZE),
            from => (name, from),
        };
        if *ty == BOOL && from.is_comparable() {
            let symbol = self.dice.pick(&["==", "!=", "<", ">="]);
            return Some(format!("({name} {symbol} {})", self.constant(&from, 1)));
        }
        let to = ty.scalar()?;
        from.casts_to(to).then(|| format!("({name} as {})", to.name()))
    }

    /// It is closed, but for what its functions capture.
    pub fn constant(&mut self, ty: &Ty, size: usize) -> String {
        match ty {
            Ty::Scalar(scalar) => format!("({})", self.literal(*scalar)),
            Ty::Name(lifetime) if self.dice.percent(80) => {
                format!("name({})", self.constant(&Ty::Person(*lifetime), 0))
            }
            Ty::Name(_) => self.literal(Scalar::Str),
            Ty::Token | Ty::Person(_) if self.generic || *ty != Ty::Token => {
                let tokens = self.scope.variables.iter().filter(|(_, other)| other == ty);
                self.dice.any(tokens).expect("every rule is passed one").0.clone()
            }
            Ty::Token => format!("token({})", self.constant(&U8, 0)),
            Ty::Function(..) => self.leaf(ty, 1),
            _ => {
                let ctors = ty.ctors();
                let ctor = match (size, ty.is_recursive()) {
                    (0, _) if ctors.iter().any(|ctor| !ctor.fields.is_empty()) => ctors[0].clone(),
                    (_, true) if ctors.len() > 1 => self.dice.pick(&ctors[1..]),
                    _ => self.dice.pick(&ctors),
                };
                let branches = ctor.fields.iter().filter(|field| field.boxed).count().max(1);
                let fields = ctor.fields.iter().map(|field| {
                    let size = size.saturating_sub(1) / branches;
                    self.constant(&field.ty, if field.boxed { size } else { size.min(2) })
                });
                construction(ty, &ctor, fields.collect::<Vec<_>>())
            }
        }
    }

    fn function(&mut self, ty: &Ty, params: &[Ty], result: &Ty, size: usize) -> String {
        let named = match self.dice.below(8) {
            0 => self.rule_as_value(params, result),
            1 if size > 2 => match self.dice.pick(&[Self::known, Self::conditional, Self::call])(
                self,
                ty,
                size - 1,
            ) {
                Some(text) => return text,
                None => None,
            },
            _ => None,
        };
        let text = named.unwrap_or_else(|| {
            self.scoped(|this| {
                let patterns: Vec<_> = params.iter().map(|ty| this.irrefutable(ty)).collect();
                let body = this.closure_body(result, size);
                let params = patterns.iter().zip(params).map(|(pattern, ty)| {
                    // If the closure is never called, nothing else tells whose method that is.
                    match ty.scalar() {
                        Some(_) if body.contains(&format!("{pattern}.")) => {
                            format!("{pattern}: {}", ty.spelt())
                        }
                        _ => format!("{pattern}«: {}»", ty.spelt()),
                    }
                });
                format!("«move »|{}| {body}", commas(params))
            })
        });
        typed(ty, &format!("«leak»({text})"))
    }

    fn closure_body(&mut self, ty: &Ty, size: usize) -> String {
        let operator = (size <= 1).then(|| self.operator(ty, 1)).flatten();
        operator.unwrap_or_else(|| self.expression(ty, size))
    }

    fn constructor(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let ctor = self.dice.any(ty.ctors().into_iter().filter(|ctor| !ctor.fields.is_empty()))?;
        let types: Vec<_> = ctor.fields.iter().map(|field| field.ty.clone()).collect();
        Some(construction(ty, &ctor, self.expressions(&types, size)))
    }

    fn list(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let types = vec![ty.element()?.clone(); 1 + self.dice.below(3)];
        if types[0] == U8 && self.dice.percent(40) {
            return Some(r#"«list(*»b"\x01\x00\x01\x02"«)»"#.to_owned());
        }
        Some(format!("«list(»[{}]«)»", commas(self.expressions(&types, size))))
    }

    fn known(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let fitting = library(self.typed)
            .into_iter()
            .chain(borrowing(self.people.len()))
            .filter_map(|known| {
                let mut instance = Instance::default();
                instance.unify(&known.result, ty).then_some((known, instance))
            });
        let (known, mut instance) = self.dice.any(fitting)?;
        // These fit everywhere, and would crowd out the rest.
        if matches!(known.result, Ty::Variable(_)) && self.dice.percent(60) {
            return None;
        }
        let at_hand = self.type_at_hand();
        let fresh = at_hand.element().unwrap_or(&at_hand);
        let params = known.params.iter().map(|ty| instance.of(ty, &mut || fresh.clone()));
        let params: Vec<_> = params.collect();
        let mut args = self.expressions(&params, size);
        if known.name == "range" {
            args = args.iter().map(|bound| format!("({bound} % 7{})", params[0].spelt())).collect();
        }
        if self.has_surface
            && METHODS.contains(&known.name)
            && let [others @ .., list] = &args[..]
        {
            let (name, others) = (known.name, commas(others.iter().cloned()));
            let comma = if others.is_empty() { "" } else { "," };
            let call = format!(
                "«{{ let r = »{list}«; {name}(»‹.iter().{name}(›{others}«{comma} r) }}»‹)›"
            );
            return Some(typed(ty, &call));
        }
        Some(typed(ty, &format!("{}({})", known.name, commas(args))))
    }

    fn operator(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let (operand, symbol) = match ty {
            Ty::Token if !self.generic => {
                return Some(format!("token({})", self.expression(&U8, size)));
            }
            Ty::Scalar(scalar) if self.dice.percent(8) => {
                let (op, symbol) = self.dice.pick(&[(Op::Neg, "-"), (Op::Not, "!")]);
                op.applies_to(*scalar).then_some(())?;
                return Some(format!("({symbol}{})", self.expression(ty, size)));
            }
            Ty::Scalar(scalar) => {
                let usable = OPERATORS.iter().filter(|(op, _)| op.applies_to(*scalar));
                (ty.clone(), self.dice.any(usable)?.1)
            }
            _ if *ty != BOOL => return None,
            _ if self.dice.percent(8) => return Some(format!("(!{})", self.expression(ty, size))),
            _ if self.dice.percent(25) => {
                (BOOL, self.dice.pick(&["&&", "||", "&&", "||", "^", "|"]))
            }
            _ => {
                let operand = Some(self.type_at_hand()).filter(Ty::is_comparable)?;
                (operand, self.dice.pick(&["==", "==", "!=", "<", "<=", ">", ">="]))
            }
        };
        let mut operands = self.expressions(&[operand.clone(), operand], size);
        // Most runs should end in a value, so these are seldom left to chance.
        if ty.scalar().is_some_and(Scalar::is_int) && self.dice.percent(85) {
            match symbol {
                "/" | "%" => operands[1] = format!("({} | 1{})", operands[1], ty.spelt()),
                "<<" | ">>" => operands[1] = format!("{}u32", self.dice.below(5)),
                "-" => return Some(format!("{}.wrapping_sub({})", operands[0], operands[1])),
                _ => {}
            }
        }
        Some(format!("({} {symbol} {})", operands[0], operands[1]))
    }

    fn method(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let shaped = |shape: Shape, receiver| match (shape, shape.scalar(receiver).map(Ty::Scalar))
        {
            (_, None) => BOOL,
            (Shape::Option(_), Some(inner)) => option(inner),
            (Shape::Flagged, Some(inner)) => pair(inner, BOOL),
            (_, Some(inner)) => inner,
        };
        let receiver = match ty {
            Ty::Data(_, args) if !args.is_empty() => args[0].scalar(),
            _ => self.type_at_hand().scalar().or(ty.scalar()),
        }?;
        let usual = self.dice.percent(40) && receiver.is_int();
        let fitting = prim::methods().iter().filter(|method| {
            method.applies_to(receiver)
                && !method.name.contains("::")
                && shaped(method.result, receiver) == *ty
                && (!receiver.is_float() || EXACT.contains(&method.name))
                && (!usual || ["wrapping_add", "wrapping_mul", "min", "max"].contains(&method.name))
        });
        let method = self.dice.any(fitting)?;
        let params = [Shape::Same].iter().chain(method.params);
        let params: Vec<_> = params.map(|&shape| shaped(shape, receiver)).collect();
        let args = self.expressions(&params, size);
        let borrow = if method.by_reference() { "&" } else { "" };
        let later = commas(args[1..].iter().map(|arg| format!("{borrow}{arg}")));
        Some(format!("{}.{}({later})", args[0], method.name))
    }

    fn cast(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let (to, from) = (ty.scalar()?, self.type_at_hand());
        from.casts_to(to).then(|| format!("({} as {})", self.expression(&from, size), to.name()))
    }

    fn conditional(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let mut parts = self.expressions(&[BOOL, ty.clone(), ty.clone()], size);
        if self.dice.percent(5) {
            parts[2] = r#"panic!("on purpose")"#.to_owned();
        }
        Some(format!("(if {} {{ {} }} else {{ {} }})", parts[0], parts[1], parts[2]))
    }

    fn matching(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let mut on = self.type_at_hand();
        if self.dice.percent(25) {
            on = pair(on, self.type_at_hand());
        }
        let scrutinee = self.expression(&on, size / 3);
        let last = Some(cases(&on)).filter(|cases| !cases.is_empty() && self.dice.percent(60));
        let types = [on];
        let rows = self.rows(&types, last.unwrap_or(vec![Pattern::Any]));
        let arms = rows.iter().map(|row| {
            self.scoped(|this| {
                let (pattern, guard) = this.head(row, &types, false);
                format!("{pattern}{guard} => {}", this.expression(ty, size / rows.len()))
            })
        });
        let arms = commas(arms);
        Some(format!("(match {} {{ {arms} }})", pinned(scrutinee, &types[0], &arms)))
    }

    fn binding(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let bound = self.type_at_hand();
        let value = self.expression(&bound, size / 2 + 1);
        Some(self.scoped(|this| {
            let pattern = this.irrefutable(&bound);
            let body = this.expression(ty, size / 2 + 1);
            format!("({{ let {pattern} = {}; {body} }})", pinned(value, &bound, &body))
        }))
    }

    fn application(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let callable = self.scope.variables.iter().filter_map(|(name, other)| match other {
            Ty::Function(params, result) if **result == *ty => Some((name.clone(), params.clone())),
            _ => None,
        });
        let (name, params) = self.dice.any(callable)?;
        Some(format!("{name}({})", commas(self.expressions(&params, size))))
    }

    fn projection(&mut self, ty: &Ty, _: usize) -> Option<String> {
        let mut found = Vec::new();
        for (name, owner) in &self.scope.variables {
            let [ctor] = &owner.ctors()[..] else { continue };
            for (index, field) in
                ctor.fields.iter().enumerate().filter(|(_, field)| field.ty == *ty)
            {
                let label = field.label.map_or(index.to_string(), str::to_owned);
                found.push(format!("({}{name}.{label})", if field.boxed { "«*»" } else { "" }));
            }
        }
        self.dice.any(found)
    }
}
