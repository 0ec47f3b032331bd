//! The command line: one file a command.
//!
//! A command parses its flags, has a [`crate::session::Session`] do the work, and prints through
//! `terminal`. It returns a [`Status`], which is the exit code. `batch` and `ci` hold what the
//! commands that take directories share.

mod audit;
mod batch;
mod check;
mod ci;
mod completion;
mod explain;
mod interrupt;
mod parallel;
mod progress;
mod query;
mod repl;
mod shell_completions;
mod terminal;
mod verify;

use crate::limits::catch_abandoned;
use crate::report::Status;
use crate::session::Options;
use clap::{Args, Parser, Subcommand};
use std::process::ExitCode;
use std::time::Duration;
use terminal::{ProgramOutput, Stream, say, say_each, say_json, show_messages};

/// Logic programming that proves what it says: LolliMon (.lo), Elf (.elf, .cfg) and pure Prolog
/// (.pl).
#[derive(Parser)]
#[command(name = "lollicert", version, after_help = EXIT_CODES)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str = "Exit codes: 0 holds, 1 fails, 2 bad input, 3 undecided.";

#[derive(Subcommand)]
enum Command {
    Check(check::Check),
    Query(query::Query),
    Audit(audit::Audit),
    Verify(verify::Verify),
    Explain(explain::Explain),
    Completion(completion::Complete),
    Repl(repl::Repl),
    ShellCompletions(shell_completions::ShellCompletions),
}

/// The flags that several commands share.
#[derive(Args)]
struct Common {
    /// Print exactly one JSON value; what the program writes goes to stderr
    #[arg(long)]
    json: bool,
    /// Give up on loading, a search or an analysis after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

/// The flags of commands that search.
#[derive(Args)]
struct Searching {
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    tuning: Tuning,
    /// Certify with proof terms even where choices or a table's rows would be smaller
    #[arg(long)]
    full_proofs: bool,
}

/// The flags that the top level has too.
#[derive(Args)]
struct Tuning {
    /// Choose forward rules at random, repeatably
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Give up on loading or a search that needs more memory than this
    #[arg(long, value_name = "MEGABYTES", default_value_t = Options::default().memory >> 20)]
    memory: usize,
    /// Show implicit arguments and type instances
    #[arg(long)]
    implicit: bool,
    /// Show each call and each forward step
    #[arg(long)]
    trace: bool,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let parsed = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    parsed.ok_or("expected a number of seconds, such as 10 or 0.5".to_owned())
}

impl Common {
    fn options(&self) -> Options {
        Options {
            timeout: self.timeout,
            ..Options::default()
        }
    }

    /// Where text goes that is not the report.
    fn side_stream(&self) -> Stream {
        if self.json {
            Stream::Stderr
        } else {
            Stream::Stdout
        }
    }

    /// Where the program's own `write` goes.
    fn program_output(&self) -> ProgramOutput {
        ProgramOutput::new(self.side_stream())
    }
}

impl Searching {
    fn options(&self) -> Options {
        self.tuning.apply(self.common.options())
    }
}

impl Tuning {
    fn apply(&self, options: Options) -> Options {
        let Tuning {
            seed,
            implicit,
            trace,
            memory,
        } = *self;
        Options {
            seed,
            implicit,
            trace,
            memory: memory.saturating_mul(1 << 20),
            ..options
        }
    }
}

impl Command {
    fn run(self) -> Status {
        match self {
            Command::Check(command) => command.run(),
            Command::Query(command) => command.run(),
            Command::Audit(command) => command.run(),
            Command::Verify(command) => command.run(),
            Command::Explain(command) => command.run(),
            Command::Completion(command) => command.run(),
            Command::Repl(command) => command.run(),
            Command::ShellCompletions(command) => command.run(),
        }
    }
}

/// Runs the `lollicert` command on the process's arguments.
pub fn run() -> ExitCode {
    interrupt::install();
    let command = CommandLine::parse().command;
    let status = catch_abandoned(|| command.run()).unwrap_or_else(|limit| {
        Stream::Stderr.print(&format!("undecided: {limit}\n"));
        Status::Undecided
    });
    ExitCode::from(status.exit_code())
}
