//! Terms, formulas and kinds: β-normal, η-short, locally nameless and hash-consed.
//!
//! A [`Term`] is a number, and each distinct term is stored once. In `plus (s z) (s z)` both
//! arguments are one number, so comparing them is one instruction. A variable under its binder is a
//! de Bruijn index, and a free one is a named parameter: `λx. f x y` is stored as `f #0 ?y` under a
//! `Lam`.
//!
//! A term is looked up first among the few *parents* of its newest part, and only then in a hash
//! table. Most terms have few parents and were made just before them, so that memory is in the
//! cache.

use crate::fault::{Fuel, Stop};
use crate::kernel::signature::Constant;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::collections::HashMap;
use std::hash::BuildHasher;

/// Terms without definitions are equal exactly when their numbers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub u32);

/// What a root applies to its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Const(Constant),
    /// A de Bruijn index.
    Bound(u32),
    /// A free variable, by its name.
    Param(u32),
}

/// The arguments of a root; read them with [`Terms::arguments`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spine {
    start: u32,
    length: u32,
}

impl Spine {
    pub fn len(self) -> usize {
        self.length as usize
    }

    pub fn is_empty(self) -> bool {
        self.length == 0
    }
}

/// A relation between the values of two integer expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
}

/// Each comparison, as a certificate writes it.
pub const COMPARISONS: [(&str, Comparison); 6] = [
    ("<", Comparison::Less),
    ("<=", Comparison::LessOrEqual),
    (">", Comparison::Greater),
    (">=", Comparison::GreaterOrEqual),
    ("=", Comparison::Equal),
    ("!=", Comparison::Unequal),
];

/// One for each record of the specification's "Terms and formulas". `Lam`, `Pi` and `Exists` bind
/// in their last part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Type,
    /// `H·Z`: a constant or a variable, applied to any number of arguments.
    Root(Head, Spine),
    Lam(Term),
    Int(i64),
    /// Read it with [`Terms::text`].
    Str(u32),
    /// `Πx:A.B`
    Pi(Term, Term),
    /// `S ⊸ A`
    Lolli(Term, Term),
    /// `A & B`
    With(Term, Term),
    Top,
    /// `{S}`
    Monad(Term),
    /// `S ⊗ T`
    Tensor(Term, Term),
    One,
    /// `S ⊕ T`
    Plus(Term, Term),
    Zero,
    /// `∃x:A.S`
    Exists(Term, Term),
    /// `!A`
    Bang(Term),
    /// `@A`
    Affine(Term),
    /// The type comes first.
    Equal(Term, Term, Term),
    /// `M is E`
    Is(Term, Term),
    Compare(Comparison, Term, Term),
    /// A goal of which search takes only the first proof.
    Once(Term),
    /// A term that stands as a goal, as Prolog's primitives do. No rule proves it.
    Call(Term),
    /// Prolog's `!`. No rule proves this or the next four, whose meaning is that of search.
    Cut,
    /// `( C -> T ; E )`. Prolog's `\+ G` is `( G -> 0 ; 1 )`.
    If(Term, Term, Term),
    /// `( C *-> T ; E )`
    SoftIf(Term, Term, Term),
    /// `findall(M, G, N)`
    Findall(Term, Term, Term),
    /// The first solution of a goal, and the string that was written on the way to it.
    Captured(Term, Term),
}

impl Node {
    /// The record of one of Prolog's control constructs.
    pub fn control_tag(self) -> Option<&'static str> {
        Some(match self {
            Node::Cut => "cut",
            Node::If(..) => "if",
            Node::SoftIf(..) => "soft-if",
            Node::Findall(..) => "findall",
            Node::Captured(..) => "captured",
            _ => return None,
        })
    }

    /// Rebuilds a node from its parts, each with the number of binders that it is under. A spine is
    /// not a part.
    pub fn map(self, mut part: impl FnMut(Term, u32) -> Term) -> Node {
        use Node::*;
        match self {
            Type | Root(..) | Int(_) | Str(_) | Top | One | Zero | Cut => self,
            Lam(a) => Lam(part(a, 1)),
            Pi(a, b) => Pi(part(a, 0), part(b, 1)),
            Exists(a, b) => Exists(part(a, 0), part(b, 1)),
            Lolli(a, b) => Lolli(part(a, 0), part(b, 0)),
            With(a, b) => With(part(a, 0), part(b, 0)),
            Tensor(a, b) => Tensor(part(a, 0), part(b, 0)),
            Plus(a, b) => Plus(part(a, 0), part(b, 0)),
            Is(a, b) => Is(part(a, 0), part(b, 0)),
            Compare(how, a, b) => Compare(how, part(a, 0), part(b, 0)),
            Equal(a, b, c) => Equal(part(a, 0), part(b, 0), part(c, 0)),
            Monad(a) => Monad(part(a, 0)),
            Bang(a) => Bang(part(a, 0)),
            Affine(a) => Affine(part(a, 0)),
            Once(a) => Once(part(a, 0)),
            Call(a) => Call(part(a, 0)),
            If(a, b, c) => If(part(a, 0), part(b, 0), part(c, 0)),
            SoftIf(a, b, c) => SoftIf(part(a, 0), part(b, 0), part(c, 0)),
            Findall(a, b, c) => Findall(part(a, 0), part(b, 0), part(c, 0)),
            Captured(a, b) => Captured(part(a, 0), part(b, 0)),
        }
    }
}

