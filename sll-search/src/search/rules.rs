//! The program's functions, prepared for driving: how each clause uses its variables.

use super::algebra::Algebra;
use super::graph::Name;
use super::limits::LEAST_DATA;
use super::strictness::find_forced;
use crate::graph::Components;
use crate::hash::{Map, Set};
use crate::lang::{Body, CtorId, FunId, Head, LitId, Program, Term};
use crate::prim::Literal;

pub struct Rules {
    /// There is none for a function that was added to the program by something other than the search.
    rules: Vec<Option<Rule>>,
    /// The data that each function reaches, once it has been asked for.
    data: Map<FunId, u32>,
    names: Vec<String>,
    interned: Map<String, Name>,
    /// The first name that a pattern gives to each field.
    field_names: Map<(CtorId, usize), Name>,
    /// The string literals that can serve as names.
    labels: Map<LitId, Name>,
}

pub struct Rule {
    /// Whether it matches its first parameter. If not, it has one clause.
    pub matches: bool,
    /// It matches, and makes no other use of that value or of its fields.
    pub only_selects: bool,
    /// It may call itself.
    pub is_recursive: bool,
    /// One of its clauses is a constructor.
    pub produces: bool,
    /// A bit for each of the first 64 parameters that every call evaluates.
    pub strict: u64,
    /// The arms in order, and then the default.
    pub clauses: Vec<Clause>,
    pub param_names: Vec<Name>,
    pub callees: Vec<FunId>,
    size: Extent,
}

pub struct Clause {
    pub ctor: Option<CtorId>,
    pub body: Term,
    /// Of the parameters and then the fields.
    pub names: Vec<Name>,
    /// How often each variable occurs. A use of the matched value counts for its fields too.
    pub uses: Vec<u32>,
    /// A bit for each of the first 64 variables that is evaluated whenever the body is.
    pub forced: u64,
    /// A bit for each that is passed to a call inside another.
    pub nested: u64,
}

/// How much source there is.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// Nodes of terms.
    pub nodes: u32,
    /// The part of them that spells out data, such as a pattern or a program to interpret.
    pub data: u32,
}

/// Constructors around variables are data too, if there are more than a rule would rearrange.
const LEAST_OPEN_DATA: u32 = 24;

impl Name {
    /// For a value that the source does not name.
    pub const ANONYMOUS: Self = Self(0);
}

impl Rules {
    pub fn new(algebra: &mut Algebra) -> Self {
        let mut names = Map::from_iter([(String::new(), Name::ANONYMOUS)]);
        let count = algebra.program.functions.len();
        let mut intern_name = |text: &str| intern(&mut names, text);
        let mut rules: Vec<_> =
            (0..count).map(|id| Rule::new(algebra, FunId::new(id), &mut intern_name)).collect();
        find_forced(algebra, &mut rules);
        find_recursive(&mut rules);
        let (field_names, labels) = (field_names(&rules), labels(algebra.program, &mut names));
        let mut texts = vec![String::new(); names.len()];
        for (text, name) in &names {
            texts[name.index()].clone_from(text);
        }
        let rules = rules.into_iter().map(Some).collect();
        Self { rules, data: Map::default(), names: texts, interned: names, field_names, labels }
    }

    /// Prepares a function that the search has added to the program.
    pub fn add(&mut self, algebra: &mut Algebra, id: FunId) {
        let mut known_name =
            |text: &str| self.interned.get(text).copied().unwrap_or(Name::ANONYMOUS);
        let rule = Rule { only_selects: false, ..Rule::new(algebra, id, &mut known_name) };
        self.rules.resize_with(id.index(), || None);
        self.rules.push(Some(rule));
    }

    #[inline(always)]
    pub fn get(&self, function: FunId) -> &Rule {
        self.rules[function.index()].as_ref().expect("every function that is driven is prepared")
    }

    pub fn text(&self, name: Name) -> &str {
        &self.names[name.index()]
    }

    /// What the source calls this argument of `parent`. A field of a value that is `labelled` with a
    /// string, as in an environment, is called that.
    pub fn name_of_argument(&self, parent: Head, index: usize, labelled: Head) -> Name {
        match parent {
            Head::Call(function) => self.get(function).param_names[index],
            Head::Ctor(ctor) => {
                let label = match labelled {
                    Head::Lit(literal) => self.labels.get(&literal),
                    _ => None,
                };
                *label.or(self.field_names.get(&(ctor, index))).unwrap_or(&Name::ANONYMOUS)
            }
            _ => Name::ANONYMOUS,
        }
    }

    /// The data in `function` and in every function that it can reach.
    pub fn data(&mut self, function: FunId) -> u32 {
        if !self.data.contains_key(&function) {
            self.data.insert(function, self.extent(function).data);
        }
        self.data[&function]
    }

    /// The extent of `root` and of every function that it can reach.
    pub fn extent(&self, root: FunId) -> Extent {
        let mut extent = Extent::default();
        for function in self.reachable(root) {
            let Extent { nodes, data } = self.get(function).size;
            extent.nodes = extent.nodes.saturating_add(nodes);
            extent.data = extent.data.saturating_add(data);
        }
        extent
    }

    /// `root`, and every function that it can reach.
    pub fn reachable(&self, root: FunId) -> Set<FunId> {
        let (mut pending, mut seen) = (vec![root], Set::default());
        while let Some(function) = pending.pop() {
            if seen.insert(function) {
                pending.extend(&self.get(function).callees);
            }
        }
        seen
    }
}

