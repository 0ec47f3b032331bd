//! From a clause or a goal as written to a formula of the core.
//!
//! `p(X) :- q(X, Y), r(Y)` becomes `ΠX. ΠY. (q X Y ⊗ r Y) ⊸ p X`, with each variable of the one
//! sort. It takes two passes. The first lists the variables, and gives each a *level*: its place in
//! that list. The second builds the formula, and needs their number to turn a level into a de
//! Bruijn index. An [`Outline`] of the same shape keeps the source positions.

use super::Loader;
use super::body::{Body, Form, Part};
use super::modules::Predicate;
use super::names::is_foreign_function;
use super::signature::indicator_text;
use super::written::MADE;
use crate::limits::deep;
use crate::logic::{Head, Node, Outline, Symbol, Term};
use crate::source::{Diagnostic, Span};
use crate::syntax::prolog::CONS;
use crate::syntax::prolog::ast::{Expr, ExprId, Tree};
use lollicert_verify::prover::search::{Function, is_unmodelled};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const FUNCTIONS: &str = "arithmetic is on integers only";

type Lowered = Result<(Term, Outline), Diagnostic>;

/// A variable of the whole clause or goal.
pub struct Variable {
    pub name: Option<Symbol>,
    pub span: Span,
    /// How often it is written.
    pub occurrences: usize,
}

/// The lowering of one clause or one goal.
pub struct Lowering<'a, 'b> {
    loader: &'a mut Loader<'b>,
    tree: &'a Tree,
    body: &'a Body,
    /// Whether the user wrote it, so that its functors may be closures.
    is_own: bool,
    pub variables: Vec<Variable>,
    /// The level of each named variable in scope.
    levels: FxHashMap<Symbol, usize>,
    /// The level of each `_`, by where it starts.
    anonymous: FxHashMap<u32, usize>,
    /// The variables of the enclosing `^` goals.
    local: Vec<Option<Symbol>>,
}

impl<'a, 'b> Lowering<'a, 'b> {
    pub fn new(loader: &'a mut Loader<'b>, tree: &'a Tree, body: &'a Body, span: Span) -> Self {
        Lowering {
            is_own: !loader.program.is_library(span),
            loader,
            tree,
            body,
            variables: Vec::new(),
            levels: FxHashMap::default(),
            anonymous: FxHashMap::default(),
            local: Vec::new(),
        }
    }

    /// `Πx̄. Body ⊸ Head`
    pub fn clause(
        &mut self,
        predicate: Predicate,
        head: ExprId,
        body: Option<Part>,
        span: Span,
    ) -> Lowered {
        self.note_term(head);
        if let Some(body) = body {
            self.note_goal(body);
        }
        let arguments = self
            .tree
            .compound(head)
            .map_or(&[][..], |(_, arguments)| arguments);
        let mut outline = Outline::leaf(self.tree.span(head));
        let mut formula = self.atom(predicate, arguments, outline.span);
        if let Some(body) = body {
            let (premise, premise_outline) = self.goal(body)?;
            formula = self
                .loader
                .program
                .terms
                .make(Node::Lolli(premise, formula));
            outline = Outline {
                span,
                binder: None,
                parts: vec![premise_outline, outline],
            };
        }
        Ok(self.quantify((formula, outline), Node::Pi, span))
    }

    /// `∃x̄. G`
    pub fn query(&mut self, written: ExprId, goal: Part, span: Span) -> Lowered {
        // A translation may move the variables, and an answer lists them as they are written.
        if !self
            .body
            .iter()
            .any(|(form, _)| matches!(form, Form::Exists(..)))
        {
            self.note_term(written);
        }
        self.note_goal(goal);
        let body = self.goal(goal)?;
        Ok(self.quantify(body, Node::Exists, span))
    }

