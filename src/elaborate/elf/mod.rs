//! Loads Elf: dependent type reconstruction as Twelf does it, and Twelf's directives.

mod abstraction;
mod approximate;
mod claims;
mod declarations;
mod exact;
mod freezing;
mod queries;
mod scope;
mod simple;
mod store;
mod strictness;
mod unify;

use super::{Frontend, Host};
use crate::limits::deep;
use crate::logic::{self, Claim, Constant, Expectation, Goal, Program, Query};
use crate::source::{Diagnostic, FileId, Severity, Span, identity, is_configuration};
use crate::syntax::elf::ast::{ExprId, ModeDirective, Name, Order, Parsed, Statement, Tree};
use crate::syntax::elf::{Parser, listed_files};
use claims::{Call, infer_modes, order_for, width};
use declarations::Role;
use freezing::Freezer;
use rustc_hash::FxHashSet;
use scope::Scope;
use simple::Simples;
use std::path::PathBuf;
use store::bounded;

#[derive(Default)]
pub struct Elf {
    scope: Scope,
    simples: Simples,
    freezer: Freezer,
    /// The families of the `%mode` directives so far, to which `%lex` refers.
    moded: Vec<Call>,
    /// A file that configurations list twice is loaded once.
    loaded: FxHashSet<PathBuf>,
    /// The configurations being read, outermost first.
    reading: Vec<PathBuf>,
    /// Whether an error has been reported, which explains whatever is skipped after it.
    failed: bool,
}

/// One statement on its way to the host.
struct Directive<'a> {
    tree: &'a Tree,
    span: Span,
    subject: Span,
    trusted: bool,
    host: &'a mut dyn Host,
}

impl Directive<'_> {
    fn claim(&mut self, statement: logic::Statement) {
        let subject = self.host.sources().excerpt(self.subject);
        self.host.claim(Claim { statement, subject, span: self.span, trusted: self.trusted });
    }

    fn query(&mut self, goal: Goal, written: ExprId, expectation: Expectation) -> Query {
        Query { goal, expectation, subject: self.host.sources().excerpt(self.tree.span(written)), span: self.span }
    }
}

fn terminates(program: &Program, order: &Order, calls: &[Call]) -> Result<logic::Statement, Diagnostic> {
    let member = |(member, call): (usize, &Call)| Ok((call.family, order_for(program, order, calls, member)?));
    Ok(logic::Statement::Terminates { group: calls.iter().enumerate().map(member).collect::<Result<_, _>>()? })
}

impl Elf {
    fn report(&mut self, diagnostic: Diagnostic, host: &mut dyn Host) {
        let is_error = diagnostic.severity == Severity::Error;
        if is_error || !self.failed {
            host.report(diagnostic);
        }
        self.failed |= is_error;
    }

    fn load_configuration(&mut self, program: &mut Program, file: FileId, host: &mut dyn Host) {
        let text = host.sources().file(file).text.clone();
        for (written, span) in listed_files(host.sources(), file, &text) {
            let path = host.sources().resolve(file, written);
            if self.reading.contains(&identity(&path)) {
                self.report(Diagnostic::error(span, format!("include cycle: `{written}` is already being read")), host);
            } else if !self.loaded.contains(&identity(&path)) {
                match host.sources().read(&path) {
                    Ok(listed) => self.load(program, listed, host),
                    // Whatever follows would fail for want of this file.
                    Err(error) => {
                        return self.report(Diagnostic::error(span, format!("cannot read `{written}`: {error}")), host);
                    }
                }
            }
        }
    }

    fn load_signature(&mut self, program: &mut Program, file: FileId, host: &mut dyn Host) {
        let text = host.sources().file(file).text.clone();
        let mut parser = Parser::new(file, &text);
        while !host.has_had_enough()
            && let Some(parsed) = parser.statement(&mut program.symbols, &self.scope.operators)
        {
            let result = parsed.and_then(|Parsed { statement, tree, span, subject, trusted }| {
                let mut directive = Directive { tree: &tree, span, subject, trusted, host };
                bounded(span, || self.statement(program, statement, &mut directive))
            });
            if let Err(diagnostic) = result {
                parser.declared.into_iter().for_each(|name| self.scope.bind(name, None));
                self.report(diagnostic, host);
            }
        }
        parser.early_end().into_iter().for_each(|warning| host.report(warning));
    }

    fn families(&self, program: &Program, names: &[Name]) -> Result<Vec<Constant>, Diagnostic> {
        names.iter().map(|&name| self.scope.family(program, name)).collect()
    }