/// No index or parameter reaches this, so sums of two do not overflow.
pub const VARIABLE_LIMIT: u32 = 1 << 31;

/// How many parents a term lists before further ones go to the hash table.
const PARENTS: usize = 3;
/// An empty place in `parents`. Term 0 is the oldest, so it is the parent of none.
const NO_PARENT: u32 = 0;
/// A term with fewer nodes than this is small.
const SMALL_SIZE: u8 = 32;
/// A new term costs memory as well as time.
const NEW_TERM_STEPS: usize = 10;

/// A term, with what is known of it without walking it.
struct Entry {
    node: Node,
    /// The first terms whose newest part this is.
    parents: [u32; PARENTS],
    /// See [`Terms::loose`].
    loose: u32,
    /// See [`Terms::parameters`].
    parameters: u32,
    /// The size as a tree, until it saturates.
    size: u8,
}

/// The arena of all terms. It only grows.
#[derive(Default)]
pub struct Terms {
    entries: Vec<Entry>,
    /// The arguments of all roots, end to end.
    spines: Vec<Term>,
    /// The terms that are in no `parents`, with their hashes.
    table: HashTable<(Term, u32)>,
    strings: Vec<String>,
    string_numbers: HashMap<String, u32>,
    /// A stack on which spines are gathered without allocating.
    pub scratch: Vec<Term>,
    /// It is kept here because every loop that needs it has the terms at hand.
    pub fuel: Fuel,
}

