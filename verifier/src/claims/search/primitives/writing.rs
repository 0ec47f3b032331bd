//! `'$write'(Term, Options)`: a term as text, as SWI-Prolog's `write_term/2` gives it.
//!
//! Each term is written with the greatest priority that its place allows, and gets parentheses if
//! its own is higher: `(a+b)*c`, but `a+b*c`. A space goes between two tokens only where they would
//! otherwise read as one, as in `a- -1`, and after an infix operator that got one before it. What is
//! still to be written waits on a stack of pieces, so depth costs no native stack.

use super::operators::STANDARD;
use super::store::{NIL, Shape, Step, Store, error, fits, functor_text, undecided};

const LOOSEST: u32 = 1200;
const ARGUMENT: u32 = 999;
/// How much of a term a message shows, in bytes.
const LONGEST_CULPRIT: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// An operator's priority, and the greatest that its left and right operands may have.
#[derive(Clone, Copy)]
struct Operator {
    priority: u32,
    left: u32,
    right: u32,
}

#[derive(Default)]
struct Options {
    quoted: bool,
    ignore_ops: bool,
    numbervars: bool,
    /// The text is for the user, even inside a capture. That is not modelled.
    uncaptured: bool,
    /// Whether the program can see the text, which must then be exactly SWI-Prolog's.
    is_exact: bool,
    /// The program's own operators, the latest last.
    operators: Vec<(u32, String, String)>,
}

enum Piece<Term> {
    /// A term, and the greatest priority that it may have.
    Term(Term, u32),
    /// The same, where an atom that is an operator needs parentheses.
    Operand(Term, u32),
    /// What follows the items so far of a list.
    Tail(Term),
    /// It gets a space before it, if it would join the text so far.
    Token(String),
    Text(&'static str),
    /// An infix operator.
    Infix(String),
    /// The next token gets a space before it if it starts with one of these characters.
    SpaceBefore(&'static str),
}

struct Writer<'a, S: Store> {
    store: &'a S,
    options: Options,
    text: String,
    /// The last is written first.
    pending: Vec<Piece<S::Term>>,
    /// As the last [`Piece::SpaceBefore`] says, until the next token.
    space_before: &'static str,
}

pub fn write<S: Store>(store: &mut S, term: S::Term, options: S::Term) -> Step<()> {
    if !store.output().is_seen() {
        return Ok(());
    }
    let mut options = Options::read(store, options)?;
    options.is_exact = store.output().is_capturing();
    if options.is_exact && options.uncaptured {
        return undecided("writing to `user_output` while output is captured is not modelled");
    }
    let text = text(store, term, options, usize::MAX)?;
    // A long atom is one piece, and must not count as one step.
    text.bytes().for_each(|_| store.spend());
    store.output().write(&text)
}

/// The reason that `'$error'` or `'$undecided'` gives.
pub fn message<S: Store>(store: &S, reason: S::Term, culprit: S::Term) -> String {
    let shown = |term, quoted| {
        let options = Options {
            quoted,
            ..Options::default()
        };
        text(store, term, options, LONGEST_CULPRIT).unwrap_or_default()
    };
    format!("{}: `{}`", shown(reason, false), shown(culprit, true))
}

/// The text of a term, cut once it is longer than `longest`.
fn text<S: Store>(store: &S, term: S::Term, options: Options, longest: usize) -> Step<String> {
    let mut writer = Writer {
        store,
        options,
        text: String::new(),
        pending: vec![Piece::Term(term, LOOSEST)],
        space_before: "",
    };
    while let Some(piece) = writer.pending.pop() {
        store.spend();
        if writer.text.len() > longest {
            return Ok(writer.text + "…");
        }
        writer.piece(piece)?;
        fits(&writer.text)?;
    }
    Ok(writer.text)
}

impl Options {
    fn read<S: Store>(store: &S, list: S::Term) -> Step<Self> {
        let mut options = Options::default();
        for item in store.items(list)? {
            let Shape::Compound(name, arity) = store.shape(item) else {
                return error("an option for writing is unknown");
            };
            let parts = Vec::from_iter((0..arity).map(|it| store.shape(store.argument(item, it))));
            match (store.text(name), &parts[..]) {
                ("quoted", []) => options.quoted = true,
                ("ignore_ops", []) => options.ignore_ops = true,
                ("numbervars", []) => options.numbervars = true,
                ("uncaptured", []) => options.uncaptured = true,
                (
                    "op",
                    &[
                        Shape::Integer(priority @ 0..=1200),
                        Shape::Compound(specifier, 0),
                        Shape::Compound(name, 0),
                    ],
                ) => {
                    let [specifier, name] = [specifier, name].map(|it| store.text(it).to_owned());
                    options.operators.push((priority as u32, specifier, name));
                }
                _ => return error("an option for writing is unknown"),
            }
        }
        Ok(options)
    }

