//! Reads a certificate back into the core logic.
//!
//! It checks nothing, so the verifier must have accepted the certificate. Declarations, terms and
//! proofs go into the [`Reader`]: after `["type"]` and `["sort","nat",0]`, its program has the sort
//! `nat`. Queries and answers are returned, and every other record is left to the caller.

use super::nodes::symbol;
use super::rows::{self, Row};
use super::writer::operator_role;
use crate::logic::{
    Argument, Class, Comparison, Constant, Declaration, Head, Language, Meaning, Modality, Node,
    Operator, Outline, Program, Proof, ProofId, Source, Step, Term,
};
use lollicert_verify::{Field, Record};

const OPERATORS: [Operator; 11] = {
    use Operator::*;
    [
        Add,
        Subtract,
        Multiply,
        Divide,
        Modulo,
        Remainder,
        Minimum,
        Maximum,
        Absolute,
        Negate,
        Concatenate,
    ]
};
const COMPARISONS: [Comparison; 6] = {
    use Comparison::*;
    [Less, LessOrEqual, Greater, GreaterOrEqual, Equal, Unequal]
};

/// The fields of a record that have not been read yet.
#[derive(Clone)]
pub struct Fields<'a>(pub &'a [Field]);

impl<'a> Fields<'a> {
    pub fn integer(&mut self) -> Option<i64> {
        let (&Field::Integer(integer), rest) = self.0.split_first()? else {
            return None;
        };
        self.0 = rest;
        Some(integer)
    }

    pub fn natural(&mut self) -> Option<u32> {
        self.integer()?.try_into().ok()
    }

    pub fn text(&mut self) -> Option<&'a str> {
        let (Field::Text(text), rest) = self.0.split_first()? else {
            return None;
        };
        self.0 = rest;
        Some(text)
    }

    /// A count, then that many items.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.natural()?).map(|_| item(self)).collect()
    }

    /// Items up to the end of the record.
    pub fn rest<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        std::iter::from_fn(|| (!self.0.is_empty()).then(|| item(self))).collect()
    }
}

/// The comparison that a certificate writes with this sign.
pub fn comparison(sign: &str) -> Option<Comparison> {
    COMPARISONS.into_iter().find(|&how| symbol(how) == sign)
}

/// What a record means to the caller.
pub enum Read {
    /// It is now part of the program or of the proof.
    Absorbed,
    Query(Query),
    Answer(Answer),
    /// Evidence for some other claim, a hint, or the frame of the file.
    Other,
}

/// A section's goal.
#[derive(Clone, Copy)]
pub struct Query {
    /// `∃x₁ … ∃xₙ. body`
    pub formula: Term,
    pub variables: u32,
    pub body: Term,
    /// The body, with parameters for the variables.
    pub open: Term,
}

/// An instance of a section's goal, and the root of its proof.
#[derive(Clone, Copy)]
pub struct Answer {
    pub goal: Term,
    pub root: ProofId,
    /// The parameters `0..free` stand for any terms.
    pub free: u32,
}

/// One program of a certificate.
pub struct Reader {
    /// A certificate does not name its language, so that is for the caller to set.
    pub program: Program,
    /// The steps of all answers in the open section.
    pub proof: Proof,
    nodes: Vec<Argument>,
    /// The numbers of nodes and declarations before the open section.
    outside: (usize, usize),
    query: Option<Query>,
    rows: Vec<Row>,
}

impl Default for Reader {
    fn default() -> Self {
        Reader {
            program: Program::new(Language::LolliMon),
            proof: Proof::default(),
            nodes: Vec::new(),
            outside: (0, 0),
            query: None,
            rows: Vec::new(),
        }
    }
}

