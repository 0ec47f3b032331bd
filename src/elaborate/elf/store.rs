//! The expressions of one declaration while its omitted parts are still unknown.
//!
//! Binders are named, and an unknown is closed and applied to the variables in scope. So leaving a binder costs
//! nothing, and neither does looking up a solution under the variables that it was found for.

use crate::limits::deep;
use crate::logic::{self, Class, Constant, Node, Program, Symbol, Term};
use crate::source::{Diagnostic, Span};
use smallvec::SmallVec;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// A few abbreviations can stand for a term of any size.
const MOST_CELLS: usize = 10_000_000;

/// Abandons a declaration at once. It unwinds, so that substitution need not return errors.
struct TooLarge;

/// Wraps all work with a [`Store`].
pub fn bounded<T>(span: Span, work: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| match payload.downcast::<TooLarge>() {
        Ok(_) => Err(Diagnostic::error(span, format!("reconstructing this takes more than {MOST_CELLS} terms"))),
        Err(other) => resume_unwind(other),
    })
}

/// A term, type or kind in a [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expression(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Meta(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Const(Constant),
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
        1 << (self.0 % 63)
    }
}

pub struct Cell {
    pub form: Form,
    /// Has the bit of everything that occurs, and maybe more.
    pub mask: u64,
    /// What a solved root or a closed term was last found to be; the cell itself before that.
    reduct: Expression,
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

#[derive(Clone, Copy)]
pub struct Assumption {
    pub name: Option<Symbol>,
    pub classifier: Expression,
    pub outer: Context,
    /// All variables of the context that ends here.
    spine: Option<(Spine, u64)>,
}

pub struct Store<'a> {
    pub program: &'a mut Program,
    cells: Vec<Cell>,
    spines: Vec<Expression>,
    pub metas: Vec<Metavariable>,
    /// For each variable; only those that the source binds have an assumption.
    pub variables: Vec<Option<Assumption>>,
    stamps: u32,
}

type Substitution = SmallVec<[(Variable, Expression); 8]>;

impl<'a> Store<'a> {
    pub const TYPE: Expression = Expression(0);

