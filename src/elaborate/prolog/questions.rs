//! What a program's files ask: their goals, their tests and their `%terminates:` claims.

use super::Loader;
use super::body::Expansion;
use super::directives::Asking;
use super::lower::Lowering;
use super::modules::{ModuleId, Predicate};
use super::names::{self, Origin};
use super::resolution::Meaning;
use super::signature::indicator_text;
use crate::elaborate::call_pattern::{call_pattern, marked_comments, read_pattern, tpdb_pattern};
use crate::logic::{Claim, Constant, Control, Expectation, Goal, Query, Statement};
use crate::source::{Diagnostic, FileId, Span};
use crate::syntax::prolog::ast::{ExprId, Tree};

const WHOLE_PROGRAM: &str = "the goal sees the clauses below it";

/// An item of `check`, other than a claim.
pub enum Question {
    Goal(Goal, Asking),
    /// A subject, its place, and why it cannot be checked.
    Unchecked(String, Span, &'static str),
}

impl Question {
    fn span(&self) -> Span {
        match self {
            Question::Goal(_, asking) => asking.span,
            Question::Unchecked(_, span, _) => *span,
        }
    }
}

impl Loader<'_> {
    /// A goal, whose [`Goal::control`] is not known until the library is linked.
    pub fn closed_goal(
        &mut self,
        tree: &mut Tree,
        module: ModuleId,
        id: ExprId,
    ) -> Result<Goal, Diagnostic> {
        let mut expansion = Expansion {
            loader: self,
            tree,
            body: Vec::new(),
        };
        let root = expansion.goal(module, id)?;
        let (body, span) = (expansion.body, tree.span(id));
        let mut lowering = Lowering::new(self, tree, &body, span);
        let (formula, outline) = lowering.query(id, root, span)?;
        let variables = lowering.variables;
        let is_shown = |&name: &_| !self.program.symbols[name].starts_with('_');
        Ok(Goal {
            formula,
            variables: variables
                .iter()
                .map(|it| it.name.filter(is_shown))
                .collect(),
            outside_in: false,
            tabling: true,
            conditional: false,
            control: Control::Logical,
            outline,
        })
    }

    /// The goal, with what it can reach.
    pub fn settled(&self, goal: Goal) -> Goal {
        let uses = self.front.calls.reach(self.program, goal.formula);
        Goal {
            control: uses.control(self.program),
            ..goal
        }
    }

    /// The predicate of a `%query:` line belongs to the program, even if nothing else mentions it,
    /// since TPDB has such problems. That changes the digest, so only TPDB's own spelling does it.
    /// It is for `audit` to complain if the comment is malformed.
    pub fn declare_audited(&mut self, file: FileId) -> Result<(), Diagnostic> {
        let text = self.driver.sources().file(file).text.clone();
        let Some(span) = tpdb_pattern(file, &text) else {
            return Ok(());
        };
        let pattern = read_pattern(&mut self.program.symbols, &text, span);
        let Some(pattern) = pattern.ok().filter(|pattern| !pattern.has_signs) else {
            return Ok(());
        };
        let named = Predicate {
            module: self.front.modules.main,
            indicator: (pattern.name, pattern.modes.len()),
        };
        self.mention(named, span).map(drop)
    }

    /// Declares the predicate that a name means, outside any clause or goal.
    pub fn mention(&mut self, named: Predicate, span: Span) -> Result<Constant, Diagnostic> {
        match self.meaning(named.module, named.indicator) {
            Meaning::Predicate(predicate) => Ok(self.predicate(predicate, span)),
            Meaning::Undefined => Ok(self.predicate(named, span)),
            Meaning::Refused(origin) => Err(self.refusal(named.indicator, origin, span)),
            Meaning::Construct(_) => {
                let name = indicator_text(self.program, named.indicator);
                Err(Diagnostic::error(
                    span,
                    format!("`{name}` is built in, and has no clauses"),
                ))
            }
        }
    }

    /// The claim of a `%terminates:` comment, whose pattern `span` marks. It declares nothing, so
    /// the comment leaves the program's digest as it is. There is none if each of the predicate's
    /// clauses was refused, which is reported already.
    fn ends(
        &mut self,
        module: ModuleId,
        text: &str,
        span: Span,
    ) -> Result<Option<Claim>, Diagnostic> {
        let pattern = read_pattern(&mut self.program.symbols, text, span)?;
        let indicator = (pattern.name, pattern.modes.len());
        let name = indicator_text(self.program, indicator);
        let modules = &self.front.modules;
        let is_own = |&it: &Predicate| modules.has_clauses(it) && !modules.is_library(it.module);
        let predicate = modules.visible(module, indicator).filter(is_own);
        if let Some(predicate) = predicate {
            if modules.definitions[&predicate].count == 0 {
                return Ok(None);
            }
            if !self.is_known_by_name(predicate) {
                let message =
                    format!("`{name}` is private to its module: check that file by itself");
                return Err(Diagnostic::error(span, message));
            }
        }
        let (family, modes) = call_pattern(self.program, text, span)?;
        // The claim would be true, but only because every call fails.
        if predicate.is_none() {
            return Err(Diagnostic::error(
                span,
                format!("the program has no clauses for `{name}`"),
            ));
        }
        let call = self.program.terms.constant(family);
        Ok(Some(Claim {
            statement: Statement::Ends { family, modes },
            subject: text[span.range()].trim_end_matches('.').to_owned(),
            span,
            trusted: false,
            conditions: self.front.conditions_of(self.program, call),
        }))
    }

