//! The expressions of one declaration while its omitted parts are still unknown.
//!
//! Binders are named, and an unknown is closed and applied to the variables in scope. So leaving a
//! binder costs nothing, and neither does looking up a solution under the variables that it was
//! found for.
//!
//! In `[x] [y] _`, the hole becomes `?M x y`. Solving it as `s x` sets `?M := [x] [y] s x`, which
//! is right wherever `?M` is later applied.

use crate::limits::{
    LOADING_TOO_LARGE, LOADING_TOO_SLOW, OUT_OF_STACK, abandon, catch_abandoned, growing,
};
use crate::logic::{Constant, Literal, Program, Symbol, Term};
use crate::source::{Diagnostic, Span};
use smallvec::SmallVec;

/// A few abbreviations can stand for a term of any size.
const MOST_CELLS: usize = 10_000_000;

const MOST_ARGUMENTS: usize = 16 * MOST_CELLS;
/// Room for a small declaration, so that it grows no array.
const INITIAL_CAPACITY: usize = 512;

/// Wraps all work with a [`Store`], and reports one that grows too large as an error at `span`.
pub fn bounded<T>(
    span: Span,
    work: impl FnOnce() -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    catch_abandoned(work).unwrap_or_else(|limit| {
        // These are limits of the machine or of the user's, and no fault of the program.
        if [OUT_OF_STACK, LOADING_TOO_SLOW, LOADING_TOO_LARGE].contains(&limit) {
            abandon(limit)
        }
        let message = format!("reconstructing this takes more than {MOST_CELLS} terms");
        Err(Diagnostic::error(span, message))
    })
}

/// A term, type or kind in a [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Expression(u32);

/// The name of a bound variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub u32);

/// A [`Metavariable`] of the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Meta(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Const(Constant),
    /// It has no arguments.
    Literal(Literal),
    Local(Variable),
    Meta(Meta),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spine {
    start: u32,
    length: u32,
}

pub type Arguments = SmallVec<[Expression; 8]>;

#[derive(Clone, Copy, Debug)]
pub enum Form {
    Type,
    /// A closed term of the program, not yet looked into.
    Closed(Term),
    Pi(Variable, Expression, Expression),
    Lam(Variable, Expression),
    Root(Head, Spine),
}

/// The bit of a mask that stands for every metavariable. Each variable shares one of the others.
pub const METAS: u64 = 1 << 63;

impl Variable {
    pub fn bit(self) -> u64 {
        1 << (self.0 % METAS.trailing_zeros())
    }
}

/// An expression, with what traversals remember about it.
pub struct Cell {
    pub form: Form,
    /// Has the bit of everything that occurs, and maybe more.
    pub mask: u64,
    /// What a solved root or a closed term was last found to be; the cell itself before that.
    pub reduct: Expression,
    /// The last traversal that finished with this cell, and what it made of it.
    pub stamp: u32,
    pub exported: Term,
}

/// An omitted term, or a free variable of the declaration.
pub struct Metavariable {
    /// `Π`-closed over `context` by [`Store::classifier`].
    pub range: Expression,
    pub context: Context,
    pub solution: Option<Expression>,
    /// A free variable of a declaration stands for every value, so nothing may instantiate it.
    pub rigid: bool,
    pub name: Option<Symbol>,
    pub span: Span,
    /// Set while its type is being traversed, to notice a type that depends on it.
    pub busy: bool,
}

/// The variables in scope, by the innermost. `None` is the empty context.
pub type Context = Option<Variable>;

/// One entry of a context, which is a linked list.
#[derive(Clone, Copy)]
pub struct Assumption {
    pub name: Option<Symbol>,
    pub classifier: Expression,
    pub outer: Context,
    /// All variables of the context that ends here, with the mask of an unknown applied to them.
    /// The unknowns of one context share it.
    spine: Option<(Spine, u64)>,
}

/// The arena of one statement. It is dropped once the statement is in the core.
pub struct Store<'a> {
    pub program: &'a mut Program,
    cells: Vec<Cell>,
    spines: Vec<Expression>,
    pub metas: Vec<Metavariable>,
    /// For each variable; only those that the source binds have an assumption.
    pub variables: Vec<Option<Assumption>>,
    stamps: u32,
}

impl<'a> Store<'a> {
    pub const TYPE: Expression = Expression(0);

    pub fn new(program: &'a mut Program) -> Self {
        let cells = Vec::with_capacity(INITIAL_CAPACITY);
        let spines = Vec::with_capacity(INITIAL_CAPACITY);
        let mut store = Store {
            program,
            cells,
            spines,
            metas: Vec::new(),
            variables: Vec::new(),
            stamps: 0,
        };
        store.make(Form::Type);
        store
    }

    /// A number with which a new traversal can mark the cells that it has been to.
    pub fn fresh_stamp(&mut self) -> u32 {
        self.stamps += 1;
        self.stamps
    }

    pub fn arguments(&self, spine: Spine) -> &[Expression] {
        &self.spines[spine.start as usize..][..spine.length as usize]
    }

    /// The arguments, to go through while the store changes.
    pub fn copy(&self, spine: Spine) -> Arguments {
        Arguments::from_slice(self.arguments(spine))
    }

