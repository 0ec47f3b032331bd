//! The digests that name a file, a program, a declaration and a query. They identify, and prove nothing.

use crate::format::DECLARATIONS;
use crate::format::record::{Encoding, Field, Record};
use blake3::{Hash, Hasher};
use std::collections::BTreeSet;

const TERMS: [&str; 29] = [
    "const", "bound", "pi", "lam", "param", "type", "int", "string", "exists", "lolli", "with",
    "top", "monad", "tensor", "one", "plus", "zero", "bang", "affine", "equal", "is", "compare",
    "once", "call", "cut", "if", "soft-if", "findall", "captured",
];

/// BLAKE3 is fast only on long inputs.
const BATCH: usize = 64 << 10;

/// What tells one program, and the questions asked of it, from another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    pub digest: String,
    /// The name and the digest of each declaration.
    pub declarations: Vec<(String, [u8; 32])>,
    /// For each section, a digest of its goal and its place in the program, and the number of its answers.
    pub queries: Vec<([u8; 32], u64)>,
    /// A digest of each block.
    pub blocks: Vec<[u8; 32]>,
    /// The goals, as text, for which the program has library clauses that its source does not need.
    pub loaded_for: Vec<String>,
    /// The version of the format. Only the verifier fills this in.
    pub version: i64,
    /// The directives, each with whether it was only assumed. Only the verifier fills this in.
    pub claims: Vec<(String, bool)>,
    /// The calls that are proved to end: each a predicate's number, and a sign for each argument,
    /// with `+` for one that is ground. Only the verifier fills this in.
    pub ending: Vec<(u32, String)>,
    /// What is proved of each of `queries`. Only the verifier fills this in.
    pub sections: Vec<Section>,
}

/// What a section proves about the number of its answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Section {
    /// How many of them are different derivations. They are counted only under `--strict`.
    pub distinct: Option<u64>,
    /// The goal has no other answer.
    pub is_exhaustive: bool,
}

impl Identity {
    /// The digest that names a certificate's programs together.
    pub fn joint_digest(programs: &[Identity]) -> String {
        match programs {
            [only] => only.digest.clone(),
            _ => blake3::hash(
                programs
                    .iter()
                    .map(|one| one.digest.as_str())
                    .collect::<String>()
                    .as_bytes(),
            )
            .to_string(),
        }
    }
}

struct Declared {
    name: String,
    record: Hash,
    roles: BTreeSet<String>,
}

impl Declared {
    fn digest(&self) -> Hash {
        let mut hasher = Hasher::new();
        hasher.update(self.record.as_bytes());
        self.roles
            .iter()
            .for_each(|role| _ = hasher.update(role.as_bytes()).update(b"\n"));
        hasher.finalize()
    }
}

/// Follows a stream of records, for a reader or a writer.
#[derive(Default)]
pub struct Digests {
    file: Hasher,
    unhashed: Vec<u8>,
    nodes: Vec<Hash>,
    declarations: Vec<Declared>,
    queries: Vec<([u8; 32], u64)>,
    blocks: Vec<[u8; 32]>,
    loaded_for: Vec<String>,
    /// The numbers of nodes and declarations when the section began.
    outside: (usize, usize),
    /// Proofs are most of a certificate, and only the file's digest covers them.
    in_answers: bool,
    buffer: Vec<u8>,
}

