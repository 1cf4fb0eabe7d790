//! What is left of an entry's constants to be interpreted at run time, why, and what to change.

use std::collections::BTreeMap;

use sll_core::internals::hash::Set;
use sll_core::internals::lang::{DataKind, Head, Program, Symbols, TypeId};
use sll_core::internals::lower::FindingKind;
use sll_core::internals::prim::Op;
use sll_core::internals::residual::{Code, Expr, Function, Var};
use sll_core::internals::search::{Graph, Why};

use super::{Compiled, Fact, Tone, names};

/// A constant with fewer nodes is a value to start from, and no table.
const SMALLEST_TABLE: usize = 5;

/// The reasons for which the search leaves something general, each with its cure.
const CAUSES: [(Why, &str); 5] = [
    (
        Why::Whistle,
        "an argument or the context kept growing, so it became a variable. Keep what grows, such as \
         a stack or a counter, in a parameter apart from the constant",
    ),
    (
        Why::Growth,
        "too many different states reach one place. Keep fewer distinctions in the state, such as \
         by sorting a set and removing its repeats",
    ),
    (
        Why::Repeated,
        "a large or recursive call is made in several contexts, so it is shared and what it returns \
         is not known. Have it return data, and not functions or parts of the constant",
    ),
    (Why::Size, "more would pass the size limit. `ensure(size_at_most(..))` sets another limit"),
    (Why::Budget, "the budget ran out. Raise it with `budget(..)`"),
];

/// Empty if no function value and no constant table is left.
pub fn facts(program: &Program, result: &Compiled) -> Vec<Fact> {
    let mut left = BTreeMap::<String, Vec<&str>>::new();
    for finding in result.plan.findings() {
        if let FindingKind::Data(ty) = finding.kind
            && program.symbols.data(ty).is_some_and(|data| data.kind == DataKind::Closure)
        {
            let what = "Function values are built or dispatched on in".to_owned();
            left.entry(what).or_default().push(&program[finding.origin.rule].name);
        }
    }
    for (ty, walker) in tables(&result.candidate.code, &program.symbols) {
        let what = format!("A constant `{}` is walked at run time by", spell(&program.symbols, ty));
        left.entry(what).or_default().push(&program[walker.origin.rule].name);
    }
    let fact = |(what, rules)| Fact {
        topic: "Left",
        tone: Tone::Cost,
        text: format!("{what} {}.", names(rules)),
    };
    left.into_iter().map(fact).collect()
}

/// Why the search has left those things.
pub fn causes(program: &Program, graph: &Graph, result: &Compiled) -> Vec<Fact> {
    let mut texts = Vec::new();
    for (why, cause) in CAUSES {
        let picks = result.candidate.chosen.picks.iter();
        let picks: Vec<_> =
            picks.filter(|it| it.of(graph).is_some_and(|it| it.why == why)).collect();
        let rules =
            names(picks.iter().filter_map(
                |pick| match program.terms.head(graph[pick.node].config) {
                    Head::Call(rule) => Some(&*program[rule].name),
                    _ => None,
                },
            ));
        let place = if rules.is_empty() { "In the entry," } else { &format!("In {rules},") };
        texts.extend((!picks.is_empty()).then(|| format!("{place} {cause}.")));
    }
    if texts.is_empty() {
        let text = "Which function or which part of the constant is used depends on values that are \
            known only at run time. Match on those values first, so that each branch has a constant.";
        texts.push(text.to_owned());
    }
    texts.into_iter().map(|text| Fact { topic: "Why", tone: Tone::Cost, text }).collect()
}

/// The type of each constant that is passed to a function which takes it apart, and that function.
/// One that gives a value of the same type, as `append` does, only copies the constant.
fn tables<'a>(code: &'a Code, symbols: &Symbols) -> Vec<(TypeId, &'a Function)> {
    let mut found = Vec::new();
    for function in &code.functions {
        let mut constants = Set::<Var>::default();
        function.body.walk(&mut |expr| match expr {
            Expr::Let(var, value, _) if is_table(value, symbols) => _ = constants.insert(*var),
            Expr::Call(callee, args) => {
                let callee = &code.functions[callee.index()];
                for (arg, &param) in args.iter().zip(&callee.params) {
                    let ty = callee.var_type(param);
                    let is_constant = matches!(arg, Expr::Var(var) if constants.contains(var))
                        || is_table(arg, symbols);
                    if is_constant && ty != callee.result && has_cells(symbols, ty) {
                        found.push((ty, callee));
                    }
                }
            }
            _ => {}
        });
    }
    found
}

fn is_table(expr: &Expr, symbols: &Symbols) -> bool {
    fn is_constant(expr: &Expr) -> bool {
        match expr {
            Expr::Ctor(_, fields) => fields.iter().all(is_constant),
            _ => matches!(expr, Expr::Lit(_)),
        }
    }
    match expr {
        Expr::Prim(prim, args) => {
            matches!((&symbols[*prim].op, &args[..]), (Op::Chars | Op::Bytes, [Expr::Lit(_)]))
        }
        Expr::Call(_, args) => args.is_empty(),
        _ => is_constant(expr) && expr.size() >= SMALLEST_TABLE,
    }
}

/// Whether `ty` is a list or a tree. Closures are reported apart.
fn has_cells(symbols: &Symbols, ty: TypeId) -> bool {
    symbols.data(ty).is_some_and(|data| {
        data.kind != DataKind::Closure && data.ctors.iter().any(|&ctor| symbols[ctor].is_cell())
    })
}

fn spell(symbols: &Symbols, ty: TypeId) -> String {
    let Some(data) = symbols.data(ty) else {
        return symbols.scalar(ty).map_or("_", |scalar| scalar.name()).to_owned();
    };
    let args = data.args.iter().map(|&arg| spell(symbols, arg)).collect::<Vec<_>>().join(", ");
    match data.kind {
        DataKind::Tuple => format!("({args})"),
        DataKind::Closure => "fn".to_owned(),
        _ if args.is_empty() => data.name.clone(),
        _ => format!("{}<{args}>", data.name),
    }
}