fn find_recursive(rules: &mut [Rule]) {
    let callees = |rule: &Rule| rule.callees.iter().map(|callee| callee.index()).collect();
    let callees: Vec<Vec<usize>> = rules.iter().map(callees).collect();
    let components = Components::new(&callees);
    for (index, rule) in rules.iter_mut().enumerate() {
        rule.is_recursive = components.is_on_cycle(&callees, index);
    }
}

fn intern(names: &mut Map<String, Name>, text: &str) -> Name {
    let next = Name::new(names.len());
    *names.entry(text.to_owned()).or_insert(next)
}

fn field_names(rules: &[Rule]) -> Map<(CtorId, usize), Name> {
    let mut names = Map::default();
    for (rule, clause) in
        rules.iter().flat_map(|rule| rule.clauses.iter().map(move |clause| (rule, clause)))
    {
        for (index, &name) in clause.names[rule.param_names.len()..].iter().enumerate() {
            if let Some(ctor) = clause.ctor.filter(|_| name != Name::ANONYMOUS) {
                names.entry((ctor, index)).or_insert(name);
            }
        }
    }
    names
}

fn labels(program: &Program, names: &mut Map<String, Name>) -> Map<LitId, Name> {
    let is_name = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_lowercase())
            && text.len() <= 24
            && text.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
    };
    let label = |term| match program.terms.head(Term::new(term)) {
        Head::Lit(id) => match &program.symbols[id] {
            Literal::Str(text) if is_name(text) => Some((id, intern(names, text))),
            _ => None,
        },
        _ => None,
    };
    (0..program.terms.count()).filter_map(label).collect()
}

impl Rule {
    fn new(algebra: &mut Algebra, id: FunId, intern: &mut dyn FnMut(&str) -> Name) -> Self {
        let function = algebra.program[id].clone();
        let mut rule = Self {
            matches: matches!(function.body, Body::Match { .. }),
            only_selects: false,
            is_recursive: false,
            produces: false,
            strict: 0,
            clauses: Vec::new(),
            param_names: function.params.iter().map(|param| intern(&param.name)).collect(),
            callees: Vec::new(),
            size: Extent { nodes: function.params.len() as u32 + 1, data: 0 },
        };
        let (arms, last) = match function.body {
            Body::Plain(body) => (Vec::new(), Some(body)),
            Body::Match { arms, default } => (arms, default),
        };
        for arm in arms {
            let fields = arm.field_names.iter().map(|name| intern(name)).collect();
            rule.add_clause(algebra, Some(arm.ctor), fields, arm.body);
        }
        if let Some(body) = last {
            rule.add_clause(algebra, None, Vec::new(), body);
        }
        let selects = |clause: &Clause| {
            clause.uses[0] == 0
                && clause.uses[rule.param_names.len()..].iter().all(|&uses| uses == 0)
        };
        rule.only_selects = rule.matches && rule.clauses.iter().all(selects);
        rule
    }

    fn add_clause(
        &mut self,
        algebra: &mut Algebra,
        ctor: Option<CtorId>,
        fields: Vec<Name>,
        body: Term,
    ) {
        let names = [self.param_names.clone(), fields].concat();
        let mut uses = vec![0; names.len()];
        self.survey(algebra, body, false, &mut uses);
        for field in self.param_names.len()..uses.len() {
            uses[field] += uses[0];
        }
        self.produces |= matches!(algebra.head(body), Head::Ctor(_));
        self.size.nodes = self.size.nodes.saturating_add(algebra.extent(body));
        self.clauses.push(Clause {
            ctor,
            body,
            names,
            uses,
            forced: 0,
            nested: nested(algebra, body, 0),
        });
    }

    fn survey(&mut self, algebra: &Algebra, term: Term, mut in_data: bool, uses: &mut [u32]) {
        let size = algebra.extent(term);
        let head = algebra.head(term);
        let is_data = match head {
            _ if algebra.is_closed(term) => size >= LEAST_DATA,
            Head::Ctor(_) => size >= LEAST_OPEN_DATA && !algebra.shape(term).has_call,
            _ => false,
        };
        if is_data && !in_data {
            self.size.data = self.size.data.saturating_add(size);
            in_data = true;
        }
        match head {
            Head::Var(var) => uses[var as usize] += 1,
            Head::Call(callee) => self.callees.push(callee),
            _ => {}
        }
        if !algebra.is_constant(term) {
            algebra.args(term).iter().for_each(|&arg| self.survey(algebra, arg, in_data, uses));
        }
    }

    pub fn has_default(&self) -> bool {
        self.clauses.last().is_some_and(|clause| clause.ctor.is_none())
    }

    /// The clause that a value built with `ctor` takes.
    #[inline]
    pub fn clause_for(&self, ctor: CtorId) -> Option<&Clause> {
        let mut index = 0;
        while index < self.clauses.len() {
            match self.clauses[index].ctor {
                Some(other) if other.0 != ctor.0 => index += 1,
                _ => return Some(&self.clauses[index]),
            }
        }
        None
    }
}

/// The bits of the variables that are two calls deep in `term`, which is `depth` deep itself.
fn nested(algebra: &Algebra, term: Term, depth: u32) -> u64 {
    match algebra.head(term) {
        _ if depth == 2 => algebra.shape(term).vars,
        _ if !algebra.shape(term).has_call => 0,
        head => {
            let depth = depth + u32::from(matches!(head, Head::Call(_)));
            algebra.args(term).iter().fold(0, |vars, &arg| vars | nested(algebra, arg, depth))
        }
    }
}
