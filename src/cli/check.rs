//! `lollicert check`

use super::batch::{Batch, Task};
use super::ci::Ci;
use super::terminal::{Stream, say_status};
use super::{Searching, say, say_json, show_messages};
use crate::report::{Report, Status, Timing};
use crate::session::{Options, Purpose, Session, discover};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Load each file as a program of its own, run its queries and check its claims
#[derive(clap::Args)]
#[command(after_help = "Example: lollicert check examples/ack.elf --cert ack.cert")]
pub struct Check {
    /// Files, or directories to search. There, a file that another lists or includes is checked
    /// only through it
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    batch: Batch,
    /// Exit with 0 even if something is assumed or unchecked
    #[arg(long)]
    allow_assumptions: bool,
    #[command(flatten)]
    ci: Ci,
    #[command(flatten)]
    searching: Searching,
}

impl Task for Check {
    type Finding = ();
    const VERB: &'static str = "checking";
    const PURPOSE: Purpose = Purpose::Check;

    fn options(&self) -> Options {
        Options {
            allow_assumptions: self.allow_assumptions,
            ..self.searching.options()
        }
    }

    fn output(&self) -> Option<Stream> {
        Some(self.searching.common.side_stream())
    }

    fn work(&self, session: &mut Session, path: &Path, threads: usize) {
        session.full_proofs = self.searching.full_proofs;
        session.check_on(path, threads);
    }
}

impl Check {
    pub fn run(mut self) -> Status {
        let mut ci = std::mem::take(&mut self.ci);
        ci.begin();
        let common = &self.searching.common;
        let mut total = Report::default();
        let mut present = |subject: &Path, report: Report, timing: Timing| {
            if !common.json {
                show(&report);
            }
            let name = subject.display().to_string();
            let cases = |name: &str| report.cases(name, self.allow_assumptions);
            ci.add_timed(name, timing, cases, &report.diagnostics);
            total.append(report);
        };
        // What concerns the run, and no one program.
        let mut trouble = Report::default();
        let roots = discover(&self.files, &mut trouble);
        trouble.append(self.batch.run(&self, &roots, |path, done| {
            present(path, done.report, done.timing);
        }));
        if !trouble.diagnostics.is_empty() {
            let timing = Timing::since(SystemTime::now());
            present(Path::new("lollicert"), trouble, timing);
        }
        let trouble = ci.finish(common.side_stream());
        if !common.json {
            show(&trouble);
        }
        total.append(trouble);
        if common.json {
            say_json(&total);
        } else {
            say(total.summary(roots.len()));
        }
        total.status
    }
}

fn show(report: &Report) {
    for item in &report.items {
        let colour = item.status.outcome(false);
        if !say_status(colour, item.status.name(), &item.after_status()) {
            break;
        }
    }
    show_messages(&report.diagnostics);
}
