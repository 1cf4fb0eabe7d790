//! Statements as text. It is near to Rust, but shows each move, and calls builtins by their own names.

use sll_core::internals::lang::Symbols;
use sll_core::internals::lower::own::{self, Exit};
use sll_core::internals::lower::rep::Rep;
use sll_core::internals::lower::rust::{
    Block, Exp, Function, Head, Label, Local, LocalInfo, Pat, Signature, Stmt,
};
use sll_core::internals::prim::Constant;

use crate::text::{TypeNames, applied, distinct, listed, operation, range};

const INDENT: &str = "    ";

pub fn print_owned(functions: &[own::Function], symbols: &Symbols) -> String {
    let mut printer = Printer::new(symbols, functions.iter().map(|it| &it.signature));
    let function = |(id, function): (usize, &own::Function)| {
        let mut text = printer.start(id, &function.signature, &function.locals) + "\n";
        for (id, block) in function.blocks.iter().enumerate() {
            text += &match printer.params(&block.params) {
                _ if id == 0 => String::new(),
                params if params.is_empty() => format!("  b{id}:\n"),
                params => format!("  b{id}({params}):\n"),
            };
            for stmt in &block.stmts {
                text += &format!("{INDENT}{}\n", printer.statement(stmt));
            }
            text += &format!("{INDENT}{}\n", printer.exit(&block.exit));
        }
        text
    };
    functions.iter().enumerate().map(function).collect::<Vec<_>>().join("\n")
}

pub fn print_nested(functions: &[Function], symbols: &Symbols) -> String {
    let mut printer = Printer::new(symbols, functions.iter().map(|it| &it.signature));
    let function = |(id, function): (usize, &Function)| {
        let head = printer.start(id, &function.signature, &function.locals);
        format!("{head} {}\n", printer.block(&function.body))
    };
    functions.iter().enumerate().map(function).collect::<Vec<_>>().join("\n")
}

struct Printer<'a> {
    symbols: &'a Symbols,
    types: TypeNames<'a>,
    callees: Vec<String>,
    /// By local of the current function.
    names: Vec<String>,
}

/// Named after the block that it leads to.
fn label(label: Label) -> String {
    format!("'{}{}", ["b", "loop"][label.index() % 2], label.index() / 2)
}

