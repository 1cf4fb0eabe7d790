//! A block under test.

use std::path::Path;

use sll_core::internals::compile::{Candidate, Compiler};
use sll_core::internals::lang::eval::{Interpreter, Run};
use sll_core::internals::lang::{self, Context, Entry, FunId, Program, RustType, Term};
use sll_core::internals::residual::{CallGraph, Code, Expr};
use sll_core::internals::search::Found;
use sll_core::internals::syntax::settings::{Selection, Strategy};
use sll_inspect::value;

const FUEL: u64 = 5_000_000;

pub struct Subject {
    pub compiler: Compiler,
    pub entry: Entry,
}

impl Subject {
    /// The last entry of `text`, whose includes start from the project's root.
    pub fn new(text: &str) -> Self {
        let base_dir = Path::new(env!("CARGO_MANIFEST_DIR")).to_owned();
        let loaded = lang::from_text("test", text, &Context { base_dir, ..Context::default() });
        let block = loaded.block.unwrap_or_else(|rejected| {
            panic!("{}", loaded.sources.render(&rejected.diagnostics[0]))
        });
        let entry = block.entries.last().expect("an entry").clone();
        Self { compiler: Compiler::new(block), entry }
    }

    pub fn classic(name: &str) -> Self {
        Self::new(&format!("include \"examples/classics/{name}.sll\";"))
    }

    pub fn with(mut self, strategy: Strategy, selection: Selection) -> Self {
        (self.entry.settings.strategy, self.entry.settings.selection) = (strategy, selection);
        self
    }

    pub fn program(&self) -> &Program {
        &self.compiler.block.program
    }

    pub fn find(&mut self) -> Found {
        self.compiler.find(&self.entry).expect("a lazy graph")
    }

    pub fn result(&mut self) -> Candidate {
        let found = self.find();
        self.compiler.select(&self.entry, &found).expect("a result")
    }

    pub fn lift(&mut self, code: &Code) -> FunId {
        sll_inspect::lift(code, &mut self.compiler.block.program)
    }

    pub fn run(&mut self, function: FunId, args: &[impl AsRef<str>]) -> Run {
        let block = &mut self.compiler.block;
        let params = block.program[function].params.clone();
        assert_eq!(params.len(), args.len());
        let args = params
            .iter()
            .zip(args)
            .map(|(param, arg)| value::parse(block, param.ty, arg.as_ref()).expect("a value"));
        let args: Vec<Term> = args.collect();
        Interpreter::new(&mut block.program, FUEL).call(function, &args)
    }

    /// Checks that `code` gives the source's value, and tells the steps of the source and of `code`.
    pub fn agrees(&mut self, code: &Code, args: &[impl AsRef<str>]) -> (u64, u64) {
        let lifted = self.lift(code);
        let (source, result) = (self.run(self.entry.function, args), self.run(lifted, args));
        assert_eq!(self.show(&result), self.show(&source));
        (source.counts.steps(), result.counts.steps())
    }

    pub fn show(&self, run: &Run) -> String {
        let term = *run.outcome.as_ref().unwrap_or_else(|stop| panic!("no value: {stop}"));
        value::show(&self.compiler.block, term, &RustType::UNIT).to_string()
    }

    /// The names of the constructors that `code` applies, in order and with repeats.
    pub fn built(&self, code: &Code) -> Vec<&str> {
        let name = |expr: &Expr| match expr {
            Expr::Ctor(ctor, _) => Some(&*self.program().symbols[*ctor].name),
            _ => None,
        };
        expressions(code).into_iter().filter_map(name).collect()
    }
}

pub fn expressions(code: &Code) -> Vec<&Expr> {
    let mut all = Vec::new();
    code.functions.iter().for_each(|function| function.body.walk(&mut |expr| all.push(expr)));
    all
}

pub fn cases(code: &Code) -> usize {
    expressions(code).into_iter().filter(|expr| matches!(expr, Expr::Case(_))).count()
}

/// The groups of functions that call each other, the entry aside.
pub fn groups(code: &Code) -> usize {
    CallGraph::new(code).components().len() - 1
}

/// `Cons(a, Cons(b, Nil))`.
pub fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let opened: Vec<String> =
        items.into_iter().map(|item| format!("Cons({}, ", item.as_ref())).collect();
    format!("{}Nil{}", opened.concat(), ")".repeat(opened.len()))
}

/// `Next(Next(Zero))`.
pub fn peano(n: usize) -> String {
    format!("{}Zero{}", "Next(".repeat(n), ")".repeat(n))
}

/// Seeded truth values.
pub fn bits(seed: u64, count: usize) -> Vec<bool> {
    let states = std::iter::successors(Some(seed), |state| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
    });
    states.skip(2).take(count).map(|state| state >> 40 & 1 == 1).collect()
}

pub fn truths(bits: &[bool]) -> String {
    list(bits.iter().map(|&bit| if bit { "True" } else { "False" }))
}

/// The names of the paper's examples, each with some arguments for it.
pub fn classics() -> Vec<(&'static str, Vec<Vec<String>>)> {
    let each = |make: &dyn Fn(usize) -> Vec<String>| (0..5).map(make).collect();
    let truth = |n: usize| ["False", "True"][n % 2].to_owned();
    let items = |n: usize| list((0..n).map(peano));
    let nils = |n: usize| list((0..n).map(|length| list(vec!["Nil"; length])));
    vec![
        ("double_append", each(&|n| vec![nils(n), nils(n / 2), nils(2)])),
        ("kmp", each(&|n| vec![truths(&bits(n as u64, 2 * n))])),
        ("eq_bool_symmetry", each(&|n| vec![truth(n), truth(n / 2)])),
        ("exp_growth", vec![vec!["Tick".to_owned()]]),
        ("even_or_odd", each(&|n| vec![peano(n)])),
        ("id_nat_idempotent", each(&|n| vec![peano(n)])),
        ("take_length", each(&|n| vec![items(n)])),
        ("length_intersperse", each(&|n| vec![items(n), "Nil".to_owned(), "Zero".to_owned()])),
    ]
}
