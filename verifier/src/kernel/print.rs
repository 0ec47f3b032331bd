//! Shows checked terms, so that different terms look different.

use crate::kernel::signature::{Constant, Declaration, Role, Signature};
use crate::kernel::term::{COMPARISONS, Head, Node, Term};

/// A shared term can be exponentially long.
const LONGEST: usize = 2000;
const RESERVED: [&str; 22] = [
    "type", "pi", "sigma", "top", "one", "zero", "once", "call", "is", "-o", "->", "&", ";", ":",
    ".", "=", "<", "<=", ">", ">=", "=:=", "=/=",
];

fn usual_names(operator: Role) -> &'static [&'static str] {
    match operator {
        Role::Add => &["+"],
        Role::Subtract => &["-"],
        Role::Negate => &["-", "~"],
        Role::Concatenate => &["++"],
        Role::Multiply => &["*"],
        Role::Divide => &["/", "//"],
        Role::Modulo => &["mod"],
        Role::Remainder => &["rem"],
        Role::Minimum => &["min"],
        Role::Maximum => &["max"],
        _ => &["abs"],
    }
}

/// `#add` for a constant that adds and is not called `+`, and so on. For any other it is empty.
pub fn surprising_operator(declaration: &Declaration) -> String {
    match declaration.operator() {
        Some(role) if !usual_names(role).contains(&declaration.name.as_str()) => {
            format!("#{role:?}").to_lowercase()
        }
        _ if declaration.has(Role::AtLeast) && declaration.name != ">=" => "#at-least".to_owned(),
        _ => String::new(),
    }
}

/// These are visible, and run from left to right: ASCII, Latin, Greek, Cyrillic, arrows and operators, kana and Han.
pub fn is_legible(c: char) -> bool {
    matches!(c, '!'..='~' | 'À'..='ſ' | 'Α'..='Ρ' | 'Σ'..='ω' | 'Ѐ'..='џ' | '←'..='⋿' | 'ぁ'..='ゖ' | 'ァ'..='ヺ' | '一'..='鿿')
}

fn is_plain(name: &str) -> bool {
    let is_odd = |c: char| !is_legible(c) || "(){}`\"#,\\⋯".contains(c);
    let is_number = name
        .strip_prefix('-')
        .unwrap_or(name)
        .bytes()
        .all(|byte| byte.is_ascii_digit())
        && name != "-";
    !(is_number
        || RESERVED.contains(&name)
        || name.starts_with(['_', '?', '!', '@'])
        || name.contains(is_odd))
}

impl Signature {
    /// A constant's name: quoted if it is odd, numbered if it may not be unique, and with its operation if that surprises.
    pub fn name(&self, constant: Constant) -> String {
        let name = self[constant].name.as_str();
        self.terms.fuel.spend(name.len() / 4);
        let mut shown = match is_plain(name) {
            true => name.to_owned(),
            false => format!(
                "`{}`",
                name.escape_default().to_string().replace('`', "\\`")
            ),
        };
        // A letter of one script may look like that of another.
        if self.namesakes[name] > 1 || !shown.is_ascii() {
            shown += &format!("#{}", constant.0);
        }
        shown + &surprising_operator(&self[constant])
    }

    /// Bound variables are `_1`, `_2`, … from the outside in, and parameters `?0`, `?1`, ….
    pub fn show(&self, term: Term) -> String {
        let mut printer = Printer {
            signature: self,
            text: String::new(),
        };
        printer.term(term, 0, Place::Alone);
        if printer.text.len() > LONGEST {
            printer
                .text
                .truncate(printer.text.floor_char_boundary(LONGEST));
            printer.text.push('…');
        }
        printer.text
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Alone,
    Operand,
    Argument,
}

struct Printer<'a> {
    signature: &'a Signature,
    text: String,
}

