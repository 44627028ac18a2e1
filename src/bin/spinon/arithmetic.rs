//! Numbers as physicists write them: `1/2`, `3pi/4`, `-sqrt(2)/2` and `cos(pi/5)`.

use std::f64::consts::PI;

/// Brackets and functions nest no deeper than this, so that no input can exhaust the stack.
const MAX_DEPTH: usize = 32;

/// The value of `text`, which is in lower case and has no spaces.
pub fn evaluate(text: &str) -> Option<f64> {
    let mut reader = Reader { rest: text, depth: 0 };
    reader.sum().filter(|_| reader.rest.is_empty())
}

struct Reader<'a> {
    rest: &'a str,
    depth: usize,
}

impl Reader<'_> {
    fn take(&mut self, word: &str) -> bool {
        self.rest.strip_prefix(word).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Option<f64> {
        let mut sum = self.product()?;
        while self.rest.starts_with(['+', '-']) {
            sum += self.product()?;
        }
        Some(sum)
    }

    /// A product needs no `*` before a name. After a division it does, since `1/2pi` has two readings.
    fn product(&mut self) -> Option<f64> {
        let (mut product, mut has_divided) = (self.factor()?, false);
        loop {
            if self.take("/") {
                (product, has_divided) = (product / self.factor()?, true);
            } else if self.take("*") || (!has_divided && self.rest.starts_with(char::is_alphabetic)) {
                product *= self.factor()?;
            } else {
                return Some(product);
            }
        }
    }

    fn factor(&mut self) -> Option<f64> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= MAX_DEPTH)?;
        let value = if self.take("-") {
            -self.factor()?
        } else if self.take("+") {
            self.factor()?
        } else if self.take("pi") {
            PI
        } else if self.take("sqrt") {
            self.factor()?.sqrt()
        } else if self.take("cosh(") {
            self.bracket()?.cosh()
        } else if self.take("cos(") {
            self.bracket()?.cos()
        } else if self.take("(") {
            self.bracket()?
        } else {
            self.literal()?
        };
        self.depth -= 1;
        Some(value)
    }

    fn bracket(&mut self) -> Option<f64> {
        self.sum().filter(|_| self.take(")"))
    }

    fn literal(&mut self) -> Option<f64> {
        let bytes = self.rest.as_bytes();
        let belongs = |at: &usize| match bytes[*at] {
            b'0'..=b'9' | b'.' | b'e' => true,
            b'+' | b'-' => *at > 0 && bytes[at - 1] == b'e',
            _ => false,
        };
        let (digits, rest) = self.rest.split_at((0..bytes.len()).take_while(belongs).count());
        self.rest = rest;
        digits.parse().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_have_their_values_and_ambiguous_ones_have_none() {
        let cases = [
            ("1/2", 0.5),
            ("-1e-3", -1e-3),
            ("3pi/4", 0.75 * PI),
            ("-2*pi/3", -2.0 * PI / 3.0),
            ("1/sqrt2", 0.5f64.sqrt()),
            ("cos(pi/3)", 0.5),
            ("1-1e-6", 0.999_999),
            ("(1+sqrt(5))/4", (PI / 5.0).cos()),
        ];
        for (text, value) in cases {
            assert!((evaluate(text).unwrap() - value).abs() < 1e-15, "{text}");
        }
        for text in ["", "1/2pi", "pi2", "1..2", "(1", "1e", "2x", "1,5", &"(".repeat(100_000)] {
            assert_eq!(evaluate(text), None);
        }
    }
}
