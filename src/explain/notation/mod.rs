//! How the terms of one program are written.
//!
//! A certificate names no language, so that is told from the program's shape: `.` applied to `a`
//! and `[]` is written `[a]` if all else could be Prolog. Variables are named after the
//! certificate's hints. Only a source file is believed about operators and implicit arguments.

mod brief;
mod clauses;
mod hints;
mod modes;
mod names;
mod shape;

pub use brief::{Brief, ELLIPSIS};

use super::model::{ClauseId, Predicate};
use super::source::Source;
use crate::limits::deep;
use crate::logic::{
    Class, Constant, Head, Language, Node, Outline, Program, Symbol, Symbols, Term,
};
use crate::syntax::prolog::{self, Operators};
use crate::syntax::{Naming, abridged, numbered, show};
use hints::Hints;
use lollicert_verify::Record;
use names::Names;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Notation<'a> {
    /// The program's position in its certificate.
    number: usize,
    source: Option<&'a Source<'a>>,
    brief: Brief,
    names: Names,
    hints: Hints,
    /// How many declarations have been given their notation.
    dressed: usize,
    /// Whether everything so far could have been written in Prolog.
    may_be_prolog: bool,
    cited: FxHashMap<Constant, ClauseId>,
}

impl<'a> Notation<'a> {
    /// For the program with this number.
    pub fn new(number: usize, source: Option<&'a Source<'a>>, brief: Brief) -> Self {
        Notation {
            number,
            source,
            brief,
            names: Names::default(),
            hints: Hints::default(),
            dressed: 0,
            may_be_prolog: true,
            cited: FxHashMap::default(),
        }
    }

    /// For a program that was loaded from its source, and is written as that has it.
    pub fn verbatim() -> Self {
        let mut notation = Notation::new(0, None, Brief::for_certificate(0, true));
        notation.names.are_kept = true;
        notation
    }

    /// The name that a constant had before it was shown.
    pub fn declared_name(&self, program: &Program, constant: Constant) -> Symbol {
        self.names.original(program, constant)
    }

    /// See [`Brief::symbols_for`].
    pub fn symbols_for(&self, steps: usize) -> usize {
        self.brief.symbols_for(steps)
    }

    /// Takes in the new declarations, and the goal of a new query. Call it before showing a term.
    pub fn update(&mut self, program: &mut Program, goal: Option<Term>) {
        if self.names.are_kept {
            return;
        }
        let mut new = program.constants().skip(self.dressed);
        self.may_be_prolog = self.may_be_prolog
            && new.all(|constant| shape::is_prolog_declaration(program, constant))
            && goal.is_none_or(|goal| shape::is_prolog_goal(program, goal));
        let language = match self.source {
            Some(source) => source.program.language,
            None => shape::language(program, self.may_be_prolog),
        };
        if language != program.language {
            // What was settled for another language does not hold in this one.
            program.language = language;
            self.dressed = 0;
            self.names.restore(program);
        }
        for constant in program.constants().skip(self.dressed) {
            self.names.declare(program, constant);
            self.dress(program, constant);
        }
        self.dressed = program.declarations.len();
    }

    /// Forgets the constants that the end of a section has taken from the program.
    pub fn forget(&mut self, program: &Program) {
        self.dressed = self.dressed.min(program.declarations.len());
        self.names.forget(program);
        self.hints.forget(program);
    }

    /// Takes a record that suggests names.
    pub fn hint(&mut self, record: &Record) {
        self.hints.read(record);
    }

    /// The names for the variables of the query that has just been read.
    pub fn query_variables(&mut self, program: &Program, count: u32) -> Vec<String> {
        let hints = self.hints.take_query();
        self.distinct(program, &hints, count as usize, |it| numbered(it as u32))
    }

    fn distinct(
        &self,
        program: &Program,
        hints: &[String],
        count: usize,
        made_up: impl Fn(usize) -> String,
    ) -> Vec<String> {
        let is_constant = |name: &str| self.names.reads_as_constant(program, name);
        hints::distinct(hints, count, made_up, is_constant)
    }

    fn dress(&self, program: &mut Program, constant: Constant) {
        if let Some(source) = self.source
            && let Some(written) = source.declaration(constant, program.name(constant))
        {
            let symbols = &source.program.symbols;
            program[constant].outline = copy(&written.outline, symbols, &mut program.symbols);
            program[constant].implicit = written.implicit;
            program[constant].fixity = written.fixity;
            return;
        }
        let is_clause = program[constant].modality().is_some();
        program[constant].fixity = match program.language {
            Language::Prolog if !is_clause => {
                let arity = program.arity(constant);
                Operators::standard().fixity(program.name(constant), arity)
            }
            _ => None,
        };
        program[constant].implicit = match program.language {
            Language::LolliMon => type_arguments(program, constant),
            _ => 0,
        };
        if is_clause {
            program[constant].outline = self.outline(program, constant);
        }
    }

