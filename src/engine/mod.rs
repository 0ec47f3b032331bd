//! Proof search: backward chaining, forward chaining and tabling, on compiled clauses.
//!
//! [`Search`] is the way in. It compiles a goal with the clauses that it can reach, runs the
//! machine from one solution to the next, and rebuilds each one's proof on request. Nothing here is
//! trusted. `docs/engine.md` explains each mechanism with an example.
//!
//! Each module uses only those above it, and `settings`:
//!
//! | module | job |
//! |---|---|
//! | `residuate` | a clause as equations and subgoals |
//! | `code` | the instructions, and the tables that select among them |
//! | `context` | the hypotheses, with their indexes and linearity |
//! | `forward`, `table` | the state of forward phases, and of tabled search |
//! | `datalog` | function-free tables, evaluated bottom-up |
//! | `compile` | from residuals to code |
//! | `proof` | from a log of choices to a proof term |
//! | `machine` | runs the code on all that state |
//! | `rows` | the evidence for a table's many answers |

mod code;
mod compile;
mod context;
mod datalog;
mod forward;
mod machine;
mod proof;
pub mod residuate;
mod rows;
mod settings;
mod table;

pub use compile::Catalogue;
pub use settings::{Settings, Stop, Watchdog};

use crate::limits::{OUT_OF_TIME, catch_abandoned};
use crate::logic::{Control, Goal, Program, Solution};
use crate::source::Diagnostic;
use crate::unify::{Cell, Memory};
use code::{Address, Code, FAIL};
use machine::{Machine, Surroundings};
use std::io::Write;

/// The search for one goal's solutions.
pub struct Search<'a> {
    pub program: &'a mut Program,
    catalogue: &'a Catalogue,
    goal: &'a Goal,
    settings: Settings,
    pub output: &'a mut dyn Write,
    pub watchdog: Option<Watchdog<'a>>,
    code: Code,
    machine: Machine,
    /// Where the machine goes on: the query's entry at first, and afterward [`FAIL`], which
    /// backtracks.
    next: Address,
    /// How many solutions have been found.
    found: u64,
}

/// The code of a goal, and a machine to run it.
fn prepare(
    program: &mut Program,
    catalogue: &Catalogue,
    goal: &Goal,
    settings: &Settings,
) -> Result<(Code, Machine), Stop> {
    let mut memory = Memory::default();
    let code = compile::compile(program, catalogue, goal, settings, &mut memory)?;
    memory.ceiling = settings.bytes() / size_of::<Cell>();
    let machine = Machine::new(memory, &code, settings);
    Ok((code, machine))
}

impl<'a> Search<'a> {
    /// Compiles the goal and what it can reach. `output` gets what the program writes.
    pub fn new(
        program: &'a mut Program,
        catalogue: &'a mut Catalogue,
        goal: &'a Goal,
        settings: Settings,
        output: &'a mut dyn Write,
    ) -> Result<Self, Stop> {
        catalogue.update(program);
        let (code, machine) = prepare(program, catalogue, goal, &settings)?;
        Ok(Search {
            program,
            catalogue,
            goal,
            found: 0,
            settings,
            output,
            watchdog: None,
            next: code.entry,
            code,
            machine,
        })
    }

    /// Finds the next solution, if there is one. After any other result, the search is over.
    pub fn advance(&mut self) -> Result<bool, Stop> {
        let mut outcome = self.run();
        if outcome.is_err() && self.machine.has_long_log(&self.settings) {
            self.restart_with_choices()?;
            outcome = self.run();
        }
        self.found += 1;
        outcome
    }

    /// Finds the solutions so far again, with code that logs only its choices.
    fn restart_with_choices(&mut self) -> Result<(), Stop> {
        self.settings.proofs = false;
        self.settings.longest_log = None;
        self.settings.choices = true;
        (self.code, self.machine) =
            prepare(self.program, self.catalogue, self.goal, &self.settings)?;
        self.next = self.code.entry;
        (0..self.found).try_for_each(|_| self.run().map(drop))
    }

    /// The choices that lead to the solution just found, if they stand in for its proof.
    pub fn choices(&self) -> Option<impl Iterator<Item = u32>> {
        let log = self.machine.log.iter().map(|choice| choice.number());
        (self.settings.choices && !self.is_procedural()).then_some(log)
    }

    fn run(&mut self) -> Result<bool, Stop> {
        let start = self.next;
        self.next = FAIL;
        self.within_memory(|search| {
            let mut surroundings = Surroundings {
                code: &search.code,
                program: search.program,
                settings: &search.settings,
                output: search.output,
                watchdog: &mut search.watchdog,
                span: search.goal.outline.span,
            };
            search.machine.run(start, &mut surroundings)
        })?
    }

    /// The solution just found. It has a proof only if that is wanted here and in the settings.
    pub fn solution(&mut self, wants_proof: bool) -> Result<Solution, Stop> {
        self.within_memory(|search| {
            search
                .machine
                .solution(&search.code, search.program, search.goal, wants_proof)
        })
    }

    /// Turns a limit that is passed inside one operation into the usual stop.
    fn within_memory<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Stop> {
        catch_abandoned(|| work(self)).map_err(|why| {
            let message = match why {
                OUT_OF_TIME => "the search ran out of time".to_owned(),
                _ => self.settings.out_of_memory(),
            };
            Stop::Limit(Diagnostic::warning(self.goal.outline.span, message))
        })
    }

    /// Whether the search has done anything that no proof term can show.
    pub fn is_procedural(&self) -> bool {
        self.goal.control != Control::Logical || self.machine.has_left_logic
    }

    /// Whether the solution just found leaves equations unsolved.
    pub fn is_constrained(&self) -> bool {
        self.machine.memory.is_constrained() || self.goal.conditional
    }

    /// Whether the bound on stages kept solutions from being looked for.
    pub fn was_cut_short(&self) -> bool {
        self.machine.tabling.was_cut_short()
    }
}
