//! Loads programs and carries out their directives. Every command works through a [`Session`].

mod answers;
mod auditing;
mod certifying;
mod claims;
mod deriving;
mod discovery;
mod matching;
mod prefetch;
mod queries;
mod searching;
mod watching;

pub use answers::describe;
pub use auditing::Audited;
pub use discovery::{Root, discover};
pub use matching::{Refusal, demand_program, demand_source};
pub use queries::{Outcome, Wanted};
pub use searching::Unproved;

use crate::certificate::Writer;
use crate::elaborate::{Driver, Frontend, frontend};
use crate::engine::Catalogue;
use crate::limits::{Deadline, apart_from_loading, catch_abandoned, while_loading};
use crate::logic::{Claim, Constant, Goal, Language, Program, Query, Solution, Term};
use crate::report::{Item, ItemStatus, Message, Report, Status};
use crate::source::{Diagnostic, FileId, Severity, Sources, Span, language_of};
use certifying::Asked;
use prefetch::PoolHandle;
use rustc_hash::FxHashSet;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

const MOST_ERRORS: usize = 50;

/// How to search and what to show.
#[derive(Clone, Debug)]
pub struct Options {
    /// Bounds the loading of each file, each search, and the analysis of each program.
    pub timeout: Option<Duration>,
    /// Bounds the memory of loading each file and of each search, in bytes.
    pub memory: usize,
    /// Makes every forward schedule random, not only those of later attempts.
    pub seed: Option<u64>,
    /// Whether what is assumed or unchecked leaves the status `ok`.
    pub allow_assumptions: bool,
    /// Whether to show implicit arguments and type instances.
    pub implicit: bool,
    /// Whether to write each call and forward step to the program's output.
    pub trace: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            timeout: None,
            memory: 3 << 30,
            seed: None,
            allow_assumptions: false,
            implicit: false,
            trace: false,
        }
    }
}

/// What to do with a file's own directives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Run its queries and check its claims.
    Check,
    /// Run only `%solve`, which declares a constant.
    Load,
    /// Only note what it asks, and run the queries in [`Session::rerun`].
    Outline,
}

/// A program, with the names that are in scope at its end.
pub struct Loaded {
    pub program: Program,
    /// How many declarations are the program's own. Goals may declare more.
    pub own: usize,
    /// The goals that have been read, and how many of them it took to load the last clause.
    goals: Vec<String>,
    linked: usize,
    frontend: Box<dyn Frontend>,
}

pub struct Session<'a> {
    pub options: Options,
    /// Whether a certificate has the whole proof term of each answer, however large.
    pub full_proofs: bool,
    pub sources: Sources,
    pub report: Report,
    purpose: Purpose,
    /// Where the program's own `write` goes.
    output: Box<dyn Write + 'a>,
    /// Interrupting it stops every search and analysis.
    interrupt: Deadline,
    catalogue: Catalogue,
    /// The claims about the current program, each with the position of its item.
    pub claims: Vec<(Claim, usize)>,
    /// The goals of the current program's queries.
    pub goals: Vec<Goal>,
    pub certificate: Option<Writer>,
    asking: Asked,
    /// What each program that has ended asks, if that is the purpose.
    asked: Vec<Asked>,
    /// The positions of the queries that an outline runs all the same.
    rerun: FxHashSet<usize>,
    /// The position of the current program's first item.
    first_item: usize,
    /// How many errors the current file has. With any, its program is not the one that was meant.
    errors: usize,
    /// The failures of claims that were reported early, because they ended a search.
    foretold: Vec<Diagnostic>,
    /// Its place among the sessions that share the queries of its program, if others do.
    pool: Option<PoolHandle>,
}

impl Loaded {
    pub fn empty(language: Language) -> Self {
        let mut program = Program::new(language);
        Loaded {
            frontend: frontend(&mut program),
            own: program.declarations.len(),
            goals: Vec::new(),
            linked: 0,
            program,
        }
    }

    /// What the language takes for granted in a verdict on the goal.
    pub fn conditions(&self, goal: Term) -> Vec<String> {
        self.frontend.conditions(&self.program, goal)
    }
}

