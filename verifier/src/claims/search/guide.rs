//! The choices along one successful path, which spare the machine its search.
//!
//! Each is a number in base 26, with its last digit in `a`…`z` and the others in `A`…`Z`. So
//! `"abBa"` is 0, 1, 26.

use super::template::Slot;
use crate::kernel::signature::Constant;

pub const BASE: u32 = 26;

/// What the machine does along its current path, in prefix order.
#[cfg_attr(not(feature = "prover"), expect(dead_code))]
pub enum Move<'a> {
    /// It takes this alternative, where it asked for a choice.
    Choice(u32),
    /// It starts a call, `=`, `is`, a primitive or a goal that encloses another, with so long a trail.
    Goal(u32),
    /// It enters a clause, or the query, with the values of the variables in the first slots.
    Clause(Option<Constant>, &'a [Slot]),
    /// It enters the first branch of `;`, or the goal inside a conditional, `findall` or capture.
    First,
    /// It enters the second branch, or has exhausted that goal.
    Second,
    /// It takes an answer from a table.
    Answer,
}

/// What tells the machine which alternatives it may leave out.
pub trait Guide {
    /// The alternative that the path takes. Without one, the machine tries them all.
    fn choice(&mut self) -> Option<u32> {
        None
    }

    fn note(&mut self, _: Move) {}

    /// A point to which backtracking may return.
    fn position(&self) -> usize {
        0
    }

    fn rewind(&mut self, _position: usize) {}
}

/// Leaves nothing out.
pub struct Unguided;

impl Guide for Unguided {}

/// Follows a list of choices.
pub struct Path<'a> {
    digits: &'a [u8],
    position: usize,
}

impl<'a> Path<'a> {
    pub fn new(choices: &'a str) -> Self {
        Path {
            digits: choices.as_bytes(),
            position: 0,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.position == self.digits.len()
    }
}

impl Guide for Path<'_> {
    /// A choice that is missing or malformed is one that no goal has.
    #[inline]
    fn choice(&mut self) -> Option<u32> {
        let mut number = 0u32;
        loop {
            let (value, is_last) = match self.digits.get(self.position) {
                Some(digit @ b'a'..=b'z') => (digit - b'a', true),
                Some(digit @ b'A'..=b'Z') if number < u32::MAX => (digit - b'A', false),
                _ => return Some(u32::MAX),
            };
            self.position += 1;
            number = number.saturating_mul(BASE).saturating_add(value.into());
            if is_last {
                return Some(number);
            }
        }
    }

    fn position(&self) -> usize {
        self.position
    }

    fn rewind(&mut self, position: usize) {
        self.position = position;
    }
}
