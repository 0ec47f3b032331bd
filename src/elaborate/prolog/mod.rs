//! Loads Prolog: the case of one type.
//!
//! 1. `reading` reads a file whole, with those that it loads, and `sentences` sorts their terms.
//! 2. `body` resolves the names of each clause, and `lower` makes a formula of it.
//! 3. `library` and `closures` add the clauses that those need.
//! 4. `questions` hands the goals and claims to the driver, so each sees the whole program.

mod body;
mod closures;
mod conditionals;
mod conditions;
mod directives;
mod grammar;
mod lambdas;
mod library;
mod lower;
mod modules;
mod names;
mod plunit;
mod questions;
mod reading;
mod resolution;
mod sentences;
mod signature;
mod written;

pub use library::{is_library_module, library_to_load};
pub use names::is_foreign_function;

use super::{Driver, Frontend};
use crate::logic::{Class, Declaration, Goal, Modality, Program, Term};
use crate::source::{Diagnostic, FileId, Span, identity};
use crate::syntax::prolog::Parser;
use crate::syntax::prolog::ast::Tree;
use body::Expansion;
use closures::Closures;
use conditions::CallGraph;
use directives::Effect;
use library::Library;
use lower::{Lowering, Variable};
use modules::{ModuleId, Modules, Predicate};
use questions::Question;
use reading::{Loaded, Reading};
use rustc_hash::FxHashMap;
use sentences::{Clause, Sentence};
use signature::{Signature, indicator_text};
use std::path::PathBuf;
use written::{Builder, Written};

pub struct Prolog {
    signature: Signature,
    modules: Modules,
    library: Library,
    closures: Closures,
    calls: CallGraph,
    /// The files that have been loaded, by their identities.
    loaded: FxHashMap<PathBuf, Loaded>,
    /// The files that the current load has read, each with its module.
    files: Vec<(FileId, ModuleId)>,
    /// How many sentences have been read.
    position: usize,
    /// How many variables the translations have made.
    variables: usize,
    /// Whether a library was refused, whose operators the file may use.
    lacks_library: bool,
    /// Whether SWI-Prolog would compile lambdas, and not copy them.
    compiles_lambdas: bool,
}

/// The front end at work on a program.
struct Loader<'a> {
    front: &'a mut Prolog,
    program: &'a mut Program,
    driver: &'a mut dyn Driver,
}

impl Prolog {
    pub fn new(program: &mut Program) -> Self {
        Prolog {
            signature: Signature::new(program),
            modules: Modules::new(program.symbols.intern("user")),
            library: Library::default(),
            closures: Closures::default(),
            calls: CallGraph::default(),
            loaded: FxHashMap::default(),
            files: Vec::new(),
            position: 0,
            variables: 0,
            lacks_library: false,
            compiles_lambdas: false,
        }
    }

    fn conditions_of(&self, program: &Program, goal: Term) -> Vec<String> {
        self.calls.reach(program, goal).conditions(program, self)
    }
}