impl<'a> Session<'a> {
    pub fn new(options: Options, purpose: Purpose, output: impl Write + 'a) -> Self {
        Session {
            options,
            full_proofs: false,
            sources: Sources::default(),
            report: Report::default(),
            purpose,
            output: Box::new(output),
            interrupt: Deadline::default(),
            catalogue: Catalogue::default(),
            claims: Vec::new(),
            goals: Vec::new(),
            certificate: None,
            asking: Asked::default(),
            asked: Vec::new(),
            rerun: FxHashSet::default(),
            first_item: 0,
            errors: 0,
            foretold: Vec::new(),
            pool: None,
        }
    }

    /// When a search or an analysis that starts now must stop.
    pub fn deadline(&self) -> Deadline {
        self.interrupt.renewed(self.options.timeout)
    }

    /// As [`Session::deadline`], forgetting any earlier interrupt.
    pub fn restart_clock(&mut self) -> Deadline {
        self.interrupt = Deadline::default();
        self.deadline()
    }

    /// Loads a file as a program of its own. Without a program, the report says why.
    pub fn load(&mut self, path: &Path) -> Option<Loaded> {
        self.within_limits(|session| {
            let read = session.sources.read(path);
            let refuse = |error| {
                let why = format!("cannot read the file: {error}");
                session.report.refuse(path, why)
            };
            let file = read.map_err(refuse).ok()?;
            session.load_file(file)
        })
    }

    /// As [`Session::load`], for a file that holds `text`.
    pub fn load_text(&mut self, path: &Path, text: &str) -> Option<Loaded> {
        let file = self.sources.add(path, text);
        self.within_limits(|session| session.load_file(file))
    }

    /// Loads a file in the time and the memory that the options allow. Beyond those the work is
    /// abandoned, so a caller must be [guarded](Session::guarded).
    fn within_limits<T>(&mut self, load: impl FnOnce(&mut Self) -> T) -> T {
        while_loading(self.options.timeout, self.options.memory, || load(self))
    }

    fn load_file(&mut self, file: FileId) -> Option<Loaded> {
        (self.catalogue, self.claims, self.goals, self.errors) = Default::default();
        self.first_item = self.report.items.len();
        let path = &self.sources.file(file).path;
        let Some(language) = language_of(path) else {
            self.report.refuse(
                path,
                "the name must end in .lo, .elf, .thm, .quy, .cfg or .pl".to_owned(),
            );
            return None;
        };
        if self.sources.file(file).text.trim().is_empty() {
            self.report(Diagnostic::warning(
                Span::new(file, 0..0),
                "the file is empty",
            ));
        }
        let mut loaded = Loaded::empty(language);
        loaded.frontend.load(&mut loaded.program, file, self);
        if self.errors > 0 {
            self.end_program(&loaded.program, Vec::new());
        }
        (self.errors == 0).then_some(Loaded {
            own: loaded.program.declarations.len(),
            ..loaded
        })
    }

    /// Adds to a program what the user has typed.
    pub fn extend(&mut self, loaded: &mut Loaded, text: &str) {
        let file = self.sources.add(Path::new("<input>"), text);
        loaded.program.forget_made();
        loaded.frontend.load(&mut loaded.program, file, self);
        (loaded.own, self.errors) = (loaded.program.declarations.len(), 0);
    }

    /// Loads a file, runs its queries and checks its claims. Returns whether it loaded.
    pub fn check(&mut self, path: &Path) -> bool {
        self.check_for(path, &[])
    }

    /// As [`Session::check`]. The program also gets the library clauses that some goals need.
    fn check_for(&mut self, path: &Path, goals: &[String]) -> bool {
        let Some(mut loaded) = self.load(path) else {
            return false;
        };
        for goal in goals {
            self.goal(&mut loaded, goal);
        }
        loaded.program.declarations.truncate(loaded.own);
        self.finish_program(&mut loaded.program);
        true
    }

    /// Reads a goal that is not in a file. Without one, the report says why.
    pub fn goal(&mut self, loaded: &mut Loaded, text: &str) -> Option<Goal> {
        let file = self.sources.add(Path::new("<goal>"), text);
        loaded.program.forget_made();
        let goal = loaded.frontend.goal(&mut loaded.program, file, self);
        loaded.goals.push(text.to_owned());
        // A section can have no clauses, so those that the goal has loaded join the program.
        let mut new = loaded.program.declarations[loaded.own..].iter();
        if let Some(last) = new.rposition(|it| it.modality().is_some()) {
            loaded.own += last + 1;
            loaded.linked = loaded.goals.len();
        }
        let is_broken = std::mem::take(&mut self.errors) > 0;
        goal.filter(|_| !is_broken)
    }

