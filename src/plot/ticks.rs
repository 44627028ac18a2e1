//! The range, label and ticks of an axis.

use std::f64::consts::PI;

/// The most intervals between the ticks of an axis.
const MAX_INTERVALS: f64 = 7.0;
/// A tick that rounding puts outside the range by less than this many steps is kept.
const END_MARGIN: f64 = 1e-9;
/// Ticks at fractions of π are used while they need no denominator above this.
const MAX_DENOMINATOR: i64 = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Marks {
    Decimal,
    Integer,
    FractionsOfPi,
    /// The coordinate is the logarithm of the value.
    PowersOfTen,
}

#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub label: String,
    low: f64,
    high: f64,
    marks: Marks,
}

impl Scale {
    /// An empty range is widened, so that a single point can be drawn.
    pub fn new(label: impl Into<String>, (low, high): (f64, f64), marks: Marks) -> Self {
        let empty = high - low <= END_MARGIN * high.abs() || !(high - low).is_normal();
        let pad = if empty { 0.5 * high.abs().max(1.0) } else { 0.0 };
        Self { label: label.into(), low: low - pad, high: high + pad, marks }
    }

    /// How far along the axis a coordinate is, from 0 to 1.
    pub fn fraction(&self, coordinate: f64) -> f64 {
        ((coordinate - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// The fraction and the text of each tick.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let least = (self.high - self.low) / MAX_INTERVALS;
        let denominator = 1 << ((PI / least).log2() as u32).min(32);
        match self.marks {
            Marks::FractionsOfPi if denominator <= MAX_DENOMINATOR => {
                self.multiples(PI / denominator as f64, |n, _| fraction_of_pi(n, denominator))
            }
            Marks::PowersOfTen if self.high - self.low >= 2.0 => {
                self.multiples(round_step(least.max(1.0)), |_, power| format!("10^{{{power:.0}}}"))
            }
            Marks::PowersOfTen => self.multiples(round_step(least), |_, power| format!("10^{{{power:.2}}}")),
            marks => {
                let step = round_step(if marks == Marks::Integer { least.max(1.0) } else { least });
                self.multiples(step, |_, value| decimal(value, step, self.low.abs().max(self.high.abs())))
            }
        }
    }

    fn multiples(&self, step: f64, text: impl Fn(i64, f64) -> String) -> Vec<(f64, String)> {
        let first = (self.low / step - END_MARGIN).ceil() as i64;
        let last = (self.high / step + END_MARGIN).floor() as i64;
        let tick = |n: i64| (self.fraction(n as f64 * step), text(n, n as f64 * step).replace('-', "−"));
        (first..=last).take(MAX_INTERVALS as usize + 1).map(tick).collect()
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0)
}

/// A multiple of `step` with just the digits that it needs, on an axis that reaches `largest`.
fn decimal(value: f64, step: f64, largest: f64) -> String {
    let decade = |x: f64| (x.log10() + END_MARGIN).floor() as i32;
    let decimals = |shift: i32| shift.saturating_sub(decade(step)).clamp(0, 12) as usize;
    match decade(largest) {
        -3..=4 => format!("{value:.*}", decimals(0)),
        _ if value == 0.0 => "0".to_owned(),
        power => format!("{:.*}×10^{{{power}}}", decimals(power), value / 10f64.powi(power)),
    }
}

/// nπ/d in lowest terms, for d a power of two.
fn fraction_of_pi(numerator: i64, denominator: i64) -> String {
    if denominator > 1 && numerator % 2 == 0 {
        return fraction_of_pi(numerator / 2, denominator / 2);
    }
    let top = match numerator {
        0 => "0".to_owned(),
        1 => "π".to_owned(),
        -1 => "-π".to_owned(),
        _ => format!("{numerator}π"),
    };
    if denominator == 1 { top } else { format!("{top}/{denominator}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(low: f64, high: f64, marks: Marks) -> String {
        let ticks = Scale::new("", (low, high), marks).ticks();
        ticks.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_reach_both_ends() {
        assert_eq!(texts(0.0, 2.0 * PI, Marks::FractionsOfPi), "0 π/2 π 3π/2 2π");
        assert_eq!(texts(-0.1, 0.3, Marks::Decimal), "−0.1 0.0 0.1 0.2 0.3");
        assert_eq!(texts(-1.5, 1.5, Marks::Integer), "−1 0 1");
        assert_eq!(texts(-2.2, 0.4, Marks::PowersOfTen), "10^{−2} 10^{−1} 10^{0}");
        assert_eq!(texts(0.0, 3.9e-6, Marks::Decimal), "0 1×10^{−6} 2×10^{−6} 3×10^{−6}");
        assert_eq!(texts(0.0, 0.0, Marks::Decimal), "−0.4 −0.2 0.0 0.2 0.4");
    }
}
