//! A program: a signature of constants, some of which are clauses.

use super::prolog::Vocabulary;
use super::{Symbol, Symbols, Term, Terms};
use crate::source::{Language, Span};

/// A declaration's position in its [`Program`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constant(pub u32);

/// How often a hypothesis may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modality {
    Unrestricted,
    Affine,
    Linear,
}

/// What a constant is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A family of data, which search never tries to inhabit: LolliMon's types, and Prolog's one
    /// type.
    Sort,
    /// A family that search proves. Every Elf family is one.
    Predicate,
    /// A constant that builds data of a sort.
    Constructor,
    /// A constant that search may focus on. Every Elf object constant is one.
    Clause(Modality),
    /// A name for a term or a family. Search focuses on it only if it is a `clause`.
    Definition { body: Term, clause: bool },
}

/// What a constructor computes when an expression is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Rounds toward zero.
    Divide,
    /// Has the sign of the divisor.
    Modulo,
    /// Has the sign of the dividend.
    Remainder,
    Minimum,
    Maximum,
    Absolute,
    Negate,
    /// Joins two strings.
    Concatenate,
}

/// What a constant of one of Elf's constraint domains means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// An operator that stands for its value, wherever it is written.
    Evaluated,
    /// The predicate `>=`.
    AtLeast,
    /// The clause for `>=`, which holds only of integers that compare so.
    Comparison,
}

/// How a constant is written, with a precedence on its language's own scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Left(u32),
    Right(u32),
    NonAssociative(u32),
    Prefix(u32),
    Postfix(u32),
}

/// Where a formula's parts were written, and what its variables were called.
///
/// `parts` follows [`super::Node::map`], down to atoms. It may stop early.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub span: Span,
    /// The name that this `Π` or `∃` binds.
    pub binder: Option<Symbol>,
    pub parts: Vec<Outline>,
}

impl Outline {
    pub fn leaf(span: Span) -> Self {
        Outline {
            span,
            binder: None,
            parts: Vec::new(),
        }
    }

    /// The outline of a part, or the nearest that is known.
    pub fn part(&self, index: usize) -> &Outline {
        self.parts.get(index).unwrap_or(self)
    }
}

impl Drop for Outline {
    /// Flattens first, since a long clause nests deeper than the stack allows.
    fn drop(&mut self) {
        while let Some(mut part) = self.parts.pop() {
            self.parts.append(&mut part.parts);
        }
    }
}

/// All that is known of one constant.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Need not be unique. A clause that has no name in the source gets one such as `append.2`.
    pub name: Symbol,
    /// Its type, formula or kind: closed, and with type variables bound first by `Πα:type`.
    pub classifier: Term,
    pub class: Class,
    /// How many leading arguments are not written: Elf's implicit arguments, LolliMon's types.
    pub implicit: u32,
    /// Of a predicate: what its first mode calls its arguments, implicit ones too.
    pub argument_names: Vec<Option<Symbol>>,
    pub fixity: Option<Fixity>,
    /// Of a constructor: what it computes in an arithmetic expression.
    pub operator: Option<Operator>,
    /// Of a constant that `%use` declares.
    pub meaning: Option<Meaning>,
    /// Of a clause: its forward rules, local ones too, solve their premises from the outside in.
    pub outside_in: bool,
    /// Of a predicate: its atoms are looked up, never derived by a rule, and ground when added.
    pub synchronous: bool,
    /// Of a predicate: it is solved with a table.
    pub tabled: bool,
    /// Of a predicate: a call keeps only its first solution.
    pub deterministic: bool,
    /// The outline of `classifier`. Its span is the declaration's.
    pub outline: Outline,
}

impl Declaration {
    /// A declaration with no implicit arguments, and no flag set.
    pub fn new(name: Symbol, classifier: Term, class: Class, outline: Outline) -> Self {
        Declaration {
            name,
            classifier,
            class,
            implicit: 0,
            argument_names: Vec::new(),
            fixity: None,
            operator: None,
            meaning: None,
            outside_in: false,
            synchronous: false,
            tabled: false,
            deterministic: false,
            outline,
        }
    }

    /// How often search may use this constant, if it may at all.
    pub fn modality(&self) -> Option<Modality> {
        match self.class {
            Class::Clause(modality) => Some(modality),
            Class::Definition { clause: true, .. } => Some(Modality::Unrestricted),
            _ => None,
        }
    }
}

/// `some {X₁:A₁} … block {y₁:B₁} …`: some hypotheses that a context may have together.
#[derive(Clone)]
pub struct Block {
    pub name: Symbol,
    /// `ΠX₁:A₁ … Πy₁:B₁ … type`
    pub kind: Term,
    /// How many of its variables come after `some`.
    pub some: usize,
    pub outline: Outline,
}

/// The declarations so far. It only grows, apart from the functors that a Prolog search makes,
/// though a directive may set a flag on an earlier declaration.
#[derive(Clone)]
pub struct Program {
    pub language: Language,
    pub terms: Terms,
    pub symbols: Symbols,
    pub declarations: Vec<Declaration>,
    /// Elf's `%block`s, apart from unions.
    pub blocks: Vec<Block>,
    /// The sort of integer literals.
    pub integers: Option<Constant>,
    /// The sort of string literals.
    pub strings: Option<Constant>,
    pub vocabulary: Vocabulary,
}

impl Program {
    pub fn new(language: Language) -> Self {
        Program {
            language,
            terms: Terms::default(),
            symbols: Symbols::default(),
            declarations: Vec::new(),
            blocks: Vec::new(),
            integers: None,
            strings: None,
            vocabulary: Vocabulary::default(),
        }
    }

    pub fn declare(&mut self, declaration: Declaration) -> Constant {
        /// An estimate, with its name and its outline.
        const BYTES_PER_DECLARATION: usize = 256;
        crate::limits::growing(
            self.terms.bytes() + BYTES_PER_DECLARATION * self.declarations.len(),
        );
        self.declarations.push(declaration);
        Constant(self.declarations.len() as u32 - 1)
    }

    /// The constants so far, in order. It does not borrow the program.
    pub fn constants(&self) -> impl DoubleEndedIterator<Item = Constant> + use<> {
        (0..self.declarations.len() as u32).map(Constant)
    }

    /// Notes what a directive calls a predicate's arguments, unless an earlier one has.
    pub fn name_arguments(&mut self, family: Constant, names: Vec<Option<Symbol>>) {
        if self[family].argument_names.is_empty() {
            self[family].argument_names = names;
        }
    }

    pub fn name(&self, constant: Constant) -> &str {
        &self.symbols[self[constant].name]
    }
}

impl std::ops::Index<Constant> for Program {
    type Output = Declaration;

    fn index(&self, constant: Constant) -> &Declaration {
        &self.declarations[constant.0 as usize]
    }
}

impl std::ops::IndexMut<Constant> for Program {
    fn index_mut(&mut self, constant: Constant) -> &mut Declaration {
        &mut self.declarations[constant.0 as usize]
    }
}