impl Reader {
    /// Takes the next record. `None` if it is malformed.
    pub fn read(&mut self, record: &Record) -> Option<Read> {
        let tag = record.tag.as_str();
        let fields = &mut Fields(&record.fields);
        match tag {
            "program" => *self = Reader::default(),
            "sort" | "predicate" | "constant" | "linear" | "affine-clause" | "define" => {
                self.declare(tag, fields)?
            }
            "role" => self.role(fields.text()?, Constant(fields.natural()?))?,
            "query-begin" => self.outside = (self.nodes.len(), self.program.declarations.len()),
            "query" => {
                self.query = self.read_query(fields);
                return self.query.map(Read::Query);
            }
            "answer" => return self.read_answer(fields).map(Read::Answer),
            "row" => _ = self.read_row(fields)?,
            "answer-row" => {
                let (goal, root) = self.read_row(fields)?;
                let free = 0;
                return Some(Read::Answer(Answer { goal, root, free }));
            }
            "query-end" => {
                self.rows.clear();
                self.nodes.truncate(self.outside.0);
                self.program.declarations.truncate(self.outside.1);
                self.proof = Proof::default();
                self.query = None;
            }
            "first" => self.nodes.push(Argument::First),
            "second" => self.nodes.push(Argument::Second),
            _ => {
                let term = self.make_term(tag, &mut fields.clone()).map(Argument::Term);
                let Some(node) = term.or_else(|| self.make_step(tag, fields).map(Argument::Proof))
                else {
                    return Some(Read::Other);
                };
                self.nodes.push(node);
            }
        }
        Some(Read::Absorbed)
    }

    fn read_query(&mut self, fields: &mut Fields) -> Option<Query> {
        let variables = fields.natural()?;
        let formula = self.term(fields)?;
        let terms = &mut self.program.terms;
        let mut body = formula;
        let mut parameters = Vec::new();
        for number in 0..variables {
            let Node::Exists(_, inner) = terms.node(body) else {
                return None;
            };
            body = inner;
            parameters.push(terms.parameter(number));
        }
        Some(Query {
            formula,
            variables,
            body,
            open: terms.instantiate(body, &parameters),
        })
    }

    fn read_answer(&mut self, fields: &mut Fields) -> Option<Answer> {
        let query = self.query?;
        let free = fields.list(|fields| self.term(fields))?.len() as u32;
        let values = (0..query.variables).map(|_| self.term(fields));
        let values = values.collect::<Option<Vec<_>>>()?;
        Some(Answer {
            goal: self.program.terms.instantiate(query.body, &values),
            root: self.premise(fields)?,
            free,
        })
    }

    fn read_row(&mut self, fields: &mut Fields) -> Option<Row> {
        let clause = Constant(fields.natural()?);
        let premises = fields.rest(|fields| self.row(fields))?;
        let row = rows::expand(&mut self.program, &mut self.proof, clause, premises)?;
        self.rows.push(row);
        Some(row)
    }

    /// Reads a field that is the number of a row.
    pub fn row(&self, fields: &mut Fields) -> Option<Row> {
        self.rows.get(fields.natural()? as usize).copied()
    }

    fn node(&self, fields: &mut Fields) -> Option<Argument> {
        self.nodes.get(fields.natural()? as usize).copied()
    }

    /// Reads a field that is the number of a term.
    pub fn term(&self, fields: &mut Fields) -> Option<Term> {
        if let Argument::Term(term) = self.node(fields)? {
            Some(term)
        } else {
            None
        }
    }

    fn premise(&self, fields: &mut Fields) -> Option<ProofId> {
        if let Argument::Proof(proof) = self.node(fields)? {
            Some(proof)
        } else {
            None
        }
    }

    fn declare(&mut self, tag: &str, fields: &mut Fields) -> Option<()> {
        let name = self.program.symbols.intern(fields.text()?);
        let classifier = self.term(fields)?;
        let class = match tag {
            "sort" => Class::Sort,
            "predicate" => Class::Predicate,
            "linear" => Class::Clause(Modality::Linear),
            "affine-clause" => Class::Clause(Modality::Affine),
            "define" => Class::Definition {
                body: self.term(fields)?,
                clause: false,
            },
            _ if self.is_data_type(classifier) => Class::Constructor,
            _ => Class::Clause(Modality::Unrestricted),
        };
        self.program.declare(Declaration::new(
            name,
            classifier,
            class,
            Outline::default(),
        ));
        Some(())
    }

    /// Whether a classifier ends in a sort or a type variable.
    fn is_data_type(&self, mut classifier: Term) -> bool {
        while let Node::Pi(_, body) = self.program.terms.node(classifier) {
            classifier = body;
        }
        matches!(
            self.program.terms.node(classifier),
            Node::Root(Head::Bound(_), _)
        ) || self
            .program
            .target(classifier)
            .is_some_and(|family| self.program[family].class == Class::Sort)
    }