impl Printer<'_> {
    fn term(&mut self, term: Term, depth: i64, place: Place) {
        if self.text.len() > LONGEST {
            return;
        }
        let node = self.signature.terms.node(term);
        let tightest = match node {
            Node::Root(_, spine) if spine.is_empty() => Place::Argument,
            Node::Type
            | Node::Int(_)
            | Node::Str(_)
            | Node::Top
            | Node::One
            | Node::Zero
            | Node::Monad(_) => Place::Argument,
            Node::Root(..) | Node::Bang(_) | Node::Affine(_) | Node::Once(_) | Node::Call(_) => {
                Place::Operand
            }
            _ => Place::Alone,
        };
        self.text.extend((place > tightest).then_some('('));
        self.node(node, depth);
        self.text.extend((place > tightest).then_some(')'));
    }

    fn after(&mut self, text: &str, term: Term, depth: i64, place: Place) {
        self.text += text;
        self.term(term, depth, place);
    }

    fn infix(&mut self, left: Term, operator: &str, right: Term, depth: i64) {
        self.term(left, depth, Place::Operand);
        self.after(operator, right, depth, Place::Operand);
    }

    fn quantifier(&mut self, word: &str, domain: Term, body: Term, depth: i64) {
        self.after(
            &format!("{word} _{} : ", depth + 1),
            domain,
            depth,
            Place::Operand,
        );
        self.after(" . ", body, depth + 1, Place::Alone);
    }

    fn node(&mut self, node: Node, depth: i64) {
        let terms = &self.signature.terms;
        match node {
            Node::Root(head, spine) => {
                self.text += &match head {
                    Head::Const(constant) => self.signature.name(constant),
                    Head::Bound(index) => format!("_{}", depth - i64::from(index)),
                    Head::Param(name) => format!("?{name}"),
                };
                terms
                    .arguments(spine)
                    .iter()
                    .for_each(|&argument| self.after(" ", argument, depth, Place::Argument));
            }
            Node::Type => self.text += "type",
            Node::Top => self.text += "top",
            Node::One => self.text += "one",
            Node::Zero => self.text += "zero",
            Node::Int(integer) => self.text += &integer.to_string(),
            Node::Str(string) => {
                let text = terms.text(string);
                self.text += &format!(
                    "\"{}\"",
                    text[..text.ceil_char_boundary(LONGEST)].escape_default()
                )
                .replace("\\'", "'")
            }
            Node::Lam(body) => self.after(
                &format!("_{} \\ ", depth + 1),
                body,
                depth + 1,
                Place::Alone,
            ),
            Node::Pi(domain, body) if !terms.mentions(body, 0) => {
                self.term(domain, depth, Place::Operand);
                self.after(" -> ", body, depth + 1, Place::Alone);
            }
            Node::Pi(domain, body) => self.quantifier("pi", domain, body, depth),
            Node::Exists(domain, body) => self.quantifier("sigma", domain, body, depth),
            Node::Lolli(left, right) => self.infix(left, " -o ", right, depth),
            Node::With(left, right) => self.infix(left, " & ", right, depth),
            Node::Tensor(left, right) => self.infix(left, ", ", right, depth),
            Node::Plus(left, right) => self.infix(left, " ; ", right, depth),
            Node::Equal(_, left, right) => self.infix(left, " = ", right, depth),
            Node::Is(left, right) => self.infix(left, " is ", right, depth),
            Node::Compare(how, left, right) => {
                let operator = match COMPARISONS[how as usize].0 {
                    "=" => "=:=",
                    "!=" => "=/=",
                    operator => operator,
                };
                self.infix(left, &format!(" {operator} "), right, depth)
            }
            Node::Monad(body) => {
                self.after("{", body, depth, Place::Alone);
                self.text += "}";
            }
            Node::Bang(body) => self.after("!", body, depth, Place::Operand),
            Node::Affine(body) => self.after("@", body, depth, Place::Operand),
            Node::Once(body) => self.after("once ", body, depth, Place::Argument),
            Node::Call(body) => self.after("call ", body, depth, Place::Argument),
            Node::Cut
            | Node::If(..)
            | Node::SoftIf(..)
            | Node::Findall(..)
            | Node::Captured(..) => {
                // No constant's name is shown with a `#` in front.
                self.text += "#";
                self.text.extend(node.control_tag());
                node.map(|part, _| {
                    self.after(" ", part, depth, Place::Argument);
                    part
                });
            }
        }
    }
}
