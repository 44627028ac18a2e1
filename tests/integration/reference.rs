//! Readers of the reference tables.
//!
//! `tests/data` holds small extracts. When the environment variable `SPINON_REFERENCE` names a folder
//! with a table of the same name, that one is read instead.

use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use spinon::{Chain, Channel, Line};

/// One row of a table, by column name.
pub struct Row(HashMap<String, String>);

impl Row {
    pub fn get<T: FromStr<Err: Debug>>(&self, column: &str) -> T {
        self.0[column].parse().unwrap()
    }
}

/// The rows of a CSV file with a header, such as `"lines.csv"`. Lines that start with `#` are comments.
pub fn table(name: &str) -> Vec<Row> {
    let folder = std::env::var_os("SPINON_REFERENCE").map(PathBuf::from);
    assert!(folder.as_ref().is_none_or(|folder| folder.is_dir()), "SPINON_REFERENCE is not a folder");
    let extract = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name);
    let path = folder.map(|folder| folder.join(name)).filter(|path| path.exists()).unwrap_or(extract);
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut rows =
        text.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(',').map(String::from));
    let header = rows.next().unwrap();
    rows.map(|cells| Row(header.clone().zip(cells).collect())).collect()
}

/// One channel of one chain in `lines.csv`.
pub struct Case {
    pub chain: Chain,
    pub down: usize,
    /// The default field of that magnetisation.
    pub field: f64,
    pub channel: Channel,
    /// Over the whole zone. Weights under 1e-13 are left out.
    pub lines: Vec<Line>,
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, M = {}, {}", self.chain, self.down, self.channel)
    }
}

/// Every case of `lines.csv` and `lines-gapped.csv`, with the mirror images that the files leave out.
pub fn cases() -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for row in ["lines.csv", "lines-gapped.csv"].into_iter().flat_map(table) {
        let chain = Chain::new(row.get("sites"), row.get("delta")).unwrap();
        let (down, channel) = (row.get("down"), row.get("channel"));
        let known =
            cases.iter().rposition(|case| (case.chain, case.down, case.channel) == (chain, down, channel));
        let index = known.unwrap_or_else(|| {
            cases.push(Case { chain, down, field: row.get("field"), channel, lines: Vec::new() });
            cases.len() - 1
        });
        let line = Line::new(row.get("k"), row.get("omega"), row.get("weight"));
        cases[index].lines.push(line);
        if !(2 * line.k).is_multiple_of(chain.sites()) {
            cases[index].lines.push(Line::new(chain.sites() - line.k, line.omega, line.weight));
        }
    }
    assert!(!cases.is_empty());
    cases
}
