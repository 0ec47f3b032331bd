//! Terms, formulas and kinds, hash-consed in one arena.
//!
//! Terms are β-normal spines and η-short, so two terms without definitions are equal exactly when
//! their numbers are. Binders are nameless: [`Head::Bound`] is a de Bruijn index.
//!
//! For example, `λx. f x a` is `Lam(Root(f, [Root(Bound 0, []), Root(a, [])]))`, and making `λx. f
//! x` just returns `f`.

use super::{Constant, Symbol};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// A term, formula or kind in [`Terms`]. Its parts have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub u32);

/// What a root applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Const(Constant),
    Bound(u32),
    /// A free variable. Whoever makes one keeps its type.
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

/// A test between two integer expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
}

impl Comparison {
    #[inline(always)]
    pub fn holds(self, left: i64, right: i64) -> bool {
        // A bit for each of greater, equal and less, so that there is no branch to predict.
        let accepted = match self {
            Comparison::Less => 0b001,
            Comparison::LessOrEqual => 0b011,
            Comparison::Greater => 0b100,
            Comparison::GreaterOrEqual => 0b110,
            Comparison::Equal => 0b010,
            Comparison::Unequal => 0b101,
        };
        accepted >> (left.cmp(&right) as i8 + 1) & 1 != 0
    }
}

/// One level of a term, whose parts are [`Term`]s. After the terms come the asynchronous
/// connectives, the synchronous ones, and the built-in goals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The kind `type`.
    Type,
    /// `H·Z`: a term, or an atom if `H` is a family. A polymorphic head takes its types first.
    Root(Head, Spine),
    Lam(Term),
    Int(i64),
    Str(Symbol),
    /// `Πx:A.B`, which binds in `B` even when it is written `A -> B`. See
    /// [`super::Program::is_implication`].
    Pi(Term, Term),
    /// `S ⊸ A`. LolliMon's `A => B` is `!A ⊸ B`.
    Lolli(Term, Term),
    With(Term, Term),
    Top,
    Monad(Term),
    Tensor(Term, Term),
    One,
    Plus(Term, Term),
    Zero,
    /// `∃x:A.S`, which binds in `S`.
    Exists(Term, Term),
    Bang(Term),
    Affine(Term),
    /// `M = N` at a type, which comes first.
    Equal(Term, Term, Term),
    /// `M is E`.
    Is(Term, Term),
    Compare(Comparison, Term, Term),
    /// Logically its goal; search keeps only the first solution.
    Once(Term),
    /// A term standing as a goal. It has no proof. Search runs it if it is one of Prolog's
    /// primitives, and otherwise stops with an error.
    Call(Term),
    /// Prolog's `!`. This and the next four have no proofs, and mean what search does.
    Cut,
    /// `( C -> T ; E )`. Prolog's `\+ G` is `( G -> 0 ; 1 )`.
    If(Term, Term, Term),
    /// `( C *-> T ; E )`
    SoftIf(Term, Term, Term),
    /// `findall(M, G, N)`
    Findall(Term, Term, Term),
    /// The first solution of a goal, and the string that was written on the way to it.
    Captured(Term, Term),
    /// Logically `1`. The argument is any term or formula, and no certificate holds it.
    Write(Term),
    /// Logically `1`.
    Newline,
    /// Logically `1`.
    WriteContext,
}

impl Node {
    /// Rebuilds a node from its parts, left to right. `part` also gets the number of binders that
    /// it is under. A root's spine is not a part.
    pub fn map(self, mut part: impl FnMut(Term, u32) -> Term) -> Node {
        use Node::*;
        match self {
            Type | Root(..) | Int(_) | Str(_) | Top | One | Zero => self,
            Cut | Newline | WriteContext => self,
            Lam(body) => Lam(part(body, 1)),
            Pi(a, b) => Pi(part(a, 0), part(b, 1)),
            Exists(a, b) => Exists(part(a, 0), part(b, 1)),
            Lolli(a, b) => Lolli(part(a, 0), part(b, 0)),
            With(a, b) => With(part(a, 0), part(b, 0)),
            Tensor(a, b) => Tensor(part(a, 0), part(b, 0)),
            Plus(a, b) => Plus(part(a, 0), part(b, 0)),
            Is(a, b) => Is(part(a, 0), part(b, 0)),
            Compare(how, a, b) => Compare(how, part(a, 0), part(b, 0)),
            Equal(at, a, b) => Equal(part(at, 0), part(a, 0), part(b, 0)),
            Monad(a) => Monad(part(a, 0)),
            Bang(a) => Bang(part(a, 0)),
            Affine(a) => Affine(part(a, 0)),
            Once(a) => Once(part(a, 0)),
            Call(a) => Call(part(a, 0)),
            If(a, b, c) => If(part(a, 0), part(b, 0), part(c, 0)),
            SoftIf(a, b, c) => SoftIf(part(a, 0), part(b, 0), part(c, 0)),
            Findall(a, b, c) => Findall(part(a, 0), part(b, 0), part(c, 0)),
            Captured(a, b) => Captured(part(a, 0), part(b, 0)),
            Write(a) => Write(part(a, 0)),
        }
    }
}

