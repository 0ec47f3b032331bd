//! Numbers terms and proofs, and writes each one before its first use.
//!
//! A term is written once, after its parts. `plus z z` becomes a record for `z`, and one for `plus`
//! that names it twice. Terms are hash-consed, so a vector by term finds those that have been
//! written. The parts wait on a stack of their own, so a long list costs no native stack.

use super::output::Output;
use crate::logic::{Argument, Comparison, Head, Node, Program, Proof, ProofId, Source, Step, Term};
use lollicert_verify::Record;
use rustc_hash::FxHashMap;

const UNWRITTEN: u32 = u32::MAX;

/// The nodes of the program that is being written.
pub struct Nodes {
    pub output: Output,
    /// The number that the next node gets.
    count: u32,
    /// By term.
    numbers: Vec<u32>,
    /// The terms that were written, in order.
    written: Vec<Term>,
    /// Proof records that later ones may share.
    shared: FxHashMap<Record, u32>,
    /// Whether equal proofs are shared, and not only leaves. It pays when answers come from a
    /// table.
    pub shares_proofs: bool,
    /// The terms that wait for their parts, kept to save allocating.
    pending: Vec<Term>,
}

pub fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
        Comparison::Equal => "=",
        Comparison::Unequal => "!=",
    }
}

/// What `write` prints need not be a term, so no certificate holds it.
fn for_each_part(program: &Program, term: Term, mut visit: impl FnMut(Term)) {
    if !matches!(program.terms.node(term), Node::Write(_)) {
        program.terms.for_each_part(term, |part, _| visit(part));
    }
}

