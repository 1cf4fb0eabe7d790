//! The page. Its template escapes every text but the pictures, the style sheet and the script.

use std::path::Path;

use minijinja::{Environment, UndefinedBehavior, Value, context};
use sll_core::internals::lang::Context;

use super::{Account, Tone, candidates, plot};
use crate::figures::{Figure, figures};
use crate::picture::{self, LABELLED, Picture, READABLE, Role, Scope};
use crate::unit::Unit;
use crate::{options, print};

/// What the page says of one entry.
pub fn section(unit: &mut Unit, account: &Account) -> Value {
    let Account { entry, found, result, facts } = account;
    let sources = unit.sources.texts().map(|(name, text)| {
        context! { name => file_name(Path::new(name)), text => textwrap::dedent(text).trim() }
    });
    let sources: Value = sources.collect();
    let facts = facts.iter().map(|fact| {
        let tone = match fact.tone {
            Tone::Gain => "gain",
            Tone::Cost => "cost",
            Tone::Neutral => "neutral",
        };
        context! { topic => fact.topic, tone, text => &fact.text }
    });
    let figures = figures(&unit.compiler.search.graph, found.root)
        .map(|Figure { key, meaning, value }| context! { key, meaning, value });
    let graphs = [false, true].map(|lazy| {
        let scope = Scope { lazy, most: if lazy { LABELLED / 4 } else { LABELLED } };
        graph(&unit.picture(entry, *found, Some(&result.candidate.chosen), scope))
    });
    let rust = unit.compiler.emit(entry, &result.plan, &Context::default().runtime);
    context! {
        name => &entry.name,
        settings => options::spell(&entry.settings),
        unmet => unit.unmet.iter().collect::<Value>(),
        facts => facts.collect::<Value>(),
        sources,
        rust => print::rust(rust),
        graphs,
        plot => plot::plot(&candidates::contenders(unit, account)),
        figures,
    }
}

fn graph(picture: &Picture) -> Value {
    let mut depths = Vec::<(usize, usize)>::new();
    let children = picture.children();
    let row = |(index, node): (usize, &picture::Node)| {
        // Only a branching indents, so that a long chain of steps stays on the page.
        let below = |parent: usize| {
            (depths[parent].0 + 1, depths[parent].1 + usize::from(children[parent].len() > 1))
        };
        let (depth, indent) = node.parent.map_or((0, 0), below);
        depths.push((depth, indent));
        context! {
            depth, indent,
            number => node.number,
            ink => node.role.look().ink,
            edge => &node.edge,
            is_branch => node.parent.is_some_and(|parent| picture.nodes[parent].role == Role::Cases),
            config => &node.full_config,
            step => &node.step,
            reason => &node.reason,
            target => node.target,
            has_children => !children[index].is_empty(),
            remainder => node.remainder(),
        }
    };
    context! {
        svg => Value::from_safe_string(picture::svg(&picture.cut(READABLE))),
        extent => picture.extent(),
        rows => picture.nodes.iter().enumerate().map(row).collect::<Value>(),
    }
}

/// A page that is passed on should not tell where its program was kept.
fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn render(file: &Path, entries: Vec<Value>) -> String {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    let page = context! {
        file => file_name(file),
        entries,
        style => Value::from_safe_string(include_str!("page.css").to_owned()),
        script => Value::from_safe_string(include_str!("page.js").to_owned()),
    };
    let html = environment.render_named_str("page.html", include_str!("page.html"), page);
    html.expect("the template fits its values") + "\n"
}
