//! Notes the choices along a search's current path, as `choices` records spell them.

use lollicert_verify::prover::search::{BASE, Guide, Move};

/// It leaves nothing out.
#[derive(Default)]
pub struct Choices(pub String);

impl Choices {
    pub fn push(&mut self, choice: u32) {
        self.push_digits(choice, b'a');
    }

    /// `zero` is the letter for a last digit of 0.
    fn push_digits(&mut self, number: u32, zero: u8) {
        if number >= BASE {
            self.push_digits(number / BASE, b'A');
        }
        self.0.push(char::from(zero + (number % BASE) as u8));
    }
}

impl Guide for Choices {
    fn note(&mut self, made: Move) {
        if let Move::Choice(choice) = made {
            self.push(choice);
        }
    }

    fn position(&self) -> usize {
        self.0.len()
    }

    fn rewind(&mut self, position: usize) {
        self.0.truncate(position);
    }
}

impl FromIterator<u32> for Choices {
    fn from_iter<I: IntoIterator<Item = u32>>(numbers: I) -> Self {
        let mut choices = Choices::default();
        numbers.into_iter().for_each(|number| choices.push(number));
        choices
    }
}