    fn role(&mut self, role: &str, constant: Constant) -> Option<()> {
        let declaration = self.program.declarations.get_mut(constant.0 as usize)?;
        match (role, &mut declaration.class) {
            ("integers", _) => self.program.integers = Some(constant),
            ("strings", _) => self.program.strings = Some(constant),
            ("clause", Class::Definition { clause, .. }) => *clause = true,
            ("evaluated", _) => {
                declaration.meaning = Some(Meaning::Evaluated);
                // No other language has such an operator, and search evaluates it in no other.
                self.program.language = Language::Elf;
            }
            ("at-least", _) => declaration.meaning = Some(Meaning::AtLeast),
            ("comparison", _) => declaration.meaning = Some(Meaning::Comparison),
            ("outside-in", _) => declaration.outside_in = true,
            ("synchronous", _) => declaration.synchronous = true,
            ("tabled", _) => declaration.tabled = true,
            ("deterministic", _) => declaration.deterministic = true,
            _ => {
                declaration.operator = OPERATORS
                    .into_iter()
                    .find(|&operator| operator_role(operator) == role)
            }
        }
        Some(())
    }

    fn make_term(&mut self, tag: &str, fields: &mut Fields) -> Option<Term> {
        let head = match tag {
            "const" => Head::Const(Constant(fields.natural()?)),
            "bound" => Head::Bound(fields.natural()?),
            "param" => Head::Param(fields.natural()?),
            _ => {
                return self
                    .connective(tag, fields)
                    .map(|node| self.program.terms.make(node));
            }
        };
        let arguments = fields.rest(|fields| self.term(fields))?;
        Some(self.program.terms.root(head, &arguments))
    }

    fn connective(&mut self, tag: &str, fields: &mut Fields) -> Option<Node> {
        let mut part = || self.term(fields);
        Some(match tag {
            "type" => Node::Type,
            "lam" => Node::Lam(part()?),
            "pi" => Node::Pi(part()?, part()?),
            "exists" => Node::Exists(part()?, part()?),
            "lolli" => Node::Lolli(part()?, part()?),
            "with" => Node::With(part()?, part()?),
            "top" => Node::Top,
            "monad" => Node::Monad(part()?),
            "tensor" => Node::Tensor(part()?, part()?),
            "one" => Node::One,
            "plus" => Node::Plus(part()?, part()?),
            "zero" => Node::Zero,
            "bang" => Node::Bang(part()?),
            "affine" => Node::Affine(part()?),
            "equal" => Node::Equal(part()?, part()?, part()?),
            "is" => Node::Is(part()?, part()?),
            "once" => Node::Once(part()?),
            "call" => Node::Call(part()?),
            "cut" => Node::Cut,
            "if" => Node::If(part()?, part()?, part()?),
            "soft-if" => Node::SoftIf(part()?, part()?, part()?),
            "findall" => Node::Findall(part()?, part()?, part()?),
            "captured" => Node::Captured(part()?, part()?),
            "int" => Node::Int(fields.integer()?),
            "string" => Node::Str(self.program.symbols.intern(fields.text()?)),
            "compare" => Node::Compare(
                comparison(fields.text()?)?,
                self.term(fields)?,
                self.term(fields)?,
            ),
            _ => return None,
        })
    }

    fn make_step(&mut self, tag: &str, fields: &mut Fields) -> Option<ProofId> {
        let step = match tag {
            "by" | "use" => {
                let name = fields.natural()?;
                let spine = fields.rest(|fields| self.node(fields))?;
                let source = if tag == "by" {
                    Source::Clause(Constant(name))
                } else {
                    Source::Hypothesis(name)
                };
                return Some(self.proof.push_focus(source, spine));
            }
            "bind" => {
                let body = self.premise(fields)?;
                return Some(self.proof.push_bind(fields.rest(Fields::natural)?, body));
            }
            "all" => Step::All(fields.natural()?, self.premise(fields)?),
            "assume" => Step::Lam(self.premise(fields)?),
            "case" => Step::Case(self.premise(fields)?, self.premise(fields)?),
            "absurd" => Step::Absurd,
            "pair" => Step::Pair(self.premise(fields)?, self.premise(fields)?),
            "unit" => Step::Unit,
            "left" => Step::Left(self.premise(fields)?),
            "right" => Step::Right(self.premise(fields)?),
            "witness" => Step::Witness(self.term(fields)?, self.premise(fields)?),
            "let" => Step::Let(self.premise(fields)?, self.premise(fields)?),
            "return" => Step::Return(self.premise(fields)?),
            _ => return None,
        };
        Some(self.proof.push(step))
    }
}