/// A node, with what lets a substitution skip it.
#[derive(Clone, Copy)]
struct Entry {
    node: Node,
    /// One more than the greatest index that no binder inside binds.
    loose: u32,
    has_parameters: bool,
}

/// The arena. It only grows.
#[derive(Clone, Default)]
pub struct Terms {
    entries: Vec<Entry>,
    /// The arguments of all roots.
    spines: Vec<Term>,
    /// With their hashes, so that growing the table reads no entry.
    table: HashTable<(Term, u32)>,
}

/// Spreads a stored hash over the 64 bits that the table reads.
pub fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Terms {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// An estimate of its memory.
    pub fn bytes(&self) -> usize {
        (size_of::<Entry>() + 2 * size_of::<(Term, u32)>()) * self.entries.len()
            + size_of_val(&*self.spines)
    }

    pub fn node(&self, term: Term) -> Node {
        self.entries[term.0 as usize].node
    }

    pub fn arguments(&self, spine: Spine) -> &[Term] {
        &self.spines[spine.start as usize..][..spine.len()]
    }

    /// The constant at the head of a root, with its arguments.
    pub fn as_constant(&self, term: Term) -> Option<(Constant, &[Term])> {
        match self.node(term) {
            Node::Root(Head::Const(constant), spine) => Some((constant, self.arguments(spine))),
            _ => None,
        }
    }

    /// How many enclosing binders the term reaches; 0 if it is closed.
    pub fn loose(&self, term: Term) -> u32 {
        self.entries[term.0 as usize].loose
    }

    pub fn has_parameters(&self, term: Term) -> bool {
        self.entries[term.0 as usize].has_parameters
    }

    /// Visits the arguments of a root or the parts of another node, as [`Node::map`] does.
    pub fn for_each_part(&self, term: Term, mut visit: impl FnMut(Term, u32)) {
        match self.node(term) {
            Node::Root(_, spine) => self
                .arguments(spine)
                .iter()
                .for_each(|&argument| visit(argument, 0)),
            node => {
                node.map(|part, binders| {
                    visit(part, binders);
                    part
                });
            }
        }
    }

    /// `head·arguments`
    pub fn root(&mut self, head: Head, arguments: &[Term]) -> Term {
        let hash = FxBuildHasher.hash_one((head, arguments)) as u32;
        let same =
            |node| matches!(node, Node::Root(h, z) if h == head && self.arguments(z) == arguments);
        if let Some(known) = self.find(hash, same) {
            return known;
        }
        let spine = Spine {
            start: self.spines.len() as u32,
            length: arguments.len() as u32,
        };
        self.spines.extend_from_slice(arguments);
        let loose = if let Head::Bound(index) = head {
            index + 1
        } else {
            0
        };
        self.insert(
            Entry {
                node: Node::Root(head, spine),
                loose,
                has_parameters: matches!(head, Head::Param(_)),
            },
            hash,
        )
    }

    pub fn constant(&mut self, constant: Constant) -> Term {
        self.root(Head::Const(constant), &[])
    }

    pub fn bound(&mut self, index: u32) -> Term {
        self.root(Head::Bound(index), &[])
    }

    pub fn parameter(&mut self, number: u32) -> Term {
        self.root(Head::Param(number), &[])
    }

    /// `A -> B`, for a `B` that is not under the binder yet.
    pub fn arrow(&mut self, domain: Term, range: Term) -> Term {
        let range = self.shift(range, 1);
        self.make(Node::Pi(domain, range))
    }

    /// The term for a node. A λ is η-contracted if it can be.
    pub fn make(&mut self, node: Node) -> Term {
        match node {
            Node::Root(head, spine) => {
                // Roots are hashed by their arguments, not by where those lie.
                let arguments = self.arguments(spine).to_vec();
                return self.root(head, &arguments);
            }
            Node::Lam(body) => {
                if let Some(function) = self.eta_contract(body) {
                    return function;
                }
            }
            _ => {}
        }
        let hash = FxBuildHasher.hash_one(node) as u32;
        let known = self.find(hash, |known| known == node);
        known.unwrap_or_else(|| {
            self.insert(
                Entry {
                    node,
                    loose: 0,
                    has_parameters: false,
                },
                hash,
            )
        })
    }

    #[inline]
    fn find(&self, hash: u32, is_same: impl Fn(Node) -> bool) -> Option<Term> {
        self.table
            .find(spread(hash), |&(term, known)| {
                known == hash && is_same(self.node(term))
            })
            .map(|&(term, _)| term)
    }

    /// Adds a new term. `entry` accounts for its head, and this adds what its parts have.
    fn insert(&mut self, mut entry: Entry, hash: u32) -> Term {
        crate::limits::growing(self.bytes());
        let term = Term(self.entries.len() as u32);
        self.entries.push(entry);
        self.for_each_part(term, |part, binders| {
            entry.loose = entry.loose.max(self.loose(part).saturating_sub(binders));
            entry.has_parameters |= self.has_parameters(part);
        });
        self.entries[term.0 as usize] = entry;
        self.table
            .insert_unique(spread(hash), (term, hash), |&(_, hash)| spread(hash));
        term
    }
}