    fn operator(&self, name: &str, fixity: Fixity) -> Option<Operator> {
        let own = self.operators.iter().rev().filter(|it| it.2 == name);
        let standard = STANDARD
            .iter()
            .filter(|it| it.2.split(' ').any(|it| it == name));
        let mut all = (own.map(|it| (it.0, it.1.as_str()))).chain(standard.map(|it| (it.0, it.1)));
        let (priority, specifier) = all.find(|(_, specifier)| match fixity {
            Fixity::Prefix => specifier.starts_with('f'),
            Fixity::Infix => specifier.len() == "xfx".len(),
            Fixity::Postfix => specifier.ends_with('f'),
        })?;
        // The priority 0 takes an operator away.
        let below = priority.checked_sub(1)?;
        Some(Operator {
            priority,
            left: if specifier.starts_with('y') {
                priority
            } else {
                below
            },
            right: if specifier.ends_with('y') {
                priority
            } else {
                below
            },
        })
    }

    fn is_operator(&self, name: &str) -> bool {
        let fixities = [Fixity::Prefix, Fixity::Infix, Fixity::Postfix];
        fixities.iter().any(|&it| self.operator(name, it).is_some())
    }
}

fn is_symbolic(character: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(character)
}

fn is_alphanumeric(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether an atom reads back without quotes.
fn is_bare(text: &str) -> bool {
    let is_word = text.starts_with(char::is_lowercase) && text.chars().all(is_alphanumeric);
    // A lone `.` would end the clause, and `/*` would start a comment.
    let is_signs =
        !matches!(text, "" | ".") && !text.starts_with("/*") && text.chars().all(is_symbolic);
    is_word || is_signs || matches!(text, "{}" | "!" | ";")
}

fn quoted(text: &str, quote: char) -> String {
    let mut quoted = String::from(quote);
    for character in text.chars() {
        match character {
            '\x07' => quoted += "\\a",
            '\x08' => quoted += "\\b",
            '\t' => quoted += "\\t",
            '\n' => quoted += "\\n",
            '\x0B' => quoted += "\\v",
            '\x0C' => quoted += "\\f",
            '\r' => quoted += "\\r",
            _ if character == '\\' || character == quote => quoted.extend(['\\', character]),
            _ if character.is_control() => quoted += &format!("\\x{:X}\\", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted.push(quote);
    quoted
}

impl<S: Store> Writer<'_, S> {
    fn piece(&mut self, piece: Piece<S::Term>) -> Step<()> {
        match piece {
            Piece::Term(term, greatest) => self.term(term, greatest)?,
            Piece::Operand(term, greatest) => match self.store.shape(term) {
                Shape::Compound(name, 0) if self.options.is_operator(self.store.text(name)) => {
                    self.then(true, vec![Piece::Term(term, LOOSEST)])
                }
                _ => self.term(term, greatest)?,
            },
            Piece::Tail(tail) => self.tail(tail),
            Piece::Token(token) => self.token(&token)?,
            Piece::Text(text) => self.token(text)?,
            Piece::Infix(name) => {
                let is_spaced = self.needs_space(&name)?;
                self.token(&name)?;
                self.text.extend(is_spaced.then_some(' '));
            }
            Piece::SpaceBefore(characters) => self.space_before = characters,
        }
        Ok(())
    }

    fn needs_space(&self, token: &str) -> Step<bool> {
        let (Some(last), Some(first)) = (self.text.chars().next_back(), token.chars().next())
        else {
            return Ok(false);
        };
        let is_foreign = |it: char| !it.is_ascii() && !it.is_alphabetic();
        let may_join = |it: char| !"()[]{},| ".contains(it);
        let pair = [last, first];
        if self.options.is_exact
            && pair.into_iter().any(is_foreign)
            && pair.into_iter().all(may_join)
        {
            return undecided("the spacing of symbols beyond ASCII is not modelled");
        }
        Ok(is_symbolic(last) && is_symbolic(first)
            || is_alphanumeric(last) && is_alphanumeric(first)
            || first == '\'' && last.is_ascii_digit()
            || first == last && "'\"`".contains(first)
            || self.space_before.contains(first))
    }

    fn token(&mut self, token: &str) -> Step<()> {
        let space = self.needs_space(token)?.then_some(' ');
        self.text.extend(space);
        self.text += token;
        self.space_before = "";
        Ok(())
    }

    /// Writes these pieces next, in parentheses if asked.
    fn then(&mut self, is_wrapped: bool, pieces: Vec<Piece<S::Term>>) {
        self.pending.extend(is_wrapped.then_some(Piece::Text(")")));
        self.pending.extend(pieces.into_iter().rev());
        self.pending.extend(is_wrapped.then_some(Piece::Text("(")));
    }

    /// Stops at a text whose quoting depends on the locale, or on which predicate writes it.
    fn demand_known(&self, text: &str) -> Step<()> {
        let is_known = |it| matches!(it, '\x07'..='\r' | ' '..='~');
        match self.options.is_exact && self.options.quoted && !text.chars().all(is_known) {
            true => undecided("quoting text beyond printable ASCII is not modelled"),
            false => Ok(()),
        }
    }

    fn atom(&self, name: &str, arity: usize) -> Step<String> {
        let text = functor_text(name, arity);
        self.demand_known(text)?;
        Ok(match self.options.quoted && name != NIL && !is_bare(text) {
            true => quoted(text, '\''),
            false => text.to_owned(),
        })
    }

    fn term(&mut self, term: S::Term, greatest: u32) -> Step<()> {
        let token = match self.store.shape(term) {
            Shape::Variable(_) if self.options.is_exact => {
                return undecided("the name of an unbound variable cannot be foreseen");
            }
            Shape::Variable(number) => format!("_{number}"),
            Shape::Integer(value) => value.to_string(),
            Shape::String(text) if self.options.quoted => {
                self.demand_known(self.store.text(text))?;
                quoted(self.store.text(text), '"')
            }
            // Without its quotes, a string is never spaced from what is before it.
            Shape::String(text) => {
                self.text += self.store.text(text);
                String::new()
            }
            Shape::Compound(name, 0) => self.atom(self.store.text(name), 0)?,
            Shape::Compound(name, arity) => return self.compound(term, name, arity, greatest),
        };
        self.token(&token)
    }

    fn compound(&mut self, term: S::Term, name: S::Name, arity: usize, greatest: u32) -> Step<()> {
        let store = self.store;
        let (name, first) = (store.text(name), store.argument(term, 0));
        let functor = Piece::Token(self.atom(name, arity)?);
        let operator = |fixity| {
            let found = self.options.operator(name, fixity);
            found.filter(|_| !self.options.ignore_ops)
        };
        let (priority, pieces) = match (name, arity) {
            _ if let Some((_, rest)) = store.cell(term) => {
                let first = Piece::Term(first, ARGUMENT);
                (0, vec![Piece::Text("["), first, Piece::Tail(rest)])
            }
            ("{}", 1) => {
                let inner = Piece::Term(first, LOOSEST);
                (0, vec![Piece::Text("{"), inner, Piece::Text("}")])
            }
            ("$VAR", 1) if let Some(name) = self.variable_name(first)? => {
                (0, vec![Piece::Token(name)])
            }
            (_, 2) if let Some(infix) = operator(Fixity::Infix) => {
                let sign = match name {
                    "," => Piece::Text(","),
                    "|" => Piece::Text("|"),
                    _ => Piece::Infix(self.atom(name, arity)?),
                };
                let right = Piece::Operand(store.argument(term, 1), infix.right);
                (
                    infix.priority,
                    vec![Piece::Operand(first, infix.left), sign, right],
                )
            }
            (_, 1) if let Some(prefix) = operator(Fixity::Prefix) => {
                // `-(a)` would be read as a compound, `-{a}` as a dict and `-1` as a number.
                let space = Piece::SpaceBefore(if name == "-" { "({0123456789" } else { "({" });
                let operand = Piece::Operand(first, prefix.right);
                (prefix.priority, vec![functor, space, operand])
            }
            (_, 1) if let Some(postfix) = operator(Fixity::Postfix) => (
                postfix.priority,
                vec![Piece::Operand(first, postfix.left), functor],
            ),
            _ => {
                let mut pieces = vec![functor];
                for position in 0..arity {
                    pieces.push(Piece::Text(if position == 0 { "(" } else { "," }));
                    pieces.push(Piece::Term(store.argument(term, position), ARGUMENT));
                }
                pieces.push(Piece::Text(")"));
                (0, pieces)
            }
        };
        self.then(priority > greatest, pieces);
        Ok(())
    }

    /// The name that `'$VAR'(Label)` is written as, if any.
    fn variable_name(&self, label: S::Term) -> Step<Option<String>> {
        Ok(match self.store.shape(label) {
            _ if !self.options.numbervars => None,
            Shape::Integer(number @ 0..) => Some(numbered(number)),
            Shape::Integer(number) => Some(format!("S_{}", number.unsigned_abs())),
            Shape::Compound(name, 0) => {
                let name = self.store.text(name);
                self.demand_known(name)?;
                let is_variable = name.starts_with(|it: char| it == '_' || it.is_uppercase());
                (is_variable && name.chars().all(is_alphanumeric)).then(|| name.to_owned())
            }
            _ => None,
        })
    }

    fn tail(&mut self, tail: S::Term) {
        let pieces = match self.store.cell(tail) {
            Some((item, rest)) => {
                vec![
                    Piece::Text(","),
                    Piece::Term(item, ARGUMENT),
                    Piece::Tail(rest),
                ]
            }
            None if self.store.is_nil(tail) => vec![Piece::Text("]")],
            None => vec![
                Piece::Text("|"),
                Piece::Term(tail, ARGUMENT),
                Piece::Text("]"),
            ],
        };
        self.then(false, pieces);
    }
}

/// `A` to `Z`, then `A1` and so on.
fn numbered(number: i64) -> String {
    const LETTERS: i64 = 26;
    let letter = char::from(b'A' + (number % LETTERS) as u8);
    match number / LETTERS {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}
