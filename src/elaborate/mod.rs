//! Type reconstruction: from each language's surface syntax to the core logic.
//!
//! A [`Frontend`] reads one statement at a time. It adds a declaration or clause to the
//! [`Program`], and hands a query or claim to its [`Driver`]. So a query sees just the declarations
//! before it, and no front end knows how search or analysis is done.

mod call_pattern;
mod elf;
mod lollimon;
mod prolog;

pub use call_pattern::{call_pattern, commented_pattern};
pub use prolog::{is_foreign_function, is_library_module, library_to_load};

use crate::logic::{Claim, Constant, Goal, Language, Program, Query, Solution, Term};
use crate::source::{Diagnostic, FileId, Sources, Span};

/// What runs a front end: it supplies the files, and takes the diagnostics and directives in source
/// order. The session is one.
pub trait Driver {
    fn sources(&mut self) -> &mut Sources;

    /// After an error, loading may go on to find more, but no later query is run and no claim is
    /// checked.
    fn report(&mut self, diagnostic: Diagnostic);

    /// Whether there have been so many errors that loading should end.
    fn has_had_enough(&self) -> bool;

    /// Runs a query against the declarations so far. Only a `%solve` that holds returns its
    /// solution.
    fn ask(&mut self, program: &mut Program, query: Query) -> Option<Solution>;

    /// Notes a claim. It is checked against the program as finally loaded.
    fn claim(&mut self, claim: Claim);

    /// Lists a query that cannot be run, and why not.
    fn leave_unchecked(&mut self, subject: &str, span: Span, why: &str);

    /// Notes that a family may get clauses after claims that rest on it.
    fn thaw(&mut self, program: &mut Program, families: &[Constant]);

    /// Ends the program and leaves an empty one in its place.
    fn clear(&mut self, program: &mut Program);
}

/// A language's elaborator, with the names that it has in scope.
pub trait Frontend {
    /// Adds a file, and the files that it includes, to the program.
    fn load(&mut self, program: &mut Program, file: FileId, driver: &mut dyn Driver);

    /// Reads the whole of `file` as one goal, with or without a final dot. Errors go to the driver.
    /// It may declare families and constructors that the goal is the first to mention, and add the
    /// clauses of a library.
    fn goal(
        &mut self,
        program: &mut Program,
        file: FileId,
        driver: &mut dyn Driver,
    ) -> Option<Goal>;

    /// What a verdict on the goal takes for granted, where the language has other implementations
    /// that may differ.
    fn conditions(&self, _program: &Program, _goal: Term) -> Vec<String> {
        Vec::new()
    }
}

/// A front end for an empty program, which it gives its built-in declarations.
pub fn frontend(program: &mut Program) -> Box<dyn Frontend> {
    match program.language {
        Language::Elf => Box::new(elf::Elf::default()),
        Language::Prolog => Box::new(prolog::Prolog::new(program)),
        Language::LolliMon => Box::new(lollimon::LolliMon::new(program)),
    }
}