/// Only 32 bits of a hash are stored, and the table reads both ends of 64.
fn widen(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

impl Terms {
    fn entry(&self, term: Term) -> &Entry {
        &self.entries[term.0 as usize]
    }

    /// The outermost layer of a term.
    pub fn node(&self, term: Term) -> Node {
        self.entry(term).node
    }

    /// The terms of a spine, from left to right.
    pub fn arguments(&self, spine: Spine) -> &[Term] {
        &self.spines[spine.start as usize..][..spine.len()]
    }

    /// The head and the arguments of `c·Z`.
    pub fn as_constant(&self, term: Term) -> Option<(Constant, &[Term])> {
        match self.node(term) {
            Node::Root(Head::Const(constant), spine) => Some((constant, self.arguments(spine))),
            _ => None,
        }
    }

    /// How many enclosing binders the term reaches.
    pub fn loose(&self, term: Term) -> u32 {
        self.entry(term).loose
    }

    /// One more than the greatest parameter in the term, or 0.
    pub fn parameters(&self, term: Term) -> u32 {
        self.entry(term).parameters
    }

    /// Whether walking the term as a tree costs less than remembering it.
    pub fn is_small(&self, term: Term) -> bool {
        self.entry(term).size < SMALL_SIZE
    }

    /// The text of a [`Node::Str`].
    pub fn text(&self, string: u32) -> &str {
        &self.strings[string as usize]
    }

    /// Visits the arguments of a root or the parts of another node, as [`Node::map`] does.
    pub fn for_each_part(&self, term: Term, visit: impl FnMut(Term, u32)) {
        self.for_each_part_of(self.node(term), visit)
    }

    fn for_each_part_of(&self, node: Node, mut visit: impl FnMut(Term, u32)) {
        match node {
            Node::Root(_, spine) => self
                .arguments(spine)
                .iter()
                .for_each(|&argument| visit(argument, 0)),
            node => {
                _ = node.map(|part, binders| {
                    visit(part, binders);
                    part
                })
            }
        }
    }

    /// The term for a string literal.
    pub fn string(&mut self, text: &str) -> Term {
        let number = *self
            .string_numbers
            .entry(text.to_owned())
            .or_insert_with(|| {
                self.strings.push(text.to_owned());
                self.strings.len() as u32 - 1
            });
        self.make(Node::Str(number))
    }

    /// The term `head·arguments`.
    pub fn root(&mut self, head: Head, arguments: &[Term]) -> Term {
        let start = self.scratch.len();
        self.scratch.extend_from_slice(arguments);
        self.root_from_scratch(head, start)
    }

    /// The root whose arguments are `scratch[start..]`, which it pops.
    pub fn root_from_scratch(&mut self, head: Head, start: usize) -> Term {
        let arguments = &self.scratch[start..];
        self.fuel.spend(arguments.len());
        let hash = FxBuildHasher.hash_one((head, arguments)) as u32;
        let same = |old| match self.node(old) {
            Node::Root(other, spine) => other == head && self.arguments(spine) == arguments,
            _ => false,
        };
        let newest = arguments.iter().copied().max();
        if let Some(old) = self.find(newest, hash, same) {
            self.scratch.truncate(start);
            return old;
        }
        let spine = Spine {
            start: self.spines.len() as u32,
            length: arguments.len() as u32,
        };
        self.spines.extend(self.scratch.drain(start..));
        self.insert(Node::Root(head, spine), newest, hash)
    }

    /// The term for a node that is not a root. A λ is η-contracted if it can be.
    pub fn make(&mut self, node: Node) -> Term {
        if let Node::Lam(body) = node
            && let Some(function) = self.eta_contract(body)
        {
            return function;
        }
        let hash = FxBuildHasher.hash_one(node) as u32;
        let mut newest = None;
        node.map(|part, _| {
            newest = newest.max(Some(part));
            part
        });
        self.find(newest, hash, |old| self.node(old) == node)
            .unwrap_or_else(|| self.insert(node, newest, hash))
    }

    /// The stored term that `is_same` accepts, if there is one.
    #[inline]
    fn find(
        &self,
        newest_part: Option<Term>,
        hash: u32,
        is_same: impl Fn(Term) -> bool,
    ) -> Option<Term> {
        if let Some(part) = newest_part {
            for &parent in &self.entry(part).parents {
                // The list fills from the left, and nothing goes to the table until it is full.
                if parent == NO_PARENT {
                    return None;
                }
                if is_same(Term(parent)) {
                    return Some(Term(parent));
                }
            }
        }
        // Each miss is paid for, since a file could be made of terms with one hash.
        let is_wanted = |&(old, known): &_| {
            let is_found = known == hash && is_same(old);
            self.fuel.spend((!is_found).into());
            is_found
        };
        self.table.find(widen(hash), is_wanted).map(|&(old, _)| old)
    }

    /// Stores a term that [`Terms::find`] did not find.
    fn insert(&mut self, node: Node, newest_part: Option<Term>, hash: u32) -> Term {
        self.fuel.spend(NEW_TERM_STEPS);
        let (mut loose, mut parameters, mut size) = match node {
            Node::Root(Head::Bound(index), _) => (index.saturating_add(1), 0, 1u8),
            Node::Root(Head::Param(name), _) => (0, name.saturating_add(1), 1),
            _ => (0, 0, 1),
        };
        let stored = self.entries.len().max(self.spines.len());
        let variables = loose.max(parameters) as usize;
        if stored.max(variables) >= VARIABLE_LIMIT as usize {
            Stop::Limit("there are too many terms or variables").now()
        }
        let term = Term(self.entries.len() as u32);
        let mut add = |part, binders| {
            let part = self.entry(part);
            loose = loose.max(part.loose.saturating_sub(binders));
            parameters = parameters.max(part.parameters);
            size = size.saturating_add(part.size);
        };
        self.for_each_part_of(node, &mut add);
        self.entries.push(Entry {
            node,
            parents: [NO_PARENT; PARENTS],
            loose,
            parameters,
            size,
        });
        let vacancy = newest_part.and_then(|part| {
            let parents = &mut self.entries[part.0 as usize].parents;
            parents.iter_mut().find(|parent| **parent == NO_PARENT)
        });
        if let Some(parent) = vacancy {
            *parent = term.0;
        } else {
            let rehash = |&(_, hash): &(Term, u32)| widen(hash);
            self.table.insert_unique(widen(hash), (term, hash), rehash);
        }
        term
    }
}
