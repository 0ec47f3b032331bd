//! Prolog terms as written, flat so that depth costs no stack.

use crate::logic::Symbol;
use crate::source::Span;

/// A term's place in its [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExprId(u32);

/// One node. Lists and operators are compound terms like any other.
#[derive(Clone, Copy, Debug)]
pub enum Expr {
    /// `None` is `_`.
    Variable(Option<Symbol>),
    Integer(i64),
    String(Symbol),
    /// An atom has no arguments; read them with [`Tree::compound`].
    Compound {
        functor: Symbol,
        start: u32,
        arity: u32,
    },
}

/// All the terms that a parser has read.
#[derive(Default)]
pub struct Tree {
    nodes: Vec<(Expr, Span)>,
    /// Those of all compound terms, end to end.
    arguments: Vec<ExprId>,
}

impl Tree {
    pub fn push(&mut self, expr: Expr, span: Span) -> ExprId {
        crate::limits::growing(size_of_val(&*self.nodes));
        self.nodes.push((expr, span));
        ExprId(self.nodes.len() as u32 - 1)
    }

    /// Adds a compound term, or an atom if there are no arguments.
    pub fn apply(&mut self, functor: Symbol, arguments: &[ExprId], span: Span) -> ExprId {
        let (start, arity) = (self.arguments.len() as u32, arguments.len() as u32);
        self.arguments.extend_from_slice(arguments);
        self.push(
            Expr::Compound {
                functor,
                start,
                arity,
            },
            span,
        )
    }

    pub fn expr(&self, id: ExprId) -> Expr {
        self.nodes[id.0 as usize].0
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.nodes[id.0 as usize].1
    }

    /// The functor and the arguments of an atom or a compound term.
    pub fn compound(&self, id: ExprId) -> Option<(Symbol, &[ExprId])> {
        let Expr::Compound {
            functor,
            start,
            arity,
        } = self.expr(id)
        else {
            return None;
        };
        Some((functor, &self.arguments[start as usize..][..arity as usize]))
    }
}
