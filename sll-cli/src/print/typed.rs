//! The residual program of a typed block, as rules with `let`, `match` and `if`.

use sll_core::internals::hash::Map;
use sll_core::internals::lang::{Block, CtorId, TypeId};
use sll_core::internals::residual::{Arm, Case, Expr, Function, Var};
use syn::ext::IdentExt;

use super::names::{Names, stem, variable_hint};
use super::notation::{Notation, Reader};
use super::syntax::{Doc, Syntax};
use super::{Residual, Style, WIDTH, closures, items};

pub fn program(block: &Block, residuals: &[Residual], style: Style) -> String {
    let mut notation = Notation::new(block, Reader::Compiler, style);
    let mut text = items::preamble(block);
    text += &closures::declare(&mut notation, residuals);

    // A variable would hide whatever has its name.
    let mut globals = Names::keywords();
    globals.reserve(block.interface.externs.iter().map(|each| each.name.unraw().to_string()));
    globals.reserve(notation.hides_cons().then_some("append"));
    let signatures = residuals.iter().map(|each| &block.interface.signatures[each.entry.signature]);
    let params: Vec<_> = signatures.clone().map(items::parameter_names).collect();
    let hides_global: Vec<_> =
        params.iter().map(|names| names.iter().any(|name| globals.has(name))).collect();
    let mut taken = globals.clone();
    taken.reserve(residuals.iter().map(|residual| &residual.entry.name));
    taken.reserve(params.iter().flatten());

    for (index, (Residual { entry, code }, signature)) in
        residuals.iter().zip(signatures).enumerate()
    {
        let first_rule = usize::from(!hides_global[index]);
        let mut rules = vec![String::new(); first_rule];
        rules.extend(code.functions[first_rule..].iter().map(|each| taken.rule(&each.name)));
        globals.reserve(&rules);
        let printer = |function| Printer::new(&notation, &globals, &rules, function);
        for (function, name) in code.functions.iter().zip(&rules).skip(first_rule) {
            text += &format!("{}\n\n", printer(function).rule(name).pretty(WIDTH));
        }
        let body = match hides_global[index] {
            true => {
                Syntax::Call(rules[0].clone(), params[index].iter().map(Syntax::word).collect())
            }
            false => printer(&code.functions[0]).entry(&params[index]),
        };
        let header = items::signature(signature, &entry.settings, &block.interface);
        text += &format!("{header} {}\n\n", body.block(&Doc::hardline()).pretty(WIDTH));
    }
    format!("{}\n", text.trim_end())
}

/// Prints one function.
struct Printer<'a> {
    notation: &'a Notation<'a>,
    globals: &'a Names,
    rules: &'a [String],
    function: &'a Function,
    names: Vec<String>,
    /// How many uses of each variable are yet to be printed. With none, its name is free again.
    uses: Vec<u32>,
    holders: Map<String, Var>,
}

fn for_uses(expr: &Expr, visit: &mut dyn FnMut(Var)) {
    expr.walk(&mut |expr| match expr {
        Expr::Var(var) => visit(*var),
        Expr::Case(case) => visit(case.on),
        _ => {}
    });
}

impl<'a> Printer<'a> {
    fn new(
        notation: &'a Notation,
        globals: &'a Names,
        rules: &'a [String],
        function: &'a Function,
    ) -> Self {
        let (names, uses) = (vec![String::new(); function.vars.len()], Vec::new());
        let mut printer =
            Self { notation, globals, rules, function, names, uses, holders: Map::default() };
        printer.start(&function.body);
        printer
    }

    fn start(&mut self, body: &Expr) {
        self.uses = vec![0; self.function.vars.len()];
        for_uses(body, &mut |var| self.uses[var.index()] += 1);
    }

    fn entry(mut self, params: &[String]) -> Syntax {
        for (&var, name) in self.function.params.iter().zip(params) {
            self.names[var.index()].clone_from(name);
            self.holders.insert(name.clone(), var);
        }
        self.expr(&self.function.body)
    }