    /// An outline that names a clause's variables. Without hints they are `X1`, `X2` and so on.
    fn outline(&self, program: &mut Program, clause: Constant) -> Outline {
        let mut formula = program[clause].classifier;
        let mut count = 0;
        while let Node::Pi(_, body) = program.terms.node(formula) {
            formula = body;
            count += 1;
        }
        let hints = self.hints.of(clause);
        let names = self.distinct(program, hints, count, |it| numbered(it as u32));
        names
            .iter()
            .rfold(Outline::default(), |body, name| Outline {
                span: body.span,
                binder: Some(program.symbols.intern(name)),
                parts: vec![Outline::default(), body],
            })
    }

    /// The top of a term, with its variables called as `parameter` says.
    pub fn show(
        &mut self,
        program: &mut Program,
        term: Term,
        parameter: &dyn Fn(u32) -> String,
    ) -> String {
        let top = self.brief.top(program, term);
        self.settle(program, top);
        let parameter = |number| match number {
            ELLIPSIS => "…".to_owned(),
            _ => self.variable(program, parameter(number)),
        };
        let naming = Naming {
            parameter: &parameter,
            ..Naming::default()
        };
        abridged(&show(program, top, naming))
    }

    /// As [`Notation::show`]. The variables for which there is no name are `_1`, `_2` and so on.
    pub fn show_named(&mut self, program: &mut Program, term: Term, names: &[String]) -> String {
        let name = |number: u32| match names.get(number as usize) {
            Some(name) => name.clone(),
            None => (Naming::default().parameter)(number),
        };
        self.show(program, term, &name)
    }

    /// A constant's name, which no other constant is shown with.
    pub fn name(&mut self, program: &mut Program, constant: Constant) -> String {
        self.names.settle(program, constant);
        match program.language {
            Language::Prolog if program[constant].modality().is_none() => {
                prolog::atom(program.name(constant))
            }
            _ => program.name(constant).to_owned(),
        }
    }

    /// A variable's name. One that is made up, such as `p1`, gets primes if a constant has it too.
    pub fn variable(&self, program: &Program, mut name: String) -> String {
        let is_made_up = name.ends_with(|it: char| it.is_ascii_digit());
        while is_made_up && self.names.reads_as_constant(program, &name) {
            name.push('\'');
        }
        name
    }

    pub fn predicate(&mut self, program: &mut Program, constant: Constant) -> Predicate {
        let mut label = self.name(program, constant);
        if program.language == Language::Prolog {
            label += &format!("/{}", program.arity(constant));
        }
        let name = program.symbols[self.declared_name(program, constant)].to_owned();
        Predicate { label, name }
    }

    /// The predicates that a goal asks about, from left to right.
    pub fn predicates_in(&mut self, program: &mut Program, goal: Term) -> Vec<Predicate> {
        let mut families = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![goal];
        while let Some(formula) = pending.pop() {
            match program.terms.node(formula) {
                _ if !seen.insert(formula) => {}
                Node::Root(Head::Const(family), _) => {
                    let target = program.target(formula);
                    let is_searched =
                        target.is_some_and(|it| program[it].class == Class::Predicate);
                    if is_searched && !families.contains(&family) {
                        families.push(family);
                    }
                }
                // A hypothesis is not what is asked, nor is the type of a variable.
                Node::Pi(_, body) | Node::Exists(_, body) | Node::Lolli(_, body) => {
                    pending.push(body)
                }
                Node::Root(..) | Node::Equal(..) | Node::Is(..) | Node::Compare(..) => {}
                _ => {
                    let first = pending.len();
                    program
                        .terms
                        .for_each_part(formula, |it, _| pending.push(it));
                    pending[first..].reverse();
                }
            }
        }
        Vec::from_iter(families.into_iter().map(|it| self.predicate(program, it)))
    }

    /// Gives each constant of a term the name that it will be shown with.
    fn settle(&mut self, program: &mut Program, term: Term) {
        for part in shape::subterms(&program.terms, term) {
            if let Node::Root(Head::Const(constant), _) = program.terms.node(part) {
                self.names.settle(program, constant);
            }
        }
    }
}

/// How many type variables a polymorphic constant has. LolliMon never writes their instances.
fn type_arguments(program: &Program, constant: Constant) -> u32 {
    let mut classifier = program[constant].classifier;
    let mut count = 0;
    while program[constant].class != Class::Sort
        && let Node::Pi(domain, body) = program.terms.node(classifier)
        && program.terms.node(domain) == Node::Type
    {
        classifier = body;
        count += 1;
    }
    count
}

/// An outline of the source, with its names moved to the certificate's symbols.
fn copy(outline: &Outline, from: &Symbols, to: &mut Symbols) -> Outline {
    let parts = deep(|| Vec::from_iter(outline.parts.iter().map(|part| copy(part, from, to))));
    Outline {
        span: outline.span,
        binder: outline.binder.map(|name| to.intern(&from[name])),
        parts,
    }
}
