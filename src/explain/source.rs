//! Finds, in the source file, what a certificate speaks of.
//!
//! The file has been matched with the certificate, so a constant has the same number in both. A
//! directive is found by the subject that the verifier gives its claim, and a query by its goal.
//! Thus the claim `mode plus + + -` leads to `plus.elf:9`.

use super::model::{Explanation, Location};
use crate::analysis::subject;
use crate::limits::deep;
use crate::logic::{Claim, Constant, Declaration, Goal, Mode, Node, Program, Statement, Term};
use crate::source::{Sources, Span};
use lollicert_verify::Certificate;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::mem::discriminant;

/// A loaded file. If it holds several programs, this is the last.
pub struct Source<'a> {
    pub program: &'a Program,
    pub files: &'a Sources,
    pub claims: Vec<&'a Claim>,
    pub goals: &'a [Goal],
}

impl Source<'_> {
    /// What the language itself declares has an empty span, and no location.
    pub(super) fn locate(&self, span: Span) -> Option<Location> {
        (!span.range().is_empty()).then(|| Location {
            file: self.files.file(span.file).path.display().to_string(),
            line: self.files.position(span).0,
        })
    }

    /// The source's declaration of a constant, unless only a query declares that.
    pub(super) fn declaration(&self, constant: Constant, name: &str) -> Option<&Declaration> {
        let declaration = self.program.declarations.get(constant.0 as usize)?;
        (self.program.name(constant) == name).then_some(declaration)
    }

    /// The text of a span, with its line breaks.
    pub(super) fn text(&self, span: Span) -> Option<&str> {
        let text = self.files.file(span.file).text.get(span.range())?;
        (!text.is_empty()).then_some(text)
    }

    /// Gives each claim and assumption the line of its directive.
    pub(super) fn locate_directives(&self, explanation: &mut Explanation, verdict: &Certificate) {
        let mut directives: FxHashMap<String, Vec<Span>> = FxHashMap::default();
        // Prolog's `%terminates:` gives no order, so it is known by its calls and not its subject.
        let mut patterns = FxHashMap::default();
        for claim in &self.claims {
            if let Statement::Ends { family, modes } = &claim.statement {
                let inputs = Vec::from_iter(modes.iter().map(|&mode| mode == Mode::Input));
                patterns.entry((*family, inputs)).or_insert(claim.span);
            } else {
                let subject = subject(&claim.statement);
                directives.entry(subject).or_default().push(claim.span);
            }
        }
        // From the end, since the directives are those of the last program.
        for topic in explanation.topics.iter_mut().rev() {
            let Some(claim) = topic.claim(verdict) else {
                continue;
            };
            let by_subject = claim
                .subject
                .as_ref()
                .and_then(|it| directives.get_mut(it)?.pop());
            let by_calls = topic.ends.iter().find_map(|it| patterns.get(it).copied());
            if let Some(span) = by_subject.or(by_calls) {
                topic.source = self.locate(span);
            }
        }
    }
}

/// The source's queries that no section has been matched with yet.
pub struct Goals<'a> {
    pub source: &'a Source<'a>,
    unmatched: VecDeque<&'a Goal>,
}

/// A query as the source has it.
pub struct WrittenQuery {
    pub location: Location,
    pub variables: Vec<String>,
}

impl<'a> Goals<'a> {
    pub fn of(source: &'a Source<'a>) -> Self {
        let unmatched = source.goals.iter().collect();
        Goals { source, unmatched }
    }

    /// The next query with this goal. The certificate of a `query` command has none.
    pub fn take(&mut self, program: &Program, formula: Term) -> Option<WrittenQuery> {
        let written = self.source.program;
        let is_it = |goal: &&Goal| is_same(written, goal.formula, program, formula);
        let position = self.unmatched.iter().position(is_it)?;
        let goal = self.unmatched.remove(position)?;
        let variables = goal.variables.iter().enumerate();
        let variables = variables.map(|(number, name)| match name {
            Some(name) => written.symbols[*name].to_owned(),
            None => format!("_{}", number + 1),
        });
        Some(WrittenQuery {
            location: self.source.locate(goal.outline.span)?,
            variables: variables.collect(),
        })
    }
}

/// Whether a term of the source is written as this term of the certificate.
fn is_same(source: &Program, written: Term, program: &Program, certified: Term) -> bool {
    let is_top_same = match (source.terms.node(written), program.terms.node(certified)) {
        // Output is logically `1`, and a certificate says only that.
        (Node::Write(_) | Node::Newline | Node::WriteContext, Node::One) => return true,
        (Node::Root(this, _), Node::Root(that, _)) => this == that,
        (Node::Int(this), Node::Int(that)) => this == that,
        (Node::Str(this), Node::Str(that)) => source.symbols[this] == program.symbols[that],
        (Node::Compare(this, ..), Node::Compare(that, ..)) => this == that,
        (this, that) => discriminant(&this) == discriminant(&that),
    };
    let these = parts(source, written);
    let those = parts(program, certified);
    let mut pairs = these.iter().zip(&those);
    is_top_same
        && these.len() == those.len()
        && deep(|| pairs.all(|(&this, &that)| is_same(source, this, program, that)))
}

fn parts(program: &Program, term: Term) -> Vec<Term> {
    let mut parts = Vec::new();
    program.terms.for_each_part(term, |it, _| parts.push(it));
    parts
}
