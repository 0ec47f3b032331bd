//! Where records go: to a file that appears whole or not at all, or to memory.

use crate::staged::StagedFile;
use lollicert_verify::{Digests, Encoding, Field, Record};
use std::io;
use std::path::Path;

const BATCH: usize = 256 << 10;

pub struct Output {
    /// `None` keeps the certificate in memory.
    file: Option<StagedFile>,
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
        Output { file: None, encoding: Encoding::JsonLines, unwritten, error, record, digests }
    }

    pub fn create(path: &Path) -> io::Result<Self> {
        let is_sexp = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sexp"));
        let encoding = if is_sexp { Encoding::SExpressions } else { Encoding::JsonLines };
        Ok(Output { file: Some(StagedFile::create(path)?), encoding, ..Output::in_memory() })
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
        let Some(file) = &mut self.file else { return };
        if self.error.is_none() {
            self.error = file.append(&self.unwritten).err();
        }
        self.unwritten.clear();
    }

    /// Ends the certificate. One that is kept in memory is returned.
    pub fn finish(mut self) -> io::Result<Vec<u8>> {
        let digest = self.digests.file();
        self.begin("end").text(&digest).emit();
        self.flush();
        self.error.map_or(Ok(()), Err)?;
        self.file.map(StagedFile::commit).transpose()?;
        Ok(self.unwritten)
    }
}
