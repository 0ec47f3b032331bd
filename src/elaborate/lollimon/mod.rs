//! Loads LolliMon: declarations, clauses and directives.
//!
//! A clause or goal passes three phases. For `len (X :: L) (s N) :- len L N.`:
//!
//! 1. `infer` finds the types: `X : T` and `L : list T`, with `T` left open.
//! 2. `lower` writes the core formula, with a `Π` for `T` and for each variable.
//! 3. `polarity` checks that each connective may stand where it does.

mod claims;
mod infer;
mod lower;
mod polarity;
mod scope;
mod types;

use super::{Driver, Frontend};
use crate::logic::{
    Claim, Class, Declaration, Expectation, Goal, Modality, Node, Program, Query, Symbol,
};
use crate::source::{Diagnostic, FileId, Span};
use crate::syntax::lollimon::Parser;
use crate::syntax::lollimon::ast::{ExprId, Statement, Tree};
use lower::{Formula, Lowering};
use polarity::{Polarity, derived_by_a_clause};
use scope::Scope;
use std::path::PathBuf;

/// The front end.
pub struct LolliMon {
    scope: Scope,
    /// The files being read, outermost first.
    reading: Vec<PathBuf>,
}

impl LolliMon {
    pub fn new(program: &mut Program) -> Self {
        LolliMon {
            scope: Scope::new(program),
            reading: Vec::new(),
        }
    }

    /// Hands a claim to the driver, or carries out any other statement.
    fn statement(
        &mut self,
        program: &mut Program,
        (statement, span): (Statement, Span),
        tree: &Tree,
        driver: &mut dyn Driver,
    ) -> Result<(), Diagnostic> {
        let claimed = match statement {
            Statement::Mode(name, modes) => self.scope.mode(program, name, &modes)?,
            Statement::Terminates(order, patterns) => {
                self.scope.terminates(program, &order, &patterns)?
            }
            Statement::Reduces(left, relation, right, patterns) => {
                self.scope
                    .reduces(program, (&left, relation, &right), &patterns)?
            }
            Statement::Saturates => crate::logic::Statement::Saturates,
            other => return self.action(program, other, span, tree, driver),
        };
        let text = driver.sources().excerpt(span);
        // The subject is what follows the keyword, and `#saturates` has nothing there.
        let subject = text
            .split_once(' ')
            .map_or("every forward phase", |(_, subject)| subject)
            .to_owned();
        driver.claim(Claim {
            statement: claimed,
            subject,
            span,
            trusted: false,
            conditions: Vec::new(),
        });
        Ok(())
    }

    /// Carries out a statement that is not a claim.
    fn action(
        &mut self,
        program: &mut Program,
        statement: Statement,
        span: Span,
        tree: &Tree,
        driver: &mut dyn Driver,
    ) -> Result<(), Diagnostic> {
        match statement {
            Statement::Declaration(name, root) => self.scope.declare(program, name, tree, root)?,
            Statement::Clause(modality, root) => {
                self.clause(program, modality, tree, root, driver)?
            }
            Statement::Query {
                expected,
                limit,
                attempts,
                goal,
            } => {
                let subject = driver.sources().excerpt(tree[goal].1);
                // No more than `limit` solutions can be found.
                let expectation = Expectation::Count {
                    solutions: Some(expected.min(limit)),
                    limit: Some(limit),
                    attempts,
                };
                let goal = self.closed_goal(program, tree, goal, driver)?;
                driver.ask(
                    program,
                    Query {
                        goal,
                        expectation,
                        subject,
                        conditions: Vec::new(),
                        span,
                    },
                );
            }
            Statement::Include(path) => self.include(program, &path, span, driver)?,
            Statement::Load(path) => {
                self.clear(program, driver);
                self.include(program, &path, span, driver)?;
            }
            Statement::Clear => self.clear(program, driver),
            // Source order is one of the orders that these allow.
            Statement::FreeOrder(name) => drop(self.scope.predicate(program, name)?),
            // Earlier clauses are checked here, and later ones by `polarity`.
            Statement::Sync(name) => {
                let family = self.scope.predicate(program, name)?;
                if let Some(&clause) = self.scope.derived.get(&family) {
                    return Err(derived_by_a_clause(program, family, clause));
                }
                program[family].synchronous = true;
            }
            Statement::Tabled(name) => {
                let family = self.scope.predicate(program, name)?;
                program[family].tabled = true;
            }
            Statement::Premises { outside_in } => self.scope.outside_in = outside_in,
            Statement::Mode(..)
            | Statement::Terminates(..)
            | Statement::Reduces(..)
            | Statement::Saturates => {
                unreachable!("claims go to the driver")
            }
        }
        Ok(())
    }