impl Nodes {
    pub fn new(output: Output) -> Self {
        Nodes {
            output,
            count: 0,
            numbers: Vec::new(),
            written: Vec::new(),
            shared: FxHashMap::default(),
            shares_proofs: false,
            pending: Vec::new(),
        }
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    /// Forgets all but the first `count` nodes, which are terms.
    pub fn truncate(&mut self, count: u32) {
        for term in self.written.drain(count as usize..) {
            self.numbers[term.0 as usize] = UNWRITTEN;
        }
        self.count = count;
        self.shared = FxHashMap::default();
    }

    fn emit(&mut self) -> u32 {
        self.output.emit();
        self.count += 1;
        self.count - 1
    }

    /// The number of a term, which is written now if it has not been.
    #[inline]
    pub fn term(&mut self, program: &Program, term: Term) -> u32 {
        if self
            .numbers
            .get(term.0 as usize)
            .is_none_or(|&number| number == UNWRITTEN)
        {
            self.write_with_parts(program, term);
        }
        self.numbers[term.0 as usize]
    }

    fn write_with_parts(&mut self, program: &Program, root: Term) {
        self.numbers
            .resize(self.numbers.len().max(program.terms.len()), UNWRITTEN);
        self.pending.push(root);
        while let Some(&term) = self.pending.last() {
            let waiting = self.pending.len();
            if self.numbers[term.0 as usize] == UNWRITTEN {
                for_each_part(program, term, |part| {
                    if self.numbers[part.0 as usize] == UNWRITTEN {
                        self.pending.push(part);
                    }
                });
                if self.pending.len() > waiting {
                    // The leftmost part is written first.
                    self.pending[waiting..].reverse();
                    continue;
                }
                self.build(program, term);
                self.numbers[term.0 as usize] = self.emit();
                self.written.push(term);
            }
            self.pending.pop();
        }
    }

    /// Builds the record of a term whose parts have numbers.
    fn build(&mut self, program: &Program, term: Term) {
        let output = &mut self.output;
        match program.terms.node(term) {
            Node::Write(_) | Node::Newline | Node::WriteContext | Node::One => output.begin("one"),
            Node::Root(Head::Const(constant), _) => output.begin("const").integer(constant.0),
            Node::Root(Head::Bound(index), _) => output.begin("bound").integer(index),
            Node::Root(Head::Param(name), _) => output.begin("param").integer(name),
            Node::Int(integer) => output.begin("int").integer(integer),
            Node::Str(text) => output.begin("string").text(&program.symbols[text]),
            Node::Compare(how, ..) => output.begin("compare").text(symbol(how)),
            Node::Type => output.begin("type"),
            Node::Lam(_) => output.begin("lam"),
            Node::Pi(..) => output.begin("pi"),
            Node::Lolli(..) => output.begin("lolli"),
            Node::With(..) => output.begin("with"),
            Node::Top => output.begin("top"),
            Node::Monad(_) => output.begin("monad"),
            Node::Tensor(..) => output.begin("tensor"),
            Node::Plus(..) => output.begin("plus"),
            Node::Zero => output.begin("zero"),
            Node::Exists(..) => output.begin("exists"),
            Node::Bang(_) => output.begin("bang"),
            Node::Affine(_) => output.begin("affine"),
            Node::Equal(..) => output.begin("equal"),
            Node::Is(..) => output.begin("is"),
            Node::Once(_) => output.begin("once"),
            Node::Call(_) => output.begin("call"),
            Node::Cut => output.begin("cut"),
            Node::If(..) => output.begin("if"),
            Node::SoftIf(..) => output.begin("soft-if"),
            Node::Findall(..) => output.begin("findall"),
            Node::Captured(..) => output.begin("captured"),
        };
        for_each_part(program, term, |part| {
            _ = output.integer(self.numbers[part.0 as usize])
        });
    }

    /// Writes a proof, and returns the number of its root.
    pub fn proof(&mut self, program: &Program, proof: &Proof) -> u32 {
        // A step comes after its premises, so one pass in order numbers them all.
        let mut numbers = Vec::<u32>::with_capacity(proof.steps.len());
        let mut fields = Vec::new();
        for &step in &proof.steps {
            fields.clear();
            let number = |premise: ProofId| numbers[premise.0 as usize];
            let mut with = |tag, parts: &[u32]| {
                fields.extend_from_slice(parts);
                tag
            };
            let tag = match step {
                Step::Focus(Source::Clause(constant), _) => with("by", &[constant.0]),
                Step::Focus(Source::Hypothesis(name), _) => with("use", &[name]),
                Step::All(name, body) => with("all", &[name, number(body)]),
                Step::Lam(body) => with("assume", &[number(body)]),
                Step::Bind(_, body) => with("bind", &[number(body)]),
                Step::Case(left, right) => with("case", &[number(left), number(right)]),
                Step::Absurd => "absurd",
                Step::Pair(left, right) => with("pair", &[number(left), number(right)]),
                Step::Unit => "unit",
                Step::Left(body) => with("left", &[number(body)]),
                Step::Right(body) => with("right", &[number(body)]),
                Step::Witness(term, body) => {
                    with("witness", &[self.term(program, term), number(body)])
                }
                Step::Let(rule, rest) => with("let", &[number(rule), number(rest)]),
                Step::Return(body) => with("return", &[number(body)]),
            };
            match step {
                Step::Focus(_, spine) => {
                    fields.extend(proof.spine(spine).iter().map(|&argument| match argument {
                        Argument::Term(term) => self.term(program, term),
                        Argument::Proof(premise) => number(premise),
                        Argument::First => self.step("first", &[]),
                        Argument::Second => self.step("second", &[]),
                    }))
                }
                Step::Bind(names, _) => fields.extend(proof.names(names)),
                _ => {}
            }
            numbers.push(self.step(tag, &fields));
        }
        numbers[proof.root().0 as usize]
    }

    /// The number of a proof record, which is written now unless it can be shared.
    fn step(&mut self, tag: &str, fields: &[u32]) -> u32 {
        self.output.begin(tag).integers(fields.iter().copied());
        if !self.shares_proofs && !fields.is_empty() {
            return self.emit();
        }
        if let Some(&number) = self.shared.get(&self.output.record) {
            return number;
        }
        self.shared.insert(self.output.record.clone(), self.count);
        self.emit()
    }
}
