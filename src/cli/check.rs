//! `lollicert check`

use super::ci::Ci;
use super::progress::Progress;
use super::terminal::{ProgramOutput, say_status};
use super::{Searching, parallel, say, say_json, show_messages};
use crate::report::{Report, Status};
use crate::session::{Options, Purpose, Root, Session, discover};
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// Load each file as a program of its own, run its queries and check its claims
#[derive(clap::Args)]
#[command(after_help = "Example: lollicert check examples/ack.elf --cert ack.cert")]
pub struct Check {
    /// Files, or directories to search. There, a file that a .cfg lists is checked only through it
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write one certificate for all programs: JSON Lines, or S-expressions if OUT ends in .sexp
    #[arg(long, value_name = "OUT")]
    cert: Option<PathBuf>,
    /// Write a certificate for each program, as DIR/FILE.cert
    #[arg(long, value_name = "DIR", conflicts_with = "cert")]
    cert_dir: Option<PathBuf>,
    /// Exit with 0 even if something is assumed or unchecked
    #[arg(long)]
    allow_assumptions: bool,
    /// Check this many programs at once [default: the number of cores, or 1 with --cert]
    #[arg(long, short, value_name = "N", conflicts_with = "cert")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    ci: Ci,
    #[command(flatten)]
    searching: Searching,
}

/// Checks programs that share a certificate. There is a report for each, and a last one for the certificate.
fn check(
    roots: &[Root],
    certificate: Option<&Path>,
    options: &Options,
    output: &mut dyn Write,
    progress: &Progress,
) -> Vec<Report> {
    let mut session = Session::new(options.clone(), Purpose::Check, output);
    let mut reports = Vec::new();
    if session.begin_certificate(certificate) {
        for root in roots {
            session.check(&root.path);
            reports.push(std::mem::take(&mut session.report));
            progress.advance();
        }
        if !session.finish_certificate(certificate) {
            reports.iter_mut().for_each(Report::withdraw_certificate);
        }
    }
    reports.resize_with(roots.len(), Report::default);
    reports.push(session.report);
    reports
}

impl Check {
    pub fn run(mut self) -> Status {
        self.ci.begin();
        let options = Options { allow_assumptions: self.allow_assumptions, ..self.searching.options() };
        let (json, stream) = (self.searching.common.json, self.searching.common.side_stream());
        let (mut total, mut trouble) = (Report::default(), Report::default());
        let roots = discover(&self.files, &mut trouble);
        let groups: Vec<_> = roots.chunks(if self.cert.is_some() { usize::MAX } else { 1 }).collect();
        let (threads, progress) =
            (parallel::threads(self.jobs, groups.len()), Progress::start("checking", roots.len()));
        let work = |group: &&[Root]| {
            let own = self.cert_dir.as_ref().map(|folder| folder.join(&group[0].certificate));
            // If this fails, so does creating the certificate, which is reported.
            own.iter().filter_map(|path| path.parent()).for_each(|folder| _ = std::fs::create_dir_all(folder));
            let mut output = if threads > 1 { ProgramOutput::held(stream) } else { ProgramOutput::new(stream) };
            (check(group, own.or(self.cert.clone()).as_deref(), &options, &mut output, &progress), output)
        };
        let mut present = |subject: &Path, report: Report, total: &mut Report| {
            if !json {
                report
                    .items
                    .iter()
                    .all(|item| say_status(item.status.outcome(false), item.status.name(), &item.after_status()));
                show_messages(&report.diagnostics);
            }
            let cases = |name: &str| report.cases(name, options.allow_assumptions);
            self.ci.add(subject.display().to_string(), cases, &report.diagnostics);
            total.append(report);
        };
        parallel::in_order(&groups, threads, work, |group, (mut reports, output)| {
            drop(output);
            trouble.append(reports.pop().unwrap_or_default());
            group.iter().zip(reports).for_each(|(root, report)| present(&root.path, report, &mut total));
        });
        drop(progress);
        if trouble.status != Status::Ok {
            present(Path::new("lollicert"), trouble, &mut total);
        }
        let trouble = self.ci.finish(stream);
        show_messages(if json { &[] } else { &trouble.diagnostics });
        total.append(trouble);
        if json {
            say_json(&total)
        } else {
            _ = say(total.summary(roots.len()))
        }
        total.status
    }
}
