//! Streams programs, their queries and their analyses into a certificate.

use super::nodes::Nodes;
use super::output::{Output, Part};
use crate::analysis::Tabulator;
use crate::logic::{
    Class, Constant, Goal, Language, Meaning, Modality, Node, Operator, Program, Rows, Solution,
    Symbol, Term,
};
use lollicert_verify::{Gap, Identity, Record, records};
use std::io::{self, BufRead, BufReader};
use std::ops::Range;
use std::path::Path;

/// The version of the format that is written.
const VERSION: u32 = 2;

/// Errors of the file are kept until [`Writer::finish`]. A writer that is dropped leaves no file.
pub struct Writer {
    nodes: Nodes,
    /// How many declarations of the current program are written, if it has begun.
    declared: Option<usize>,
    /// The number of nodes before the open section.
    section: Option<u32>,
    /// The declarations that belonged to the last section.
    local: Range<usize>,
    /// How many declarations the open section has, with those before it.
    visible: usize,
    programs: Vec<Identity>,
    /// The values of the open section's answers, in a row, and the number of those answers.
    answered: (Vec<Term>, usize),
    tabulator: Tabulator,
    /// If the open section's answers are rows: whether their closed table is written, or why not.
    closed: Option<Result<(), &'static str>>,
}

pub fn operator_role(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "add",
        Operator::Subtract => "subtract",
        Operator::Multiply => "multiply",
        Operator::Divide => "divide",
        Operator::Modulo => "modulo",
        Operator::Remainder => "remainder",
        Operator::Minimum => "minimum",
        Operator::Maximum => "maximum",
        Operator::Absolute => "absolute",
        Operator::Negate => "negate",
        Operator::Concatenate => "concatenate",
    }
}

/// What the source calls the variables of the `Π`s with which a declaration starts.
fn leading_names(program: &Program, constant: Constant) -> Vec<Option<Symbol>> {
    let mut classifier = program[constant].classifier;
    let mut outline = &program[constant].outline;
    let mut names = Vec::new();
    while let Node::Pi(_, body) = program.terms.node(classifier)
        && let Some(inner) = outline.parts.get(1)
    {
        names.push(outline.binder.filter(|&name| &program.symbols[name] != "_"));
        (classifier, outline) = (body, inner);
    }
    names
}

impl Writer {
    /// Writes S-expressions if the name ends in `.sexp`, and otherwise JSON Lines.
    pub fn create(path: &Path) -> io::Result<Self> {
        Output::create(path).map(Writer::new)
    }

    pub fn in_memory() -> Self {
        Writer::new(Output::in_memory())
    }

    /// For programs that [`Writer::append`] will add to another certificate.
    pub fn part() -> Self {
        Writer::continuing(Output::part())
    }

    fn new(mut output: Output) -> Self {
        output.begin("lollicert").integer(VERSION).emit();
        Writer::continuing(output)
    }

    fn continuing(output: Output) -> Self {
        let (declared, section, local, programs, answered, tabulator) = Default::default();
        Writer {
            nodes: Nodes::new(output),
            declared,
            section,
            local,
            visible: 0,
            programs,
            answered,
            tabulator,
            closed: None,
        }
    }

    /// The programs that have ended, as the verifier will report them, but without their claims.
    pub fn programs(&self) -> &[Identity] {
        &self.programs
    }

    /// The number of a term's node, for a record to refer to.
    pub fn term(&mut self, program: &Program, term: Term) -> u32 {
        self.nodes.term(program, term)
    }

    /// Writes a record that is not a node.
    pub fn record(&mut self, record: Record) {
        self.nodes.output.record = record;
        self.nodes.output.emit();
    }

    fn roles<const N: usize>(&mut self, constant: Constant, roles: [(&str, bool); N]) {
        for (role, _) in roles.into_iter().filter(|&(_, holds)| holds) {
            self.nodes
                .output
                .begin("role")
                .text(role)
                .integer(constant.0)
                .emit();
        }
    }

