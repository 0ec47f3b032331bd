//! Sorts the terms of a file into clauses and directives, as SWI-Prolog's loader does.

use super::directives::Effect;
use super::modules::{Kind, ModuleId, Predicate};
use super::reading::{Reading, Sentences};
use super::signature::{Indicator, indicator_text};
use super::written::Written;
use super::{Loader, names};
use crate::source::{Diagnostic, Span};
use crate::syntax::prolog::ast::{ExprId, Tree};
use crate::syntax::prolog::{CONS, NIL};

pub struct Clause {
    pub predicate: Predicate,
    pub head: ExprId,
    pub body: Option<ExprId>,
    /// Where the names in its body are looked up.
    pub module: ModuleId,
    pub span: Span,
}

pub enum Sentence {
    Clause(Clause),
    Effect(Effect),
}

/// The predicate of a head, unless SWI-Prolog would make something other than a clause of it.
fn defined_by(written: Written, head: ExprId) -> Result<Indicator, Diagnostic> {
    let Some((name, arguments)) = written.tree.compound(head) else {
        return Err(written.error(head, "a head must be an atom or a compound term"));
    };
    let (text, arity) = (&written.symbols[name], arguments.len());
    let why = match (text, arity) {
        ("," | ";" | "|" | ":-" | "-->" | ":", 2) | (":-" | "?-", 1) => {
            format!("a head is one atom, so it cannot have `{text}`")
        }
        ("=>" | "?=>", 2) => format!("single-sided unification rules (`{text}`) are not supported"),
        (CONS, 2) | (NIL, 0) => "a list of clauses is not supported".to_owned(),
        ("begin_of_file", 0) => {
            "`begin_of_file/0` is not supported: SWI-Prolog drops it".to_owned()
        }
        _ if names::is_active_hook(text, arity) => {
            format!("`{text}/{arity}` is not supported: it is a hook of SWI-Prolog")
        }
        _ => return Ok((name, arity)),
    };
    Err(written.error(head, why))
}

impl Loader<'_> {
    /// Carries out what changes how the rest is read, and notes which predicate a clause defines.
    pub fn sentence(
        &mut self,
        tree: &mut Tree,
        id: ExprId,
        reading: &mut Reading,
        out: &mut Sentences,
    ) -> Result<(), Diagnostic> {
        let span = tree.span(id);
        self.front.position += 1;
        if let Some((":-" | "?-", &[directive])) = self.written(tree).compound(id) {
            let is_encoding = matches!(
                self.written(tree).compound(directive),
                Some(("encoding", _))
            );
            let done = self.directive(tree, directive, span, reading, out);
            reading.has_begun |= !is_encoding;
            return done;
        }
        reading.has_begun = true;
        let (module, id) = self.unqualified(tree, reading.module, id);
        let (head, body) = match self.written(tree).compound(id) {
            Some((":-", &[head, body])) => (head, Some(body)),
            Some(("-->", &[head, body])) => {
                let (head, body) = self.builder(tree, tree.span(head)).rule(head, body)?;
                (head, Some(body))
            }
            _ => (id, None),
        };
        if let Some(test) = self.test(tree, (head, body), span, reading)? {
            out.push(Ok(Sentence::Effect(test)));
            return Ok(());
        }
        let (owner, head) = self.unqualified(tree, module, head);
        let predicate = Predicate {
            module: owner,
            indicator: defined_by(self.written(tree), head)?,
        };
        self.define(predicate, span, reading)?;
        out.push(Ok(Sentence::Clause(Clause {
            predicate,
            head,
            body,
            module,
            span,
        })));
        Ok(())
    }

    /// The innermost module of `Module:Term`, and the term.
    pub fn unqualified(
        &mut self,
        tree: &Tree,
        mut module: ModuleId,
        mut id: ExprId,
    ) -> (ModuleId, ExprId) {
        while let Some((":", &[qualifier, inner])) = self.written(tree).compound(id)
            && let Some((name, [])) = tree.compound(qualifier)
        {
            (module, id) = (self.module_named(name), inner);
        }
        (module, id)
    }

    /// Notes a clause of a predicate.
    fn define(
        &mut self,
        predicate: Predicate,
        span: Span,
        reading: &Reading,
    ) -> Result<(), Diagnostic> {
        let modules = &mut self.front.modules;
        let name = || indicator_text(self.program, predicate.indicator);
        // Those of `prolog` are hooks.
        let owner = &modules[predicate.module];
        if owner.kind == Kind::System || &self.program.symbols[owner.name] == "prolog" {
            let message = format!("`{}` would be added to a module of SWI-Prolog", name());
            return Err(Diagnostic::error(span, message));
        }
        let definition = modules.definitions.entry(predicate).or_default();
        let position = self.front.position;
        let first = match definition.clauses {
            Some(_) if definition.source != reading.source && !definition.is_multifile => {
                let message = format!(
                    "another file has clauses for `{}`, which these would replace",
                    name()
                );
                return Err(Diagnostic::error(span, message).with_note("declare it `multifile`"));
            }
            Some((first, _)) => first,
            None => position,
        };
        (definition.clauses, definition.source) = (Some((first, position)), reading.source);
        Ok(())
    }
}
