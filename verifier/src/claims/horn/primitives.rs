//! Prolog's primitives, as far as claims about many calls at once need to know them.

use crate::fault::{Checked, reject};
use crate::kernel::signature::{Role, Signature};
use crate::kernel::term::{Node, Term};

/// A test of a term's outermost symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Var,
    Nonvar,
    Atom,
    Integer,
    Number,
    Atomic,
    Compound,
    Callable,
    String,
}

/// What the term of a `call` node does. Each ends, and succeeds at most once.
#[derive(Clone, Copy)]
pub enum Primitive {
    Test(Test, Term),
    /// `==`
    Identical(Term, Term),
    /// `compare/3`, with its result.
    Order(Term),
    /// `functor/3`, with its name and its arity.
    Functor(Term, Term),
    /// The second term is an argument of the first.
    Argument(Term, Term),
    /// The second term is a proper list of parts of the first.
    Listing(Term, Term),
    /// It leaves all its arguments ground, and may make an atom.
    Text,
    /// It binds nothing.
    Write,
    /// It stops the search.
    Error,
}

impl Signature {
    /// Rejects `'$undecided'`, which stands for what is not modelled.
    pub fn primitive_goal(&self, goal: Term) -> Checked<Primitive> {
        let named = self.terms.as_constant(goal);
        let named = named.map(|(constant, arguments)| (&*self[constant].name, arguments));
        Ok(match named {
            Some(("var", &[term])) => Primitive::Test(Test::Var, term),
            Some(("nonvar", &[term])) => Primitive::Test(Test::Nonvar, term),
            Some(("atom", &[term])) => Primitive::Test(Test::Atom, term),
            Some(("integer", &[term])) => Primitive::Test(Test::Integer, term),
            Some(("number", &[term])) => Primitive::Test(Test::Number, term),
            Some(("atomic", &[term])) => Primitive::Test(Test::Atomic, term),
            Some(("compound", &[term])) => Primitive::Test(Test::Compound, term),
            Some(("callable", &[term])) => Primitive::Test(Test::Callable, term),
            Some(("string", &[term])) => Primitive::Test(Test::String, term),
            Some(("==", &[left, right])) => Primitive::Identical(left, right),
            Some(("compare", &[order, _, _])) => Primitive::Order(order),
            Some(("functor", &[_, name, arity])) => Primitive::Functor(name, arity),
            Some(("$arg", &[_, whole, part])) => Primitive::Argument(whole, part),
            Some(("term_variables", &[whole, list]) | ("$sort", &[_, whole, list])) => {
                Primitive::Listing(whole, list)
            }
            Some(("$codes" | "$atom" | "$string", [_, _]) | ("$column", [_])) => Primitive::Text,
            Some(("$write", [_, _])) => Primitive::Write,
            Some(("$error", [_, _])) => Primitive::Error,
            _ => reject!("a goal does what is not modelled"),
        })
    }

    /// Whether a term passes a test. None for a variable, which may stand for any term.
    pub fn passes(&self, test: Test, term: Term) -> Option<bool> {
        use Test::*;
        let passed: &[Test] = match (self.terms.node(term), self.terms.as_constant(term)) {
            (Node::Int(_), _) => &[Integer, Number, Atomic],
            (Node::Str(_), _) => &[String, Atomic],
            // SWI-Prolog's empty list is no atom.
            (_, Some((constant, []))) if self[constant].name == "[]" => &[Atomic],
            (_, Some((_, []))) => &[Atom, Atomic, Callable],
            (_, Some(_)) => &[Compound, Callable],
            _ => return None,
        };
        Some(test == Nonvar || passed.contains(&test))
    }

    /// Whether an atom's predicate is solved with a table.
    pub fn is_tabled(&self, atom: Term) -> bool {
        let named = self.terms.as_constant(atom);
        named.is_some_and(|(family, _)| self[family].has(Role::Tabled))
    }
}
