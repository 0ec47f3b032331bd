//! Reads the numbered nodes of a program: terms, formulas and proofs.
//!
//! Each such record takes the next number, and names its parts by theirs. If `z` and `s` are the
//! constants 1 and 2, and no node came before, then `(const 1) (const 2 0) (const 2 1)` are `z`,
//! `s z` and `s (s z)`. A part must be an earlier node, so there are no cycles. Reading establishes
//! nothing else: a node is checked where it is used.

use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::signature::{Constant, Signature};
use crate::kernel::term::{COMPARISONS, Head, Node, Term};

/// A position in [`Nodes::steps`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Proof(u32);

/// What a node's number stands for. A spine holds any of them.
#[derive(Clone, Copy)]
pub enum Item {
    Term(Term),
    Proof(Proof),
    First,
    Second,
}

/// A stretch of [`Nodes::operands`].
#[derive(Clone, Copy, Default)]
pub struct Operands {
    start: u32,
    end: u32,
}

/// One for each record of the specification's "Proofs".
#[derive(Clone, Copy)]
pub enum Step {
    /// A focus on a clause, with its spine.
    By(Constant, Operands),
    /// A focus on the hypothesis of this name, with its spine.
    Use(u32, Operands),
    /// Proves a `Π`, with a new parameter of this name.
    All(u32, Proof),
    Assume(Proof),
    /// Names the hypotheses and parameters that an inversion makes.
    Bind(Proof, Operands),
    Case(Proof, Proof),
    Absurd,
    Pair(Proof, Proof),
    Unit,
    Left(Proof),
    Right(Proof),
    Witness(Term, Proof),
    /// A forward step, and the rest of the proof.
    Let(Proof, Proof),
    Return(Proof),
}

/// A step, with what decides whether and how long its check is remembered.
#[derive(Clone, Copy)]
pub struct Entry {
    pub step: Step,
    /// How many records refer to it, until that saturates.
    pub references: u8,
    /// Whether it names a hypothesis or a parameter, at any depth.
    pub is_open: bool,
}

/// The nodes that have been read.
#[derive(Default)]
pub struct Nodes {
    /// By node number.
    items: Vec<Item>,
    steps: Vec<Entry>,
    /// The node numbers of spines, and the names of `bind`.
    operands: Vec<u32>,
    /// Whether a part of the step being read is open.
    reading_open: bool,
}

impl Signature {
    /// Reads a field that is a constant's number.
    pub fn constant(&self, fields: &mut Fields) -> Checked<Constant> {
        let number = fields.natural()?;
        ensure!(
            (number as usize) < self.declarations.len(),
            "constant {number} has not been declared"
        );
        Ok(Constant(number))
    }
}

impl Nodes {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Keeps the first `length` nodes, which are all terms.
    pub fn truncate(&mut self, length: usize) {
        self.items.truncate(length);
        self.steps.clear();
        self.operands.clear();
    }

    /// The proof nodes of the open section. The parts of each come before it.
    pub fn proofs(&self) -> impl Iterator<Item = Proof> + use<> {
        (0..self.steps.len() as u32).map(Proof)
    }

    pub fn entry(&self, proof: Proof) -> Entry {
        self.steps[proof.0 as usize]
    }

    pub fn operands(&self, Operands { start, end }: Operands) -> &[u32] {
        &self.operands[start as usize..end as usize]
    }

    #[inline]
    pub fn item(&self, number: u32) -> Checked<Item> {
        let Some(&item) = self.items.get(number as usize) else {
            reject!("node {number} is not an earlier node")
        };
        Ok(item)
    }

    /// Reads a field that is the number of a term. The term has not been type-checked.
    #[inline]
    pub fn term(&self, fields: &mut Fields) -> Checked<Term> {
        let Item::Term(term) = self.item(fields.natural()?)? else {
            reject!("a proof stands where a term must")
        };
        Ok(term)
    }

    /// Reads a field that is the number of a proof.
    pub fn proof(&mut self, fields: &mut Fields) -> Checked<Proof> {
        let Item::Proof(proof) = self.item(fields.natural()?)? else {
            reject!("a proof is expected")
        };
        self.refer(proof);
        Ok(proof)
    }

    /// Notes that the record being read has this proof as a part.
    fn refer(&mut self, proof: Proof) {
        let entry = &mut self.steps[proof.0 as usize];
        entry.references = entry.references.saturating_add(1);
        self.reading_open |= entry.is_open;
    }

