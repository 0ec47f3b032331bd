//! The library, which is written in Prolog and compiled into the program's binary.
//!
//! It is read when a program first uses a name that is neither its own nor a primitive. A
//! predicate's clauses are declared only once something calls it, after the user's own, so only
//! what is used enters the program and its digest.

use super::Loader;
use super::modules::{Kind, ModuleId, Predicate};
use super::reading::Reading;
use super::sentences::{Clause, Sentence};
use crate::syntax::prolog::ast::Tree;
use rustc_hash::FxHashMap;
use std::path::Path;

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("library/", $name, ".pl")))),*] };
}

/// Each module, and its text.
const FILES: &[(&str, &str)] = &files!(
    "control",
    "terms",
    "numbers",
    "sorting",
    "text",
    "characters",
    "output",
    "format",
    "solutions",
    "aggregate",
    "lists",
    "apply",
    "pairs",
    "ordsets",
    "assoc",
    "yall",
    "error",
    "dcg_basics",
    "dcg_high_order"
);

/// The libraries of SWI-Prolog that a program may load, each with the module that stands for it.
/// Those with none have no operators, and their predicates are found or refused one by one.
const LOADABLE: [(&str, Option<&str>); 26] = [
    ("aggregate", Some("aggregate")),
    ("apply", Some("apply")),
    ("assoc", Some("assoc")),
    ("dcg/basics", Some("dcg_basics")),
    ("dcg/high_order", Some("dcg_high_order")),
    ("error", Some("error")),
    ("lists", Some("lists")),
    ("ordsets", Some("ordsets")),
    ("pairs", Some("pairs")),
    ("yall", Some("yall")),
    ("apply_macros", None),
    ("backcomp", None),
    ("charsio", None),
    ("ctypes", None),
    ("debug", None),
    ("dif", None),
    ("gensym", None),
    ("occurs", None),
    ("plunit", None),
    ("random", None),
    ("readutil", None),
    ("solution_sequences", None),
    ("sort", None),
    ("tabling", None),
    ("terms", None),
    ("varnumbers", None),
];

/// The module for `library(name)`, if that can be loaded and has one.
pub fn loadable(name: &str) -> Option<Option<&'static str>> {
    LOADABLE.iter().find(|it| it.0 == name).map(|it| it.1)
}

pub fn is_library_module(name: &str) -> bool {
    FILES.iter().any(|it| it.0 == name)
}

/// What a program must load, if anything, to call a predicate of the library's nth file.
pub fn library_to_load(file: usize) -> Option<&'static str> {
    let module = Some(FILES[file].0).filter(|it| needs_import(it))?;
    Some(LOADABLE.iter().find(|it| it.1 == Some(module))?.0)
}

/// Whether SWI-Prolog finds a module's predicates only after `use_module`.
pub fn needs_import(module: &str) -> bool {
    module.starts_with("dcg_")
}

#[derive(Default)]
pub struct Library {
    /// The terms of its files, and of the clauses that are generated for closures.
    pub tree: Tree,
    pub modules: FxHashMap<&'static str, ModuleId>,
    /// The clauses that have not been declared.
    clauses: FxHashMap<Predicate, Vec<Clause>>,
    /// The predicates that have been mentioned since the last linking.
    pub wanted: Vec<Predicate>,
}

impl Loader<'_> {
    /// Reads the library, unless that has been done.
    pub fn read_library(&mut self) {
        if !self.front.library.modules.is_empty() {
            return;
        }
        let mut tree = Tree::default();
        for &(name, text) in FILES {
            let path = format!("<library>/{name}.pl");
            let file = self.driver.sources().add(Path::new(&path), text);
            self.program.vocabulary.library.push(file);
            let symbol = self.program.symbols.intern(name);
            let module = self.front.modules.add(symbol, Kind::Library);
            self.front.library.modules.insert(name, module);
            let mut sentences = Vec::new();
            self.read(
                &mut tree,
                file,
                &mut Reading::new(module, None),
                &mut sentences,
            );
            for sentence in sentences {
                match sentence {
                    Ok(Sentence::Clause(clause)) => {
                        let clauses = self.front.library.clauses.entry(clause.predicate);
                        clauses.or_default().push(clause)
                    }
                    Ok(Sentence::Effect(..)) => {}
                    Err(error) => self.driver.report(error),
                }
            }
            self.front.modules.publish(module, !needs_import(name));
        }
        self.front.library.tree = tree;
    }

    /// Declares the clauses of every library predicate that is called, and those for closures.
    pub fn link(&mut self) {
        let mut tree = std::mem::take(&mut self.front.library.tree);
        loop {
            let library = &mut self.front.library;
            let wanted = library.wanted.drain(..);
            let mut clauses = Vec::from_iter(
                wanted.flat_map(|predicate| library.clauses.remove(&predicate).unwrap_or_default()),
            );
            if clauses.is_empty() {
                clauses = self.closure_clauses(&mut tree);
            }
            if clauses.is_empty() {
                break;
            }
            for clause in clauses {
                if let Err(error) = self.declare_clause(&mut tree, clause) {
                    self.driver.report(error);
                }
            }
        }
        self.front.library.tree = tree;
    }
}
