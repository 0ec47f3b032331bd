//! `lollicert verify`

use super::{Common, show_messages};
use crate::report::{Report, Status};
use crate::session::{Mismatch, Source};
use lollicert_verify::{self as verifier, Certificate};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Re-check certificates, and print each statement that they prove
#[derive(clap::Args)]
#[command(after_help = "Example: lollicert verify ackermann.cert --source examples/ackermann.lo")]
pub struct Verify {
    /// JSON Lines or S-expressions
    #[arg(required = true, value_name = "CERT")]
    certificates: Vec<PathBuf>,
    /// Also demand that each certificate's program, queries and claims are FILE's
    #[arg(long, value_name = "FILE")]
    source: Option<PathBuf>,
    #[command(flatten)]
    demands: verifier::Options,
    #[command(flatten)]
    common: Common,
}

impl Verify {
    pub fn run(self) -> Status {
        let mut certificates = verifier::verify_files(&self.certificates, &self.demands).certificates;
        if let Some(path) = &self.source
            && let Err(report) = self.match_with(path, &mut certificates)
        {
            show_messages(&report.diagnostics);
            let reason = format!("the source {} does not load", path.display());
            certificates.iter_mut().for_each(|it| refuse(it, verifier::Status::Error, reason.clone()));
        }
        let report = verifier::Report::new(certificates);
        match report.write(self.common.json, io::stdout().lock()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                eprintln!("cannot write the report: {error}");
                Status::Error
            }
            _ => match report.status {
                verifier::Status::Ok => Status::Ok,
                verifier::Status::Undecided => Status::Undecided,
                verifier::Status::Failed => Status::Failed,
                verifier::Status::Error => Status::Error,
            },
        }
    }

    /// Rejects the certificates that are not the source's.
    fn match_with(&self, path: &Path, certificates: &mut [Certificate]) -> Result<(), Report> {
        let options = self.common.options();
        let (mut source, mut is_counted) = (Source::read(path, &options, false)?, false);
        for certificate in certificates.iter_mut().filter(|certificate| !certificate.programs.is_empty()) {
            if !is_counted && matches!(source.compare(&certificate.programs), Err(Mismatch::TooFewAnswers(_))) {
                (source, is_counted) = (Source::read(path, &options, true)?, true);
            }
            if let Err(Mismatch::TooFewAnswers(why) | Mismatch::Other(why)) = source.compare(&certificate.programs) {
                refuse(certificate, verifier::Status::Failed, format!("it does not match {}: {why}", path.display()));
            }
        }
        Ok(())
    }
}

fn refuse(certificate: &mut Certificate, status: verifier::Status, reason: String) {
    *certificate = Certificate::refused(std::mem::take(&mut certificate.path), status, reason);
}
