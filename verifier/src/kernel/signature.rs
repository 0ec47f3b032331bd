//! The constants that have been checked, and how a formula is read in their light.
//!
//! Sorts, predicates, constructors and clauses are all constants with a classifier: `nat : type`,
//! `even : nat → type`, `z : nat` and `even-z : even z`. A type that ends in a predicate is also a
//! formula, and a constant of that type is a clause.

use crate::kernel::term::{Head, Node, Term, Terms};
use crate::kernel::typing::Memory;
use rustc_hash::FxHashSet;
use std::collections::HashMap;

/// A declaration's position in its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constant(pub u32);

/// How often a hypothesis may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modality {
    Unrestricted,
    Affine,
    Linear,
}

/// What kind of thing a constant is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A family of types of data.
    Sort,
    /// A family of atomic formulas.
    Predicate,
    /// Its type ends in a sort or a type variable.
    Constructor,
    /// Its classifier is a formula.
    Clause(Modality),
    /// It abbreviates this closed term.
    Definition(Term),
}

/// A mark that gives a constant a built-in meaning, or tells search how to treat it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The sort of integer literals.
    Integers,
    /// The sort of string literals.
    Strings,
    /// This and the next nine are the operators of arithmetic.
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Remainder,
    Minimum,
    Maximum,
    Absolute,
    Negate,
    /// The operator that joins two strings.
    Concatenate,
    /// An operator whose applications to literals are `≡` to their values.
    Evaluated,
    /// The predicate `x >= y`, whose proofs come from a [`Role::Comparison`].
    AtLeast,
    /// A clause `Πx.Πy. x >= y` that may be used only where that is true.
    Comparison,
    /// A definition that search uses as a clause.
    Clause,
    /// A clause whose forward rules solve their premises from the outside in.
    OutsideIn,
    /// A predicate whose atoms forward rules add.
    Synchronous,
    /// A predicate whose calls and answers search remembers.
    Tabled,
    /// A predicate whose calls give at most their first answer.
    Deterministic,
}

/// All that is known of one constant.
pub struct Declaration {
    pub name: String,
    /// Closed. Type variables are bound first, by `Πα:type`.
    pub classifier: Term,
    pub class: Class,
    /// Whether it may head a term or a type: it is unrestricted, and its classifier is an LF type
    /// or a kind.
    pub in_terms: bool,
    pub roles: Vec<Role>,
}

impl Declaration {
    /// Whether a `role` record gave it this role.
    pub fn has(&self, role: Role) -> bool {
        self.roles.contains(&role)
    }

    /// How often search may use this constant, if it may at all.
    pub fn modality(&self) -> Option<Modality> {
        match self.class {
            Class::Clause(modality) => Some(modality),
            _ => self.has(Role::Clause).then_some(Modality::Unrestricted),
        }
    }

    /// What it computes in an expression.
    pub fn operator(&self) -> Option<Role> {
        match self.class {
            // A constructor's first role is that of an operator.
            Class::Constructor => self.roles.first().copied(),
            _ => None,
        }
    }
}

/// A program's constants, with the terms that they are made of. The judgments are its methods.
#[derive(Default)]
pub struct Signature {
    pub terms: Terms,
    pub declarations: Vec<Declaration>,
    /// How many declarations have each name.
    pub namesakes: HashMap<String, u32>,
    /// The linear and affine clauses, in order.
    pub resources: Vec<Constant>,
    /// The sort of integer literals.
    pub integers: Option<Term>,
    /// The sort of string literals.
    pub strings: Option<Term>,
    /// Whether any node is a cut, and the predicates that have one in a clause.
    pub has_cuts: bool,
    pub cutting: FxHashSet<Constant>,
    pub memory: Memory,
}

impl std::ops::Index<Constant> for Signature {
    type Output = Declaration;

    fn index(&self, constant: Constant) -> &Declaration {
        &self.declarations[constant.0 as usize]
    }
}

impl Signature {
    /// In the order of their declarations.
    pub fn constants(&self) -> impl DoubleEndedIterator<Item = Constant> + use<> {
        (0..self.declarations.len() as u32).map(Constant)
    }

    /// The definition at the head of a term, and its body.
    pub fn definition(&self, term: Term) -> Option<(Constant, Term)> {
        let Node::Root(Head::Const(constant), _) = self.terms.node(term) else {
            return None;
        };
        let Class::Definition(body) = self[constant].class else {
            return None;
        };
        Some((constant, body))
    }

    /// Replaces a definition at the head by its body, once.
    pub fn unfold_once(&mut self, term: Term) -> Option<Term> {
        let (_, body) = self.definition(term)?;
        self.terms.fuel.spend(1);
        let arguments = self.terms.as_constant(term)?.1.to_vec();
        Some(self.terms.apply(body, &arguments))
    }

    /// Replaces a definition at the head by its body, until there is none.
    #[inline]
    pub fn unfold(&mut self, mut term: Term) -> Term {
        while let Some(unfolded) = self.unfold_once(term) {
            term = unfolded;
        }
        term
    }

    /// `hd(A)`: the family in which an LF type ends, through definitions.
    pub fn target(&self, mut classifier: Term) -> Option<Constant> {
        loop {
            self.terms.fuel.spend(1);
            // A definition's arguments are not substituted, so one that ends in a variable has
            // none.
            classifier = match (self.terms.node(classifier), self.definition(classifier)) {
                (Node::Pi(_, body) | Node::Lam(body), _) | (_, Some((_, body))) => body,
                (Node::Root(Head::Const(family), _), None) => return Some(family),
                _ => return None,
            }
        }
    }

    /// Whether an LF type ends in a predicate, and so is a formula too.
    pub fn is_provable(&self, classifier: Term) -> bool {
        self.target(classifier)
            .is_some_and(|family| self[family].class == Class::Predicate)
    }

    /// Whether `Πx:domain.body` is an implication, whose domain is a subgoal or a hypothesis.
    pub fn is_implication(&self, domain: Term, body: Term) -> bool {
        self.is_provable(domain) && !self.terms.mentions(body, 0)
    }
}
