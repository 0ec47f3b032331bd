//! What the three notations share: a stack of pieces that are still to be written, parentheses,
//! the names of bound variables, and labels for shared terms.
//!
//! Nothing is cut, so a term of any depth must be written without recursion, and one that is
//! exponentially larger as a tree than as a graph must stay small. If a text grows too long, it is
//! written again with a label on each shared part: `f (§1 := g a a) §1`.

use super::{Language, Notation};
use crate::kernel::signature::{Constant, Signature};
use crate::kernel::term::{Head, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

/// A text that passes this length is written with labels.
const LONGEST_WITHOUT_LABELS: usize = 1 << 20;
/// Writing this many bytes counts as one step of the verifier's work.
const BYTES_PER_STEP: usize = 16;

/// Why a text has to be written again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The language has no notation for a part of it.
    Unfit,
    TooLong,
}

/// Where a term stands, for the nodes whose notation depends on that.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    Term,
    Type,
    /// The kind of a predicate, which in LolliMon ends in `o`.
    PredicateKind,
    Formula,
}

/// A term that is to be written.
#[derive(Clone, Copy)]
pub struct Job {
    pub term: Term,
    pub position: Position,
    /// It needs parentheses if it binds less tightly than this.
    pub least: u16,
    /// Whether the text around it fixes its type.
    pub is_expected: bool,
}

pub enum Piece {
    Text(Cow<'static, str>),
    Job(Job),
    /// Brings a variable into scope.
    Bind(Variable),
    Unbind,
}

impl Piece {
    pub fn text(text: impl Into<Cow<'static, str>>) -> Piece {
        Piece::Text(text.into())
    }

    /// A part whose type the text around it fixes.
    pub fn part(term: Term, position: Position, least: u16) -> Piece {
        Piece::Job(Job {
            term,
            position,
            least,
            is_expected: true,
        })
    }
}

/// The pieces of one node, and how tightly they bind.
pub type Layout = (Vec<Piece>, u16);

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    /// Whether the text so far fixes its type.
    pub has_type: bool,
    /// Its type, if that may have to be written at its first use. It is outside its own binder.
    pub classifier: Option<Term>,
}

#[derive(Default)]
struct Labels {
    /// The large terms that have several parents.
    shared: FxHashSet<Term>,
    /// A label stands for a piece of text, which depends on the names of the term's variables.
    given: FxHashMap<(Term, Position, Vec<String>), usize>,
}

pub struct Printer<'a> {
    pub signature: &'a mut Signature,
    pub notation: &'a Notation,
    pub language: Language,
    /// In a listing: the declaration being written. Its names are read as a source's would be.
    pub listed: Option<Constant>,
    pub text: String,
    /// The variables of the binders around the piece being written, the innermost last.
    pub bound: Vec<Variable>,
    pub parameters: Vec<Variable>,
    /// The names of both.
    pub(super) taken: FxHashSet<String>,
    labels: Option<Labels>,
}

impl Notation {
    /// The text that `write` makes in this language, unless that is unfit for it.
    pub(in crate::report) fn print_in(
        &self,
        language: Language,
        signature: &mut Signature,
        write: &dyn Fn(&mut Printer) -> Result<(), Halt>,
    ) -> Option<String> {
        for labels in [None, Some(Labels::default())] {
            let mut printer = Printer {
                signature,
                notation: self,
                language,
                listed: None,
                text: String::new(),
                bound: Vec::new(),
                parameters: Vec::new(),
                taken: FxHashSet::default(),
                labels,
            };
            match write(&mut printer) {
                Ok(()) => return Some(printer.text),
                Err(Halt::Unfit) => return None,
                Err(Halt::TooLong) => {}
            }
        }
        unreachable!("a text with labels is never too long")
    }