impl<'a> Printer<'a> {
    fn new<'s>(symbols: &'a Symbols, signatures: impl Iterator<Item = &'s Signature>) -> Self {
        let callees = distinct(signatures.map(|signature| signature.name.as_str()));
        Self { symbols, types: TypeNames::new(symbols), callees, names: Vec::new() }
    }

    fn start(&mut self, id: usize, signature: &Signature, locals: &[LocalInfo]) -> String {
        self.names = distinct(locals.iter().map(|local| local.hint.as_str()));
        let (params, result) = (self.params(&signature.params), self.types.rep(&signature.result));
        format!("fn {}({params}) -> {result}", self.callees[id])
    }

    fn params(&mut self, params: &[(Local, Rep)]) -> String {
        listed(
            params.iter().map(|(local, rep)| {
                format!("{}: {}", self.names[local.index()], self.types.rep(rep))
            }),
        )
    }

    fn exit(&mut self, exit: &Exit) -> String {
        match exit {
            Exit::Return(value) => format!("return {}", self.exp(value)),
            Exit::Fail(exp) => self.exp(exp),
            Exit::Jump(target, args) if args.is_empty() => format!("jump b{target}"),
            Exit::Jump(target, args) => format!("jump b{target}({})", listed(self.exps(args))),
            Exit::Match(on, arms) => {
                let arms = listed(
                    arms.iter().map(|(pat, target)| format!("{} => b{target}", self.pattern(pat))),
                );
                format!("match {} {{ {arms} }}", self.exp(on))
            }
        }
    }

    fn block(&mut self, block: &Block) -> String {
        let mut lines: Vec<_> = block.stmts.iter().map(|stmt| self.statement(stmt) + ";").collect();
        lines.extend(block.value.iter().map(|value| self.exp(value)));
        braced(&lines)
    }

    fn statement(&mut self, stmt: &Stmt) -> String {
        let value = self.exp(stmt.exp());
        match stmt {
            Stmt::Let(pat, ..) => format!("let {} = {value}", self.pattern(pat)),
            Stmt::LetElse(pat, _, otherwise) => {
                format!("let {} = {value} else {}", self.pattern(pat), self.block(otherwise))
            }
            Stmt::Do(_) => value,
        }
    }

    fn pattern(&self, pat: &Pat) -> String {
        let all = |parts: &[Pat]| parts.iter().map(|part| self.pattern(part)).collect::<Vec<_>>();
        match pat {
            Pat::Any => "_".to_owned(),
            Pat::Bind(local) => self.names[local.index()].clone(),
            Pat::BindRef(local) => format!("ref {}", self.names[local.index()]),
            Pat::Range(first, last) => range(self.symbols, *first, *last),
            Pat::Byte(byte) => format!("{byte}u8"),
            Pat::Ctor(ctor, parts) => applied(self.symbols, *ctor, all(parts)),
            Pat::Tuple(parts) => format!("({})", listed(all(parts))),
            Pat::Slice(parts) | Pat::Split(parts) if parts.is_empty() => "[]".to_owned(),
            Pat::Slice(parts) | Pat::Split(parts) => format!("[{} @ ..]", listed(all(parts))),
            Pat::Either(choices) => all(choices).join(" | "),
        }
    }

    fn exps(&mut self, exps: &[Exp]) -> Vec<String> {
        exps.iter().map(|exp| self.exp(exp)).collect()
    }

    fn exp(&mut self, exp: &Exp) -> String {
        match exp {
            Exp::Local(local) => self.names[local.index()].clone(),
            Exp::Move(local) => format!("move {}", self.names[local.index()]),
            Exp::Lit(literal) => self.symbols[*literal].to_string(),
            Exp::Constant(Constant::Literal(literal)) => literal.to_string(),
            Exp::Constant(Constant::Target(path, _)) => (*path).to_owned(),
            Exp::Text(text) => format!("{text:?}"),
            Exp::Bytes(bytes) => format!("b\"{}\"", bytes.escape_ascii()),
            Exp::Apply(head, args) => self.application(head, args),
            Exp::Closure(params, body) => format!(
                "|{}| {}",
                listed(params.iter().map(|it| self.pattern(it))),
                self.block(body)
            ),
            Exp::Block(block) => self.block(block),
            Exp::If(test, then, otherwise) => {
                let otherwise =
                    otherwise.as_ref().map(|block| format!(" else {}", self.block(block)));
                format!(
                    "if {} {}{}",
                    self.exp(test),
                    self.block(then),
                    otherwise.unwrap_or_default()
                )
            }
            Exp::Match(on, arms) => {
                let arms: Vec<_> = arms
                    .iter()
                    .map(|(pat, block)| format!("{} => {}", self.pattern(pat), self.block(block)))
                    .collect();
                format!("match {} {}", self.exp(on), braced(&arms))
            }
            Exp::Labelled(own, block) => format!("{}: {}", label(*own), self.block(block)),
            Exp::Loop(own, block) => format!("{}: loop {}", label(*own), self.block(block)),
            Exp::While(own, pat, test, block) => {
                let pat = pat
                    .as_ref()
                    .map(|pat| format!("let {} = ", self.pattern(pat)))
                    .unwrap_or_default();
                format!("{}: while {pat}{} {}", label(*own), self.exp(test), self.block(block))
            }
        }
    }

    fn application(&mut self, head: &Head, args: &[Exp]) -> String {
        let parts = self.exps(args);
        let args = parts.join(", ");
        let function = match head {
            Head::Ctor(ctor) => return applied(self.symbols, *ctor, parts),
            Head::Array => return format!("[{args}]"),
            Head::Borrow => return format!("&{args}"),
            Head::BorrowMut => return format!("&mut {args}"),
            Head::Deref => return format!("*{args}"),
            Head::Assign(locals) => {
                return format!(
                    "{} = {args}",
                    listed(locals.iter().map(|it| self.names[it.index()].clone()))
                );
            }
            Head::Break(to) => return format!("break {} {args}", label(*to)).trim_end().to_owned(),
            Head::Continue(to) => return format!("continue {}", label(*to)),
            Head::Return => return format!("return {args}"),
            Head::Prim(prim) => operation(&self.symbols[*prim].op),
            Head::Op(op, _) => operation(op),
            Head::Call(callee) => self.callees[*callee].clone(),
            Head::Builtin(builtin) => format!("{builtin:?}"),
            Head::Unpack(ctor, _) => format!("Unpack[{}]", self.symbols[*ctor].name),
            Head::Ascribe(rep) => format!("As[{}]", self.types.rep(rep)),
            Head::Tuple => String::new(),
            Head::Cast(_) => "Cast".to_owned(),
            Head::Vec => "Vec".to_owned(),
            Head::Unbox => "Unbox".to_owned(),
            Head::Rebox => "Rebox".to_owned(),
            Head::Store => "Store".to_owned(),
            Head::Static => "Static".to_owned(),
            Head::Once(_) => "Once".to_owned(),
            Head::Not => "Not".to_owned(),
            Head::And => "And".to_owned(),
            Head::Or => "Or".to_owned(),
        };
        format!("{function}({args})")
    }
}

fn braced(lines: &[String]) -> String {
    match lines {
        [] => "{}".to_owned(),
        [only] if !only.contains('\n') && only.len() < 40 => format!("{{ {only} }}"),
        _ => format!("{{\n{INDENT}{}\n}}", lines.join("\n").replace('\n', &format!("\n{INDENT}"))),
    }
}