impl Digests {
    /// Takes the next record, with its canonical line if that is at hand.
    pub fn take(&mut self, record: &Record, canonical: Option<&[u8]>) {
        match canonical {
            Some(line) => self.unhashed.extend_from_slice(line),
            None => record.encode(Encoding::JsonLines, &mut self.unhashed),
        }
        if self.unhashed.len() >= BATCH {
            self.file.update(&self.unhashed[..BATCH]);
            self.unhashed.drain(..BATCH);
        }
        match (record.tag.as_str(), &record.fields[..]) {
            ("answer" | "answer-row" | "derivation" | "path" | "next", _) => self
                .queries
                .iter_mut()
                .rev()
                .take(1)
                .for_each(|(_, answers)| *answers += 1),
            ("query-end", _) => {
                self.nodes.truncate(self.outside.0);
                self.declarations.truncate(self.outside.1);
                self.in_answers = false;
            }
            _ if self.in_answers => {}
            ("loaded-for", [Field::Text(goal)]) => self.loaded_for.push(goal.clone()),
            ("query-begin", _) => self.outside = (self.nodes.len(), self.declarations.len()),
            ("query", _) => {
                let mut hasher = Hasher::new();
                hasher
                    .update(self.structure(record).as_bytes())
                    .update(&(self.outside.1 as u64).to_le_bytes());
                self.declarations
                    .iter()
                    .skip(self.outside.1)
                    .for_each(|it| _ = hasher.update(it.digest().as_bytes()));
                self.queries.push((hasher.finalize().into(), 0));
                self.in_answers = true;
            }
            ("block", _) => {
                let digest = self.structure(record);
                self.blocks.push(digest.into());
            }
            ("role", [Field::Text(role), Field::Integer(constant)]) => {
                self.declarations
                    .get_mut(*constant as usize)
                    .map(|declared| declared.roles.insert(role.clone()));
            }
            (tag, _) if TERMS.contains(&tag) => {
                let digest = self.structure(record);
                self.nodes.push(digest);
            }
            (tag, [Field::Text(name), ..]) if DECLARATIONS.contains(&tag) => {
                let record = self.structure(record);
                self.declarations.push(Declared {
                    name: name.clone(),
                    record,
                    roles: BTreeSet::new(),
                });
            }
            _ => {}
        }
    }

    /// A record's digest, in which a node counts for what it is and not for its number.
    fn structure(&mut self, Record { tag, fields }: &Record) -> Hash {
        let has_literal = matches!(fields.first(), Some(Field::Text(_)))
            || matches!(
                tag.as_str(),
                "const" | "bound" | "param" | "int" | "query" | "block"
            );
        let (literal, parts) = fields.split_at(fields.len().min(has_literal.into()));
        self.buffer.clear();
        crate::format::record::encode(tag, literal, Encoding::JsonLines, &mut self.buffer);
        for part in parts {
            if let Field::Integer(number) = part
                && let Some(digest) = self.nodes.get(*number as usize)
            {
                self.buffer.extend_from_slice(digest.as_bytes());
            }
        }
        blake3::hash(&self.buffer)
    }

    /// Ends a program. Its digest goes in the `digest` record.
    pub fn end_program(&mut self) -> Identity {
        self.nodes.clear();
        let declarations: Vec<(_, [u8; 32])> = self
            .declarations
            .drain(..)
            .map(|declared| (declared.name.clone(), declared.digest().into()))
            .collect();
        let all: Vec<u8> = declarations
            .iter()
            .flat_map(|(_, digest)| *digest)
            .collect();
        let queries = std::mem::take(&mut self.queries);
        Identity {
            digest: blake3::hash(&all).to_string(),
            declarations,
            queries,
            blocks: std::mem::take(&mut self.blocks),
            loaded_for: std::mem::take(&mut self.loaded_for),
            ..Identity::default()
        }
    }

    /// The digest of the records so far, which goes in the `end` record.
    pub fn file(&self) -> String {
        self.file
            .clone()
            .update(&self.unhashed)
            .finalize()
            .to_string()
    }
}

/// Fills in the `digest` and `end` records of a certificate that was written or edited by hand.
pub fn seal(certificate: &str) -> String {
    let encoding = Encoding::of(certificate.as_bytes());
    let (mut digests, mut record, mut sealed) = (Digests::default(), Record::default(), Vec::new());
    for line in certificate.lines() {
        if record.decode(encoding, line.as_bytes()).is_err() {
            sealed.extend(line.bytes().chain([b'\n']));
            continue;
        }
        match record.tag.as_str() {
            "digest" => record.fields = vec![Field::Text(digests.end_program().digest)],
            "end" => record.fields = vec![Field::Text(digests.file())],
            _ => {}
        }
        digests.take(&record, None);
        record.encode(encoding, &mut sealed);
    }
    String::from_utf8_lossy(&sealed).into_owned()
}
