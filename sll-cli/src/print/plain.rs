//! The residual program of an untyped block, in the paper's syntax: no `let`, flat patterns on the
//! first argument only, and no clause for "anything else".

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use sll_core::internals::hash::Map;
use sll_core::internals::lang::{Block, Body, CtorId, Entry, FunId, Function, Head, Term, TypeId};
use sll_core::internals::prim::Op;

use super::names::{Names, variable_hint};
use super::notation::{Notation, Reader};
use super::syntax::Syntax;
use super::{Residual, Style, items};

const GOAL: &str = "expression";

pub fn program(block: &mut Block, ty: TypeId, residuals: &[Residual], style: Style) -> String {
    let mut lifted = Vec::new();
    for residual in residuals {
        let first = sll_inspect::lift(residual.code, &mut block.program).index();
        lifted.push((residual.entry, first..block.program.functions.len()));
    }
    let mut names = Names::default();
    names.reserve([GOAL, "pub"]);
    names.reserve(residuals.iter().map(|residual| &residual.entry.name));
    let notation = Notation::new(block, Reader::Compiler, style);
    let ctors = block.program.symbols.ctors_of(ty);
    let (rules, gaps) = (Map::default(), BTreeMap::new());
    let mut printer = Printer { block, notation, ctors, names, rules, gaps, text: String::new() };

    let declaration = &block.interface.declarations[0];
    if declaration.name != "Term" || residuals.iter().any(|residual| residual.entry.name != GOAL) {
        printer.text += &items::untyped_enum(declaration);
    }
    for (entry, functions) in &lifted {
        printer.rules(entry, functions.clone());
    }
    // Nothing can follow a goal without a `;`.
    lifted.sort_by_key(|(entry, _)| entry.name == GOAL);
    let entries: String =
        lifted.iter().map(|(entry, all)| printer.entry(entry, FunId::new(all.start))).collect();
    printer.partial_rules();
    format!("{}{}\n", printer.text, entries.trim_end())
}

struct Printer<'a> {
    block: &'a Block,
    notation: Notation<'a>,
    ctors: &'a [CtorId],
    names: Names,
    rules: Map<FunId, String>,
    /// By the source rule that lacks a clause.
    gaps: BTreeMap<String, Gap>,
    text: String,
}

/// A rule that is only there to have no clause for its argument.
struct Gap {
    name: String,
    /// The constructors that it is never given.
    spare: Vec<CtorId>,
}

/// What each variable of a clause is written as.
struct Scope {
    names: Vec<String>,
    /// Variable 0 is this constructor, applied to the variables in the range.
    matched: Option<(CtorId, Range<usize>)>,
}

