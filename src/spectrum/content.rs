//! The string content of a state: its base without the real roots.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crate::strings::StringType;
use crate::{Error, Result};

/// The name of the content that has no string but real roots.
pub(super) const REAL_ROOTS: &str = "real";

/// The number of strings of each type, real roots left out.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Content(BTreeMap<StringType, usize>);

impl Content {
    pub fn kinds(&self) -> impl Iterator<Item = StringType> {
        self.0.keys().copied()
    }
}

impl FromStr for Content {
    type Err = Error;

    /// Reads `real`, or types with or without counts. So it reads the name of a base too, which spinon 0.1.0 gave as `vacuum`
    /// if it had no roots.
    fn from_str(text: &str) -> Result<Self> {
        let unreadable = || {
            let allowed = "\"real\", or the strings that a state has besides its real roots, like \"2+\", \"2x2+\" or \"1- 2+\"";
            Error::parameter("strings", format!("{text:?}"), allowed)
        };
        let mut counts = BTreeMap::new();
        match text.trim().to_lowercase().as_str() {
            "" => return Err(unreadable()),
            REAL_ROOTS | "none" | "vacuum" => {}
            words => {
                for word in words.split_whitespace() {
                    let (count, kind) = word.split_once(['×', 'x', '*']).unwrap_or(("1", word));
                    let (count, kind) =
                        count.parse::<u16>().ok().zip(kind.parse().ok()).ok_or_else(unreadable)?;
                    if kind != StringType::REAL && count > 0 {
                        *counts.entry(kind).or_default() += usize::from(count);
                    }
                }
            }
        }
        Ok(Self(counts))
    }
}

impl fmt::Display for Content {
    /// In ASCII, since the comments of tables carry it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |(kind, &count): (&StringType, &usize)| match count {
            1 => kind.to_string(),
            _ => format!("{count}x{kind}"),
        };
        let words: Vec<String> = self.0.iter().map(word).collect();
        f.pad(&if words.is_empty() { REAL_ROOTS.to_owned() } else { words.join(" ") })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_content_has_one_name() {
        let name = |text: &str| text.parse::<Content>().map(|content| content.to_string());
        for (texts, expected) in [
            (&["real", " Real", "none", "1+", "48×1+", "0x2+"][..], "real"),
            (&["2+", "1x2+", "48×1+ 1×2+"], "2+"),
            (&["2x2+", "2+ 2+", "2*2⁺"], "2x2+"),
            (&["2+ 1-", "1×1- 1×2+"], "1- 2+"),
        ] {
            texts.iter().for_each(|text| assert_eq!(name(text).unwrap(), expected));
        }
        for text in ["", "1-,2+", "two", "0+", "x2+", "real 2+", "-1x2+"] {
            assert!(name(text).unwrap_err().to_string().contains("\"1- 2+\""), "{text}");
        }
    }
}