    fn statement(&mut self, program: &mut Program, statement: Statement, at: &mut Directive) -> Result<(), Diagnostic> {
        match statement {
            Statement::Entry(entry) => self.entry(program, at.tree, entry, Role::Plain, at.span)?,
            Statement::Abbreviation(entry) => self.entry(program, at.tree, entry, Role::Abbreviation, at.span)?,
            Statement::Clause(entry) => self.entry(program, at.tree, entry, Role::Clause, at.span)?,
            Statement::Fixity(name, fixity) => self.set_fixity(program, name, fixity)?,
            Statement::NamePreference(name, preferred) => {
                let family = self.scope.family(program, name)?;
                self.scope.details[family.0 as usize].variable_name = Some(preferred);
            }
            Statement::Query { expected, limit, goal } => {
                let solutions = expected.into_iter().chain(limit).min();
                self.ask(program, goal, Expectation::Count { solutions, limit, attempts: 1 }, at)?;
            }
            Statement::TabledQuery { answers, stages, goal } => {
                self.ask(program, goal, Expectation::Tabled { answers, stages }, at)?;
            }
            Statement::Solve { defines, name, goal } => {
                let question = self.question(program, at.tree, goal, &defines)?;
                if let Some(ambiguity) = question.ambiguity {
                    return Err(ambiguity);
                }
                let query = at.query(question.goal.clone(), goal, Expectation::Solve);
                defines.iter().map(|&(name, _)| name).chain([name]).for_each(|name| self.scope.bind(name.symbol, None));
                if let Some(solution) = at.host.ask(program, query) {
                    self.define_solution(program, &question, &solution, (&defines, name), at.span)?;
                }
            }
            Statement::Tabled(names) => {
                for name in names {
                    let family = self.scope.predicate(program, name)?;
                    program[family].tabled = true;
                }
            }
            Statement::Deterministic(names) => {
                for name in names {
                    let family = self.scope.predicate(program, name)?;
                    program[family].deterministic = true;
                }
            }
            Statement::Compile(names) => drop(self.families(program, &names)?),
            Statement::Freeze(names) => {
                self.families(program, &names)?.into_iter().for_each(|a| self.freezer.freeze(a))
            }
            Statement::Thaw(names) => {
                let families = self.families(program, &names)?.into_iter();
                families.flat_map(|family| self.freezer.thaw(family)).for_each(|family| at.host.thaw(family));
            }
            Statement::Subordination(pairs) => {
                for (lower, upper) in pairs {
                    let (lower, upper) = (self.scope.family(program, lower)?, self.scope.family(program, upper)?);
                    self.freezer.subordinate(program, lower, upper, at.span)?;
                }
            }
            Statement::Block(name, kind) => {
                self.reconstruct(program, at.tree, Some(kind), None)?;
                self.scope.blocks.insert(name.symbol);
            }
            Statement::BlockUnion(name, blocks) => {
                self.scope.check_blocks(program, &blocks)?;
                self.scope.blocks.insert(name.symbol);
            }
            Statement::Theorem { name, implicit, modes, kind } => {
                let kind = self.reconstruct(program, at.tree, Some(kind), None)?;
                let given: Vec<_> = kind.implicit.iter().map(|_| None).chain(modes.into_iter().map(Some)).collect();
                let family = self.install(program, (name.symbol, at.span), kind, Role::Plain, implicit)?;
                at.subject = name.span;
                at.claim(logic::Statement::Mode { family, modes: infer_modes(program, family, &given, at.span)? });
            }
            Statement::Modes(directive, declarations) => {
                for declaration in declarations {
                    let (call, modes) = self.modes(program, at.tree, declaration, at.span)?;
                    let statement = match directive {
                        ModeDirective::Mode => logic::Statement::Mode { family: call.family, modes },
                        ModeDirective::Covers => logic::Statement::Coverage,
                        ModeDirective::Unique => logic::Statement::Unique,
                    };
                    self.moded.extend((directive == ModeDirective::Mode).then_some(call));
                    at.claim(statement);
                }
            }
            Statement::Lex(order) => {
                let first = self.moded.len().checked_sub(width(&order));
                let missing = || Diagnostic::error(at.span, "`%lex` needs a `%mode` before it for each family");
                let calls = &self.moded[first.ok_or_else(missing)?..];
                calls.iter().for_each(|call| self.freezer.freeze(call.family));
                at.claim(terminates(program, &order, calls)?);
            }
            Statement::Terminates(order, patterns) => {
                let calls = self.calls(program, patterns)?;
                at.claim(terminates(program, &order, &calls)?);
            }
            Statement::Total(order, patterns) => {
                self.statement(program, Statement::Terminates(order, patterns), at)?;
                at.claim(logic::Statement::Coverage);
            }
            Statement::Reduces(left, relation, right, patterns) => {
                let calls = self.calls(program, patterns)?;
                let side = |order, member| order_for(program, order, &calls, member);
                let member =
                    |(member, call): (usize, &Call)| Ok((call.family, side(&left, member)?, side(&right, member)?));
                let group = calls.iter().enumerate().map(member).collect::<Result<_, Diagnostic>>()?;
                at.claim(logic::Statement::Reduces { relation, group });
            }
            Statement::Worlds(blocks, patterns) => {
                self.scope.check_blocks(program, &blocks)?;
                self.calls(program, patterns)?;
                at.claim(logic::Statement::Worlds);
            }
        }
        Ok(())
    }

    fn ask(
        &mut self,
        program: &mut Program,
        id: ExprId,
        expectation: Expectation,
        at: &mut Directive,
    ) -> Result<(), Diagnostic> {
        let tabling = matches!(expectation, Expectation::Tabled { .. });
        let query = at.query(Goal { tabling, ..self.question(program, at.tree, id, &[])?.goal }, id, expectation);
        at.host.ask(program, query);
        Ok(())
    }
}

impl Frontend for Elf {
    fn load(&mut self, program: &mut Program, file: FileId, host: &mut dyn Host) {
        let path = &host.sources().file(file).path;
        self.loaded.insert(identity(path));
        if is_configuration(path) {
            self.reading.push(identity(path));
            deep(|| self.load_configuration(program, file, host));
            self.reading.pop();
        } else {
            self.load_signature(program, file, host)
        }
    }

    fn goal(&mut self, program: &mut Program, file: FileId, host: &mut dyn Host) -> Option<Goal> {
        let text = host.sources().file(file).text.clone();
        let parsed = Parser::new(file, &text).goal(&mut program.symbols, &self.scope.operators);
        let question =
            parsed.and_then(|(tree, goal)| bounded(tree.span(goal), || self.question(program, &tree, goal, &[])));
        let error = |diagnostic| host.report(Diagnostic { severity: Severity::Error, ..diagnostic });
        question.map(|question| Goal { tabling: true, ..question.goal }).map_err(error).ok()
    }
}
