//! What only a Prolog program has: functors that are known by name, primitives, and cuts.

use super::{Class, Constant, Declaration, Language, Node, Outline, Program, Symbol, Term, Terms};
use crate::source::{FileId, Span};
use lollicert_verify::prover::search::{Function, Primitive};
use rustc_hash::{FxHashMap, FxHashSet};

/// The part of a [`Program`] that stays empty in other languages.
#[derive(Clone, Default)]
pub struct Vocabulary {
    /// The constructor for each name and arity.
    pub functors: FxHashMap<(Symbol, usize), Constant>,
    /// The functors that a search has made. They are the last declarations.
    pub made: Vec<(Symbol, usize)>,
    /// The files of the library.
    pub library: Vec<FileId>,
}

impl Program {
    /// `term → … → term → target`
    pub fn first_order(&mut self, arity: usize, target: Term) -> Term {
        let sort = self.prolog_sort();
        (0..arity).fold(target, |range, _| self.terms.make(Node::Pi(sort, range)))
    }

    /// The one type of a Prolog program.
    pub fn prolog_sort(&mut self) -> Term {
        let sort = self.integers.expect("integers are terms");
        self.terms.constant(sort)
    }

    /// The constructor for a functor that search needs. A new one lasts until
    /// [`Program::forget_made`].
    pub fn make_functor(&mut self, name: Symbol, arity: usize) -> Constant {
        if let Some(&known) = self.vocabulary.functors.get(&(name, arity)) {
            return known;
        }
        let sort = self.prolog_sort();
        let classifier = self.first_order(arity, sort);
        let declaration =
            Declaration::new(name, classifier, Class::Constructor, Outline::default());
        let functor = self.declare(declaration);
        self.vocabulary.functors.insert((name, arity), functor);
        self.vocabulary.made.push((name, arity));
        functor
    }

    /// Removes the functors that search has made, so that the program is its source's again.
    pub fn forget_made(&mut self) {
        for made in self.vocabulary.made.drain(..) {
            self.vocabulary.functors.remove(&made);
            self.declarations.pop();
        }
    }

    pub fn is_library(&self, span: Span) -> bool {
        self.vocabulary.library.contains(&span.file)
    }

    /// The name and the arity of a Prolog term that has a functor.
    fn functor(&self, term: Term) -> Option<(&str, usize)> {
        let (functor, arguments) = self.terms.as_constant(term)?;
        (self.language == Language::Prolog).then(|| (self.name(functor), arguments.len()))
    }

    /// The primitive that a term calls, where it stands as a goal.
    pub fn primitive(&self, term: Term) -> Option<Primitive> {
        let (name, arity) = self.functor(term)?;
        Primitive::named(name, arity)
    }

    /// The function that a term applies, where it is evaluated.
    pub fn function(&self, term: Term) -> Option<Function> {
        let (name, arity) = self.functor(term)?;
        Function::named(name, arity)
    }
}

impl Terms {
    /// A Prolog goal, and every goal inside it.
    pub fn goals(&self, goal: Term) -> impl Iterator<Item = Term> {
        let mut pending = vec![goal];
        // A certificate can share parts so that there are exponentially many.
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            let goal = std::iter::from_fn(|| pending.pop()).find(|&it| seen.insert(it))?;
            match self.node(goal) {
                Node::Tensor(a, b) | Node::Plus(a, b) => pending.extend([b, a]),
                Node::If(a, b, c) | Node::SoftIf(a, b, c) => pending.extend([c, b, a]),
                Node::Exists(_, a) | Node::Findall(_, a, _) | Node::Captured(a, _) => {
                    pending.push(a)
                }
                _ => {}
            }
            Some(goal)
        })
    }

    /// Whether a goal has a cut that is not local to a part of it.
    pub fn has_cut(&self, goal: Term) -> bool {
        let mut pending: smallvec::SmallVec<[Term; 8]> = smallvec::smallvec![goal];
        while let Some(goal) = pending.pop() {
            match self.node(goal) {
                Node::Cut => return true,
                Node::Tensor(left, right)
                | Node::Plus(left, right)
                | Node::If(_, left, right)
                | Node::SoftIf(_, left, right) => pending.extend([left, right]),
                Node::Exists(_, body) => pending.push(body),
                _ => {}
            }
        }
        false
    }
}