    /// Writes a declaration, with the roles that checking a term or a proof depends on.
    fn declare(&mut self, program: &Program, constant: Constant) {
        let declaration = &program[constant];
        let classifier = self.term(program, declaration.classifier);
        let (tag, body) = match declaration.class {
            Class::Sort => ("sort", None),
            Class::Predicate => ("predicate", None),
            Class::Constructor | Class::Clause(Modality::Unrestricted) => ("constant", None),
            Class::Clause(Modality::Linear) => ("linear", None),
            Class::Clause(Modality::Affine) => ("affine-clause", None),
            Class::Definition { body, .. } => ("define", Some(self.term(program, body))),
        };
        self.nodes
            .output
            .begin(tag)
            .text(program.name(constant))
            .integer(classifier)
            .integers(body)
            .emit();
        let is = |sort| sort == Some(constant);
        self.roles(
            constant,
            [
                ("integers", is(program.integers)),
                ("strings", is(program.strings)),
            ],
        );
        if let Some(operator) = declaration.operator {
            self.roles(constant, [(operator_role(operator), true)]);
        }
        let means = |meaning| declaration.meaning == Some(meaning);
        self.roles(
            constant,
            [
                ("evaluated", means(Meaning::Evaluated)),
                ("at-least", means(Meaning::AtLeast)),
                ("comparison", means(Meaning::Comparison)),
                // A claim about Prolog's search depends on it, and comes after every directive.
                (
                    "tabled",
                    declaration.tabled && program.language == Language::Prolog,
                ),
            ],
        );
        // The verifier sees for itself which arguments of a LolliMon constant are types.
        if declaration.implicit > 0 && program.language == Language::Elf {
            let numbers = [constant.0, declaration.implicit];
            self.nodes.output.begin("implicit").integers(numbers).emit();
        }
        self.names(program, Some(constant), &leading_names(program, constant));
    }

    /// Hints at the names of a constant's variables, or else of the open query's.
    fn names(&mut self, program: &Program, constant: Option<Constant>, names: &[Option<Symbol>]) {
        let Some(last) = names.iter().rposition(Option::is_some) else {
            return;
        };
        let output = &mut self.nodes.output;
        match constant {
            Some(constant) => output.begin("names").integer(constant.0),
            None => output.begin("query-names"),
        };
        for name in &names[..=last] {
            output.text(name.map_or("", |name| &program.symbols[name]));
        }
        output.emit();
    }

    /// Admits that a directive has no proof. The signature must be closed.
    pub fn unproved(&mut self, kind: &str, gap: Gap, subject: &str) {
        let output = self.nodes.output.begin("unproved");
        output.text(kind).text(gap.name()).text(subject).emit();
    }

    fn declare_up_to(&mut self, program: &Program, end: usize) {
        self.end_query();
        if self.declared.is_none() {
            self.nodes.output.begin("program").emit();
        }
        let start = self.declared.unwrap_or(0);
        (start..end).for_each(|number| self.declare(program, Constant(number as u32)));
        self.declared = Some(start.max(end));
    }

    /// Opens a section. The declarations from `local_from` on are the goal's own.
    pub fn begin_query(&mut self, program: &Program, goal: &Goal, local_from: usize) {
        self.declare_up_to(program, local_from);
        self.nodes.output.begin("query-begin").emit();
        (self.section, self.local) = (
            Some(self.nodes.count()),
            local_from..program.declarations.len(),
        );
        self.local
            .clone()
            .for_each(|number| self.declare(program, Constant(number as u32)));
        self.visible = program.declarations.len();
        self.nodes.shares_proofs = goal.tabling
            && program
                .declarations
                .iter()
                .any(|declaration| declaration.tabled);
        let formula = self.term(program, goal.formula);
        self.nodes
            .output
            .begin("query")
            .integers([goal.variables.len() as u32, formula])
            .emit();
        self.names(program, None, &goal.variables);
    }

    /// Declares the functors that search has made since the section began.
    pub(super) fn prepare_search(&mut self, program: &Program) {
        for made in program.constants().skip(self.visible) {
            self.declare(program, made);
        }
        self.visible = program.declarations.len();
    }

    /// Notes a goal for which the program has more clauses than its source gives it.
    pub fn loaded_for(&mut self, program: &Program, goal: &str) {
        self.declare_up_to(program, 0);
        self.nodes.output.begin("loaded-for").text(goal).emit();
    }

    /// Writes a solution of the open section's goal, if it has a proof.
    pub fn answer(&mut self, program: &Program, solution: &Solution) {
        let Some(proof) = &solution.proof else { return };
        let terms = proof.free_types.iter().chain(&solution.values);
        let terms: Vec<u32> = terms.map(|&term| self.term(program, term)).collect();
        let root = self.nodes.proof(program, proof);
        self.nodes
            .output
            .begin("answer")
            .integer(proof.free_types.len() as u32)
            .integers(terms)
            .integer(root)
            .emit();
        self.note_answer(&solution.values);
    }