    /// The text that `write` makes in the program's language, or else in LolliMon's.
    pub(super) fn print(
        &self,
        signature: &mut Signature,
        write: &dyn Fn(&mut Printer) -> Result<(), Halt>,
    ) -> String {
        self.print_in(self.language, signature, write)
            .or_else(|| self.print_in(Language::LolliMon, signature, write))
            .expect("LolliMon's notation fits every term")
    }
}

impl Printer<'_> {
    pub fn write(&mut self, mut pending: Vec<Piece>) -> Result<(), Halt> {
        self.find_shared(&pending);
        pending.reverse();
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => self.append(&text)?,
                Piece::Job(job) => pending.extend(self.expand(job)?.into_iter().rev()),
                Piece::Bind(variable) => self.bind(variable),
                Piece::Unbind => self.unbind(),
            }
        }
        Ok(())
    }

    pub fn append(&mut self, text: &str) -> Result<(), Halt> {
        let before = self.text.len() / BYTES_PER_STEP;
        self.text += text;
        let steps = self.text.len() / BYTES_PER_STEP - before;
        self.signature.terms.fuel.spend(steps);
        match self.labels {
            None if self.text.len() > LONGEST_WITHOUT_LABELS => Err(Halt::TooLong),
            _ => Ok(()),
        }
    }

    pub fn bind(&mut self, variable: Variable) {
        self.taken.insert(variable.name.clone());
        self.bound.push(variable);
    }

    fn unbind(&mut self) {
        if let Some(variable) = self.bound.pop() {
            self.taken.remove(&variable.name);
        }
    }

    /// The variable that a head is, if it is one.
    pub(super) fn variable(&mut self, head: Head) -> Option<&mut Variable> {
        match head {
            Head::Bound(index) => self.bound.iter_mut().rev().nth(index as usize),
            Head::Param(name) => self.parameters.get_mut(name as usize),
            Head::Const(_) => None,
        }
    }

    /// Whether the term gets a label, and so cannot be merged into the notation of its parent.
    pub(super) fn is_shared(&self, term: Term) -> bool {
        let labels = self.labels.as_ref();
        labels.is_some_and(|labels| labels.shared.contains(&term))
    }

    fn find_shared(&mut self, pieces: &[Piece]) {
        let Some(labels) = &mut self.labels else {
            return;
        };
        let terms = &self.signature.terms;
        let mut seen = FxHashSet::default();
        let mut pending = Vec::from_iter(pieces.iter().filter_map(|piece| match piece {
            Piece::Job(job) => Some(job.term),
            _ => None,
        }));
        while let Some(term) = pending.pop() {
            if terms.is_small(term) {
                continue;
            }
            if seen.insert(term) {
                terms.for_each_part(term, |part, _| pending.push(part));
            } else {
                labels.shared.insert(term);
            }
        }
    }

    /// The pieces of one node, with its parentheses or its label.
    fn expand(&mut self, job: Job) -> Result<Vec<Piece>, Halt> {
        let mut opening = None;
        if let Some(labels) = &mut self.labels
            && labels.shared.contains(&job.term)
        {
            let reached = self.signature.terms.loose(job.term) as usize;
            let names = self
                .bound
                .iter()
                .rev()
                .take(reached)
                .map(|it| it.name.clone());
            self.signature.terms.fuel.spend(reached);
            let next = labels.given.len() + 1;
            let key = (job.term, job.position, names.collect());
            let label = *labels.given.entry(key).or_insert(next);
            if label != next {
                return Ok(vec![Piece::text(format!("§{label}"))]);
            }
            opening = Some(Piece::text(format!("(§{label} := ")));
        }
        let (mut pieces, binding) = match self.language {
            Language::Prolog => self.prolog(job)?,
            Language::Elf | Language::LolliMon => self.lambda(job)?,
        };
        if let Some(opening) = opening.or((binding < job.least).then(|| Piece::text("("))) {
            pieces.insert(0, opening);
            pieces.push(Piece::text(")"));
        }
        Ok(pieces)
    }
}