    pub fn new(program: &'a mut Program) -> Self {
        let (cells, spines) = (Vec::with_capacity(512), Vec::with_capacity(512));
        let mut store = Store { program, cells, spines, metas: Vec::new(), variables: Vec::new(), stamps: 0 };
        store.make(Form::Type);
        store
    }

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
        Spine { start: (self.spines.len() - arguments.len()) as u32, length: arguments.len() as u32 }
    }

    fn push(&mut self, form: Form, mask: u64) -> Expression {
        if self.cells.len() >= MOST_CELLS || self.spines.len() >= 16 * MOST_CELLS {
            resume_unwind(Box::new(TooLarge));
        }
        let reduct = Expression(self.cells.len() as u32);
        self.cells.push(Cell { form, mask, reduct, stamp: 0, exported: Term(0) });
        reduct
    }

    pub fn make(&mut self, form: Form) -> Expression {
        let mask = match form {
            Form::Type | Form::Closed(_) => 0,
            Form::Pi(_, domain, body) => self[domain].mask | self[body].mask,
            Form::Lam(_, body) => self[body].mask,
            Form::Root(head, spine) => {
                let mask = match head {
                    Head::Const(_) => 0,
                    Head::Local(variable) => variable.bit(),
                    Head::Meta(_) => METAS,
                };
                self.arguments(spine).iter().fold(mask, |mask, &argument| mask | self[argument].mask)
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
    pub fn assume(&mut self, outer: Context, name: Option<Symbol>, classifier: Expression) -> Variable {
        self.variables.push(Some(Assumption { name, classifier, outer, spine: None }));
        Variable(self.variables.len() as u32 - 1)
    }

    fn assumptions(&self, context: Context) -> Vec<(Variable, Assumption)> {
        let entry = |context: Context| Some((context?, self.variables[context?.0 as usize]?));
        std::iter::successors(entry(context), |(_, assumption)| entry(assumption.outer)).collect()
    }

    pub fn fresh_meta(&mut self, context: Context, range: Expression, span: Span) -> Meta {
        self.metas.push(Metavariable { range, context, solution: None, rigid: false, name: None, span, busy: false });
        Meta(self.metas.len() as u32 - 1)
    }

    /// An unknown term of this type, which may mention the variables of the context.
    pub fn unknown(&mut self, context: Context, classifier: Expression, span: Span) -> Expression {
        let head = Head::Meta(self.fresh_meta(context, classifier, span));
        let Some(Variable(innermost)) = context else { return self.root(head, &[]) };
        if let Some(Assumption { spine: Some((spine, mask)), .. }) = self.variables[innermost as usize] {
            return self.push(Form::Root(head, spine), mask);
        }
        let variables = self.assumptions(context).into_iter().rev();
        let arguments: Arguments = variables.map(|(variable, _)| self.local(variable)).collect();
        let spine = self.spine(&arguments);
        let unknown = self.make(Form::Root(head, spine));
        let mask = self[unknown].mask;
        self.variables[innermost as usize].iter_mut().for_each(|assumption| assumption.spine = Some((spine, mask)));
        unknown
    }

    /// The closed type of a metavariable.
    pub fn classifier(&mut self, meta: Meta) -> Expression {
        let context = self[meta].context.take();
        for (variable, assumption) in self.assumptions(context) {
            self[meta].range = self.make(Form::Pi(variable, assumption.classifier, self[meta].range));
        }
        self[meta].range
    }

    /// A term of the program, with these values for its loose indices, innermost last.
    pub fn import(&mut self, term: Term, values: &mut Arguments) -> Expression {
        match self.program.terms.loose(term) {
            0 if self.program.terms.node(term) == Node::Type => Self::TYPE,
            0 => self.push(Form::Closed(term), 0),
            _ => self.import_node(term, values),
        }
    }

    fn import_node(&mut self, term: Term, values: &mut Arguments) -> Expression {
        let under = |store: &mut Self, body, values: &mut Arguments| {
            let variable = store.fresh_variable();
            values.push(store.local(variable));
            let body = deep(|| store.import(body, values));
            values.pop();
            (variable, body)
        };
        match self.program.terms.node(term) {
            Node::Root(logic::Head::Bound(index), spine) if spine.is_empty() => {
                values[values.len() - 1 - index as usize]
            }
            Node::Root(head, spine) => {
                let terms = SmallVec::<[Term; 8]>::from_slice(self.program.terms.arguments(spine));
                let arguments: Arguments = deep(|| terms.into_iter().map(|term| self.import(term, values)).collect());
                match head {
                    logic::Head::Const(constant) => self.root(Head::Const(constant), &arguments),
                    logic::Head::Bound(index) => self.apply(values[values.len() - 1 - index as usize], &arguments),
                    logic::Head::Param(_) => unreachable!("declarations are closed"),
                }
            }
            Node::Lam(body) => {
                let (variable, body) = under(self, body, values);
                self.make(Form::Lam(variable, body))
            }
            Node::Pi(domain, body) => {
                let domain = deep(|| self.import(domain, values));
                let (variable, body) = under(self, body, values);
                self.make(Form::Pi(variable, domain, body))
            }
            _ => Self::TYPE,
        }
    }

    /// `function·arguments`, β-reduced.
    pub fn apply(&mut self, mut function: Expression, arguments: &[Expression]) -> Expression {
        if arguments.is_empty() {
            return function;
        }
        let mut taken = 0;
        let reduced = match self[function].form {
            Form::Root(head, spine) => {
                let mut all = self.copy(spine);
                all.extend_from_slice(arguments);
                return self.root(head, &all);
            }
            Form::Closed(mut body) => {
                while let (Node::Lam(inner), true) = (self.program.terms.node(body), taken < arguments.len()) {
                    (body, taken) = (inner, taken + 1);
                }
                self.import_node(body, &mut Arguments::from_slice(&arguments[..taken]))
            }
            Form::Lam(..) => {
                let (mut substitution, mut mask) = (Substitution::new(), 0);
                while let (Form::Lam(variable, body), Some(&argument)) = (self[function].form, arguments.get(taken)) {
                    if mask & variable.bit() != 0 || !self.is_local(argument, variable) {
                        substitution.push((variable, argument));
                        mask |= variable.bit();
                    }
                    (function, taken) = (body, taken + 1);
                }
                self.substitute(function, &mut substitution, mask)
            }
            Form::Type | Form::Pi(..) => unreachable!("approximate typing lets only functions be applied"),
        };
        self.apply(reduced, &arguments[taken..])
    }

    fn is_local(&self, expression: Expression, variable: Variable) -> bool {
        matches!(self[expression].form, Form::Root(Head::Local(head), spine) if head == variable && spine.length == 0)
    }

    /// `[value/variable]body`
    pub fn instantiate(&mut self, body: Expression, variable: Variable, value: Expression) -> Expression {
        if self.is_local(value, variable) {
            return body;
        }
        self.substitute(body, &mut smallvec::smallvec![(variable, value)], variable.bit())
    }

    /// Hereditary substitution. It renames every binder that it goes under, so none captures.
    fn substitute(&mut self, expression: Expression, substitution: &mut Substitution, mask: u64) -> Expression {
        if self[expression].mask & mask == 0 {
            return expression;
        }
        let under = |store: &mut Self, variable: Variable, body, substitution: &mut Substitution| {
            let renamed = store.fresh_variable();
            substitution.push((variable, store.local(renamed)));
            let body = store.substitute(body, substitution, mask | variable.bit());
            substitution.pop();
            (renamed, body)
        };
        deep(|| match self[expression].form {
            Form::Root(head, spine) => {
                let mut arguments = self.copy(spine);
                arguments.iter_mut().for_each(|argument| *argument = self.substitute(*argument, substitution, mask));
                match substitution.iter().rfind(|(variable, _)| head == Head::Local(*variable)) {
                    Some(&(_, value)) => self.apply(value, &arguments),
                    None => self.root(head, &arguments),
                }
            }
            Form::Lam(variable, body) => {
                let (variable, body) = under(self, variable, body, substitution);
                self.make(Form::Lam(variable, body))
            }
            Form::Pi(variable, domain, body) => {
                let domain = self.substitute(domain, substitution, mask);
                let (variable, body) = under(self, variable, body, substitution);
                self.make(Form::Pi(variable, domain, body))
            }
            Form::Type | Form::Closed(_) => expression,
        })
    }

    /// Replaces a solved metavariable at the head by its solution, until there is none.
    pub fn resolve(&mut self, expression: Expression) -> Expression {
        let mut current = expression;
        while let Form::Root(Head::Meta(meta), spine) = self[current].form
            && let Some(solution) = self[meta].solution
        {
            if self[current].reduct == current {
                self[current].reduct = self.apply(solution, &self.copy(spine));
            }
            current = self[current].reduct;
            self[expression].reduct = current;
        }
        current
    }

    /// Weak head normal form: resolves, and looks into a closed term.
    pub fn expose(&mut self, expression: Expression) -> Expression {
        let resolved = self.resolve(expression);
        let Form::Closed(term) = self[resolved].form else { return resolved };
        if self[resolved].reduct == resolved {
            self[resolved].reduct = self.import_node(term, &mut Arguments::new());
        }
        self[resolved].reduct
    }

    /// The body of the definition at the head, if there is one, applied to the arguments.
    pub fn unfold(&mut self, head: Head, arguments: &[Expression]) -> Option<Expression> {
        let Head::Const(constant) = head else { return None };
        let Class::Definition { body, .. } = self.program[constant].class else { return None };
        let body = self.import(body, &mut Arguments::new());
        Some(self.apply(body, arguments))
    }

    /// The parts of a function type, through definitions.
    pub fn as_pi(&mut self, mut classifier: Expression) -> Option<(Variable, Expression, Expression)> {
        loop {
            let exposed = self.expose(classifier);
            classifier = match self[exposed].form {
                Form::Pi(variable, domain, body) => return Some((variable, domain, body)),
                Form::Root(head, spine) => self.unfold(head, &self.copy(spine))?,
                _ => return None,
            }
        }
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