    /// Ends the program, and starts one with only the built-in names.
    fn clear(&mut self, program: &mut Program, driver: &mut dyn Driver) {
        driver.clear(program);
        self.scope = Scope::new(program);
    }

    /// Loads a file, whose path is relative to the one that names it.
    fn include(
        &mut self,
        program: &mut Program,
        written: &str,
        span: Span,
        driver: &mut dyn Driver,
    ) -> Result<(), Diagnostic> {
        let path = driver.sources().resolve(span.file, written);
        if path
            .canonicalize()
            .is_ok_and(|path| self.reading.contains(&path))
        {
            return Err(Diagnostic::error(
                span,
                format!("include cycle: `{written}` is already being read"),
            ));
        }
        let unreadable =
            |error| Diagnostic::error(span, format!("cannot read `{}`: {error}", path.display()));
        let file = driver.sources().read(&path).map_err(unreadable)?;
        // Includes may nest as deep as there are files.
        crate::limits::deep(|| self.load(program, file, driver));
        Ok(())
    }

    /// Infers types, closes the formula over its variables, and checks it as a clause or as a goal.
    /// Also returns the variables' names.
    fn formula(
        &mut self,
        program: &mut Program,
        tree: &Tree,
        root: ExprId,
        is_clause: bool,
        driver: &mut dyn Driver,
    ) -> Result<(Formula, Vec<Option<Symbol>>), Diagnostic> {
        let typing = infer::infer(program, &self.scope, tree, root)?;
        // A clause holds for all values of its variables, and a goal asks for some.
        let quantifier = if is_clause { Node::Pi } else { Node::Exists };
        let (formula, names) =
            Lowering::new(program, &mut self.scope, tree, typing).close(root, quantifier);
        let mut polarity = Polarity {
            program,
            scope: &mut self.scope,
            warnings: Vec::new(),
        };
        let formula = if is_clause {
            polarity.clause(formula, true)
        } else {
            polarity.goal(formula)
        }?;
        for warning in polarity.warnings {
            driver.report(warning);
        }
        Ok((formula, names))
    }

    /// Declares a clause. It is named after its first head, as in `append.2` or `rule.1`.
    fn clause(
        &mut self,
        program: &mut Program,
        modality: Modality,
        tree: &Tree,
        root: ExprId,
        driver: &mut dyn Driver,
    ) -> Result<(), Diagnostic> {
        let ((classifier, outline), _) = self.formula(program, tree, root, true, driver)?;
        let family = program.heads(classifier).first().copied().flatten();
        let count = self.scope.clause_counts.entry(family).or_default();
        *count += 1;
        let name = format!(
            "{}.{count}",
            family.map_or("rule", |family| program.name(family))
        );
        let declaration = Declaration::new(
            program.symbols.intern(&name),
            classifier,
            Class::Clause(modality),
            outline,
        );
        program.declare(Declaration {
            outside_in: self.scope.outside_in,
            ..declaration
        });
        Ok(())
    }

    /// A goal, under an `∃` for each of its variables.
    fn closed_goal(
        &mut self,
        program: &mut Program,
        tree: &Tree,
        root: ExprId,
        driver: &mut dyn Driver,
    ) -> Result<Goal, Diagnostic> {
        let ((formula, outline), variables) = self.formula(program, tree, root, false, driver)?;
        Ok(Goal {
            formula,
            variables,
            outside_in: self.scope.outside_in,
            tabling: true,
            conditional: false,
            control: Default::default(),
            outline,
        })
    }
}

impl Frontend for LolliMon {
    fn load(&mut self, program: &mut Program, file: FileId, driver: &mut dyn Driver) {
        let source = driver.sources().file(file);
        let text = source.text.clone();
        // So that `include` notices a cycle.
        self.reading
            .push(source.path.canonicalize().unwrap_or_default());
        let mut parser = Parser::new(file, &text);
        while let Some(statement) = parser.statement()
            && !driver.has_had_enough()
        {
            if let Err(error) = statement
                .and_then(|statement| self.statement(program, statement, &parser.tree, driver))
            {
                driver.report(error);
            }
        }
        self.reading.pop();
    }

    fn goal(
        &mut self,
        program: &mut Program,
        file: FileId,
        driver: &mut dyn Driver,
    ) -> Option<Goal> {
        let text = driver.sources().file(file).text.clone();
        let mut parser = Parser::new(file, &text);
        let goal = parser
            .goal()
            .and_then(|root| self.closed_goal(program, &parser.tree, root, driver));
        goal.map_err(|error| driver.report(error)).ok()
    }
}
