//! `:- if`, `:- elif`, `:- else` and `:- endif`, which choose the clauses that are read.
//!
//! A condition is solved while the file is read, so it cannot call the program. It may ask what
//! programs ask to tell one Prolog from another, and gets the answers of SWI-Prolog.

use super::Loader;
use super::library::loadable;
use super::modules::ModuleId;
use super::names::{self, Origin};
use crate::limits::deep;
use crate::source::{Diagnostic, Span};
use crate::syntax::prolog::ast::{ExprId, Tree};

/// The flags that a condition may ask for, with their values.
const FLAGS: [(&str, &str); 2] = [("dialect", "swi"), ("bounded", "false")];

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Reading,
    /// No branch so far has held.
    Seeking,
    /// An earlier branch held, or the whole conditional is skipped.
    Done,
}

/// The conditionals that one file is inside, the innermost last.
#[derive(Default)]
pub struct Conditionals(Vec<(Branch, Span)>);

impl Conditionals {
    pub fn is_reading(&self) -> bool {
        self.0
            .last()
            .is_none_or(|&(branch, _)| branch == Branch::Reading)
    }

    pub fn finish(self) -> Result<(), Diagnostic> {
        match self.0.last() {
            Some(&(_, span)) => Err(Diagnostic::error(span, "this `:- if` has no `:- endif`")),
            None => Ok(()),
        }
    }
}

impl Loader<'_> {
    /// Takes a term that was read, and says whether it is a sentence of the program.
    pub fn conditional(
        &mut self,
        tree: &Tree,
        id: ExprId,
        module: ModuleId,
        open: &mut Conditionals,
    ) -> Result<bool, Diagnostic> {
        let written = self.written(tree);
        let Some((":-", &[directive])) = written.compound(id) else {
            return Ok(open.is_reading());
        };
        let condition = match written.compound(directive) {
            Some(("if", &[condition])) => {
                let branch = if open.is_reading() {
                    Branch::Seeking
                } else {
                    Branch::Done
                };
                open.0.push((branch, tree.span(id)));
                Some(condition)
            }
            Some(("elif", &[condition])) => Some(condition),
            Some(("else", [])) => None,
            Some(("endif", [])) if open.0.pop().is_some() => return Ok(false),
            Some(("endif", [])) => None,
            _ => return Ok(open.is_reading()),
        };
        let Some((branch, _)) = open.0.last_mut() else {
            return Err(written.error(id, "no `:- if` comes before this"));
        };
        if std::mem::replace(branch, Branch::Done) == Branch::Seeking {
            let holds = condition.map_or(Ok(true), |it| self.holds(tree, module, it))?;
            *branch = if holds {
                Branch::Reading
            } else {
                Branch::Seeking
            };
        }
        Ok(false)
    }

    fn holds(&self, tree: &Tree, module: ModuleId, id: ExprId) -> Result<bool, Diagnostic> {
        let written = self.written(tree);
        let holds = |part| deep(|| self.holds(tree, module, part));
        let known = match written.compound(id) {
            Some(("true", [])) => Some(true),
            Some(("fail" | "false", [])) => Some(false),
            Some(("\\+", &[inner])) => Some(!holds(inner)?),
            Some((",", &[left, right])) => Some(holds(left)? && holds(right)?),
            Some((";", &[left, right])) => Some(holds(left)? || holds(right)?),
            Some(("current_prolog_flag", &[flag, value])) => {
                let known = FLAGS.iter().find(|it| Some(it.0) == written.atom(flag));
                known
                    .zip(written.atom(value))
                    .map(|(known, value)| known.1 == value)
            }
            Some(("exists_source", &[source])) => match written.compound(source) {
                Some(("library", &[name])) => written
                    .path(name)
                    .and_then(|it| loadable(&it))
                    .map(|_| true),
                _ => None,
            },
            Some(("current_predicate", &[indicator])) => {
                let (name, arity) = written.indicator(indicator)?;
                let visible = self.front.modules.visible(module, (name, arity));
                match (visible, names::origin(&self.program.symbols[name], arity)) {
                    (Some(predicate), _) => {
                        self.front.modules.has_clauses(predicate).then_some(true)
                    }
                    (None, Some(Origin::BuiltIn)) => Some(true),
                    // That depends on whether anything has made SWI-Prolog load it.
                    (None, Some(_)) => None,
                    (None, None) => Some(false),
                }
            }
            _ => None,
        };
        known.ok_or_else(|| {
            written.error(id, "this condition of `:- if` is not supported").with_note(
                "a condition may test the flags `dialect` and `bounded`, `exists_source/1` of a \
                 supported library, and `current_predicate/1`",
            )
        })
    }
}
