//! What a name means where a goal stands: a predicate, a construct of the language, or a refusal.

use super::Loader;
use super::library::loadable;
use super::modules::{Kind, ModuleId, Predicate, USER};
use super::names::{self, Origin};
use super::signature::{Indicator, indicator_text};
use crate::logic::{Comparison, Symbol};
use crate::source::{Diagnostic, Span};
use crate::syntax::prolog::COMPARISONS;
use lollicert_verify::prover::search::Primitive;

/// The one primitive with a `$` that a translation may call, as `system:'$undecided'`.
pub const UNDECIDED: &str = "$undecided";

/// A goal that becomes a formula of its own, and no call.
#[derive(Clone, Copy, PartialEq)]
pub enum Construct {
    And,
    Or,
    If,
    SoftIf,
    Cut,
    /// `Module:Goal`
    Qualified,
    /// `X^Goal`
    Exists,
    True,
    Fail,
    /// `\+`, whose goal is part of the body.
    Negation,
    /// `not/1`, which calls a term.
    Not,
    /// `tnot/1`, which is only for a call of a tabled predicate.
    TabledNot,
    Once,
    Ignore,
    Forall,
    Findall,
    Captured,
    Equal,
    Unequal,
    NotIdentical,
    /// `compare/3` with this sign, and whether that is to hold.
    Order(&'static str, bool),
    Is,
    Compare(Comparison),
    Primitive,
    /// `'$main'(M)`, for the module in which goals are solved.
    Main,
    /// `'$operators'(List)`, for those that `write` knows besides the standard ones.
    Operators,
}

impl Construct {
    fn named(name: &str, arity: usize) -> Option<Self> {
        use Construct::*;
        Some(match (name, arity) {
            (",", 2) => And,
            (";" | "|", 2) => Or,
            ("->", 2) => If,
            ("*->", 2) => SoftIf,
            ("!", 0) => Cut,
            (":", 2) => Qualified,
            ("^", 2) => Exists,
            ("true", 0) => True,
            ("fail" | "false", 0) => Fail,
            ("\\+", 1) => Negation,
            ("not", 1) => Not,
            ("tnot", 1) => TabledNot,
            ("once", 1) => Once,
            ("ignore", 1) => Ignore,
            ("forall", 2) => Forall,
            ("findall", 3) => Findall,
            ("=" | "unify_with_occurs_check", 2) => Equal,
            ("\\=", 2) => Unequal,
            ("\\==", 2) => NotIdentical,
            ("@<", 2) => Order("<", true),
            ("@>", 2) => Order(">", true),
            ("@=<", 2) => Order(">", false),
            ("@>=", 2) => Order("<", false),
            ("is", 2) => Is,
            ("$captured", 2) => Captured,
            ("$main", 1) => Main,
            ("$operators", 1) => Operators,
            (_, 2) if let Some(it) = COMPARISONS.iter().find(|it| it.0 == name) => Compare(it.1),
            _ => self::Primitive::named(name, arity).map(|_| Primitive)?,
        })
    }

    fn is_logical(self) -> bool {
        use Construct::*;
        matches!(
            self,
            And | Or | Exists | True | Fail | Equal | Is | Compare(_)
        )
    }

    /// Whether its parts belong to the body around it, so that a cut in them may be that body's.
    pub fn is_transparent(self) -> bool {
        use Construct::*;
        matches!(self, And | Or | If | SoftIf | Cut | Qualified | Exists)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Predicate(Predicate),
    Construct(Construct),
    /// SWI-Prolog has it, and we do not.
    Refused(Origin),
    /// Nobody defines it, so it fails.
    Undefined,
}

impl Loader<'_> {
    pub fn meaning(&mut self, module: ModuleId, indicator: Indicator) -> Meaning {
        let modules = &self.front.modules;
        let visible = modules.visible(module, indicator);
        // The program's own clauses for a name come before any built-in meaning.
        if let Some(predicate) = visible.filter(|&it| modules.has_clauses(it)) {
            return Meaning::Predicate(predicate);
        }
        let (name, arity) = (&self.program.symbols[indicator.0], indicator.1);
        let origin = names::origin(name, arity);
        let is_library = modules.is_library(module);
        let is_lent = name == UNDECIDED && modules[module].kind == Kind::System;
        let is_hidden = name.starts_with('$') && !is_library && !is_lent;
        let construct = Construct::named(name, arity).filter(|_| !is_hidden);
        // Whether a declaration hides a built-in depends on which it is, unless it is the logic's.
        if let Some(construct) = construct.filter(|it| visible.is_none() || it.is_logical()) {
            return Meaning::Construct(construct);
        }
        match (visible, origin) {
            (Some(declared), _) if is_library => return Meaning::Predicate(declared),
            (Some(declared), None | Some(Origin::Library(_))) => {
                return Meaning::Predicate(declared);
            }
            (Some(_), Some(origin)) => return Meaning::Refused(origin),
            (None, None) if !is_library => return Meaning::Undefined,
            _ => {}
        }
        self.read_library();
        match self.front.modules.published(indicator) {
            Some((predicate, is_automatic)) if is_library || is_automatic && !is_hidden => {
                Meaning::Predicate(predicate)
            }
            _ => origin.map_or(Meaning::Undefined, Meaning::Refused),
        }
    }

    pub fn refusal(&self, indicator: Indicator, origin: Origin, span: Span) -> Diagnostic {
        let why = names::refusal(&self.program.symbols[indicator.0], origin);
        let name = indicator_text(self.program, indicator);
        let error = Diagnostic::error(span, format!("`{name}` {why}"));
        match origin {
            Origin::Library(_) => error.with_note("the program's own clauses for it would be used"),
            _ => error,
        }
    }

    /// The module of this name. As in SWI-Prolog, mentioning one makes it.
    pub fn module_named(&mut self, name: Symbol) -> ModuleId {
        let text = &self.program.symbols[name];
        let is_system = matches!(text, "system" | "dcg_basics") || loadable(text).is_some();
        let kind = if is_system {
            Kind::System
        } else {
            Kind::Own(Some(USER))
        };
        let modules = &mut self.front.modules;
        modules
            .named(name)
            .unwrap_or_else(|| modules.add(name, kind))
    }

    /// A predicate of the library that the front end's own translations call.
    pub fn internal(&mut self, module: &str, name: &str, arity: usize) -> Predicate {
        self.read_library();
        Predicate {
            module: self.front.library.modules[module],
            indicator: (self.program.symbols.intern(name), arity),
        }
    }
}