    /// Reads a record if it is a term or a formula, and says whether it was.
    pub fn read_term(
        &mut self,
        signature: &mut Signature,
        tag: &str,
        fields: &mut Fields,
    ) -> Checked<bool> {
        let term = match tag {
            "const" | "bound" | "param" => {
                let head = match tag {
                    "const" => Head::Const(signature.constant(fields)?),
                    "bound" => Head::Bound(fields.natural()?),
                    _ => Head::Param(fields.natural()?),
                };
                let start = signature.terms.scratch.len();
                while !fields.is_empty() {
                    signature.terms.scratch.push(self.term(fields)?);
                }
                let root = signature.terms.root_from_scratch(head, start);
                signature.infer_early(root);
                root
            }
            "string" => signature.terms.string(fields.text()?),
            _ => match self.connective(tag, fields)? {
                Some(node) => {
                    signature.has_cuts |= node == Node::Cut;
                    signature.terms.make(node)
                }
                None => return Ok(false),
            },
        };
        self.items.push(Item::Term(term));
        Ok(true)
    }

    /// Reads a node that is neither a root nor a string, if the tag names one.
    fn connective(&self, tag: &str, fields: &mut Fields) -> Checked<Option<Node>> {
        let mut part = || self.term(fields);
        Ok(Some(match tag {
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
            "compare" => {
                let operator = fields.text()?;
                let Some(&(_, how)) = COMPARISONS.iter().find(|(text, _)| *text == operator) else {
                    reject!("{operator:?} is not a comparison")
                };
                Node::Compare(how, self.term(fields)?, self.term(fields)?)
            }
            _ => return Ok(None),
        }))
    }

    /// Reads a record if it is part of a proof, and says whether it was.
    pub fn read_proof(
        &mut self,
        signature: &Signature,
        tag: &str,
        fields: &mut Fields,
    ) -> Checked<bool> {
        self.reading_open = matches!(tag, "use" | "all" | "bind");
        let step = match tag {
            "by" => Step::By(signature.constant(fields)?, self.spine(signature, fields)?),
            "use" => Step::Use(fields.natural()?, self.spine(signature, fields)?),
            "all" => Step::All(fields.natural()?, self.proof(fields)?),
            "assume" => Step::Assume(self.proof(fields)?),
            "bind" => Step::Bind(self.proof(fields)?, self.numbers(fields)?),
            "case" => Step::Case(self.proof(fields)?, self.proof(fields)?),
            "absurd" => Step::Absurd,
            "pair" => Step::Pair(self.proof(fields)?, self.proof(fields)?),
            "unit" => Step::Unit,
            "left" => Step::Left(self.proof(fields)?),
            "right" => Step::Right(self.proof(fields)?),
            "witness" => {
                let witness = self.term(fields)?;
                self.reading_open = signature.terms.parameters(witness) > 0;
                Step::Witness(witness, self.proof(fields)?)
            }
            "let" => Step::Let(self.proof(fields)?, self.proof(fields)?),
            "return" => Step::Return(self.proof(fields)?),
            "first" | "second" => {
                // A projection is an item of a spine, and no proof by itself.
                let projection = if tag == "first" {
                    Item::First
                } else {
                    Item::Second
                };
                self.items.push(projection);
                return Ok(true);
            }
            _ => return Ok(false),
        };
        self.items.push(Item::Proof(Proof(self.steps.len() as u32)));
        self.steps.push(Entry {
            step,
            references: 0,
            is_open: self.reading_open,
        });
        Ok(true)
    }

    /// Reads the rest of a record as natural numbers.
    fn numbers(&mut self, fields: &mut Fields) -> Checked<Operands> {
        let start = self.operands.len() as u32;
        while !fields.is_empty() {
            self.operands.push(fields.natural()?);
        }
        let end = self.operands.len() as u32;
        Ok(Operands { start, end })
    }

    /// Reads the rest of a record as earlier nodes.
    fn spine(&mut self, signature: &Signature, fields: &mut Fields) -> Checked<Operands> {
        let Operands { start, end } = self.numbers(fields)?;
        for position in start..end {
            match self.item(self.operands[position as usize])? {
                Item::Term(term) => self.reading_open |= signature.terms.parameters(term) > 0,
                Item::Proof(proof) => self.refer(proof),
                Item::First | Item::Second => {}
            }
        }
        Ok(Operands { start, end })
    }
}
