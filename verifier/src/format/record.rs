//! Flat records and their two encodings.
//!
//! A record is a tag and some integers and strings, on one line. `["predicate","p",0]` in JSON
//! Lines and `(predicate "p" 0)` as an S-expression are the same record. Nothing nests, so reading
//! costs no stack. A rule takes its fields in order through [`Fields`], which rejects a missing or
//! wrong one.

use crate::fault::{Checked, Rejection, ensure, reject};
use serde::{Deserialize, Serialize};
use sexp::{Atom, Sexp};

/// The longest number that [`Record::decode_plain`] reads. It is too short to overflow.
const MOST_PLAIN_DIGITS: usize = 17;

/// One field of a [`Record`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Field {
    Integer(i64),
    Text(String),
}

/// One line of a certificate.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Record {
    pub tag: String,
    pub fields: Vec<Field>,
}

/// How records are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    JsonLines,
    SExpressions,
}

/// What stands between the parts of a line.
struct Punctuation {
    before_tag: &'static [u8],
    after_tag: &'static [u8],
    before_field: u8,
    end: &'static [u8],
}

impl Encoding {
    #[inline(always)]
    fn punctuation(self) -> Punctuation {
        match self {
            Encoding::JsonLines => Punctuation {
                before_tag: b"[\"",
                after_tag: b"\"",
                before_field: b',',
                end: b"]\n",
            },
            Encoding::SExpressions => Punctuation {
                before_tag: b"(",
                after_tag: b"",
                before_field: b' ',
                end: b")\n",
            },
        }
    }

    /// The encoding of a text that starts like this.
    pub(crate) fn of(start: &[u8]) -> Self {
        if start.trim_ascii_start().starts_with(b"(") {
            Encoding::SExpressions
        } else {
            Encoding::JsonLines
        }
    }
}

impl Record {
    /// A tag is made of lower-case letters and `-`.
    pub fn new(tag: &str, fields: impl IntoIterator<Item = Field>) -> Self {
        Record {
            tag: tag.to_owned(),
            fields: fields.into_iter().collect(),
        }
    }

    /// Appends the record's line. The line in JSON is the record's canonical form.
    pub fn encode(&self, encoding: Encoding, line: &mut Vec<u8>) {
        encode(&self.tag, &self.fields, encoding, line)
    }

    /// Reads a line into this record's buffers. Returns whether the line is known to be in
    /// canonical form.
    pub(crate) fn decode(&mut self, encoding: Encoding, line: &[u8]) -> Checked<bool> {
        let json = encoding == Encoding::JsonLines;
        if self.decode_plain(encoding, line) == Some(line.len()) {
            return Ok(json);
        }
        let Ok(line) = str::from_utf8(line) else {
            reject!("the line is not UTF-8")
        };
        self.fields = if json {
            serde_json::from_str(line)
                .map_err(|_| Rejection("not an array of 64-bit integers and strings".into()))?
        } else {
            s_expression(line)?
        };
        match self.fields.first() {
            Some(Field::Text(tag)) if !tag.is_empty() && tag.bytes().all(is_tag_byte) => {
                self.tag.clone_from(tag)
            }
            _ => reject!("a record starts with a tag"),
        }
        self.fields.remove(0);
        Ok(false)
    }

    /// Nearly every line is a tag and small natural numbers, laid out as `encode` does. This reads
    /// only those, from the start of some input, and returns the length of the line.
    #[inline]
    pub(crate) fn decode_plain(&mut self, encoding: Encoding, input: &[u8]) -> Option<usize> {
        // Each arm gets a copy of the loop in which the punctuation is constant.
        match encoding {
            Encoding::JsonLines => self.decode_with(Encoding::JsonLines.punctuation(), input),
            Encoding::SExpressions => self.decode_with(Encoding::SExpressions.punctuation(), input),
        }
    }

    #[inline(always)]
    fn decode_with(&mut self, punctuation: Punctuation, input: &[u8]) -> Option<usize> {
        let line = input.strip_prefix(punctuation.before_tag)?;
        let tag_length = line.iter().position(|&byte| !is_tag_byte(byte))?;
        if tag_length == 0 {
            return None;
        }
        let (tag, rest) = line.split_at(tag_length);
        let mut rest = rest.strip_prefix(punctuation.after_tag)?;
        self.tag.clear();
        self.tag.extend(tag.iter().map(|&byte| char::from(byte)));
        self.fields.clear();
        while *rest.first()? == punctuation.before_field {
            rest = &rest[1..];
            let mut value = 0;
            let mut digits = 0;
            while digits < MOST_PLAIN_DIGITS && rest.get(digits)?.is_ascii_digit() {
                value = value * 10 + i64::from(rest[digits] - b'0');
                digits += 1;
            }
            // A line that is read here counts as canonical, which one with `007` is not.
            let has_leading_zero = digits > 1 && rest[0] == b'0';
            if digits == 0 || has_leading_zero {
                return None;
            }
            self.fields.push(Field::Integer(value));
            rest = &rest[digits..];
        }
        let after_line = rest.strip_prefix(punctuation.end)?;
        Some(input.len() - after_line.len())
    }