    /// Keeps an answer's values, for a later claim that there is no other.
    pub(super) fn note_answer(&mut self, values: &[Term]) {
        self.answered.0.extend(values);
        self.answered.1 += 1;
    }

    /// Writes solutions of the open section's goal as rows, with their closed table if they have one.
    pub fn rows(&mut self, program: &Program, rows: Rows) {
        for (clause, premises, is_answer) in rows.iter() {
            let tag = if is_answer { "answer-row" } else { "row" };
            let output = self.nodes.output.begin(tag).integer(clause.0);
            output.integers(premises.iter().copied()).emit();
        }
        self.closed = rows.table.map(|table| {
            for (call, answers) in table? {
                let call = self.term(program, call);
                let output = self.nodes.output.begin("table-rows").integer(call);
                output.integers(answers).emit();
            }
            Ok(())
        });
    }

    /// Claims that the open section's goal has only the answers that were written, or says why it cannot.
    pub fn exhaustive(&mut self, program: &mut Program, goal: &Goal) -> Result<(), String> {
        let answered = (&self.answered.0[..], self.answered.1);
        let table = match self.closed.take() {
            Some(written) => written.map(|()| Vec::new())?,
            None => self.tabulator.table(program, goal, answered)?,
        };
        for row in table {
            let atoms: Vec<u32> = row
                .into_iter()
                .map(|atom| self.term(program, atom))
                .collect();
            self.nodes.output.begin("table").integers(atoms).emit();
        }
        self.nodes.output.begin("exhaustive").emit();
        Ok(())
    }

    pub fn end_query(&mut self) {
        if let Some(outside) = self.section.take() {
            self.nodes.output.begin("query-end").emit();
            self.nodes.truncate(outside);
            self.answered = Default::default();
            self.closed = None;
        }
    }

    /// Writes the rest of the declarations, and the roles that a later directive could have changed.
    /// Only analyses may follow.
    pub fn close_signature(&mut self, program: &Program) {
        let ends_in_locals =
            self.local.end == program.declarations.len() && self.declared.is_some();
        let end = if ends_in_locals {
            self.local.start
        } else {
            program.declarations.len()
        };
        self.declare_up_to(program, end);
        for (constant, declaration) in program.constants().zip(&program.declarations[..end]) {
            // A view can be marked too, but for the verifier it is only a definition.
            let is_predicate = declaration.class == Class::Predicate;
            let roles = [
                (
                    "clause",
                    matches!(declaration.class, Class::Definition { clause: true, .. }),
                ),
                (
                    "outside-in",
                    declaration.outside_in && declaration.modality().is_some(),
                ),
                ("synchronous", declaration.synchronous),
                (
                    "tabled",
                    declaration.tabled && is_predicate && program.language != Language::Prolog,
                ),
                ("deterministic", declaration.deterministic && is_predicate),
            ];
            self.roles(constant, roles);
            self.names(program, Some(constant), &declaration.argument_names);
        }
    }

    /// Ends a program whose signature is closed.
    pub fn seal_program(&mut self) {
        let identity = self.nodes.output.digests.end_program();
        self.nodes
            .output
            .begin("digest")
            .text(&identity.digest)
            .emit();
        self.programs.push(identity);
        self.nodes.truncate(0);
        (self.declared, self.local, self.tabulator) = Default::default();
    }

    /// Ends a [`Writer::part`], all of whose programs have ended.
    pub fn into_part(self) -> Part {
        self.nodes.output.into_part()
    }

    pub fn append(&mut self, part: Part) {
        if let Err(error) = part.and_then(|file| self.copy(BufReader::new(file))) {
            self.nodes.output.fail(error);
        }
    }

    fn copy(&mut self, mut part: impl BufRead) -> io::Result<()> {
        let mut line = Vec::new();
        while part.read_until(b'\n', &mut line)? > 0 {
            for record in records(&line) {
                if record.tag == "digest" {
                    self.seal_program()
                } else {
                    self.record(record)
                }
            }
            line.clear();
        }
        Ok(())
    }

    /// Puts the file in its place. A program that has not ended is ended where it stands.
    pub fn finish(self) -> io::Result<()> {
        self.into_bytes().map(drop)
    }

    /// As [`Writer::finish`], and returns the certificate if it is in memory.
    pub fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        if self.programs.is_empty() && self.declared.is_none() {
            self.nodes.output.begin("program").emit();
            self.seal_program();
        } else if self.declared.is_some() {
            self.end_query();
            self.seal_program();
        }
        self.nodes.output.finish()
    }
}
