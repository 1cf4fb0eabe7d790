//! Blocks as text.

use sll_core::internals::lang::Symbols;
use sll_core::internals::lower::bytes::{Bulk, Set};
use sll_core::internals::lower::represent::{self, Program, Region, Regions};
use sll_core::internals::lower::ssa::{
    Action, Block, Context, Exit, Function, Operand, Step, Test, Var,
};

use crate::text::{TypeNames, applied, distinct, listed, operation, range};

pub fn print(functions: &[Function], symbols: &Symbols) -> String {
    print_all(&functions.iter().map(|code| (code, None)).collect::<Vec<_>>(), symbols)
}

/// Each variable has its representation in place of its type, and then what it borrows from.
pub fn print_represented(program: &Program) -> String {
    let functions: Vec<_> = program.functions.iter().map(|it| (&it.code, Some(it))).collect();
    print_all(&functions, program.layout.types.symbols)
}

fn print_all(functions: &[(&Function, Option<&represent::Function>)], symbols: &Symbols) -> String {
    let callees = distinct(functions.iter().map(|it| it.0.name()));
    let (mut types, mut texts) = (TypeNames::new(symbols), Vec::new());
    for (&(code, represented), name) in functions.iter().zip(&callees) {
        let mut names = vec![String::new(); code.vars.len()];
        let defined = |block: &Block| {
            block
                .params
                .iter()
                .copied()
                .chain(block.steps.iter().filter_map(|step| step.var))
                .collect::<Vec<_>>()
        };
        let vars: Vec<_> = code.blocks.iter().flat_map(defined).collect();
        let hints = distinct(vars.iter().map(|var| code.vars[var.index()].name.as_str()));
        vars.iter().zip(hints).for_each(|(var, hint)| names[var.index()] = hint);
        texts.push(
            Printer { code, represented, symbols, types: &mut types, callees: &callees, names }
                .function(name),
        );
    }
    texts.join("\n")
}

struct Printer<'a, 'b> {
    code: &'a Function,
    represented: Option<&'a represent::Function>,
    symbols: &'a Symbols,
    types: &'a mut TypeNames<'b>,
    callees: &'a [String],
    /// By variable.
    names: Vec<String>,
}

impl Printer<'_, '_> {
    fn function(mut self, name: &str) -> String {
        let result = match self.represented {
            Some(function) => self.types.rep(&function.result) + &regions(&function.regions),
            None => self.types.ty(self.code.result),
        };
        let mut text = String::new();
        for (id, block) in self.code.blocks.iter().enumerate() {
            let params = listed(block.params.iter().map(|&param| self.declared(param)));
            text += &match id {
                0 => format!("fn {name}({params}) -> {result}\n"),
                _ if params.is_empty() => format!("  b{id}:\n"),
                _ => format!("  b{id}({params}):\n"),
            };
            for step in &block.steps {
                text += &format!("    {}\n", self.step(step));
            }
            text += &format!("    {}\n", self.exit(block));
        }
        text
    }

    fn declared(&mut self, var: Var) -> String {
        let name = &self.names[var.index()];
        let Some(function) = self.represented else {
            return format!("{name}: {}", self.types.ty(self.code.var_type(var)));
        };
        let lenders = function.lenders[var.index()]
            .iter()
            .map(|lender| format!(" from {}", self.names[lender.index()]));
        format!(
            "{name}: {}{}",
            self.types.rep(&function.reps[var.index()]),
            lenders.collect::<String>()
        )
    }