    /// Its fields, to be read in order.
    pub fn read(&self) -> Fields<'_> {
        Fields(&self.fields)
    }
}

/// What some editors put before UTF-8 text.
pub(crate) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The records of a certificate, unchecked, without the lines that are not records.
pub fn records(certificate: &[u8]) -> impl Iterator<Item = Record> {
    let text = certificate
        .strip_prefix(BYTE_ORDER_MARK)
        .unwrap_or(certificate);
    text.split_inclusive(|&byte| byte == b'\n')
        .filter_map(|line| {
            let mut record = Record::default();
            record.decode(Encoding::of(line), line).ok().map(|_| record)
        })
}

/// As [`Record::encode`], for a record that is held in parts.
pub fn encode(tag: &str, fields: &[Field], encoding: Encoding, line: &mut Vec<u8>) {
    let punctuation = encoding.punctuation();
    line.extend_from_slice(punctuation.before_tag);
    line.extend_from_slice(tag.as_bytes());
    line.extend_from_slice(punctuation.after_tag);
    for field in fields {
        line.push(punctuation.before_field);
        match field {
            Field::Text(text) if encoding == Encoding::SExpressions => quote(text, line),
            _ => serde_json::to_writer(&mut *line, field).expect("a vector takes any bytes"),
        }
    }
    line.extend_from_slice(punctuation.end);
}

fn is_tag_byte(byte: u8) -> bool {
    byte.is_ascii_lowercase() || byte == b'-'
}

/// Writes a string with `%XX` for each awkward byte. `sexp` does not quote every string that needs
/// it, and cannot escape a line break.
fn quote(text: &str, line: &mut Vec<u8>) {
    line.push(b'"');
    for byte in text.bytes() {
        if byte.is_ascii_control() || b"%\"\\()".contains(&byte) {
            line.extend_from_slice(format!("%{byte:02X}").as_bytes());
        } else {
            line.push(byte);
        }
    }
    line.push(b'"');
}

/// The inverse of [`quote`]. Only ASCII may be escaped.
fn unquote(text: &str) -> Option<String> {
    let mut pieces = text.split('%');
    let mut plain = pieces.next()?.to_owned();
    for piece in pieces {
        let (code, rest) = piece.split_at_checked(2)?;
        // `from_str_radix` would take a sign.
        if code.starts_with('+') {
            return None;
        }
        let byte = u8::from_str_radix(code, 16).ok().filter(u8::is_ascii)?;
        plain.push(char::from(byte));
        plain.push_str(rest);
    }
    Some(plain)
}

fn s_expression(line: &str) -> Checked<Vec<Field>> {
    // `sexp` recurses on nested lists.
    ensure!(line.matches('(').count() == 1, "not one flat list");
    let Ok(Sexp::List(items)) = sexp::parse(line) else {
        reject!("not one flat list")
    };
    let field = |item| match item {
        Sexp::Atom(Atom::I(integer)) => Some(Field::Integer(integer)),
        Sexp::Atom(Atom::S(text)) => unquote(&text).map(Field::Text),
        _ => None,
    };
    let fields: Option<_> = items.into_iter().map(field).collect();
    fields.ok_or_else(|| Rejection("not a list of 64-bit integers and strings".into()))
}

/// The fields of a record that have not been read yet.
#[derive(Clone)]
pub struct Fields<'a>(&'a [Field]);

impl<'a> Fields<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn integer(&mut self) -> Checked<i64> {
        let Some(&Field::Integer(integer)) = self.0.split_off_first() else {
            reject!("an integer field is missing")
        };
        Ok(integer)
    }

    /// A name, an index or a count.
    #[inline]
    pub fn natural(&mut self) -> Checked<u32> {
        let integer = self.integer()?;
        ensure!(
            (0..=i64::from(u32::MAX)).contains(&integer),
            "{integer} is out of range"
        );
        Ok(integer as u32)
    }

    pub fn text(&mut self) -> Checked<&'a str> {
        let Some(Field::Text(text)) = self.0.split_off_first() else {
            reject!("a string field is missing")
        };
        Ok(text)
    }

    /// A count, then that many items.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        (0..self.natural()?).map(|_| item(self)).collect()
    }

    /// Items up to the end of the record.
    pub fn rest<T>(&mut self, mut item: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Passes over the fields that are left.
    pub fn skip(&mut self) {
        self.0 = &[];
    }

    /// Demands that every field has been read.
    pub fn end(&self) -> Checked {
        ensure!(self.is_empty(), "the record has too many fields");
        Ok(())
    }
}
