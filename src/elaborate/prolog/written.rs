//! Takes apart the terms of a file as they were read, and builds those of a translation.

use super::signature::Indicator;
use crate::limits::deep;
use crate::logic::{Symbol, Symbols};
use crate::source::{Diagnostic, Span};
use crate::syntax::prolog::ast::{Expr, ExprId, Tree};
use crate::syntax::prolog::{CONS, NIL};
use rustc_hash::FxHashMap;

/// So many arguments that declaring the predicate would only use up memory.
const GREATEST_ARITY: i64 = 1 << 16;

/// How the name of a variable starts that a translation has made. No source can write it.
pub const MADE: &str = "_#";

/// A file's terms, with their names.
#[derive(Clone, Copy)]
pub struct Written<'a> {
    pub tree: &'a Tree,
    pub symbols: &'a Symbols,
}

impl<'a> Written<'a> {
    pub fn compound(self, id: ExprId) -> Option<(&'a str, &'a [ExprId])> {
        self.tree
            .compound(id)
            .map(|(functor, arguments)| (&self.symbols[functor], arguments))
    }

    pub fn error(self, id: ExprId, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.tree.span(id), message)
    }

    pub fn atom(self, id: ExprId) -> Option<&'a str> {
        self.compound(id)
            .filter(|(_, arguments)| arguments.is_empty())
            .map(|(name, _)| name)
    }

    /// The items of a proper list.
    pub fn items(self, mut id: ExprId) -> Option<Vec<ExprId>> {
        let mut items = Vec::new();
        while let Some((CONS, &[first, rest])) = self.compound(id) {
            items.push(first);
            id = rest;
        }
        (self.atom(id) == Some(NIL)).then_some(items)
    }

    /// The goals of a conjunction, or the goal itself.
    pub fn conjuncts(self, id: ExprId) -> Vec<ExprId> {
        let (mut conjuncts, mut pending) = (Vec::new(), vec![id]);
        while let Some(id) = pending.pop() {
            match self.compound(id) {
                Some((",", &[first, rest])) => pending.extend([rest, first]),
                _ => conjuncts.push(id),
            }
        }
        conjuncts
    }

    /// The members of a list or a sequence, or the term itself.
    pub fn members(self, id: ExprId) -> Vec<ExprId> {
        let (mut members, mut pending) = (Vec::new(), vec![id]);
        while let Some(id) = pending.pop() {
            match self.compound(id) {
                Some((CONS | ",", &[first, rest])) => pending.extend([rest, first]),
                Some((NIL, [])) => {}
                _ => members.push(id),
            }
        }
        members
    }

    /// The items of a list, or else the term itself.
    pub fn list_or_one(self, id: ExprId) -> Vec<ExprId> {
        self.items(id).unwrap_or(vec![id])
    }

    /// `name/arity`, or `name//arity` for a nonterminal.
    pub fn indicator(self, id: ExprId) -> Result<Indicator, Diagnostic> {
        if let Some((sign @ ("/" | "//"), &[name, arity])) = self.compound(id)
            && let (Some((name, [])), Expr::Integer(arity @ 0..=GREATEST_ARITY)) =
                (self.tree.compound(name), self.tree.expr(arity))
        {
            let lists = if sign == "//" { 2 } else { 0 };
            return Ok((name, arity as usize + lists));
        }
        let error = self.error(id, "expected a predicate as `name/arity`");
        Err(match self.compound(id) {
            Some(("as", [_, _])) => error.with_note("options after `as` are not supported"),
            Some(("/" | "//", _) | (_, [])) | None => error,
            Some(_) => error.with_note("moded tables are not supported"),
        })
    }

    /// `Indicator as Name` or just an indicator: the new one, and the old.
    pub fn renaming(self, id: ExprId) -> Result<(Indicator, Indicator), Diagnostic> {
        if let Some(("as", &[old, new])) = self.compound(id)
            && let Some((name, [])) = self.tree.compound(new)
        {
            return self.indicator(old).map(|old| ((name, old.1), old));
        }
        self.indicator(id).map(|it| (it, it))
    }

    /// The path that an atom or a string names, or several with `/` between them.
    pub fn path(self, mut id: ExprId) -> Option<String> {
        let part = |id| match self.tree.expr(id) {
            Expr::String(text) => Some(&self.symbols[text]),
            _ => self.atom(id),
        };
        let mut parts = Vec::new();
        while let Some(("/", &[folder, name])) = self.compound(id) {
            parts.push(part(name)?);
            id = folder;
        }
        parts.push(part(id)?);
        parts.reverse();
        Some(parts.join("/"))
    }

    /// Whether a variable stands as a goal inside a term. Once the term is called, the variable's
    /// value is part of its control, and may be a cut or a conditional.
    pub fn has_variable_goal(self, id: ExprId) -> bool {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            match self.compound(id) {
                Some(("," | ";" | "|" | "->" | "*->" | ":", parts @ [_, _])) => {
                    pending.extend(parts)
                }
                Some(("\\+", parts @ [_])) => pending.extend(parts),
                _ if matches!(self.tree.expr(id), Expr::Variable(_)) => return true,
                _ => {}
            }
        }
        false
    }

    /// Whether a term means the same in a body as under `call/1`, which is a barrier to cuts.
    pub fn is_plain_goal(self, id: ExprId) -> bool {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            match self.compound(id) {
                None | Some(("!" | NIL, []) | ("^", [_, _])) => return false,
                Some(("," | ";" | "|" | "->" | "*->" | ":", parts @ [_, _])) => {
                    pending.extend(parts)
                }
                _ => {}
            }
        }
        !self.has_variable_goal(id)
    }
}

