//! Quantum numbers as text, such as `1+ [-0.5, 0.5] 2+ [2]`.

use std::fmt;
use std::str::FromStr;

use super::{QuantumNumbers, StringType};
use crate::{Error, Result};

impl fmt::Display for QuantumNumbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: Vec<_> = self.iter().collect();
        let part = |same: &[(StringType, f64)]| {
            let numbers: Vec<_> = same.iter().map(|(_, number)| number.to_string()).collect();
            format!("{} [{}]", same[0].0, numbers.join(", "))
        };
        f.pad(&all.chunk_by(|a, b| a.0 == b.0).map(part).collect::<Vec<_>>().join(" "))
    }
}

impl FromStr for QuantumNumbers {
    type Err = Error;

    /// Reads them as they are displayed. Commas are optional, and an empty text is the state without roots.
    fn from_str(text: &str) -> Result<Self> {
        let unreadable = || {
            Error::parameter(
                "quantum numbers",
                text,
                "string types with their numbers, like \"1+ [-0.5, 0.5] 2+ [2]\"",
            )
        };
        let (mut rest, mut strings) = (text.trim(), Vec::new());
        while !rest.is_empty() {
            let (kind, tail) = rest.split_once('[').ok_or_else(unreadable)?;
            let (list, tail) = tail.split_once(']').ok_or_else(unreadable)?;
            let words = list.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
            let numbers = words.map(|word| word.replace('−', "-").parse().map_err(|_| unreadable()));
            strings.push((kind.trim().parse()?, numbers.collect::<Result<Vec<f64>>>()?));
            rest = tail.trim_start();
        }
        Self::new(strings)
    }
}

/// They are stored as the text that they are displayed as.
#[cfg(feature = "files")]
impl serde::Serialize for QuantumNumbers {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_string())
    }
}

#[cfg(feature = "files")]
impl<'de> serde::Deserialize<'de> for QuantumNumbers {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
