//! Source files, places in them, and messages about those places.
//!
//! [`Sources`] keeps the text of every file that a program reads. Everything else refers to text by
//! a [`Span`] of bytes, which becomes a line and column only when a [`Diagnostic`] is shown.

mod decode;
mod diagnostic;
mod paths;
mod suggest;

pub use diagnostic::{Diagnostic, Severity};
pub use paths::{Language, identity, is_configuration, language_of};
pub use suggest::suggest;

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A file of [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: std::ops::Range<usize>) -> Self {
        Span {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    /// The least span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span {
            file: self.file,
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A file's text, as UTF-8 with `\n` line ends however it was saved.
pub struct SourceFile {
    pub path: PathBuf,
    pub text: Arc<str>,
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    /// The offset of each line. They are found at first need, which most files never have.
    pub fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0)
                .chain(self.text.match_indices('\n').map(|(offset, _)| offset + 1))
                .collect()
        })
    }
}

/// The text of each file that one of several [`Sources`] has read, so that they all get the same.
pub type Texts = Arc<Mutex<HashMap<PathBuf, Arc<str>>>>;

/// Every text that was read for one program.
#[derive(Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    shared: Option<Texts>,
}

fn read_text(path: &Path) -> io::Result<Arc<str>> {
    crate::limits::growing(path.metadata().map_or(0, |it| it.len() as usize));
    let bytes = std::fs::read(path)?;
    // Spans have 32 bits, and decoding can double the length.
    if bytes.len() > u32::MAX as usize / 2 {
        return Err(io::Error::other("the file is larger than 2 GB"));
    }
    Ok(decode::decode(bytes)?.into())
}

impl Sources {
    /// Reads and decodes a file. All input enters here.
    pub fn read(&mut self, path: &Path) -> io::Result<FileId> {
        let texts = self.shared.clone().unwrap_or_default();
        let mut texts = texts.lock().unwrap_or_else(PoisonError::into_inner);
        let text = texts
            .get(path)
            .cloned()
            .map_or_else(|| read_text(path), Ok)?;
        texts.insert(path.to_owned(), text.clone());
        Ok(self.add(path, text))
    }

    /// From now on, reads each file through a cache that other [`Sources`] use too.
    pub fn share(&mut self, texts: &Texts) {
        self.shared = Some(texts.clone());
    }

    /// Adds text that is not in a file, such as a goal from the command line.
    pub fn add(&mut self, path: &Path, text: impl Into<Arc<str>>) -> FileId {
        self.files.push(SourceFile {
            path: path.to_owned(),
            text: text.into(),
            line_starts: OnceLock::new(),
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// Takes over the files of another program, as far as [`Sources::contains`] goes.
    pub fn append(&mut self, other: Sources) {
        for file in other.files.iter() {
            self.add(&file.path, "");
        }
    }

    /// Whether a path leads to one of the files that were read.
    pub fn contains(&self, path: &Path) -> bool {
        let same = |real: PathBuf| {
            self.files
                .iter()
                .any(|file| file.path.canonicalize().is_ok_and(|it| it == real))
        };
        path.canonicalize().is_ok_and(same)
    }

    pub fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize]
    }

    /// Where a path written inside `file` leads. Either kind of slash separates folders.
    pub fn resolve(&self, file: FileId, written: &str) -> PathBuf {
        self.file(file)
            .path
            .parent()
            .unwrap_or(Path::new(""))
            .join(written.replace('\\', "/"))
    }

    /// The line and column at which a span starts, both from 1. Columns count characters.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let file = self.file(span.file);
        let start = (span.start as usize).min(file.text.len());
        let line = file
            .line_starts()
            .partition_point(|&line_start| line_start <= start);
        let before = file
            .text
            .get(file.line_starts()[line - 1]..start)
            .unwrap_or("");
        (line, before.chars().count() + 1)
    }

    /// The text of a span, on one line.
    pub fn excerpt(&self, span: Span) -> String {
        let text = self.file(span.file).text.get(span.range()).unwrap_or("");
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