    /// Does some work on a file. If it is abandoned at a limit, the report says so, and there is no
    /// certificate, since that might end in the middle of a record.
    pub fn guarded<T>(&mut self, path: &Path, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let outcome = catch_abandoned(|| work(self));
        if let Err(limit) = outcome {
            self.pool = None;
            self.certificate = None;
            self.report.give_up(path, limit.to_owned());
        }
        outcome.ok()
    }

    /// Adds a message that does not stop loading.
    pub fn tell(&mut self, diagnostic: Diagnostic, status: Status) {
        if !self.foretold.contains(&diagnostic) {
            let message = Message::new(&self.sources, diagnostic);
            self.report.diagnostics.push(message);
        }
        self.report.status = self.report.status.max(status);
    }

    /// Lists a directive as unchecked, and returns its position.
    fn open_item(&mut self, kind: &'static str, subject: &str, span: Span) -> usize {
        self.report.items.push(Item {
            kind,
            subject: subject.to_owned(),
            file: self.sources.file(span.file).path.display().to_string(),
            line: self.sources.position(span).0,
            status: ItemStatus::Unchecked,
            certified: false,
            found: None,
            conditions: Vec::new(),
            notes: Vec::new(),
        });
        self.report.items.len() - 1
    }

    fn close_item(&mut self, position: usize, status: ItemStatus) -> &mut Item {
        self.report.status = self
            .report
            .status
            .max(status.outcome(self.options.allow_assumptions));
        self.report.items[position].status = status;
        &mut self.report.items[position]
    }
}

impl Driver for Session<'_> {
    fn sources(&mut self) -> &mut Sources {
        &mut self.sources
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let status = match diagnostic.severity {
            Severity::Error => Status::Error,
            Severity::Undecided => Status::Undecided,
            Severity::Warning => Status::Ok,
        };
        if self.has_had_enough() {
            return;
        }
        self.errors += usize::from(status != Status::Ok);
        let diagnostic = match self.has_had_enough() {
            true => diagnostic.with_note(format!(
                "this is error {MOST_ERRORS}, so the rest is not read"
            )),
            false => diagnostic,
        };
        self.tell(diagnostic, status);
    }

    fn has_had_enough(&self) -> bool {
        self.errors >= MOST_ERRORS || self.pool.as_ref().is_some_and(PoolHandle::is_cancelled)
    }

    fn ask(&mut self, program: &mut Program, query: Query) -> Option<Solution> {
        if self.purpose == Purpose::Load && !query.is_solve() {
            apart_from_loading(|| self.prefetch(program, &query));
            return None;
        }
        let solution = apart_from_loading(|| self.run_query(program, &query));
        // A conditional goal is well typed only after search, so no analysis can read it.
        if !query.goal.conditional {
            self.goals.push(query.goal);
        }
        solution
    }

    fn claim(&mut self, claim: Claim) {
        let position = self.open_item(claims::kind(&claim.statement), &claim.subject, claim.span);
        self.claims.push((claim, position));
    }

    fn leave_unchecked(&mut self, subject: &str, span: Span, why: &str) {
        if self.purpose != Purpose::Load {
            let position = self.open_item("query", subject, span);
            self.close_item(position, ItemStatus::Unchecked)
                .notes
                .push(why.to_owned());
            self.asking.unchecked.push(position);
        }
    }

    fn thaw(&mut self, program: &mut Program, families: &[Constant]) {
        apart_from_loading(|| self.trust_thawed(program, families));
    }

    fn clear(&mut self, program: &mut Program) {
        apart_from_loading(|| match self.purpose {
            Purpose::Load => {}
            _ if self.errors > 0 => self.end_program(program, Vec::new()),
            _ => self.finish_program(program),
        });
        (self.catalogue, self.claims, self.goals) = Default::default();
        *program = Program::new(program.language);
    }
}