impl Loader<'_> {
    fn written<'a>(&'a self, tree: &'a Tree) -> Written<'a> {
        Written {
            tree,
            symbols: &self.program.symbols,
        }
    }

    fn builder<'a>(&'a mut self, tree: &'a mut Tree, span: Span) -> Builder<'a> {
        Builder {
            tree,
            symbols: &mut self.program.symbols,
            variables: &mut self.front.variables,
            span,
        }
    }

    fn declare_clause(&mut self, tree: &mut Tree, clause: Clause) -> Result<(), Diagnostic> {
        let is_own = !self.program.is_library(clause.span);
        if is_own && self.front.compiles_lambdas {
            let parts = Vec::from_iter([clause.head].into_iter().chain(clause.body));
            lambdas::demand_declared_variables(self.written(tree), &parts)?;
        }
        let mut expansion = Expansion {
            loader: self,
            tree,
            body: Vec::new(),
        };
        let root = clause
            .body
            .map(|it| expansion.goal(clause.module, it))
            .transpose()?;
        let body = expansion.body;
        let mut lowering = Lowering::new(self, tree, &body, clause.span);
        let (formula, mut outline) =
            lowering.clause(clause.predicate, clause.head, root, clause.span)?;
        let variables = lowering.variables;
        if is_own {
            self.warn_of_singletons(&variables);
        }
        self.front.calls.add(self.program, formula);
        let predicate = self.predicate(clause.predicate, clause.span);
        let definition = self
            .front
            .modules
            .definitions
            .entry(clause.predicate)
            .or_default();
        definition.count += 1;
        let name = format!("{}.{}", self.program.name(predicate), definition.count);
        let name = self.program.symbols.intern(&name);
        outline.span = clause.span;
        let class = Class::Clause(Modality::Unrestricted);
        self.program
            .declare(Declaration::new(name, formula, class, outline));
        Ok(())
    }

    fn warn_of_singletons(&mut self, variables: &[Variable]) {
        for variable in variables.iter().filter(|it| it.occurrences == 1) {
            let name = variable.name.map(|name| &self.program.symbols[name]);
            if let Some(name) = name.filter(|name| !name.starts_with('_')) {
                let warning =
                    Diagnostic::warning(variable.span, format!("singleton variable `{name}`"));
                let note = format!("write `_{name}` or `_` if it is meant to occur only once");
                self.driver.report(warning.with_note(note));
            }
        }
    }

    /// Carries out what is left of a directive, and returns what it asks.
    fn effect(&mut self, tree: &mut Tree, effect: Effect) -> Result<Option<Question>, Diagnostic> {
        match effect {
            // A library's predicate is shared with the library, so the table would be too.
            Effect::Table(own, span) if self.front.modules.definitions.contains_key(&own) => {
                let predicate = self.mention(own, span)?;
                self.program[predicate].tabled = true;
            }
            Effect::Table(undefined, span) => {
                if self.meaning(undefined.module, undefined.indicator)
                    != resolution::Meaning::Undefined
                {
                    let name = indicator_text(self.program, undefined.indicator);
                    return Err(Diagnostic::error(
                        span,
                        format!("this module has no clauses for `{name}`"),
                    ));
                }
                let predicate = self.predicate(undefined, span);
                self.program[predicate].tabled = true;
            }
            Effect::Reserve(own, error) if self.front.modules.definitions.contains_key(&own) => {
                return Err(error);
            }
            Effect::Reserve(..) => {}
            Effect::Ask(asking) => {
                if self.front.compiles_lambdas {
                    lambdas::demand_declared_variables(self.written(tree), &[asking.goal])?;
                }
                let goal = self.closed_goal(tree, asking.module, asking.goal)?;
                self.front.compiles_lambdas |=
                    asking.position.is_some() && self.may_call_lambda(&goal);
                return Ok(Some(Question::Goal(goal, asking)));
            }
            Effect::Unchecked(subject, span, why) => {
                return Ok(Some(Question::Unchecked(subject, span, why)));
            }
        }
        Ok(None)
    }

    /// Whether a goal may reach a lambda of the clauses so far, which only the library can call.
    fn may_call_lambda(&self, goal: &Goal) -> bool {
        let Prolog {
            signature,
            modules,
            calls,
            closures,
            library,
            ..
        } = &*self.front;
        let arrow = self.program.symbols.find(">>");
        let has_lambda = arrow.is_some_and(|arrow| closures.is_mentioned((arrow, 2)));
        let reached = calls.reach(self.program, goal.formula).predicates;
        reached.iter().map(|it| signature.predicates[it]).any(|it| {
            library.modules.get("yall") == Some(&it.module)
                || has_lambda && modules.is_library(it.module) && modules.metas.contains_key(&it)
        })
    }

    /// Refuses a hook for printing, since the library's `print/1` and `~p` would not call it.
    fn demand_plain_printing(&self) -> Result<(), Diagnostic> {
        let predicates = &self.front.signature.predicates;
        let name = |it: &Predicate| &self.program.symbols[it.indicator.0];
        let is_library = |it: &Predicate| self.front.modules.is_library(it.module);
        let prints = |it: &Predicate| is_library(it) && matches!(name(it), "print" | "format");
        let is_hook =
            |it: &Predicate| !is_library(it) && (name(it), it.indicator.1) == ("portray", 1);
        let hooks = predicates.iter().filter(|(_, it)| is_hook(it));
        match hooks.map(|(&constant, _)| constant).min() {
            Some(hook) if predicates.values().any(prints) => Err(Diagnostic::error(
                self.program[hook].outline.span,
                "`portray/1` is not supported beside `print` or `format`: it is a hook of SWI-Prolog",
            )),
            _ => Ok(()),
        }
    }

    /// Refuses a table whose answers would depend on their own absence.
    fn demand_strata(&self) -> Result<(), Diagnostic> {
        // The library's `call/N` seems to call every closure, so it would make false cycles.
        let Prolog {
            signature,
            modules,
            calls,
            ..
        } = &*self.front;
        let is_own = |constant| !modules.is_library(signature.predicates[&constant].module);
        let Some(tabled) = calls.unstratified(self.program, is_own) else {
            return Ok(());
        };
        let name = indicator_text(self.program, signature.predicates[&tabled].indicator);
        let message =
            format!("recursion through negation is not supported: the table of `{name}` has it");
        Err(Diagnostic::error(
            self.program[tabled].outline.span,
            message,
        ))
    }

    /// Reads the whole file first, since its own clauses for a built-in name win wherever they
    /// stand.
    fn load_program(&mut self, file: FileId) {
        let (mut tree, mut sentences) = (Tree::default(), Vec::new());
        let main = self.front.modules.main;
        let mut reading = Reading::new(main, None);
        // What the top level adds to a program cannot move it into another module.
        reading.has_begun = self.front.position > 0;
        let path = identity(&self.driver.sources().file(file).path);
        self.front.loaded.insert(path, Loaded::Into(main));
        self.read_whole(&mut tree, file, reading, &mut sentences);
        let mut questions = Vec::new();
        for sentence in sentences {
            let asked = sentence.and_then(|sentence| match sentence {
                Sentence::Clause(clause) => self.declare_clause(&mut tree, clause).map(|()| None),
                Sentence::Effect(effect) => self.effect(&mut tree, effect),
            });
            match asked {
                Ok(question) => questions.extend(question),
                Err(error) => self.driver.report(error),
            }
        }
        let audited = self.declare_audited(file);
        self.link();
        for error in [audited, self.demand_strata(), self.demand_plain_printing()]
            .into_iter()
            .filter_map(Result::err)
        {
            self.driver.report(error);
        }
        let mut files = std::mem::take(&mut self.front.files);
        files.retain(|&(_, module)| !self.front.modules.is_library(module));
        self.ask_all(&tree, questions, &files);
    }

    fn read_goal(&mut self, file: FileId) -> Result<Goal, Diagnostic> {
        let text = self.driver.sources().file(file).text.clone();
        let mut parser = Parser::new(file, &text);
        let main = self.front.modules.main;
        let module = &self.front.modules[main];
        let mut id = parser.goal(
            &mut self.program.symbols,
            (&module.operators, module.double_quotes),
        )?;
        if let Some(("?-", &[goal])) = self.written(&parser.tree).compound(id) {
            id = goal;
        }
        let goal = self.closed_goal(&mut parser.tree, main, id);
        self.link();
        self.demand_plain_printing()?;
        goal.map(|goal| self.settled(goal))
    }
}

impl Frontend for Prolog {
    fn load(&mut self, program: &mut Program, file: FileId, driver: &mut dyn Driver) {
        let mut loader = Loader {
            front: self,
            program,
            driver,
        };
        loader.load_program(file);
    }

    fn conditions(&self, program: &Program, goal: Term) -> Vec<String> {
        self.conditions_of(program, goal)
    }

    fn goal(
        &mut self,
        program: &mut Program,
        file: FileId,
        driver: &mut dyn Driver,
    ) -> Option<Goal> {
        let mut loader = Loader {
            front: self,
            program,
            driver,
        };
        let goal = loader.read_goal(file);
        goal.map_err(|error| driver.report(error)).ok()
    }
}