    /// The claims of the program's own file, and then those of the files that it includes.
    fn claims(&mut self, files: &[(FileId, ModuleId)]) -> Vec<Claim> {
        let mut claims = Vec::new();
        for &(file, module) in files {
            let text = self.driver.sources().file(file).text.clone();
            for span in marked_comments(file, &text, "terminates:") {
                match self.ends(module, &text, span) {
                    Ok(claim) => claims.extend(claim),
                    Err(error) => self.driver.report(error),
                }
            }
        }
        claims
    }

    /// Hands the questions and the claims to the driver, in source order.
    pub fn ask_all(&mut self, tree: &Tree, questions: Vec<Question>, files: &[(FileId, ModuleId)]) {
        let mut early = Vec::new();
        for question in &questions {
            let is_early = match question {
                Question::Goal(goal, asking) if let Some(position) = asking.position => {
                    self.demand_clauses_first(goal, position, asking.span)
                }
                _ => Ok(false),
            };
            early.push(is_early.map_err(|error| self.driver.report(error)) == Ok(true));
        }
        let mut claims = self.claims(files).into_iter().peekable();
        for (question, is_early) in questions.into_iter().zip(early) {
            let place = question.span();
            let is_earlier = |it: &Claim| it.span.file == place.file && it.span.start < place.start;
            while let Some(claim) = claims.next_if(is_earlier) {
                self.driver.claim(claim);
            }
            match question {
                Question::Goal(goal, asking) => self.ask(tree, goal, asking, is_early),
                Question::Unchecked(subject, span, why) => {
                    self.driver.leave_unchecked(&subject, span, why)
                }
            }
        }
        for claim in claims {
            self.driver.claim(claim);
        }
    }

    fn ask(&mut self, tree: &Tree, goal: Goal, asking: Asking, is_early: bool) {
        let mut conditions = self.front.conditions_of(self.program, goal.formula);
        conditions.extend(is_early.then(|| WHOLE_PROGRAM.to_owned()));
        let written = || self.driver.sources().excerpt(tree.span(asking.goal));
        let query = Query {
            expectation: Expectation::Count {
                solutions: Some(1),
                limit: Some(1),
                attempts: 1,
            },
            subject: asking.subject.unwrap_or_else(written),
            conditions,
            goal: self.settled(goal),
            span: asking.span,
        };
        self.driver.ask(self.program, query);
    }

    /// Refuses a goal that SWI-Prolog runs at this position, if that would spoil what comes later.
    /// Otherwise it says whether the goal can reach a clause below it.
    fn demand_clauses_first(
        &mut self,
        goal: &Goal,
        position: usize,
        span: Span,
    ) -> Result<bool, Diagnostic> {
        let front = &*self.front;
        let definition = |constant| {
            let predicate = front.signature.predicates[&constant];
            let definition = front.modules.definitions.get(&predicate);
            definition.filter(|_| !front.modules.is_library(predicate.module))
        };
        let is_unfinished = |&it: &Constant| {
            definition(it)
                .and_then(|it| it.clauses)
                .is_some_and(|(_, last)| last > position)
        };
        let uses = front.calls.reach(self.program, goal.formula);
        let is_procedural = uses.control(self.program) != Control::Logical;
        let is_early = uses.predicates.iter().any(is_unfinished);
        for predicate in uses.predicates {
            let indicator = front.signature.predicates[&predicate].indicator;
            let name = indicator_text(self.program, indicator);
            let origin = names::origin(&self.program.symbols[indicator.0], indicator.1);
            let is_later = definition(predicate).and_then(|it| it.owned_from()) > Some(position);
            let call = self.program.terms.constant(predicate);
            let callees = || front.calls.reach(self.program, call).predicates;
            let message = match origin {
                // SWI-Prolog would then drop the program's own clauses.
                Some(Origin::Library(library)) if is_later => {
                    format!(
                        "this goal may call `{name}` before its clauses, and so load `{library}`"
                    )
                }
                // SWI-Prolog would keep that table, and later goals would miss answers.
                _ if self.program[predicate].tabled && callees().iter().any(is_unfinished) => {
                    format!("this goal may fill the table of `{name}` before its clauses are read")
                }
                // Without those clauses, a cut or a negation could give the opposite verdict.
                _ if is_procedural && is_unfinished(&predicate) => {
                    format!("this goal may call `{name}` before all its clauses are read")
                }
                _ => continue,
            };
            return Err(
                Diagnostic::error(span, message).with_note("move the goal below those clauses")
            );
        }
        Ok(is_early)
    }
}
