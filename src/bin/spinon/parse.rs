//! Values on the command line: counts, ranges, grids and lists.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use crate::quantity::{self, Dimension, Quantity};

pub const STDOUT: &str = "/dev/stdout";

type Parsed<T> = Result<T, String>;

/// A number with or without a unit of this dimension.
pub fn quantity(dimension: &'static Dimension) -> impl Fn(&str) -> Parsed<Quantity> + Clone {
    move |text| dimension.read(text)
}

/// A number whose unit needs no conversion.
pub fn number(dimension: &'static Dimension) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| dimension.read(text).map(Quantity::sized)
}

/// A whole number, also as `3e6`, `3_000_000` or `3M`.
pub fn count<T: TryFrom<u64>>(text: &str) -> Parsed<T> {
    let digits = text.replace('_', "").replace(['k', 'K'], "e3").replace('M', "e6");
    let whole = |&number: &f64| number >= 0.0 && number.fract() == 0.0 && number < u64::MAX as f64;
    let computed =
        || quantity::PLAIN.read(&digits).ok().map(|read| read.value).filter(whole).map(|x| x as u64);
    let count = digits.parse().ok().or_else(computed).and_then(|count| T::try_from(count).ok());
    count.ok_or_else(|| "expected a whole number that is not negative, such as 200 or 3e5".into())
}

/// `INDEX/COUNT`.
pub fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers.filter(|(index, count)| index < count).ok_or("expected I/N with I from 0 to N - 1, such as 0/4")
}

/// A whole number, or `FIRST:LAST`.
pub fn indices<T: FromStr + PartialOrd>(text: &str) -> Result<RangeInclusive<T>, &'static str> {
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    let ends = first.parse().ok().zip(last.parse().ok()).filter(|(first, last)| first <= last);
    ends.map(|(first, last)| first..=last)
        .ok_or("expected whole numbers or ascending ranges, such as 5 or 0:3,10")
}

/// One value, or a range or a grid between two.
#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub first: Quantity,
    pub last: Option<Quantity>,
    pub count: Option<usize>,
    /// A note on how the text was understood, if it may have been meant otherwise.
    pub remark: Option<String>,
}

impl Span {
    /// `VALUE` or `FIRST:LAST`. A unit after the last is that of both.
    pub fn range(dimension: &Dimension, text: &str) -> Parsed<Self> {
        let (first, last) = text.split_once(':').map_or((text, None), |(first, last)| (first, Some(last)));
        if last.is_some_and(|last| last.contains(':')) {
            return Err("expected one number or FIRST:LAST, such as 1 or 1:1.5".into());
        }
        let reads = |text: &str| dimension.read(text).is_ok();
        let mut halves =
            text.match_indices(['-', '–', '−']).map(|(at, dash)| (&text[..at], &text[at + dash.len()..]));
        if let Some((low, high)) = halves.find(|&(low, high)| reads(low) && reads(high)) {
            return Err(format!("a range is written {low}:{high}, and a difference in brackets"));
        }
        let (own, end) = (dimension.read(first)?, last.map(|last| dimension.read(last)).transpose()?);
        let first = match end.filter(|_| own.unit.is_none()) {
            Some(end) => Quantity { value: own.value, ..end },
            None => own,
        };
        Ok(Self { first, last: end, count: None, remark: None })
    }

    /// The same, or `FIRST:LAST:COUNT`.
    pub fn grid(dimension: &Dimension, text: &str) -> Parsed<Self> {
        let [first, last, third] = text.split(':').collect::<Vec<_>>()[..] else {
            return Self::range(dimension, text);
        };
        let span = Self::range(dimension, &format!("{first}:{last}"))?;
        let (start, step) = (span.first.value, span.last.map_or(0.0, |last| last.value));
        // What the text would mean as START:STEP:STOP, in the form that is read here.
        let stop = dimension
            .read(third)
            .ok()
            .map(|stop| stop.value)
            .filter(|&stop| step > 0.0 && stop > start + step);
        let other = stop.map(|stop| format!("{first}:{third}:{:.0}", (stop - start) / step + 1.0));
        let advice = other.map(|other| format!("; for steps of {last} up to {third}, write {other}"));
        match count::<usize>(third) {
            Ok(count) if advice.is_none() || start < step => {
                // Steps are seldom above 1, runs seldom longer than 200 unless their steps are fine, and 101 or 201 is a count.
                let is_likely = step <= 1.0
                    && (count <= 200 || step * count as f64 <= 50.0)
                    && (count % 100 != 1 || count == 1);
                let advice = advice.filter(|_| is_likely);
                let remark = advice
                    .map(|advice| format!("{text} is read as {count} points from {first} to {last}{advice}"));
                Ok(Self { count: Some(count), remark, ..span })
            }
            _ => Err(format!("expected FIRST:LAST:COUNT, such as 0:4:400{}", advice.unwrap_or_default())),
        }
    }
}

/// Values between commas.
#[derive(Clone, Debug, PartialEq)]
pub struct List {
    pub spans: Vec<Span>,
    /// A warning, if a comma may have been meant as a decimal point.
    pub warning: Option<String>,
}

