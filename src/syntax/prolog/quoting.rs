//! Escape sequences, and which atoms need quotes.
//!
//! `foo`, `=..` and `[]` read back as they are, and `'Foo'` and `'a b'` only in quotes. [`unquote`]
//! and [`quote`] go between what is written inside quotes and the text that it stands for.

use super::{CURLY, NIL};
use lollicert_verify::prover::search::functor_text;

/// Each letter that may follow `\`, with the character that the two stand for.
const ESCAPES: [(char, char); 8] = [
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0C'),
    ('v', '\x0B'),
    ('\\', '\\'),
];

/// Whether it may be in an atom of signs, such as `=..`.
pub fn is_symbolic(character: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(character)
}

/// Whether it may be in a word. Digits beyond ASCII, and letters in circles or squares, may not.
pub fn is_alphanumeric(character: char) -> bool {
    let is_enclosed = matches!(character, 'Ⓐ'..='ⓩ' | '\u{1F130}'..='\u{1F189}');
    character.is_alphabetic() && !is_enclosed || character.is_ascii_digit() || character == '_'
}

/// Whether it is one of the signs beyond ASCII that an atom without quotes may be made of.
pub fn is_mathematical(character: char) -> bool {
    matches!(character, '¬' | '±' | '×' | '÷' | '←'..='⋿' | '⟰'..='⟿' | '⨀'..='⫿')
}

/// The text that `written` stands for between two of `quote`, or `None` if an escape is unknown or
/// ambiguous.
pub fn unquote(written: &str, quote: char) -> Option<String> {
    let mut text = String::new();
    let mut rest = written.chars().peekable();
    while let Some(character) = rest.next() {
        if character != '\\' {
            // A doubled quote stands for one.
            if character == quote {
                rest.next_if_eq(&quote);
            }
            text.push(character);
            continue;
        }
        // A character code has a fixed number of digits, or any number and then perhaps a `\`.
        let (radix, length) = match *rest.peek()? {
            '0'..='7' => (8, None),
            'x' => (16, None),
            'u' => (16, Some(4)),
            'U' => (16, Some(8)),
            _ => {
                match rest.next()? {
                    // ISO keeps the blanks that start the next line, and SWI-Prolog drops them.
                    '\n' if rest.peek().is_some_and(|next| next.is_whitespace()) => return None,
                    '\n' => {}
                    'e' => text.push('\x1B'),
                    's' => text.push(' '),
                    literal @ ('\'' | '"' | '`') => text.push(literal),
                    letter => text.push(ESCAPES.iter().find(|escape| escape.0 == letter)?.1),
                }
                continue;
            }
        };
        if radix == 16 {
            // The letter is no digit of the code.
            rest.next();
        }
        let digits: String = std::iter::from_fn(|| rest.next_if(|digit| digit.is_digit(radix)))
            .take(length.unwrap_or(usize::MAX))
            .collect();
        match length {
            Some(length) if digits.len() < length => return None,
            Some(_) => {}
            None => _ = rest.next_if_eq(&'\\'),
        }
        text.push(char::from_u32(u32::from_str_radix(&digits, radix).ok()?)?);
    }
    Some(text)
}

/// The text between two of `quote`, with the escapes that it needs.
pub fn quote(text: &str, quote: char) -> String {
    let escape = |character: char| match ESCAPES.iter().find(|escape| escape.1 == character) {
        Some((letter, _)) => format!("\\{letter}"),
        None if character == quote => format!("\\{quote}"),
        None if character.is_control() => format!("\\{:03o}\\", u32::from(character)),
        None => character.to_string(),
    };
    format!(
        "{quote}{}{quote}",
        text.chars().map(escape).collect::<String>()
    )
}

/// The atom that has this name, in quotes if it needs them.
pub fn atom(name: &str) -> String {
    let text = functor_text(name, 0);
    if text != name {
        return quote(text, '\'');
    }
    let starts_word =
        name.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase());
    let is_word = starts_word && name.chars().all(is_alphanumeric);
    // A lone `.` would end the clause, and `/*` would start a comment.
    let is_signs =
        !matches!(name, "" | ".") && !name.starts_with("/*") && name.chars().all(is_symbolic);
    if is_word || is_signs || matches!(name, NIL | CURLY | "!" | ";") {
        name.to_owned()
    } else {
        quote(name, '\'')
    }
}