    fn spine(&mut self, arguments: &[Expression]) -> Spine {
        self.spines.extend_from_slice(arguments);
        Spine {
            start: (self.spines.len() - arguments.len()) as u32,
            length: arguments.len() as u32,
        }
    }

    /// Adds a cell whose mask is known.
    pub fn push(&mut self, form: Form, mask: u64) -> Expression {
        if self.cells.len() >= MOST_CELLS || self.spines.len() >= MOST_ARGUMENTS {
            abandon("the declaration is too large");
        }
        growing(size_of_val(&*self.cells) + size_of_val(&*self.spines));
        let reduct = Expression(self.cells.len() as u32);
        self.cells.push(Cell {
            form,
            mask,
            reduct,
            stamp: 0,
            exported: Term(0),
        });
        reduct
    }

    /// Adds a cell, and works out its mask.
    pub fn make(&mut self, form: Form) -> Expression {
        let mask = match form {
            Form::Type | Form::Closed(_) => 0,
            Form::Pi(_, domain, body) => self[domain].mask | self[body].mask,
            Form::Lam(_, body) => self[body].mask,
            Form::Root(head, spine) => {
                let mask = match head {
                    Head::Const(_) | Head::Literal(_) => 0,
                    Head::Local(variable) => variable.bit(),
                    Head::Meta(_) => METAS,
                };
                self.arguments(spine)
                    .iter()
                    .fold(mask, |mask, &argument| mask | self[argument].mask)
            }
        };
        self.push(form, mask)
    }

    pub fn root(&mut self, head: Head, arguments: &[Expression]) -> Expression {
        let spine = self.spine(arguments);
        self.make(Form::Root(head, spine))
    }

    pub fn local(&mut self, variable: Variable) -> Expression {
        self.root(Head::Local(variable), &[])
    }

    pub fn fresh_variable(&mut self) -> Variable {
        self.variables.push(None);
        Variable(self.variables.len() as u32 - 1)
    }

    /// Extends a context. The result is also the new variable.
    pub fn assume(
        &mut self,
        outer: Context,
        name: Option<Symbol>,
        classifier: Expression,
    ) -> Variable {
        self.variables.push(Some(Assumption {
            name,
            classifier,
            outer,
            spine: None,
        }));
        Variable(self.variables.len() as u32 - 1)
    }

    /// The entries of a context, innermost first.
    fn assumptions(&self, context: Context) -> Vec<(Variable, Assumption)> {
        let entry = |context: Context| Some((context?, self.variables[context?.0 as usize]?));
        std::iter::successors(entry(context), |(_, assumption)| entry(assumption.outer)).collect()
    }

    pub fn fresh_meta(&mut self, context: Context, range: Expression, span: Span) -> Meta {
        self.metas.push(Metavariable {
            range,
            context,
            solution: None,
            rigid: false,
            name: None,
            span,
            busy: false,
        });
        Meta(self.metas.len() as u32 - 1)
    }

    /// An unknown term of this type, which may mention the variables of the context.
    pub fn unknown(&mut self, context: Context, classifier: Expression, span: Span) -> Expression {
        let head = Head::Meta(self.fresh_meta(context, classifier, span));
        let Some(Variable(innermost)) = context else {
            return self.root(head, &[]);
        };
        if let Some(Assumption {
            spine: Some((spine, mask)),
            ..
        }) = self.variables[innermost as usize]
        {
            return self.push(Form::Root(head, spine), mask);
        }
        let variables = self.assumptions(context).into_iter().rev();
        let arguments: Arguments = variables
            .map(|(variable, _)| self.local(variable))
            .collect();
        let spine = self.spine(&arguments);
        let unknown = self.make(Form::Root(head, spine));
        let mask = self[unknown].mask;
        if let Some(assumption) = &mut self.variables[innermost as usize] {
            assumption.spine = Some((spine, mask));
        }
        unknown
    }

    /// The closed type of a metavariable. It is built only when first needed, which for most is
    /// never.
    pub fn classifier(&mut self, meta: Meta) -> Expression {
        let context = self[meta].context.take();
        for (variable, assumption) in self.assumptions(context) {
            self[meta].range =
                self.make(Form::Pi(variable, assumption.classifier, self[meta].range));
        }
        self[meta].range
    }
}

impl std::ops::Index<Expression> for Store<'_> {
    type Output = Cell;

    fn index(&self, expression: Expression) -> &Cell {
        &self.cells[expression.0 as usize]
    }
}

impl std::ops::IndexMut<Expression> for Store<'_> {
    fn index_mut(&mut self, expression: Expression) -> &mut Cell {
        &mut self.cells[expression.0 as usize]
    }
}

impl std::ops::Index<Meta> for Store<'_> {
    type Output = Metavariable;

    fn index(&self, meta: Meta) -> &Metavariable {
        &self.metas[meta.0 as usize]
    }
}

impl std::ops::IndexMut<Meta> for Store<'_> {
    fn index_mut(&mut self, meta: Meta) -> &mut Metavariable {
        &mut self.metas[meta.0 as usize]
    }
}
