//! The clauses by which `call/N` gets from a term to a predicate.
//!
//! A term can only be called if the program makes it, so there is a clause for each functor that
//! the user's code mentions, where that names something with so many more arguments. A program that
//! builds terms from names gets them for every name that it has, at any arity. This keeps the core
//! first-order: neither the engine nor the verifier knows a meta-call.
//!
//! Source: D. H. D. Warren, *Higher-order extensions to Prolog: are they needed?*, 1982.

use super::Loader;
use super::modules::{ModuleId, Predicate};
use super::resolution::Meaning;
use super::sentences::Clause;
use super::signature::Indicator;
use crate::logic::Symbol;
use crate::source::Span;
use crate::syntax::prolog::ast::Tree;
use rustc_hash::FxHashSet;

/// `call/8` adds so many arguments.
const MOST_ADDED: usize = 7;
/// A name that only a built term can have is tried with up to so many arguments.
const MOST_BUILT: usize = 9;
/// The arguments of `'$apply'` before those that are added: the closure and its module.
const LEADING: usize = 2;

/// The predicates that make a term or an atom from a name or a text.
const BUILDERS: &str = "=.. functor compound_name_arguments compound_name_arity atom_concat \
    atomic_list_concat atom_codes atom_chars atom_string string_to_atom name sub_atom format \
    upcase_atom downcase_atom term_to_atom with_output_to";

#[derive(Default)]
pub struct Closures {
    /// The functors of the user's code, in order.
    mentioned: Vec<Indicator>,
    is_mentioned: FxHashSet<Indicator>,
    /// Whether the user's code calls one of the [`BUILDERS`].
    builds_terms: bool,
    /// The closures that have their clauses, each in a module and with so many more arguments.
    done: FxHashSet<(ModuleId, Indicator, usize)>,
}

impl Closures {
    pub fn mention(&mut self, functor: Indicator) {
        if self.is_mentioned.insert(functor) {
            self.mentioned.push(functor);
        }
    }

    pub fn is_mentioned(&self, functor: Indicator) -> bool {
        self.is_mentioned.contains(&functor)
    }

    /// Notes that the user's code calls a predicate or a primitive of this name.
    pub fn note_call(&mut self, name: &str) {
        self.builds_terms = self.builds_terms || BUILDERS.split(' ').any(|it| it == name);
    }
}

impl Loader<'_> {
    /// The clauses that are missing for the `call/N` that the program reaches.
    pub fn closure_clauses(&mut self, tree: &mut Tree) -> Vec<Clause> {
        let Some(&file) = self.program.vocabulary.library.first() else {
            return Vec::new();
        };
        let mut wanted = Vec::from_iter(0..=MOST_ADDED);
        wanted.retain(|&more| {
            let apply = self.internal("control", "$apply", LEADING + more);
            self.front.signature.has_predicate(apply)
        });
        if wanted.is_empty() {
            return Vec::new();
        }
        let mut clauses = Vec::new();
        let functors = self.callable_functors();
        for module in self.calling_modules() {
            for &functor in &functors {
                for &more in &wanted {
                    let key = (module, functor, more);
                    if self.is_callable(key) && self.front.closures.done.insert(key) {
                        clauses.extend(self.dispatch(tree, key, Span::new(file, 0..0)));
                    }
                }
            }
        }
        clauses
    }

    /// The main module, and those whose names can be in a term.
    fn calling_modules(&self) -> Vec<ModuleId> {
        let modules = &self.front.modules;
        let is_named = |id| {
            self.front
                .closures
                .is_mentioned
                .contains(&(modules[id].name, 0))
        };
        let calls = |&id: &ModuleId| id == modules.main || !modules.is_library(id) && is_named(id);
        modules.ids().filter(calls).collect()
    }

    fn callable_functors(&mut self) -> Vec<Indicator> {
        let mut functors = self.front.closures.mentioned.clone();
        for &(name, _) in &functors {
            self.front.closures.note_call(&self.program.symbols[name]);
        }
        if self.front.closures.builds_terms {
            let modules = &self.front.modules;
            let own = modules
                .definitions
                .keys()
                .filter(|it| !modules.is_library(it.module));
            let mut names = Vec::from_iter(own.map(|it| it.indicator).chain(functors.clone()));
            // By text, since the numbers of symbols depend on more than the program.
            names.sort_by_key(|&(name, arity)| (&self.program.symbols[name], arity));
            names.dedup();
            let arities =
                |(name, arity): Indicator| (0..=arity.max(MOST_BUILT)).map(move |it| (name, it));
            functors.extend(names.into_iter().flat_map(arities));
        }
        functors
    }

    fn is_callable(&mut self, (module, (name, arity), more): (ModuleId, Indicator, usize)) -> bool {
        match self.meaning(module, (name, arity + more)) {
            Meaning::Predicate(_) => true,
            // The library takes those apart itself.
            Meaning::Construct(construct) => !construct.is_transparent(),
            Meaning::Refused(_) | Meaning::Undefined => false,
        }
    }

    /// `'$known'(Closure, Module, N)` and `'$apply'(Closure, Module, A…) :- Goal`.
    fn dispatch(
        &mut self,
        tree: &mut Tree,
        (module, (name, arity), more): (ModuleId, Indicator, usize),
        span: Span,
    ) -> [Clause; 2] {
        let known = self.internal("control", "$known", 3);
        let apply = self.internal("control", "$apply", LEADING + more);
        let module_name: Symbol = self.front.modules[module].name;
        let mut builder = self.builder(tree, span);
        let variables = Vec::from_iter((0..arity + more).map(|_| builder.variable()));
        let count = builder.integer(more as i64);
        let closure = tree.apply(name, &variables[..arity], span);
        let goal = tree.apply(name, &variables, span);
        let module_name = tree.apply(module_name, &[], span);
        let applied = [&[closure, module_name], &variables[arity..]].concat();
        let mut clause = |predicate: Predicate, arguments: &[_], body| Clause {
            predicate,
            head: tree.apply(predicate.indicator.0, arguments, span),
            body,
            module,
            span,
        };
        [
            clause(known, &[closure, module_name, count], None),
            clause(apply, &applied, Some(goal)),
        ]
    }
}
