//! The items of a block, and going on after an error in one.

use proc_macro2::Delimiter;
use syn::{Attribute, Visibility};

use super::attribute::Attributes;
use super::rust::Header;
use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Clause, EntryItem, ExternItem, Include, Module, Name, RuleItem};
use crate::syntax::interface::{DeclarationKind, Origin};
use crate::syntax::limits;
use crate::syntax::token::{Kind, unflatten};

const ITEM_WORDS: [&str; 9] =
    ["fn", "enum", "struct", "extern", "include", "use", "mod", "pub", "expression"];

impl Parser<'_> {
    /// Adds the items to `module`, and returns the paths that they include.
    pub fn module(&mut self, module: &mut Module) -> Vec<Include> {
        let mut includes = Vec::new();
        self.items(module, &mut includes);
        includes
    }

    fn items(&mut self, module: &mut Module, includes: &mut Vec<Include>) {
        let mut is_first = true;
        loop {
            while self.eat(";") {}
            let before = self.at;
            let attributes = self.attributes(&mut module.settings);
            self.keep_settings(before, module);
            if self.at_end() {
                return self.refuse_settings(&attributes);
            }
            // An export has this where an `include` stood.
            if attributes.first_setting.is_none() && self.eat(";") {
                continue;
            }
            let start = self.at;
            let read = match std::mem::take(&mut is_first) && self.at_leading_goal() {
                true => self.leading_goal(attributes, module),
                false => self.item(attributes, module, includes),
            };
            if let Err(error) = read {
                self.errors.push(error);
                self.recover(start);
            }
            if self.errors.len() >= limits::ERRORS {
                module.incomplete = true;
                return;
            }
        }
    }

    /// Notes the `#![..]`s between `from` and the cursor, for the block's modules.
    fn keep_settings(&self, mut from: usize, module: &mut Module) {
        while from < self.at {
            let is_inner = self.tokens[from + 1].is_punct('!');
            let end = self.after(from + 1 + usize::from(is_inner));
            if is_inner && self.tokens[from + 3].keyword() != "doc" {
                module.written_settings.extend(unflatten(&self.tokens[from..end], self.sources));
            }
            from = end;
        }
    }

    /// Moves from the faulty item at `start` to the next one.
    fn recover(&mut self, start: usize) {
        let failed_at = self.at;
        (self.at, self.nesting, self.heads) = (self.after(start), 0, 0);
        while !self.at_end() && !self.eat(";") {
            if self.at >= failed_at && self.at_item() {
                return;
            }
            self.skip_tree();
        }
    }

    fn at_item(&self) -> bool {
        let before_word = matches!(self.peek_second().kind, Kind::Word { .. } | Kind::Literal(_));
        self.peek().is_punct('#')
            || self.at_goal()
            || self.at_call() && self.symbol_at(self.after(self.at + 1)) == "="
            || ITEM_WORDS.contains(&self.peek().keyword()) && before_word
    }

    fn at_call(&self) -> bool {
        matches!(self.peek().kind, Kind::Word { .. })
            && self.peek_second().opens(Delimiter::Parenthesis)
    }

    fn at_goal(&self) -> bool {
        self.peek().keyword() == "expression" && self.symbol_at(self.at + 1) == ":"
    }

    /// Whether the input starts with `e where`.
    fn at_leading_goal(&self) -> bool {
        let arguments = if self.at_call() { self.at + 1 } else { self.at };
        self.tokens[self.after(arguments)].keyword() == "where"
    }

    fn leading_goal(&mut self, attributes: Attributes, module: &mut Module) -> Parsed<()> {
        self.goal(attributes, module)?;
        if self.eat_keyword("where") { Ok(()) } else { Err(self.expected("`where`")) }
    }

    fn goal(&mut self, attributes: Attributes, module: &mut Module) -> Parsed<()> {
        self.refuse_cfg(&attributes);
        let goal = self.expr().inspect_err(|_| module.incomplete = true)?;
        if module.goal.is_some() {
            return Err(Diagnostic::new(goal.loc, "this block has a goal expression already")
                .help("for several, declare `enum Term { .. }` and write each as a `fn`"));
        }
        (module.goal, module.goal_settings) = (Some(goal), attributes.settings);
        Ok(())
    }

    fn item(
        &mut self,
        attributes: Attributes,
        module: &mut Module,
        includes: &mut Vec<Include>,
    ) -> Parsed<()> {
        let is_restricted = self.peek().keyword() == "pub"
            && match self.tokens[self.after(self.after(self.at))].keyword() {
                "" | "if" => false,
                word => ITEM_WORDS.contains(&word) || self.tokens[self.at + 2].keyword() == "crate",
            };
        if self.at_goal() {
            self.at += 2;
            return self.goal(attributes, module);
        }
        if self.at_call() && !is_restricted {
            self.refuse_settings(&attributes);
            self.refuse_cfg(&attributes);
            return self.rule(false, module);
        }
        if self.at_item_fragment() {
            let end = self.after(self.at);
            self.at += 1;
            self.fragment_item(attributes, module, includes)?;
            self.at = end;
            return Ok(());
        }
        let read = self.keyword_item(attributes, module, includes);
        module.incomplete |= read.is_err();
        read
    }

    /// Whether the cursor is at the `$item` of a `macro_rules!`, as opposed to its `$vis`.
    fn at_item_fragment(&self) -> bool {
        let ends_like_item = || {
            let last = &self.tokens[self.after(self.at) - 2];
            last.is_punct(';') || matches!(last.kind, Kind::Close(Delimiter::Brace))
        };
        self.peek().opens(Delimiter::None) && ends_like_item()
    }

    fn fragment_item(
        &mut self,
        mut outer: Attributes,
        module: &mut Module,
        includes: &mut Vec<Include>,
    ) -> Parsed<()> {
        let inner = self.attributes(&mut module.settings);
        outer.rust.extend(inner.rust);
        outer.settings.fall_back_on(inner.settings);
        outer.first_setting = outer.first_setting.or(inner.first_setting);
        outer.cfg = outer.cfg.or(inner.cfg);
        self.item(outer, module, includes)
    }

    fn keyword_item(
        &mut self,
        attributes: Attributes,
        module: &mut Module,
        includes: &mut Vec<Include>,
    ) -> Parsed<()> {
        let start = self.at;
        let vis = self.visibility()?;
        let (word, is_public) = (self.peek().keyword(), !matches!(vis, Visibility::Inherited));
        if self.at_call() && (module.is_exported || module.unit() > 0) {
            self.refuse_settings(&attributes);
            self.refuse_cfg(&attributes);
            return self.rule(is_public, module);
        }
        if !ITEM_WORDS[..7].contains(&word) {
            return Err(self.not_an_item());
        }
        self.at += 1;
        if word == "fn" {
            let header = self.header(attributes.rust.clone(), vis)?;
            return self.entry(header, attributes, module);
        }
        self.refuse_settings(&attributes);
        match word {
            "include" => {
                self.refuse_cfg(&attributes);
                let path = self.string("a path in quotes")?;
                let (rules_before, tokens) = (module.rules.len(), start..self.at);
                includes.push(Include { path, rules_before, tokens });
                self.terminator()
            }
            "use" => {
                self.refuse_cfg(&attributes);
                self.import(is_public, module)
            }
            "mod" => self.nested_module(attributes.rust, vis, module),
            "extern" if matches!(self.peek().keyword(), "enum" | "struct") => {
                self.at += 1;
                self.declaration(attributes.rust, vis, Origin::Restated, module)
            }
            "extern" => {
                let total = attributes.rust.iter().any(|attr| attr.path().is_ident("total"));
                let item = self.external(total)?;
                module.externs.push(ExternItem { unit: module.unit(), is_public, ..item });
                self.terminator()
            }
            _ => self.declaration(attributes.rust, vis, Origin::Block, module),
        }
    }

    /// The cursor is after `enum` or `struct`.
    fn declaration(
        &mut self,
        attrs: Vec<Attribute>,
        vis: Visibility,
        origin: Origin,
        module: &mut Module,
    ) -> Parsed<()> {
        let is_enum = self.tokens[self.at - 1].keyword() == "enum";
        let kind = if is_enum { DeclarationKind::Enum } else { DeclarationKind::Struct };
        let mut item = self.declaration_head(attrs, vis, kind, origin)?;
        item.unit = module.unit();
        let read = self.declaration_body(&mut item);
        if read.is_ok() || is_enum || !item.variants.is_empty() {
            module.declarations.push(item);
        }
        read
    }

    fn not_an_item(&self) -> Diagnostic {
        let error =
            self.expected("a rule, `fn`, `enum`, `struct`, `extern`, `include`, `use` or `mod`");
        match self.peek().keyword() {
            word @ ("const" | "async" | "unsafe") if self.peek_second().keyword() == "fn" => {
                self.error(format!("an entry cannot be `{word}`"))
            }
            "const" | "static" => error.help(
                "write a rule `name() = ..;`, or reach a Rust constant with `extern const NAME: T;`",
            ),
            "impl" | "trait" | "type" => error.help("put it outside the block"),
            "" => error,
            word if self.symbol_at(self.at + 1) == "=" => {
                error.help(format!("a rule has parentheses: `{word}() = ..;`"))
            }
            _ if matches!(self.tokens[self.at.max(1) - 1].keyword(), "pub") && self.at_call() => {
                error.help("Rust never sees a rule: call it from a `pub fn`, or share it from a `pub mod`")
            }
            word => error.suggest(word, ITEM_WORDS),
        }
    }

    fn entry(&mut self, header: Header, attributes: Attributes, module: &mut Module) -> Parsed<()> {
        let Header { rust, name, params, types } = header;
        let (start, has_body) = (self.at, self.peek().opens(Delimiter::Brace));
        let body = self.block().map_err(|error| self.errors.push(error)).ok();
        if has_body {
            (self.at, self.nesting, self.heads) = (self.after(start), 0, 0);
        } else if !self.at_item() {
            self.recover(start);
        }
        let (settings, conditional) = (attributes.settings, attributes.cfg.is_some());
        let unit = module.unit();
        module.entries.push(EntryItem {
            unit,
            rust,
            name,
            params,
            types,
            settings,
            conditional,
            body,
        });
        Ok(())
    }

    fn rule(&mut self, is_public: bool, module: &mut Module) -> Parsed<()> {
        let name = self.name("a rule")?;
        if name.is_constructor() {
            module.incomplete = true;
            let message = format!("`{}` cannot be the name of a rule", name.text);
            return Err(Diagnostic::new(name.loc, message)
                .help("constructors start in upper case, and rules in lower case"));
        }
        let (clause, read) = match self.clause(&name) {
            Ok(clause) => (Some(clause), Ok(())),
            Err(error) => (None, Err(error)),
        };
        module.rules.push(RuleItem { unit: module.unit(), is_public, name, clause });
        read
    }

    fn clause(&mut self, name: &Name) -> Parsed<Clause> {
        let patterns = self.list(Delimiter::Parenthesis, |parser| {
            parser.pattern().and_then(|pattern| parser.annotated(pattern))
        })?;
        let guard = self.guard()?;
        self.expect("=")?;
        let body = self.expr()?;
        self.terminator()?;
        Ok(Clause { loc: name.loc, patterns, guard, body })
    }

    /// The `;` after an item, which the last one may lack.
    pub(super) fn terminator(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        let start = self.at;
        self.skip_docs();
        if self.at_end() {
            return Ok(());
        }
        self.at = start;
        if !self.at_item() && !self.at_call() {
            return Err(self.expected("`;`"));
        }
        // The next item starts here, so this one is whole.
        self.errors.push(Diagnostic::new(self.tokens[start - 1].loc, "expected `;` after this"));
        Ok(())
    }

    pub(super) fn refuse_settings(&mut self, attributes: &Attributes) {
        if let Some(loc) = attributes.first_setting {
            let error = Diagnostic::new(loc, "this setting is not on an entry");
            self.errors
                .push(error.help("put it before a `fn`, or write `#![..]` to set the block"));
        }
    }

    pub(super) fn refuse_cfg(&mut self, attributes: &Attributes) {
        if let Some(loc) = attributes.cfg {
            let error = Diagnostic::new(loc, "a macro cannot tell whether this `cfg` holds");
            self.errors.push(error.help("put it on an entry, or on the whole `sll!`"));
        }
    }
}
