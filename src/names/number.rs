//! Numbers in messages and notes.

use std::fmt;

/// A number with all its digits, and with an exponent where it would otherwise have a long run of zeros.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-6..1e12).contains(&self.0.abs()) {
            write!(f, "{}", self.0)
        } else {
            write!(f, "{:e}", self.0)
        }
    }
}

/// The `text` with each number that is longer than any whole number of 64 bits written as a [`Number`].
pub(crate) fn with_short_numbers(text: &str) -> String {
    const LONGEST: usize = 20;
    let is_digit = |c: char| c.is_ascii_digit() || c == '.';
    let shortened = |piece: &str| {
        let digits = piece.trim_end_matches(|c| !is_digit(c));
        match digits.parse() {
            Ok(value) if digits.len() > LONGEST => format!("{}{}", Number(value), &piece[digits.len()..]),
            _ => piece.to_owned(),
        }
    };
    text.split_inclusive(|c| !is_digit(c)).map(shortened).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_numbers_are_rewritten() {
        let text = format!("{} to {}, 0.1.0, {} and {}.", -1e300, 2.5e-200, u64::MAX, 0.1 + 0.2);
        assert_eq!(
            with_short_numbers(&text),
            "-1e300 to 2.5e-200, 0.1.0, 18446744073709551615 and 0.30000000000000004."
        );
    }
}
