//! The constant for each functor and each predicate, declared when it is first mentioned.
//!
//! Prolog declares nothing, and the core needs a type for every constant. There is one sort,
//! `term`. So the functor `f/2` gets the type `term → term → term`, and the predicate `f/2` is
//! another constant, of the kind `term → term → type`. A predicate that the main module does not
//! know by its name has its module in front, as in `lists:append`.

use super::Loader;
use super::modules::Predicate;
use super::resolution::Meaning;
use crate::logic::{Class, Constant, Declaration, Node, Operator, Outline, Program, Symbol};
use crate::source::{Diagnostic, Span, suggest};
use crate::syntax::prolog::atom;
use rustc_hash::FxHashMap;

/// Each "did you mean" looks at every predicate.
const MOST_SUGGESTIONS: usize = 50;

/// `name/arity`
pub type Indicator = (Symbol, usize);

/// The predicates that a Prolog program has mentioned so far.
#[derive(Default)]
pub struct Signature {
    constants: FxHashMap<Predicate, Constant>,
    /// The inverse of `constants`.
    pub predicates: FxHashMap<Constant, Predicate>,
    /// How many of them nobody defines.
    undefined: usize,
}

pub fn indicator_text(program: &Program, (name, arity): Indicator) -> String {
    format!("{}/{arity}", atom(&program.symbols[name]))
}

/// What a functor computes in an expression.
pub fn arithmetic(name: &str, arity: usize) -> Option<Operator> {
    Some(match (name, arity) {
        ("+", 2) => Operator::Add,
        ("-", 2) => Operator::Subtract,
        ("*", 2) => Operator::Multiply,
        ("//", 2) => Operator::Divide,
        ("mod", 2) => Operator::Modulo,
        ("rem", 2) => Operator::Remainder,
        ("min", 2) => Operator::Minimum,
        ("max", 2) => Operator::Maximum,
        ("abs", 1) => Operator::Absolute,
        ("-", 1) => Operator::Negate,
        _ => return None,
    })
}

impl Signature {
    /// Gives an empty program its one sort.
    pub fn new(program: &mut Program) -> Self {
        let name = program.symbols.intern("term");
        let kind = program.terms.make(Node::Type);
        let sort = program.declare(Declaration::new(
            name,
            kind,
            Class::Sort,
            Outline::default(),
        ));
        program.integers = Some(sort);
        program.strings = Some(sort);
        Signature::default()
    }

    pub fn has_predicate(&self, predicate: Predicate) -> bool {
        self.constants.contains_key(&predicate)
    }
}

impl Loader<'_> {
    fn declare(&mut self, (name, arity): Indicator, class: Class, span: Span) -> Constant {
        let program = &mut *self.program;
        let target = match class {
            Class::Predicate => program.terms.make(Node::Type),
            _ => program.prolog_sort(),
        };
        let classifier = program.first_order(arity, target);
        let text = &program.symbols[name];
        let modules = &self.front.modules;
        program.declare(Declaration {
            fixity: modules[modules.main].operators.fixity(text, arity),
            operator: arithmetic(text, arity).filter(|_| class == Class::Constructor),
            ..Declaration::new(name, classifier, class, Outline::leaf(span))
        })
    }

    /// The constructor for a functor.
    pub fn functor(&mut self, indicator: Indicator, span: Span) -> Constant {
        if let Some(&known) = self.program.vocabulary.functors.get(&indicator) {
            return known;
        }
        let functor = self.declare(indicator, Class::Constructor, span);
        self.program.vocabulary.functors.insert(indicator, functor);
        functor
    }

    /// Whether a predicate's bare name means it in the main module.
    pub fn is_known_by_name(&mut self, predicate: Predicate) -> bool {
        let main = self.front.modules.main;
        predicate.module == main
            || self.meaning(main, predicate.indicator) == Meaning::Predicate(predicate)
    }

    /// The constant for a predicate. One that has no clauses and is not dynamic gets a warning.
    pub fn predicate(&mut self, predicate: Predicate, span: Span) -> Constant {
        if let Some(&known) = self.front.signature.constants.get(&predicate) {
            return known;
        }
        let (mut name, arity) = predicate.indicator;
        if !self.is_known_by_name(predicate) {
            let symbols = &mut self.program.symbols;
            let module = self.front.modules[predicate.module].name;
            name = symbols.intern(&format!("{}:{}", &symbols[module], &symbols[name]));
        }
        let constant = self.declare((name, arity), Class::Predicate, span);
        let front = &mut *self.front;
        front.signature.constants.insert(predicate, constant);
        front.signature.predicates.insert(constant, predicate);
        if front.modules.is_library(predicate.module) {
            front.library.wanted.push(predicate);
        }
        let definition = front.modules.definitions.get(&predicate);
        if definition.is_none_or(|it| it.clauses.is_none() && !it.is_dynamic) {
            front.signature.undefined += 1;
            let warning = self.undefined(predicate.indicator, span);
            self.driver.report(warning);
        }
        constant
    }

    /// The warning for a predicate without clauses. It suggests another arity, or else another
    /// name.
    fn undefined(&self, (name, arity): Indicator, span: Span) -> Diagnostic {
        let (program, modules) = (&*self.program, &self.front.modules);
        let message = format!(
            "`{}` has no clauses, so it fails",
            indicator_text(program, (name, arity))
        );
        let warning = Diagnostic::warning(span, message);
        if self.front.signature.undefined > MOST_SUGGESTIONS {
            return warning;
        }
        let is_own = |it: &&Predicate| modules.has_clauses(**it) && !modules.is_library(it.module);
        let defined = || {
            modules
                .definitions
                .keys()
                .filter(is_own)
                .map(|it| it.indicator)
        };
        if defined().any(|other| other == (name, arity)) {
            return warning.with_note("another module has it, and this one does not import it");
        }
        let namesake = defined()
            .filter(|other| other.0 == name)
            .min_by_key(|other| other.1);
        let alike = defined()
            .filter(|other| other.1 == arity)
            .map(|other| &program.symbols[other.0]);
        let similar = suggest(&program.symbols[name], alike)
            .and_then(|name| Some((program.symbols.find(name)?, arity)));
        let meant = namesake
            .or(similar)
            .map(|other| indicator_text(program, other));
        warning.with_suggestion(meant.as_deref())
    }
}