impl Printer<'_> {
    /// All of `lifted` but its first function, which is the entry.
    fn rules(&mut self, entry: &Entry, lifted: Range<usize>) {
        let program = &self.block.program;
        let own_name = &program[FunId::new(lifted.start)].name;
        let mut ids: Vec<_> = lifted.skip(1).map(FunId::new).collect();
        let mut positions = Map::default();
        for (position, &id) in ids.iter().enumerate() {
            let Function { name, synthetic, params, .. } = &program[id];
            positions.entry(name).or_insert(if name == own_name { 0 } else { position + 1 });
            // A piece is named after the rule that it is part of and the variable that it binds.
            let owner = if name == own_name { self.subject(entry) } else { name };
            let hint =
                if *synthetic { format!("{owner}_{}", params[0].name) } else { name.clone() };
            self.rules.insert(id, self.names.rule(&hint));
        }
        ids.sort_by_key(|&id| positions[&program[id].name]);
        for id in ids {
            self.rule(&self.rules[&id].clone(), &self.block.program[id]);
            self.text.push('\n');
        }
    }

    /// A goal has no name of its own, so it goes by the rule that it calls.
    fn subject<'e>(&'e self, entry: &'e Entry) -> &'e String {
        let program = &self.block.program;
        match program[entry.function].body {
            Body::Plain(goal) if entry.name == GOAL => match program.terms.head(goal) {
                Head::Call(rule) => &program[rule].name,
                _ => &entry.name,
            },
            _ => &entry.name,
        }
    }

    fn rule(&mut self, name: &str, function: &Function) {
        let (arms, default) = match &function.body {
            Body::Plain(body) => return self.clause(name, function, None, *body),
            Body::Match { arms, default } => (arms, *default),
        };
        for arm in arms {
            self.clause(name, function, Some((arm.ctor, &arm.field_names)), arm.body);
        }
        let Some(default) = default else { return };
        if arms.is_empty() && self.is_missing_clause(default) {
            self.clause(name, function, None, default);
        } else if !self.is_missing_clause(default) {
            for &ctor in self.ctors {
                if arms.iter().all(|arm| arm.ctor != ctor) {
                    let unnamed = vec![String::new(); self.arity(ctor)];
                    self.clause(name, function, Some((ctor, &unnamed)), default);
                }
            }
        }
    }

    fn arity(&self, ctor: CtorId) -> usize {
        self.block.program.symbols[ctor].fields.len()
    }

    fn is_missing_clause(&self, term: Term) -> bool {
        let program = &self.block.program;
        matches!(program.terms.head(term), Head::Prim(prim)
            if matches!(program.symbols[prim].op, Op::NoClause(_)))
    }

    fn clause(
        &mut self,
        name: &str,
        function: &Function,
        pattern: Option<(CtorId, &[String])>,
        body: Term,
    ) {
        let (count, fields) = (function.params.len(), pattern.map_or(&[][..], |pattern| pattern.1));
        let mut taken = Names::keywords();
        let mut fresh = |hint: &String| taken.fresh(variable_hint(hint), "");
        let fields: Vec<_> = fields.iter().map(&mut fresh).collect();
        let mut names = vec![String::new(); usize::from(pattern.is_some())];
        names.extend(function.params[names.len()..].iter().map(|param| fresh(&param.name)));
        names.extend(fields);
        let matched = pattern.map(|(ctor, _)| (ctor, count..names.len()));
        let scope = Scope { names, matched };
        let params = (0..count).map(|index| self.variable(&scope, index)).collect();
        let (left, right) = (Syntax::Call(name.to_owned(), params), self.term(&scope, body));
        let _ = writeln!(self.text, "{left} = {right};");
    }

    fn variable(&self, scope: &Scope, index: usize) -> Syntax {
        match &scope.matched {
            Some((ctor, fields)) if index == 0 => {
                let fields = scope.names[fields.clone()].iter().map(Syntax::word).collect();
                self.notation.construct(*ctor, fields)
            }
            _ => Syntax::word(&scope.names[index]),
        }
    }

    fn term(&mut self, scope: &Scope, term: Term) -> Syntax {
        let program = &self.block.program;
        let args = program.terms.args(term).iter().map(|&arg| self.term(scope, arg)).collect();
        match program.terms.head(term) {
            Head::Var(index) => self.variable(scope, index as usize),
            Head::Lit(literal) => self.notation.literal(literal),
            Head::Ctor(ctor) => self.notation.construct(ctor, args),
            Head::Call(rule) => Syntax::Call(self.rules[&rule].clone(), args),
            Head::Prim(prim) => match &program.symbols[prim].op {
                Op::NoClause(rule) => self.gap(rule, None, args),
                Op::Panic(pieces) => self
                    .known_gap(&pieces[0])
                    .unwrap_or_else(|| self.notation.primitive(prim, args)),
                _ => self.notation.primitive(prim, args),
            },
        }
    }

    /// The call that panics with `message`, if that tells of a missing clause.
    fn known_gap(&mut self, message: &str) -> Option<Syntax> {
        let (symbols, rule) = (&self.block.program.symbols, message.split('`').nth(1)?);
        let lacks = |&ctor: &CtorId| Op::no_clause_message(rule, &symbols[ctor].name) == message;
        let is_name = syn::parse_str::<syn::Ident>(&format!("_{rule}")).is_ok();
        let ctor = self.ctors.iter().copied().find(lacks).filter(|_| is_name)?;
        let fields = (0..self.arity(ctor)).map(|_| self.any_value()).collect();
        Some(self.gap(rule, Some(ctor), vec![self.notation.construct(ctor, fields)]))
    }

    fn gap(&mut self, rule: &str, ctor: Option<CtorId>, args: Vec<Syntax>) -> Syntax {
        let gap = (self.gaps.entry(rule.to_owned()))
            .or_insert_with(|| Gap { name: self.names.rule(rule), spare: self.ctors.to_vec() });
        gap.spare.retain(|&other| ctor.is_some_and(|ctor| ctor != other));
        Syntax::Call(gap.name.clone(), args)
    }

    fn any_value(&self) -> Syntax {
        let constant = self.ctors.iter().find(|&&ctor| self.arity(ctor) == 0);
        constant.map_or_else(|| self.new_ctor(), |&ctor| self.notation.construct(ctor, Vec::new()))
    }

    /// A constructor that the program does not have.
    fn new_ctor(&self) -> Syntax {
        let mut names = Names::default();
        names.reserve(self.ctors.iter().map(|&ctor| &self.block.program.symbols[ctor].name));
        Syntax::Word(names.fresh("Never", ""))
    }

    /// A rule needs a clause, so each gap gets one that is never taken.
    fn partial_rules(&mut self) {
        for Gap { name, spare } in std::mem::take(&mut self.gaps).into_values() {
            let pattern = spare.first().map_or(self.new_ctor(), |&ctor| {
                let fields = (1..=self.arity(ctor)).map(|index| Syntax::Word(format!("x{index}")));
                self.notation.construct(ctor, fields.collect())
            });
            let _ = writeln!(self.text, "{name}({pattern}) = {pattern};\n");
        }
    }

    fn entry(&mut self, entry: &Entry, id: FunId) -> String {
        let (program, signature) =
            (&self.block.program, &self.block.interface.signatures[entry.signature]);
        let Body::Plain(body) = program[id].body else { unreachable!("an entry's body is plain") };
        let scope = Scope { names: items::parameter_names(signature), matched: None };
        let value = self.term(&scope, body);
        if entry.name != GOAL {
            return format!(
                "{} {{ {value} }}\n\n",
                items::signature(signature, &entry.settings, &self.notation.block.interface)
            );
        }
        // A goal's parameters are its variables, in order of first appearance.
        let mut appearing = Vec::new();
        self.variables(body, &mut appearing);
        if appearing.into_iter().eq(0..scope.names.len() as u32) {
            return format!("{GOAL}: {value}");
        }
        let call =
            Syntax::Call(self.names.rule("main"), scope.names.iter().map(Syntax::word).collect());
        let _ = writeln!(self.text, "{call} = {value};\n");
        format!("{GOAL}: {call}")
    }

    fn variables(&self, term: Term, found: &mut Vec<u32>) {
        let terms = &self.block.program.terms;
        match terms.head(term) {
            Head::Var(var) if !found.contains(&var) => found.push(var),
            _ => terms.args(term).iter().for_each(|&arg| self.variables(arg, found)),
        }
    }
}