    fn step(&mut self, Step { var, action, args }: &Step) -> String {
        let args = self.operands(args);
        let value = match action {
            Action::Make => args,
            Action::Prim(prim) => format!("{}({args})", operation(&self.symbols[*prim].op)),
            Action::Call(callee) => format!("{}({args})", self.callees[*callee]),
            Action::Delay(callee) => format!("delay {}({args})", self.callees[*callee]),
            Action::Begin(Context::Accumulator(monoid)) => {
                format!("accumulator {}", operation(&monoid.op))
            }
            Action::Begin(Context::Hole) => "hole".to_owned(),
            Action::Begin(Context::Buffer(rep)) => format!("buffer {}", self.types.rep(rep)),
            Action::Link(ctor, at) => format!("link {}.{at} {args}", self.symbols[*ctor].name),
            Action::Reserve(rounds) => {
                format!("reserve {} a round and {} more, {args}", rounds.each, rounds.last)
            }
            Action::Transition(table) => format!("transition {:?} {args}", table.rows),
            Action::Lookup(_) => format!("lookup {args}"),
            Action::Bulk(Bulk::RunOf(class)) => {
                format!("run of {:?} in {args}", class.ranges().collect::<Vec<_>>())
            }
            Action::Bulk(Bulk::Seek(filter)) => {
                let test = |(at, set): &(usize, Set)| (*at, set.ranges().collect::<Vec<_>>());
                let word = |word: &Vec<_>| word.iter().map(test).collect::<Vec<_>>();
                format!("seek {:?} in {args}", filter.words.iter().map(word).collect::<Vec<_>>())
            }
            Action::Bulk(Bulk::After) => format!("after {args}"),
            Action::Bulk(Bulk::Count { .. }) => format!("count {args}"),
            Action::Bulk(Bulk::Presize(known)) => format!("presize {known} and {args}"),
            Action::Import => format!("import {args}"),
            Action::Ready => format!("ready {args}"),
            Action::Force => format!("force {args}"),
            Action::Combine => format!("combine {args}"),
            Action::Finish => format!("finish {args}"),
            Action::Push(_) => format!("push {args}"),
            Action::Extend => format!("extend {args}"),
            Action::Recycle => format!("recycle {args}"),
            Action::Cursor => format!("cursor {args}"),
            Action::Recycled => format!("recycled {args}"),
            Action::Vacate => format!("vacate {args}"),
            Action::Refill => format!("refill {args}"),
            Action::NewArena => "arena".to_owned(),
            Action::Keep => format!("keep {args}"),
            Action::Mark => format!("mark {args}"),
            Action::Reverse => format!("reverse {args}"),
        };
        var.map_or_else(|| value.clone(), |var| format!("{} = {value}", self.declared(var)))
    }

    fn exit(&self, block: &Block) -> String {
        let args = self.operands(&block.args);
        match &block.exit {
            Exit::Return => format!("return {args}"),
            Exit::Jump(target) if args.is_empty() => format!("jump b{target}"),
            Exit::Jump(target) => format!("jump b{target}({args})"),
            Exit::Fail(prim) => format!("{}({args})", operation(&self.symbols[*prim].op)),
            Exit::Match(arms) => {
                let arms =
                    arms.iter().map(|(test, target)| format!("{} => b{target}", self.test(test)));
                format!("match {args} {{ {} }}", listed(arms))
            }
        }
    }

    fn test(&self, test: &Test) -> String {
        match test {
            Test::Ctor(ctor) if self.symbols[*ctor].name.is_empty() => "(..)".to_owned(),
            Test::Ctor(ctor) => self.symbols[*ctor].name.clone(),
            Test::Prefix(elements) => {
                let known = |it: &Option<_>| it.map(|literal| self.operand(&Operand::Lit(literal)));
                let elements =
                    elements.iter().map(|it| known(it).unwrap_or_else(|| "_".to_owned()));
                format!("[{}, ..]", listed(elements))
            }
            Test::Otherwise => "_".to_owned(),
            Test::Ranges(ranges) => ranges
                .iter()
                .map(|it| range(self.symbols, it.0, it.1))
                .collect::<Vec<_>>()
                .join(" | "),
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        listed(operands.iter().map(|operand| self.operand(operand)))
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Var(var) => self.names[var.index()].clone(),
            Operand::Lit(literal) => self.symbols[*literal].to_string(),
            Operand::Ctor { ctor, fields, .. } => {
                applied(self.symbols, *ctor, fields.iter().map(|it| self.operand(it)))
            }
        }
    }
}

/// The lifetimes of the parameters and of the result, if the result has any.
fn regions(Regions { params, result, bounds, .. }: &Regions) -> String {
    if result.is_empty() {
        return String::new();
    }
    let name = |region: Region| match region {
        Region::Static => "'static".to_owned(),
        Region::Generics => "generics".to_owned(),
        Region::Declared(position) => format!("'entry{position}"),
        Region::Own(number) => format!("'{number}"),
    };
    let params = listed(
        params.iter().map(|param| param.map_or("'_".to_owned(), |own| name(Region::Own(own)))),
    );
    let result = listed(result.iter().map(|&own| name(Region::Own(own))));
    let bounds: String =
        bounds.iter().map(|bound| format!("; {}: {}", name(bound.0), name(bound.1))).collect();
    format!("  [({params}) -> ({result}){bounds}]")
}