    /// A function that starts by matching data in a parameter gets a clause for each arm.
    fn rule(mut self, name: &str) -> Doc {
        let function = self.function;
        let clauses = match &function.body {
            Expr::Case(case) if function.var_type(case.on) != TypeId::BOOL => {
                let arms = case.arms.iter().map(|arm| (Some((case.on, arm)), &arm.body));
                arms.chain(case.default.iter().map(|body| (None, body))).collect()
            }
            body => vec![(None, body)],
        };
        let clause = |(matched, body): (Option<(Var, &Arm)>, &Expr)| {
            self.start(body);
            self.holders.clear();
            let param = |&param: &Var| match matched {
                Some((on, arm)) if on == param && self.uses[on.index()] == 0 => self.pattern(arm),
                Some((on, arm)) if on == param => {
                    Syntax::binary("@", self.bind(on), self.pattern(arm))
                }
                _ => self.bind(param),
            };
            let left = Syntax::Call(name.to_owned(), function.params.iter().map(param).collect());
            left.clause(&self.expr(body))
        };
        Doc::intersperse(clauses.into_iter().map(clause), Doc::hardline())
    }

    fn bind(&mut self, var: Var) -> Syntax {
        if self.uses[var.index()] == 0 {
            return Syntax::word("_");
        }
        let hint = variable_hint(&self.function.vars[var.index()].name);
        let is_free = |name: &String| {
            !self.globals.has(name)
                && self.holders.get(name).is_none_or(|holder| self.uses[holder.index()] == 0)
        };
        let numbered = (2..).map(|number| format!("{}{number}", stem(hint, "")));
        let name = [hint.to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
        self.holders.insert(name.clone(), var);
        self.names[var.index()].clone_from(&name);
        Syntax::Word(name)
    }

    fn pattern(&mut self, arm: &Arm) -> Syntax {
        self.notation.pattern(arm.ctor, arm.fields.iter().map(|&field| self.bind(field)).collect())
    }

    fn mention(&mut self, var: Var) -> Syntax {
        self.uses[var.index()] -= 1;
        Syntax::word(&self.names[var.index()])
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<Syntax> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &Expr) -> Syntax {
        match expr {
            Expr::Var(var) => self.mention(*var),
            Expr::Lit(literal) => self.notation.literal(*literal),
            Expr::Ctor(ctor, args) => self.notation.construct(*ctor, self.exprs(args)),
            Expr::Prim(prim, args) => self.notation.primitive(*prim, self.exprs(args)),
            Expr::Call(id, args) => Syntax::Call(self.rules[id.index()].clone(), self.exprs(args)),
            Expr::Let(var, value, body) => {
                let value = self.expr(value);
                match &**body {
                    Expr::Case(case) if case.on == *var && self.uses[var.index()] == 1 => {
                        self.case(value, case)
                    }
                    _ => Syntax::Let(Box::new([self.bind(*var), value, self.expr(body)])),
                }
            }
            Expr::Case(case) => {
                let subject = self.mention(case.on);
                self.case(subject, case)
            }
        }
    }

    fn case(&mut self, subject: Syntax, case: &Case) -> Syntax {
        if self.function.var_type(case.on) == TypeId::BOOL && case.branches().count() == 2 {
            let [then, otherwise] = [CtorId::TRUE, CtorId::FALSE].map(|truth| {
                let own = case.arms.iter().find(|arm| arm.ctor == truth).map(|arm| &arm.body);
                self.expr(own.or(case.default.as_ref()).expect("a case covers every constructor"))
            });
            return Syntax::conditional(subject, then, otherwise);
        }
        let mut arms: Vec<_> =
            case.arms.iter().map(|arm| [self.pattern(arm), self.expr(&arm.body)]).collect();
        arms.extend(case.default.iter().map(|body| [Syntax::word("_"), self.expr(body)]));
        match <[_; 1]>::try_from(arms) {
            Ok([[pattern, body]]) => Syntax::Let(Box::new([pattern, subject, body])),
            Err(arms) => Syntax::Match(Box::new(subject), arms),
        }
    }
}