    /// Binds all the variables, the first outermost.
    fn quantify(
        &mut self,
        body: (Term, Outline),
        binder: fn(Term, Term) -> Node,
        span: Span,
    ) -> (Term, Outline) {
        let program = &mut *self.loader.program;
        let sort = program.prolog_sort();
        self.variables
            .iter()
            .rfold(body, |(formula, outline), variable| {
                let outline = Outline {
                    span,
                    binder: variable
                        .name
                        .filter(|&it| !program.symbols[it].starts_with(MADE)),
                    parts: vec![Outline::leaf(variable.span), outline],
                };
                (program.terms.make(binder(sort, formula)), outline)
            })
    }

    /// Lists the variables of a goal that no `^` binds.
    fn note_goal(&mut self, part: Part) {
        deep(|| match self.body[part].0 {
            Form::True | Form::Fail | Form::Cut => {}
            Form::And(a, b) | Form::Or(a, b) => {
                [a, b].into_iter().for_each(|it| self.note_goal(it))
            }
            Form::If(a, b, c) | Form::SoftIf(a, b, c) => {
                [a, b, c].into_iter().for_each(|it| self.note_goal(it))
            }
            Form::Exists(name, body) => {
                self.local.push(name);
                self.note_goal(body);
                self.local.pop();
            }
            Form::Findall(item, goal, list) => {
                self.note_term(item);
                self.note_goal(goal);
                self.note_term(list);
            }
            Form::Captured(goal, text) => {
                self.note_goal(goal);
                self.note_term(text);
            }
            Form::Equal(a, b) | Form::Is(a, b) | Form::Compare(_, a, b) => {
                [a, b].into_iter().for_each(|it| self.note_term(it))
            }
            Form::Primitive(term) => self.note_term(term),
            Form::Atom(_, ref arguments) => arguments.iter().for_each(|&it| self.note_term(it)),
        })
    }

    /// Lists the variables of a term from left to right, and counts their occurrences.
    fn note_term(&mut self, id: ExprId) {
        let mut pending: SmallVec<[ExprId; 16]> = smallvec::smallvec![id];
        while let Some(id) = pending.pop() {
            pending.extend(
                self.tree
                    .compound(id)
                    .into_iter()
                    .flat_map(|(_, arguments)| arguments.iter().rev().copied()),
            );
            let Expr::Variable(name) = self.tree.expr(id) else {
                continue;
            };
            let span = self.tree.span(id);
            let next = self.variables.len();
            let level = match name {
                Some(_) if self.local.contains(&name) => continue,
                Some(name) => *self.levels.entry(name).or_insert(next),
                None => *self.anonymous.entry(span.start).or_insert(next),
            };
            if level == next {
                self.variables.push(Variable {
                    name,
                    span,
                    occurrences: 0,
                });
            }
            self.variables[level].occurrences += 1;
        }
    }

    /// The formula of a goal whose variables have been listed.
    fn goal(&mut self, id: Part) -> Lowered {
        let (ref form, span) = self.body[id];
        let sort = self.loader.program.prolog_sort();
        let mut outline = Outline::leaf(span);
        // The first part of these is a sort or a term, which has no outline of its own.
        if let Form::Exists(..) | Form::Findall(..) = form {
            outline.parts.push(Outline::leaf(span));
        }
        // Lowers a subgoal, and adds its outline to this one.
        let mut part = |this: &mut Self, id| {
            let (formula, part) = deep(|| this.goal(id))?;
            outline.parts.push(part);
            Ok::<_, Diagnostic>(formula)
        };
        let node = match *form {
            Form::And(a, b) => Node::Tensor(part(self, a)?, part(self, b)?),
            Form::Or(a, b) => Node::Plus(part(self, a)?, part(self, b)?),
            Form::If(a, b, c) => Node::If(part(self, a)?, part(self, b)?, part(self, c)?),
            Form::SoftIf(a, b, c) => Node::SoftIf(part(self, a)?, part(self, b)?, part(self, c)?),
            Form::Exists(name, body) => {
                self.local.push(name);
                let body = part(self, body)?;
                self.local.pop();
                outline.binder = name;
                Node::Exists(sort, body)
            }
            Form::True => Node::One,
            Form::Fail => Node::Zero,
            Form::Cut => Node::Cut,
            Form::Findall(item, goal, list) => {
                Node::Findall(self.term(item), part(self, goal)?, self.term(list))
            }
            Form::Captured(goal, text) => Node::Captured(part(self, goal)?, self.term(text)),
            Form::Equal(left, right) => Node::Equal(sort, self.term(left), self.term(right)),
            Form::Is(left, right) => Node::Is(self.term(left), self.expression(right)?),
            Form::Compare(how, left, right) => {
                Node::Compare(how, self.expression(left)?, self.expression(right)?)
            }
            Form::Primitive(term) => Node::Call(self.term(term)),
            Form::Atom(predicate, ref arguments) => {
                return Ok((self.atom(predicate, arguments, span), outline));
            }
        };
        Ok((self.loader.program.terms.make(node), outline))
    }

