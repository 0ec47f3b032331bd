//! Grammar rules as clauses.
//!
//! Each nonterminal gets two more arguments: the list before it, and the list after. So
//! `pair --> [open], item, {ok}` becomes `pair(S0, S) :- S0 = [open|S1], item(S1, S2), ok, S2 = S`.

use super::written::Builder;
use crate::limits::deep;
use crate::source::Diagnostic;
use crate::syntax::prolog::ast::{Expr, ExprId};
use crate::syntax::prolog::{CONS, CURLY, NIL};

type Translated = Result<ExprId, Diagnostic>;

impl Builder<'_> {
    /// The head and the body of the clause for `head --> body`.
    pub fn rule(&mut self, head: ExprId, body: ExprId) -> Result<(ExprId, ExprId), Diagnostic> {
        let (before, after) = (self.variable(), self.variable());
        let (head, body) = match self.written().compound(head) {
            // The terminals after the head are put back in front of the rest.
            Some((",", &[head, pushback])) => {
                let rest = self.variable();
                let goals = [
                    self.grammar(body, before, rest)?,
                    self.terminals(pushback, after, rest)?,
                ];
                (head, self.apply(",", &goals))
            }
            _ => (head, self.grammar(body, before, after)?),
        };
        match self.written().compound(head) {
            None | Some((CONS, [_, _]) | (NIL | CURLY | "!", []) | (CURLY | "\\+", [_])) => {
                Err(self
                    .written()
                    .error(head, "the head of a grammar rule must be a nonterminal"))
            }
            _ => Ok((self.extended(head, &[before, after]), body)),
        }
    }

    /// The goal that holds if a body derives the list `before`, less its end `after`.
    pub fn grammar(&mut self, body: ExprId, before: ExprId, after: ExprId) -> Translated {
        let outer = std::mem::replace(&mut self.span, self.tree.span(body));
        let goal = deep(|| self.translate(body, before, after));
        self.span = outer;
        goal
    }

    fn translate(&mut self, body: ExprId, before: ExprId, after: ExprId) -> Translated {
        let Some((name, parts)) = self.written().compound(body) else {
            return match self.tree.expr(body) {
                Expr::Variable(_) => Ok(self.apply("call_dcg", &[body, before, after])),
                _ => self.terminals(body, before, after),
            };
        };
        let (name, parts) = (name.to_owned(), parts.to_vec());
        let test = match (name.as_str(), &parts[..]) {
            ("," | "->" | "*->", &[first, second]) => {
                let between = self.variable();
                let first = self.grammar(first, before, between)?;
                let second = self.grammar(second, between, after)?;
                return Ok(self.apply(&name, &[first, second]));
            }
            (";" | "|", &[first, second]) => {
                let first = self.grammar(first, before, after)?;
                let second = self.grammar(second, before, after)?;
                return Ok(self.apply(";", &[first, second]));
            }
            (":", &[module, inner]) => {
                let inner = self.grammar(inner, before, after)?;
                return Ok(self.apply(":", &[module, inner]));
            }
            (CONS, [_, _]) | (NIL, []) => return self.terminals(body, before, after),
            (CURLY, []) => return Ok(self.apply("=", &[before, after])),
            (CURLY, &[goal]) => goal,
            ("!", []) => body,
            ("\\+", &[inner]) => {
                let unused = self.variable();
                let inner = self.grammar(inner, before, unused)?;
                self.apply("\\+", &[inner])
            }
            _ => return Ok(self.extended(body, &[before, after])),
        };
        // The lists are unified only afterward, so that the test sees neither.
        let same = self.apply("=", &[before, after]);
        Ok(self.apply(",", &[test, same]))
    }

    /// `before = [terminals…|after]`
    fn terminals(&mut self, terminals: ExprId, before: ExprId, after: ExprId) -> Translated {
        let items = match self.tree.expr(terminals) {
            Expr::String(text) => {
                let text = self.symbols[text].to_owned();
                Some(Vec::from_iter(
                    text.chars().map(|it| self.integer(u32::from(it).into())),
                ))
            }
            _ => self.written().items(terminals),
        };
        let Some(items) = items else {
            let message = "expected a nonterminal, a list of terminals or a string";
            return Err(self.written().error(terminals, message));
        };
        let list = self.list(&items, after);
        Ok(self.apply("=", &[before, list]))
    }
}
