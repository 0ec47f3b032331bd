//! Diagnostics with their places worked out, and their source lines marked.

use crate::source::{Diagnostic, Severity, Sources};
use codespan_reporting::diagnostic::{self as render, Label};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{Config, emit_to_write_style, termcolor::Buffer};
use serde::Serialize;
use std::io::IsTerminal;
use std::ops::Range;
use std::path::Path;

#[derive(Clone, Debug, Serialize)]
pub struct Message {
    pub severity: &'static str,
    pub message: String,
    pub file: String,
    pub line: usize,
    pub column: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// As a terminal shows it.
    #[serde(skip)]
    pub rendered: String,
}

/// Whether to colour what goes to a stream.
pub fn colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// A source line longer than this is not shown, as it would bury the message.
const LONGEST_LINE: usize = 1000;

impl Message {
    pub fn new(sources: &Sources, diagnostic: Diagnostic) -> Self {
        let Diagnostic { severity, message, span, notes } = diagnostic;
        let (file, (line, column)) = (sources.file(span.file), sources.position(span));
        let text = Text { name: file.path.display().to_string(), text: &file.text, line_starts: file.line_starts() };
        let (severity, shown) = match severity {
            Severity::Error => ("error", render::Diagnostic::error()),
            Severity::Warning => ("warning", render::Diagnostic::warning()),
        };
        let shown = shown.with_message(&message).with_label(Label::primary((), span.range())).with_notes(notes.clone());
        let mut buffer = if colour(&std::io::stderr()) { Buffer::ansi() } else { Buffer::no_color() };
        let fits = text.line_range((), line - 1).is_ok_and(|range| range.len() <= LONGEST_LINE);
        let rendered = match fits && emit_to_write_style(&mut buffer, &Config::default(), &text, &shown).is_ok() {
            true => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            false => {
                let notes: String = notes.iter().map(|note| format!("  = {note}\n")).collect();
                format!("{severity}: {message}\n  at {}:{line}:{column}\n{notes}\n", text.name)
            }
        };
        Message { severity, message, file: text.name, line, column, notes, rendered }
    }

    pub fn about_file(path: &Path, message: String) -> Self {
        let (file, rendered) = (path.display().to_string(), format!("error: {}: {message}\n", path.display()));
        Message { severity: "error", message, file, line: 1, column: 1, notes: Vec::new(), rendered }
    }
}

/// One file, with the line starts that it already knows.
struct Text<'a> {
    name: String,
    text: &'a str,
    line_starts: &'a [usize],
}

impl<'a> Files<'a> for Text<'a> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(self.text)
    }

    fn line_index(&self, (): (), offset: usize) -> Result<usize, Error> {
        Ok(self.line_starts.partition_point(|&start| start <= offset) - 1)
    }

    fn line_range(&self, (): (), line: usize) -> Result<Range<usize>, Error> {
        let start = |line| self.line_starts.get(line).copied().unwrap_or(self.text.len());
        Ok(start(line)..start(line + 1))
    }
}