    fn atom(&mut self, predicate: Predicate, arguments: &[ExprId], span: Span) -> Term {
        let Loader { front, program, .. } = self.loader;
        if self.is_own && front.modules.is_library(predicate.module) {
            front
                .closures
                .note_call(&program.symbols[predicate.indicator.0]);
        }
        let constant = self.loader.predicate(predicate, span);
        self.root(Head::Const(constant), arguments)
    }

    /// A term that is to be evaluated. What only SWI-Prolog can evaluate is refused.
    fn expression(&mut self, id: ExprId) -> Result<Term, Diagnostic> {
        let mut pending = vec![id];
        while let Some(part) = pending.pop() {
            let Some((functor, arguments)) = self.tree.compound(part) else {
                continue;
            };
            let (program, span) = (&self.loader.program, self.tree.span(part));
            let (name, arity) = (&program.symbols[functor], arguments.len());
            let shown = || indicator_text(program, (functor, arity));
            match (name, arity) {
                _ if Function::named(name, arity).is_some() => pending.extend(arguments),
                (CONS, 2) => {}
                _ if is_unmodelled(name, arity) || is_foreign_function(name, arity) => {
                    let message = format!("`{}` is not supported in arithmetic", shown());
                    return Err(Diagnostic::error(span, message).with_note(FUNCTIONS));
                }
                _ => {
                    // It is an error in any Prolog, but only if this goal is reached.
                    let warning =
                        Diagnostic::warning(span, format!("`{}` cannot be evaluated", shown()));
                    self.loader.driver.report(warning.with_note(FUNCTIONS));
                }
            }
        }
        Ok(self.term(id))
    }

    fn root(&mut self, head: Head, arguments: &[ExprId]) -> Term {
        let arguments: SmallVec<[Term; 4]> = deep(|| {
            arguments
                .iter()
                .map(|&argument| self.term(argument))
                .collect()
        });
        self.loader.program.terms.root(head, &arguments)
    }

    /// A term as data. Its functors are declared as they are met.
    fn term(&mut self, id: ExprId) -> Term {
        match self.tree.expr(id) {
            Expr::Integer(value) => self.loader.program.terms.make(Node::Int(value)),
            Expr::String(text) => self.loader.program.terms.make(Node::Str(text)),
            Expr::Variable(name) => {
                // The binders of `^` are inside those of the whole clause.
                let local = self
                    .local
                    .iter()
                    .rev()
                    .position(|&bound| name.is_some() && bound == name);
                let index = local.unwrap_or_else(|| {
                    let level = name.map_or_else(
                        || self.anonymous[&self.tree.span(id).start],
                        |name| self.levels[&name],
                    );
                    self.local.len() + self.variables.len() - 1 - level
                });
                self.loader.program.terms.bound(index as u32)
            }
            Expr::Compound { functor, arity, .. } => {
                let indicator = (functor, arity as usize);
                if self.is_own {
                    self.loader.front.closures.mention(indicator);
                }
                let functor = self.loader.functor(indicator, self.tree.span(id));
                let arguments = self
                    .tree
                    .compound(id)
                    .map_or(&[][..], |(_, arguments)| arguments);
                self.root(Head::Const(functor), arguments)
            }
        }
    }
}
