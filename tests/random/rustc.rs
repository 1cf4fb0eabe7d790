//! Samples through the macro and rustc: the generated code, and each sample's twin in plain Rust,
//! must compute what the interpreter does.

use std::fmt::Write;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};
use std::{env, thread};

use sll_core::internals::lang::RustType;
use sll_core::internals::lang::eval::Stop;

use crate::Fault;
use crate::generate::{Argument, Sample};
use crate::subject::Subject;

/// Only a hang gets near it.
const PATIENCE: Duration = Duration::from_secs(600);

/// What Rust gives a new thread.
const USUAL_STACK: usize = 2 << 20;
/// For a deep argument, so that recursion which does not grow its stack overflows it.
const SMALL_STACK: usize = 256 << 10;

/// A crate in the making, and what it should print.
#[derive(Default)]
struct Batch {
    modules: String,
    runs: String,
    expected: Vec<Expected>,
}

#[derive(Clone)]
enum Expected {
    Value(String),
    /// A twin evaluates more than the core language does, such as a `let` that nothing uses.
    ValueOrPanic(String),
    /// The source panics, so the code may do anything but leak or crash.
    Anything,
}

pub fn check(samples: &[Sample]) -> Result<(), Fault> {
    let mut batch = Batch::default();
    for sample in samples {
        batch.add(sample)?;
    }
    let output = batch.run()?;
    assert_eq!(output.lines().count(), batch.expected.len(), "{output}");
    for (line, expected) in output.lines().zip(&batch.expected) {
        let (label, found) = line.split_once('\t').expect("a line has a label");
        let (kind, value) = match expected {
            _ if found.contains("leaking") => ("leak", "no leak"),
            Expected::Value(value) if found != value => ("wrong value", &**value),
            Expected::ValueOrPanic(value) if found != value && found != "panic" => {
                ("twin", &**value)
            }
            _ => continue,
        };
        return Err(Fault::new(
            kind,
            format!("{label}\nexpected {value:.400}\n   found {found:.400}"),
        ));
    }
    Ok(())
}

impl Batch {
    fn add(&mut self, sample: &Sample) -> Result<(), Fault> {
        let (mut sample, shallow) = (sample.clone(), sample.runs.len());
        sample.runs.extend(sample.deep_run.take().filter(|_| sample.seed % 5 == 2));
        let sample = &sample;
        let mut subject = Subject::load(sample)?;
        let held = subject.entry.result.clone();
        let mut outcomes = |eager, held: &RustType| -> Vec<_> {
            let outcome = |input| match subject.run_source(input, eager).outcome {
                Ok(value) => subject.shown(value, held).map(Expected::Value),
                Err(Stop::Panic(_)) if sample.twin.is_some() && !eager && input < shallow => {
                    Some(Expected::Anything)
                }
                Err(_) => None,
            };
            (0..sample.runs.len()).map(outcome).collect()
        };
        let (lazy, eager) = (outcomes(false, &held), outcomes(true, &held));
        let variants = [
            ("default", "", &lazy),
            ("source", "#![select(source)]", &lazy),
            match sample.seed % 4 {
                0 => ("strict_source", "#![strict] #![select(source)]", &eager),
                1 => ("strict_sync", "#![strict] #![sync]", &eager),
                _ => ("strict", "#![strict]", &eager),
            },
        ];
        for (variant, settings, outcomes) in variants {
            let block =
                format!("{}\nsll_runtime::sll! {{ {settings}\n{}}}", sample.beside, sample.source);
            let imports =
                "#[allow(unused_imports)] use {crate::externs::*, sll_runtime::{List, Ref}};";
            self.module(sample, variant, &format!("{imports}\n{block}"), outcomes, |arg| {
                &arg.passed
            });
        }
        if let Some(twin) = &sample.twin {
            let lenient = |outcome| match outcome {
                Some(Expected::Value(value)) => Some(Expected::ValueOrPanic(value)),
                _ => None,
            };
            let outcomes: Vec<_> =
                outcomes(true, &RustType::UNIT).into_iter().take(shallow).map(lenient).collect();
            let lints = "#![allow(warnings, arithmetic_overflow, unconditional_panic)]";
            let items = format!("{lints} use crate::plain::*;\n{twin}");
            self.module(sample, "twin", &items, &outcomes, |arg| &arg.plain);
        }
        Ok(())
    }

