//! Modules, and the predicate that a name means in each.
//!
//! A module sees its own predicates, then those that it imports, and then those of its parent,
//! which is usually `user`. The core has no modules: each predicate becomes a constant of its own.

use super::signature::Indicator;
use crate::logic::Symbol;
use crate::source::FileId;
use crate::syntax::prolog::{DoubleQuotes, Operators, Specifier};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId(u32);

pub const USER: ModuleId = ModuleId(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Predicate {
    pub module: ModuleId,
    pub indicator: Indicator,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// One of the user's, with its parent.
    Own(Option<ModuleId>),
    /// One of SWI-Prolog's, as in `lists:append(…)`. It sees only what is built in.
    System,
    /// A file of our library.
    Library,
}

/// How a meta-predicate takes an argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meta {
    Plain,
    /// A closure that lacks so many arguments.
    Closure(usize),
    /// Anything else that must know its module.
    Qualified,
}

/// What the program says of a predicate that is its own.
#[derive(Default)]
pub struct Definition {
    /// The positions, among all sentences, of its first and last clauses.
    pub clauses: Option<(usize, usize)>,
    /// That of its first `dynamic`, `discontiguous` or `multifile`.
    pub declared: Option<usize>,
    /// How many of its clauses have become constants.
    pub count: usize,
    /// The loaded file that has its clauses. None is the program's own file.
    pub source: Option<FileId>,
    /// Whether it is meant to fail without clauses.
    pub is_dynamic: bool,
    pub is_multifile: bool,
}

impl Definition {
    /// Where the program makes the predicate its own.
    pub fn owned_from(&self) -> Option<usize> {
        self.clauses.map(|(first, _)| first).or(self.declared)
    }
}

/// The arguments of `op/3`.
pub type OperatorDeclaration = (u32, Specifier, Symbol);

pub struct Module {
    pub name: Symbol,
    pub kind: Kind,
    pub operators: Operators,
    /// What has been added to the standard operators, in order.
    pub declared_operators: Vec<OperatorDeclaration>,
    pub double_quotes: DoubleQuotes,
    pub imports: FxHashMap<Indicator, Predicate>,
    pub exports: Vec<Indicator>,
    pub exported_operators: Vec<OperatorDeclaration>,
    /// Whether a file has declared it.
    pub has_file: bool,
}

pub struct Modules {
    all: Vec<Module>,
    /// Those that are not the library's.
    by_name: FxHashMap<Symbol, ModuleId>,
    /// That of the program's own file, in which goals are solved.
    pub main: ModuleId,
    pub definitions: FxHashMap<Predicate, Definition>,
    pub metas: FxHashMap<Predicate, Vec<Meta>>,
    /// The library's exports, each with whether a program gets it without asking.
    published: FxHashMap<Indicator, (Predicate, bool)>,
}

impl std::ops::Index<ModuleId> for Modules {
    type Output = Module;

    fn index(&self, id: ModuleId) -> &Module {
        &self.all[id.0 as usize]
    }
}

impl std::ops::IndexMut<ModuleId> for Modules {
    fn index_mut(&mut self, id: ModuleId) -> &mut Module {
        &mut self.all[id.0 as usize]
    }
}

impl Modules {
    /// `user` is the symbol for that word.
    pub fn new(user: Symbol) -> Self {
        let mut modules = Modules {
            all: Vec::new(),
            by_name: FxHashMap::default(),
            main: USER,
            definitions: FxHashMap::default(),
            metas: FxHashMap::default(),
            published: FxHashMap::default(),
        };
        modules.add(user, Kind::Own(None));
        modules
    }

    /// A new module, which starts with its parent's operators.
    pub fn add(&mut self, name: Symbol, kind: Kind) -> ModuleId {
        let id = ModuleId(self.all.len() as u32);
        let operators = match kind {
            Kind::Own(Some(parent)) => &self[parent].operators,
            _ => Operators::standard(),
        };
        self.all.push(Module {
            name,
            kind,
            operators: operators.clone(),
            declared_operators: Vec::new(),
            double_quotes: DoubleQuotes::String,
            imports: FxHashMap::default(),
            exports: Vec::new(),
            exported_operators: Vec::new(),
            has_file: false,
        });
        if kind != Kind::Library {
            self.by_name.insert(name, id);
        }
        id
    }

    pub fn named(&self, name: Symbol) -> Option<ModuleId> {
        self.by_name.get(&name).copied()
    }

    pub fn ids(&self) -> impl Iterator<Item = ModuleId> + use<> {
        (0..self.all.len() as u32).map(ModuleId)
    }

    pub fn is_library(&self, module: ModuleId) -> bool {
        self[module].kind == Kind::Library
    }

    /// Makes the exports of a library module known to the others, and perhaps to every program.
    pub fn publish(&mut self, module: ModuleId, is_automatic: bool) {
        for &indicator in &self.all[module.0 as usize].exports {
            let predicate = Predicate { module, indicator };
            self.published
                .entry(indicator)
                .or_insert((predicate, is_automatic));
        }
    }

    /// The library's predicate for a name, and whether a program gets it without asking.
    pub fn published(&self, indicator: Indicator) -> Option<(Predicate, bool)> {
        self.published.get(&indicator).copied()
    }

    /// The predicate that a module or an ancestor defines, declares or imports under a name.
    pub fn visible(&self, mut module: ModuleId, indicator: Indicator) -> Option<Predicate> {
        loop {
            let own = Predicate { module, indicator };
            if self.definitions.contains_key(&own) {
                return Some(own);
            }
            if let Some(&imported) = self[module].imports.get(&indicator) {
                return Some(self.origin(imported));
            }
            let Kind::Own(Some(parent)) = self[module].kind else {
                return None;
            };
            module = parent;
        }
    }

    /// Follows a predicate that a module exports but has itself imported.
    fn origin(&self, mut predicate: Predicate) -> Predicate {
        // Two modules may each export what they import from the other.
        for _ in 0..self.all.len() {
            match self[predicate.module].imports.get(&predicate.indicator) {
                Some(&next) if !self.definitions.contains_key(&predicate) => predicate = next,
                _ => break,
            }
        }
        predicate
    }

    pub fn has_clauses(&self, predicate: Predicate) -> bool {
        let definition = self.definitions.get(&predicate);
        definition.is_some_and(|it| it.clauses.is_some())
    }
}
