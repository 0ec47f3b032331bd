//! Where records go: to a file that appears whole or not at all, or to memory.

use lollicert_verify::{Digests, Encoding, Field, Record};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const BATCH: usize = 256 << 10;

enum Target {
    /// A temporary file, and the name that it gets when it is complete.
    Renamed(NamedTempFile, PathBuf),
    /// A device or a pipe, which must not be replaced.
    Direct(File),
    Memory,
}

pub struct Output {
    target: Target,
    encoding: Encoding,
    unwritten: Vec<u8>,
    /// The first error. Nothing is written after it.
    error: Option<io::Error>,
    /// The record being built.
    pub record: Record,
    pub digests: Digests,
}

impl Output {
    pub fn in_memory() -> Self {
        let (unwritten, error, record, digests) = Default::default();
        Output { target: Target::Memory, encoding: Encoding::JsonLines, unwritten, error, record, digests }
    }

    pub fn create(path: &Path) -> io::Result<Self> {
        let is_sexp = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sexp"));
        let encoding = if is_sexp { Encoding::SExpressions } else { Encoding::JsonLines };
        let target = if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
            Target::Direct(File::options().write(true).open(path)?)
        } else {
            // A symbolic link stays one.
            let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
            let folder = path.parent().unwrap_or(&path);
            // Unlike `tempfile_in`, this gives the usual permissions, and errors that name no temporary file.
            let file = tempfile::Builder::new().prefix(".lollicert").make_in(folder, |path| File::create_new(path))?;
            Target::Renamed(file, path)
        };
        Ok(Output { target, encoding, ..Output::in_memory() })
    }

    pub fn begin(&mut self, tag: &str) -> &mut Self {
        tag.clone_into(&mut self.record.tag);
        self.record.fields.clear();
        self
    }

    pub fn integer(&mut self, integer: impl Into<i64>) -> &mut Self {
        self.record.fields.push(Field::Integer(integer.into()));
        self
    }

    pub fn integers(&mut self, integers: impl IntoIterator<Item = u32>) -> &mut Self {
        self.record.fields.extend(integers.into_iter().map(|integer| Field::Integer(integer.into())));
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.record.fields.push(Field::Text(text.to_owned()));
        self
    }

    /// Writes the record that was built.
    pub fn emit(&mut self) {
        let start = self.unwritten.len();
        self.record.encode(self.encoding, &mut self.unwritten);
        self.digests.take(&self.record, (self.encoding == Encoding::JsonLines).then(|| &self.unwritten[start..]));
        if self.unwritten.len() >= BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let file = match &mut self.target {
            Target::Renamed(file, _) => file.as_file_mut(),
            Target::Direct(file) => file,
            Target::Memory => return,
        };
        if self.error.is_none() {
            self.error = file.write_all(&self.unwritten).err();
        }
        self.unwritten.clear();
    }

    /// Ends the certificate. One that is kept in memory is returned.
    pub fn finish(mut self) -> io::Result<Vec<u8>> {
        let digest = self.digests.file();
        self.begin("end").text(&digest).emit();
        self.flush();
        match (self.error, self.target) {
            (Some(error), _) => return Err(error),
            (None, Target::Renamed(file, path)) => _ = file.persist(path)?,
            _ => {}
        }
        Ok(self.unwritten)
    }
}
