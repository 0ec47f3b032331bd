//! `lollicert completion`

use super::{Common, say, say_json, show_messages};
use crate::completion::{Completion, as_prolog, definitions, library_files, predicates};
use crate::logic::{Constant, Language, Program};
use crate::report::{Message, Status};
use crate::session::{Purpose, Session};
use crate::source::suggest;
use serde::Serialize;
use std::path::PathBuf;

/// Print each predicate as one goal: residuated, optimised, and as its iff-completion
#[derive(clap::Args)]
#[command(after_help = "Example: lollicert completion examples/peano.pl plus")]
pub struct Complete {
    file: PathBuf,
    /// NAME or NAME/ARITY [default: each of the program's own]
    predicate: Option<String>,
    /// Print the optimised form as a Prolog program that runs
    #[arg(long)]
    prolog: bool,
    /// List the predicates that the program takes from Prolog's library too
    #[arg(long, conflicts_with = "prolog")]
    library: bool,
    #[command(flatten)]
    common: Common,
}

#[derive(Default, Serialize)]
struct CompletionReport {
    status: Status,
    predicates: Vec<Completion>,
    #[serde(skip_serializing_if = "Option::is_none")]
    program: Option<String>,
    diagnostics: Vec<Message>,
}

impl Complete {
    pub fn run(self) -> Status {
        let mut session = Session::new(
            self.common.options(),
            Purpose::Load,
            self.common.program_output(),
        );
        let described = session.guarded(&self.file, |session| {
            let mut loaded = session.load(&self.file)?;
            let described = self.describe(&mut loaded.program);
            described
                .map_err(|why| session.report.refuse(&self.file, why))
                .ok()
        });
        let status = session.report.status;
        let report = CompletionReport {
            status,
            diagnostics: session.report.diagnostics,
            ..described.flatten().unwrap_or_default()
        };
        if self.common.json {
            say_json(&report);
            return status;
        }
        show_messages(&report.diagnostics);
        let blocks: Vec<_> = report
            .predicates
            .iter()
            .map(|predicate| predicate.rendered.as_str())
            .collect();
        let text = report.program.unwrap_or_else(|| blocks.join("\n"));
        text.strip_suffix('\n').map(say);
        status
    }

    fn describe(&self, program: &mut Program) -> Result<CompletionReport, String> {
        if self.prolog && program.language != Language::Prolog {
            return Err("--prolog needs a Prolog program".to_owned());
        }
        let chosen = self.choose(program)?;
        let definitions = definitions(program, &chosen);
        let predicates = definitions
            .iter()
            .map(|definition| definition.describe(program))
            .collect();
        let program = self
            .prolog
            .then(|| as_prolog(program, &definitions))
            .transpose()?;
        Ok(CompletionReport {
            predicates,
            program,
            ..CompletionReport::default()
        })
    }

    fn choose(&self, program: &mut Program) -> Result<Vec<Constant>, String> {
        let mut all: Vec<_> = predicates(program).collect();
        let Some(wanted) = &self.predicate else {
            let library = library_files(program);
            all.retain(|it| self.library || !library.contains_key(it));
            return Ok(all);
        };
        let is_wanted = |&predicate: &Constant| {
            let arity = program.arity(predicate);
            let name = program.name(predicate);
            name == wanted || format!("{name}/{arity}") == *wanted
        };
        let chosen: Vec<_> = all.iter().copied().filter(is_wanted).collect();
        if chosen.is_empty() {
            let meant = suggest(wanted, all.iter().map(|&predicate| program.name(predicate)));
            let hint = meant.map_or(String::new(), |name| format!("; did you mean `{name}`?"));
            return Err(format!("there is no predicate `{wanted}`{hint}"));
        }
        Ok(chosen)
    }
}
