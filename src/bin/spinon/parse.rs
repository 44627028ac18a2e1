//! Values on the command line that are more than a number.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use spinon::correlation::Axis;

pub const STDOUT: &str = "/dev/stdout";

/// A whole number, also as `3e6` or `3_000_000`.
pub fn count(text: &str) -> Result<u64, &'static str> {
    let digits = text.replace('_', "");
    let whole = |&number: &f64| number >= 0.0 && number.fract() == 0.0 && number < u64::MAX as f64;
    let scientific = || digits.parse().ok().filter(whole).map(|number| number as u64);
    digits.parse().ok().or_else(scientific).ok_or("expected a whole number, such as 300000 or 3e5")
}

/// `INDEX/COUNT`.
pub fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers.filter(|(index, count)| index < count).ok_or("expected I/N with I from 0 to N - 1, such as 0/4")
}

/// `VALUE` or `FIRST:LAST`.
pub fn range<T: FromStr + PartialOrd>(text: &str) -> Result<RangeInclusive<T>, &'static str> {
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    let ends = first.parse().ok().zip(last.parse().ok()).filter(|(first, last)| first <= last);
    ends.map(|(first, last)| first..=last).ok_or("expected a number, or FIRST:LAST in ascending order")
}

/// `LOW:HIGH:BINS`, or `LOW:HIGH` for 500 bins.
pub fn bins(text: &str) -> Result<Axis, String> {
    let (low, high, count) = grid(text, 500)?;
    Axis::bins(low, high, count).map_err(|error| error.to_string())
}

/// `FIRST:LAST:POINTS`, or `FIRST:LAST` for 201 points.
pub fn points(text: &str) -> Result<Axis, String> {
    let (first, last, count) = grid(text, 201)?;
    Axis::points(first, last, count).map_err(|error| error.to_string())
}

fn grid(text: &str, default_count: usize) -> Result<(f64, f64, usize), &'static str> {
    let parse = || match text.split(':').collect::<Vec<_>>()[..] {
        [low, high] => Some((low.parse().ok()?, high.parse().ok()?, default_count)),
        [low, high, count] => Some((low.parse().ok()?, high.parse().ok()?, count.parse().ok()?)),
        _ => None,
    };
    parse().ok_or("expected FROM:TO or FROM:TO:COUNT, such as 0:4:400")
}

/// A file to write, where `-` is the standard output.
pub fn output(path: PathBuf) -> PathBuf {
    if path.as_os_str() == "-" { STDOUT.into() } else { path }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_whole() {
        assert_eq!(["12", "3e6", "1_000", "2.5e1"].map(count), [12, 3_000_000, 1000, 25].map(Ok));
        assert!(["-1", "0.5", "nan", "inf", "1e30", ""].map(count).iter().all(Result::is_err));
    }

    #[test]
    fn ranges_and_shards_are_ordered() {
        assert_eq!((range("3"), range("-1.5:2"), shard("3/4")), (Ok(3..=3), Ok(-1.5..=2.0), Ok((3, 4))));
        assert!(range::<usize>("5:3").is_err() && range::<f64>("nan").is_err());
        assert!(["4/4", "0/0", "1", "-1/2"].map(shard).iter().all(Result::is_err));
    }
}