pub fn list(
    dimension: &'static Dimension,
    item: fn(&Dimension, &str) -> Parsed<Span>,
) -> impl Fn(&str) -> Parsed<List> + Clone {
    move |text| {
        let items: Vec<&str> = text.split(',').collect();
        let other =
            with_points(&items).filter(|other| other.split(',').all(|text| item(dimension, text).is_ok()));
        let mut spans: Vec<Span> =
            items.iter().map(|text| item(dimension, text)).collect::<Parsed<_>>().map_err(|error| {
                other.as_ref().map_or(error, |other| format!("decimals are written with a point: {other}"))
            })?;
        // A unit after the last value is that of all. A π is not, since 0.25,pi is as likely to mean 0.25 r.l.u.
        if let Some(last) =
            spans.last().map(|span| span.first).filter(|_| !text.contains("pi") && !text.contains('π'))
        {
            let values =
                spans.iter_mut().flat_map(|span| [Some(&mut span.first), span.last.as_mut()]).flatten();
            values
                .filter(|own| own.unit.is_none())
                .for_each(|own| *own = Quantity { value: own.value, ..last });
        }
        let warning = other.map(|other| {
            format!(
                "{text} is read as the list of {}; if {other} was meant, write it so",
                items.join(" and ")
            )
        });
        Ok(List { spans, warning })
    }
}

/// The `items` of a list with its commas read as decimal points: all of them, or every other one if whole numbers come in no order.
fn with_points(items: &[&str]) -> Option<String> {
    let starts_as_number =
        |text: &&str| text.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
    let whole: Option<Vec<u64>> = items.iter().map(|text| text.parse().ok()).collect();
    match whole {
        _ if items.len() < 2 || !items.iter().all(starts_as_number) => None,
        Some(whole) if whole.len().is_multiple_of(2) && !whole.is_sorted() => {
            Some(items.chunks(2).map(|pair| pair.join(".")).collect::<Vec<_>>().join(","))
        }
        _ => Some(items.join(".")),
    }
}

/// `LOW:HIGH` or `LOW:HIGH:BINS`.
pub fn energies(text: &str) -> Parsed<Span> {
    let span = Span::grid(&quantity::ENERGY, text)?;
    span.last
        .is_some()
        .then_some(span)
        .ok_or_else(|| "expected LOW:HIGH or LOW:HIGH:BINS, such as 0:4:400".into())
}

/// `ENERGY:FWHM`.
pub fn width_at(text: &str) -> Parsed<(Quantity, Quantity)> {
    let (omega, fwhm) = text.split_once(':').ok_or("expected pairs ENERGY:FWHM, such as 0:0.12,3:0.06")?;
    Ok((quantity::ENERGY.read(omega)?, quantity::ENERGY.read(fwhm)?))
}

/// A file to write, where `-` is the standard output.
pub fn output(path: PathBuf) -> PathBuf {
    if path.as_os_str() == "-" { STDOUT.into() } else { path }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quantity::{ENERGY, MOMENTUM, TIME};

    #[test]
    fn counts_are_whole() {
        let counts = ["12", "3e6", "1_000", "2.5e1", "1.5k"].map(count::<u64>);
        assert_eq!(counts, [12, 3_000_000, 1000, 25, 1500].map(Ok));
        assert!(["-1", "0.5", "nan", "inf", "1e30", "", "k"].map(count::<u64>).iter().all(Result::is_err));
    }

    #[test]
    fn indices_and_shards_are_ordered() {
        assert_eq!((indices("3"), indices("1:2"), shard("3/4")), (Ok(3..=3), Ok(1..=2), Ok((3, 4))));
        assert!(
            indices::<usize>("5:3").is_err()
                && ["4/4", "0/0", "1", "-1/2"].map(shard).iter().all(Result::is_err)
        );
    }

    #[test]
    fn the_unit_of_a_range_is_that_of_both_ends() {
        let first = |dimension, text| Span::range(dimension, text).unwrap().first;
        assert_eq!(first(&ENERGY, "100:200ueV"), ENERGY.read("100ueV").unwrap());
        assert_eq!(first(&ENERGY, "1:2e1K"), ENERGY.read("1K").unwrap());
        assert_eq!(first(&MOMENTUM, "1:2pi"), MOMENTUM.read("1rad").unwrap());
        assert_eq!(first(&TIME, "1:2/J"), TIME.read("1/J").unwrap());
        assert_eq!(list(&TIME, Span::grid)("1,2ps").unwrap().spans[0].first, TIME.read("1ps").unwrap());
        assert_eq!(width_at("1:60ueV").unwrap().0, ENERGY.read("1").unwrap());
    }

    #[test]
    fn other_readings_are_shown_only_where_they_are_likely() {
        let remark = |text| Span::grid(&TIME, text).unwrap().remark;
        assert!(remark("0:0.1:10").unwrap().contains("0:10:101"));
        assert_eq!(["0:4:400", "0:10:11", "0:1:201", "0:5"].map(remark), [None, None, None, None]);
        assert!(Span::grid(&TIME, "0:0.5:2.5").unwrap_err().contains("0:2.5:6"));
        assert!(Span::grid(&TIME, "1:0.5:3").unwrap_err().contains("1:3:5"));
        let warning = |text| list(&MOMENTUM, Span::range)(text).unwrap().warning;
        assert!(warning("0,25,0,5").unwrap().contains("0.25,0.5") && warning("1,2,4,8").is_none());
        assert!(Span::grid(&TIME, "0-10").unwrap_err().contains("0:10") && energies("0.2:0.6:1").is_ok());
        assert!(["(pi-1)", "pi-1:pi+1", "-1e-3"].iter().all(|text| Span::range(&MOMENTUM, text).is_ok()));
        assert!(warning("0,5").unwrap().contains("0.5") && warning("0,25:0,5").is_some());
        assert_eq!(["0.5,1", "1,2,3", "0,pi"].map(warning), [None, None, None]);
    }
}