    fn module(
        &mut self,
        sample: &Sample,
        variant: &str,
        items: &str,
        outcomes: &[Option<Expected>],
        spelling: fn(&Argument) -> &String,
    ) {
        let name = format!("seed{}_{variant}", sample.seed);
        let mut runs = String::new();
        for (run, expected) in sample.runs.iter().zip(outcomes) {
            let Some(expected) = expected else { continue };
            let args = run.iter().map(|arg| &**spelling(arg)).collect::<Vec<_>>().join(", ");
            let shown = if sample.is_typed() { "{:?}" } else { "{}" };
            let call = format!("format!({shown:?}, entry({args}))");
            let label = format!("{name}({args})");
            let stack =
                if run.iter().any(|arg| arg.plain.is_empty()) { SMALL_STACK } else { USUAL_STACK };
            writeln!(runs, "crate::externs::report({label:?}, {stack}, || {call});").unwrap();
            self.expected.push(expected.clone());
        }
        writeln!(self.modules, "pub mod {name} {{\n{items}\npub fn run() {{\n{runs}}} }}").unwrap();
        writeln!(self.runs, "{name}::run();").unwrap();
    }

    /// Builds and runs the crate, and gives what it printed.
    fn run(&self) -> Result<String, Fault> {
        let folder = format!("random-{}-{:?}", std::process::id(), thread::current().id());
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
        fs::create_dir_all(&folder).unwrap();
        let result = self.run_in(&folder);
        fs::remove_dir_all(&folder).unwrap();
        result
    }

    fn run_in(&self, folder: &Path) -> Result<String, Fault> {
        let Self { modules, runs, .. } = self;
        let main = format!(
            "#![deny(warnings)]\n#![forbid(unsafe_code)]\npub mod externs;\npub mod plain;\n{modules}\
             fn main() {{\nstd::panic::set_hook(Box::new(|_| {{}}));\n{runs}}}\n"
        );
        fs::write(folder.join("main.rs"), &main).unwrap();
        fs::write(folder.join("externs.rs"), include_str!("support/externs.rs")).unwrap();
        fs::write(folder.join("plain.rs"), include_str!("support/plain.rs")).unwrap();

        let runtime = runtime();
        let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
        rustc.args(["main.rs", "--edition=2024", "-Coverflow-checks", "-o", "main.exe"]);
        rustc.arg("-L").arg(runtime.parent().unwrap());
        rustc.arg(format!("--extern=sll_runtime={}", runtime.display()));
        if let Err(errors) = output(&mut rustc, folder, PATIENCE) {
            let first = errors.lines().find(|line| line.starts_with("error")).unwrap_or("rustc");
            let kind = first.split(['`', ']']).next().unwrap_or(first).to_owned();
            // Each error in generated code points at a whole block, so its module is the clue.
            let lines: Vec<_> = main.lines().collect();
            let module = |line: &str| {
                let number: usize =
                    line.split("main.rs:").nth(1)?.split(':').next()?.parse().ok()?;
                lines[..number].iter().rfind(|line| line.starts_with("pub mod seed")).copied()
            };
            let shown = errors
                .lines()
                .filter_map(|line| module(line).or(line.starts_with("error").then_some(line)));
            return Err(Fault::new(&kind, shown.take(40).collect::<Vec<_>>().join("\n")));
        }
        output(&mut Command::new(folder.join("main.exe")), folder, PATIENCE / 20).map_err(|text| {
            Fault::new("crash or hang", text.lines().rev().take(4).collect::<Vec<_>>().join("\n"))
        })
    }
}

/// The build of `sll-runtime` that this test was linked with. Asking Cargo for one would build the
/// macro a second time.
fn runtime() -> PathBuf {
    let modified = |path: &PathBuf| fs::metadata(path).and_then(|file| file.modified()).ok();
    let test = env::current_exe().unwrap();
    let files = fs::read_dir(test.parent().unwrap()).unwrap().map(|file| file.unwrap().path());
    let builds = files.filter(|path| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with("libsll_runtime-")
            && name.ends_with(".rlib")
            && modified(path) <= modified(&test)
    });
    builds.max_by_key(modified).expect("sll-runtime is built beside the test")
}

/// All that the command prints: an error unless it succeeds in time.
fn output(command: &mut Command, folder: &Path, patience: Duration) -> Result<String, String> {
    let path = folder.join("output.txt");
    let file = File::create(&path).unwrap();
    command.current_dir(folder).stdout(file.try_clone().unwrap()).stderr(file);
    let (mut child, start) = (command.spawn().unwrap(), Instant::now());
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > patience {
            child.kill().unwrap();
        }
        thread::sleep(Duration::from_millis(10));
    }
    let text = fs::read_to_string(path).unwrap();
    if child.wait().as_ref().is_ok_and(ExitStatus::success) { Ok(text) } else { Err(text) }
}