/// Adds terms that no file has, all at one place.
pub struct Builder<'a> {
    pub tree: &'a mut Tree,
    pub symbols: &'a mut Symbols,
    /// How many variables have been made, so that each gets a name of its own.
    pub variables: &'a mut usize,
    pub span: Span,
}

impl Builder<'_> {
    pub fn written(&self) -> Written<'_> {
        Written {
            tree: self.tree,
            symbols: self.symbols,
        }
    }

    pub fn apply(&mut self, functor: &str, arguments: &[ExprId]) -> ExprId {
        self.tree
            .apply(self.symbols.intern(functor), arguments, self.span)
    }

    /// A goal that means the built-in predicate, whatever the program defines.
    pub fn system(&mut self, name: &str, arguments: &[ExprId]) -> ExprId {
        let parts = [self.apply("system", &[]), self.apply(name, arguments)];
        self.apply(":", &parts)
    }

    pub fn integer(&mut self, value: i64) -> ExprId {
        self.tree.push(Expr::Integer(value), self.span)
    }

    /// A variable that occurs nowhere else. No answer shows it.
    pub fn variable(&mut self) -> ExprId {
        *self.variables += 1;
        let name = self.symbols.intern(&format!("{MADE}{}", self.variables));
        self.tree.push(Expr::Variable(Some(name)), self.span)
    }

    /// A copy of a term, with a new variable for each in `renaming` and for each that is not there yet.
    pub fn renamed(&mut self, id: ExprId, renaming: &mut FxHashMap<Symbol, ExprId>) -> ExprId {
        if let Expr::Variable(Some(name)) = self.tree.expr(id) {
            return *renaming.entry(name).or_insert_with(|| self.variable());
        }
        let Some((name, parts)) = self.tree.compound(id) else {
            return id;
        };
        let mut parts = parts.to_vec();
        deep(|| {
            parts
                .iter_mut()
                .for_each(|part| *part = self.renamed(*part, renaming))
        });
        self.tree.apply(name, &parts, self.tree.span(id))
    }

    /// `[items…|tail]`
    pub fn list(&mut self, items: &[ExprId], tail: ExprId) -> ExprId {
        items
            .iter()
            .rfold(tail, |tail, &item| self.apply(CONS, &[item, tail]))
    }

    /// A closure with more arguments, inside its module if it has one.
    pub fn extended(&mut self, closure: ExprId, more: &[ExprId]) -> ExprId {
        let span = self.tree.span(closure);
        match self.tree.compound(closure) {
            Some((name, &[module, inner])) if &self.symbols[name] == ":" => {
                let inner = deep(|| self.extended(inner, more));
                self.tree.apply(name, &[module, inner], span)
            }
            Some((name, own)) => self.tree.apply(name, &[own, more].concat(), span),
            None => closure,
        }
    }
}
