//! `lollicert check`

use super::{Searching, say, say_json, show_messages};
use crate::report::{Status, colour};
use crate::session::{Options, Purpose, Session};
use std::path::PathBuf;

/// Load each file as a program of its own, run its queries and check its claims
#[derive(clap::Args)]
#[command(after_help = "Example: lollicert check examples/ackermann.lo --cert ackermann.cert")]
pub struct Check {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write a certificate: JSON Lines, or S-expressions if OUT ends in .sexp
    #[arg(long, value_name = "OUT")]
    cert: Option<PathBuf>,
    /// Exit with 0 even if something is assumed or unchecked
    #[arg(long)]
    allow_assumptions: bool,
    #[command(flatten)]
    searching: Searching,
}

impl Check {
    pub fn run(self) -> Status {
        let options = Options { allow_assumptions: self.allow_assumptions, ..self.searching.options() };
        let mut output = self.searching.common.program_output();
        let mut session = Session::new(options, Purpose::Check, &mut output);
        if session.begin_certificate(self.cert.as_deref()) {
            self.files.iter().for_each(|file| session.check(file));
            session.finish_certificate(self.cert.as_deref());
        }
        let report = session.report;
        if self.searching.common.json {
            say_json(&report);
        } else {
            let colour = colour(&std::io::stdout());
            report.items.iter().all(|item| say(item.render(colour)));
            show_messages(&report.diagnostics);
            say(report.summary());
        }
        report.status
    }
}
