//! The `sll!` calls of a Rust file.

use std::path::Path;

use proc_macro2::Delimiter;
use sll_core::internals::diagnostic::{Diagnostic, Loc, Sources};
use sll_core::internals::hash::Map;
use sll_core::internals::syntax::limits;
use sll_core::internals::syntax::read::Reader;
use sll_core::internals::syntax::token::{Kind, Token};

use super::crates;
use super::macros::Macro;
use super::tree::{inside, trees, word};

/// rustc's own limit on macros inside macros.
const DEEPEST: usize = 128;

pub struct Block {
    pub tokens: Vec<Token>,
    pub brackets: [Loc; 2],
    /// The inline Rust modules around it.
    pub rust_path: Vec<String>,
}

struct Scan<'a> {
    sources: &'a mut Sources,
    /// The names that `sll!` has, and the macros that may lead to it.
    aliases: Vec<String>,
    macros: Map<String, Macro>,
    rust_path: Vec<String>,
    expansions: u64,
    expanded_tokens: usize,
    blocks: Vec<Block>,
}

/// Macros may also be defined in the other files of the crate at `root`.
pub fn blocks(
    reader: &mut Reader,
    path: &Path,
    root: Option<&Path>,
) -> Result<Vec<Block>, Diagnostic> {
    let tokens = reader.lex_rust_file(path)?;
    let mut elsewhere = Vec::new();
    for other in root
        .map(|root| crates::files_with(&root.join("src"), &["macro_rules", "sll!"]))
        .unwrap_or_default()
    {
        let is_called = |name: &String| tokens.iter().any(|token| word(token) == Some(name));
        let own = Reader::default().lex_rust_file(&other).unwrap_or_default();
        if other != path.canonicalize().unwrap_or_default()
            && definitions(&own).iter().any(|it| is_called(&it.0))
        {
            elsewhere.extend(definitions(&reader.lex_rust_file(&other)?));
        }
    }
    let renamed =
        tokens.windows(3).filter(|names| (names[0].keyword(), names[1].keyword()) == ("sll", "as"));
    let mut scan = Scan {
        sources: &mut reader.sources,
        aliases: renamed
            .filter_map(|names| word(&names[2]))
            .chain(["sll"])
            .map(str::to_owned)
            .collect(),
        macros: elsewhere.into_iter().collect(),
        rust_path: Vec::new(),
        expansions: 0,
        expanded_tokens: 0,
        blocks: Vec::new(),
    };
    let relevant = scan.macros.keys().cloned().collect::<Vec<_>>();
    scan.walk(&tokens, &mut { relevant }, 0)?;
    Ok(scan.blocks)
}

fn definitions(tokens: &[Token]) -> Vec<(String, Macro)> {
    let definition = |at: usize| match &tokens[at..] {
        [keyword, _, name, open, ..] if keyword.keyword() == "macro_rules" => {
            Some((word(name)?.to_owned(), Macro::new(inside(&tokens[at + 3..][..open.extent()])?)))
        }
        _ => None,
    };
    (0..tokens.len()).filter_map(definition).collect()
}

impl Scan<'_> {
    /// Only the `relevant` macros are expanded: those that mention `sll!` or another such macro.
    fn walk(
        &mut self,
        tokens: &[Token],
        relevant: &mut Vec<String>,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        let trees = trees(tokens);
        for (at, tree) in trees.iter().enumerate() {
            let Some(body) = inside(tree) else { continue };
            let before = |distance| at.checked_sub(distance).map(|at| &trees[at][0]);
            let name = |distance| before(distance).and_then(word).unwrap_or_default().to_owned();
            let called =
                before(1).filter(|bang| bang.is_punct('!')).map(|_| name(2)).unwrap_or_default();
            let leads_to_sll =
                |word: &str| self.aliases.iter().chain(&*relevant).any(|known| known == word);
            let mentions_sll = || body.iter().filter_map(word).any(leads_to_sll);
            if name(3) == "macro_rules" {
                relevant.extend(mentions_sll().then(|| name(1)));
                self.macros.insert(name(1), Macro::new(body));
            } else if self.aliases.contains(&called) && !self.macros.contains_key(&called) {
                let end =
                    Token { kind: Kind::Close(Delimiter::None), loc: tree[tree.len() - 1].loc };
                let (brackets, rust_path) = ([tree[0].loc, end.loc], self.rust_path.clone());
                self.blocks.push(Block { tokens: [body, &[end]].concat(), brackets, rust_path });
            } else if self.macros.contains_key(&called) && (leads_to_sll(&called) || mentions_sll())
            {
                let expanded = self.expand(&called, body, tree[0].loc, depth)?;
                self.walk(&expanded, relevant, depth + 1)?;
            } else {
                let outer = self.rust_path.len();
                self.rust_path.extend((name(2) == "mod").then(|| name(1)));
                self.walk(body, relevant, depth)?;
                self.rust_path.truncate(outer);
            }
        }
        Ok(())
    }

    fn expand(
        &mut self,
        name: &str,
        input: &[Token],
        loc: Loc,
        depth: usize,
    ) -> Result<Vec<Token>, Diagnostic> {
        if depth >= DEEPEST {
            return Err(Diagnostic::new(
                loc,
                format!("`{name}!` expands more than {DEEPEST} levels deep"),
            ));
        }
        self.expansions += 1;
        let expanded = self.macros[name].expand(input, self.expansions, self.sources);
        let expanded = expanded
            .ok_or_else(|| Diagnostic::new(loc, format!("no rule of `{name}!` fits this")))?;
        self.expanded_tokens += 1 + expanded.len();
        limits::TOKENS.check(self.expanded_tokens, loc).map(|()| expanded)
    }
}
