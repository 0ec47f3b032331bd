//! Elf as written. Terms, types and kinds share one grammar.

use crate::logic::{Fixity, Mode, Relation, Symbol};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// An expression of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExprId(pub u32);

/// `x:A`, where either part may be left out.
#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub name: Option<Symbol>,
    pub classifier: Option<ExprId>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Expr {
    Type,
    /// `_`
    Hole,
    Identifier(Symbol),
    /// Without its quotes.
    String(Symbol),
    Apply(ExprId, ExprId),
    /// Domain, then range, whichever way the arrow points.
    Arrow(ExprId, ExprId),
    /// `{x:A} B`
    Pi(Binder, ExprId),
    /// `[x:A] M`
    Lam(Binder, ExprId),
    /// `M : A`
    Ascription(ExprId, ExprId),
}

/// The expressions of one statement, flat so that depth costs no stack.
#[derive(Default)]
pub struct Tree(Vec<(Expr, Span)>);

impl Tree {
    pub fn push(&mut self, expr: Expr, span: Span) -> ExprId {
        crate::limits::growing(size_of_val(&*self.0));
        self.0.push((expr, span));
        ExprId(self.0.len() as u32 - 1)
    }

    pub fn expr(&self, id: ExprId) -> Expr {
        self.0[id.0 as usize].0
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.0[id.0 as usize].1
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// `{x₁:A₁} … {xₙ:Aₙ} body`
    pub fn quantify(
        &mut self,
        binders: impl DoubleEndedIterator<Item = Binder>,
        body: ExprId,
    ) -> ExprId {
        binders.rfold(body, |body, binder| {
            self.push(Expr::Pi(binder, body), binder.span.to(self.span(body)))
        })
    }
}

/// `c = M`, `c : A = M` or `c : A`. At least one of the two parts is there.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub name: Name,
    pub classifier: Option<ExprId>,
    pub body: Option<ExprId>,
}

#[derive(Clone, Debug)]
pub enum ModeDeclaration {
    /// `a +X -Y`
    Short(Name, Vec<(Mode, Name)>),
    /// `+{X:A} -{Y:B} a X Y`: the modes of the binders, and the whole as a type.
    Full(Vec<Mode>, ExprId),
}

/// Which directive a list of modes belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModeDirective {
    Mode,
    Covers,
    /// Its outputs are those marked `-1`. Of a plain `-` it claims nothing.
    Unique,
}

/// A termination order, over the variables of call patterns.
#[derive(Clone, Debug)]
pub enum Order {
    /// `X`, or `(X Y)` with one variable for each call pattern.
    Variables(Vec<Name>, Span),
    Lexicographic(Vec<Order>),
    Simultaneous(Vec<Order>),
}

/// `(a X _)`
#[derive(Clone, Debug)]
pub struct CallPattern {
    pub family: Name,
    pub arguments: Vec<Option<Name>>,
}

/// What stands between two dots: a declaration, or the directive of about the same name.
#[derive(Clone, Debug)]
pub enum Statement {
    Entry(Entry),
    Abbreviation(Entry),
    Clause(Entry),
    Fixity(Name, Fixity),
    /// `%name a X`
    NamePreference(Name, Symbol),
    /// `None` is `*`.
    Query {
        expected: Option<u64>,
        limit: Option<u64>,
        goal: ExprId,
    },
    TabledQuery {
        answers: Option<u64>,
        stages: Option<u64>,
        goal: ExprId,
    },
    Solve {
        defines: Vec<(Name, ExprId)>,
        name: Name,
        goal: ExprId,
    },
    /// A constraint domain.
    Use(Name),
    Tabled(Vec<Name>),
    Deterministic(Vec<Name>),
    /// Asks for nothing, since every family is compiled.
    Compile(Vec<Name>),
    Freeze(Vec<Name>),
    Thaw(Vec<Name>),
    /// `%subord (a b)`: terms of `a` may occur in those of `b`.
    Subordination(Vec<(Name, Name)>),
    /// How many of a block's variables come after `some`, and all of them as a kind.
    Block(Name, usize, ExprId),
    BlockUnion(Name, Vec<Name>),
    /// A family, how many of its first arguments are `forall*`, the modes of all, and its kind.
    Theorem {
        name: Name,
        implicit: u32,
        modes: Vec<Mode>,
        kind: ExprId,
    },
    Modes(ModeDirective, Vec<ModeDeclaration>),
    Lex(Order),
    Terminates(Order, Vec<CallPattern>),
    Total(Order, Vec<CallPattern>),
    Reduces(Order, Relation, Order, Vec<CallPattern>),
    Worlds(Vec<Name>, Vec<CallPattern>),
}

/// A statement, with the expressions that it refers to.
pub struct Parsed {
    pub statement: Statement,
    pub tree: Tree,
    /// Without the final dot.
    pub span: Span,
    /// What follows the directive's keyword.
    pub subject: Span,
    /// Whether `%trustme` stands before it.
    pub trusted: bool,
}
