//! Named columns on a grid, written as CSV or `.npy`.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use super::kind::export;
use crate::Result;

/// The start of a `.npy` file of format 1.0.
const NPY_MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// A `.npy` header is padded to a multiple of this many bytes.
const NPY_ALIGNMENT: usize = 64;

enum Column<'a> {
    Integer(Box<dyn Fn(usize) -> i64 + 'a>),
    Real(Box<dyn Fn(usize) -> f64 + 'a>),
}

/// Named columns on a grid, with notes on what they are. Every result has one, and a file of it is CSV or `.npy`.
///
/// Each column is a function of the flat index into the grid, whose last axis runs fastest.
#[must_use = "a table does nothing until it is written"]
pub struct Table<'a> {
    shape: Vec<usize>,
    notes: Vec<String>,
    doubt: Option<String>,
    columns: Vec<(&'static str, Column<'a>)>,
}

impl<'a> Table<'a> {
    /// A table without columns. Each note is one line, and should be ASCII, so that it can be read in any locale.
    pub fn new(shape: &[usize], notes: Vec<String>) -> Self {
        Self { shape: shape.to_vec(), notes, doubt: None, columns: Vec::new() }
    }

    /// Adds a column of whole numbers.
    pub fn integer(mut self, name: &'static str, value: impl Fn(usize) -> i64 + 'a) -> Self {
        self.columns.push((name, Column::Integer(Box::new(value))));
        self
    }

    /// Adds a column of real numbers.
    pub fn real(mut self, name: &'static str, value: impl Fn(usize) -> f64 + 'a) -> Self {
        self.columns.push((name, Column::Real(Box::new(value))));
        self
    }

    /// A reason to doubt the numbers. A `.npy` file has no room for notes, but has this as a comment in its header.
    pub(crate) fn doubt(self, doubt: Option<String>) -> Self {
        Self { doubt, ..self }
    }

    /// The lengths of the grid's axes.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The parameters of the result, and how far it can be trusted.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The names of the columns.
    pub fn names(&self) -> Vec<&'static str> {
        self.columns.iter().map(|&(name, _)| name).collect()
    }

    /// The column of this name, if there is one.
    pub fn column(&self, name: &str) -> Option<Vec<f64>> {
        let indices = 0..self.shape.iter().product();
        Some(match &self.columns.iter().find(|(own, _)| *own == name)?.1 {
            Column::Integer(value) => indices.map(|index| value(index) as f64).collect(),
            Column::Real(value) => indices.map(value).collect(),
        })
    }

    /// Writes `.npy` if the name ends so, and else CSV.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        if Self::is_npy(path.as_ref()) { self.write_npy(path) } else { self.write_csv(path) }
    }

    pub(crate) fn is_npy(path: &Path) -> bool {
        path.extension().is_some_and(|end| end.eq_ignore_ascii_case("npy"))
    }

    /// Writes a CSV file, atomically: the names, the notes as comments, and the rows.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        export(path.as_ref(), |out| self.csv(out))
    }

    /// Writes a `.npy` file, atomically: a record array with the table's shape.
    pub fn write_npy(&self, path: impl AsRef<Path>) -> Result<()> {
        export(path.as_ref(), |out| self.npy(out))
    }

    /// The header comes before the notes, because NumPy takes the names from the very first line.
    fn csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names = self.names();
        writeln!(out, "{}", names.join(","))?;
        self.notes.iter().try_for_each(|note| writeln!(out, "# {note}"))?;
        for index in 0..self.shape.iter().product() {
            for (position, (_, column)) in self.columns.iter().enumerate() {
                let end = if position + 1 == names.len() { '\n' } else { ',' };
                match column {
                    Column::Integer(value) => write!(out, "{}{end}", value(index))?,
                    Column::Real(value) => write!(out, "{:?}{end}", value(index))?,
                }
            }
        }
        Ok(())
    }

    fn npy(&self, out: &mut dyn Write) -> io::Result<()> {
        let header = self.npy_header();
        out.write_all(NPY_MAGIC)?;
        out.write_all(&(header.len() as u16).to_le_bytes())?;
        out.write_all(header.as_bytes())?;
        for index in 0..self.shape.iter().product() {
            for (_, column) in &self.columns {
                out.write_all(&match column {
                    Column::Integer(value) => value(index).to_le_bytes(),
                    Column::Real(value) => value(index).to_le_bytes(),
                })?;
            }
        }
        Ok(())
    }

    fn npy_header(&self) -> String {
        let field = |(name, column): &(&str, Column)| match column {
            Column::Integer(_) => format!("('{name}', '<i8'),"),
            Column::Real(_) => format!("('{name}', '<f8'),"),
        };
        let fields: String = self.columns.iter().map(field).collect();
        let shape: String = self.shape.iter().map(|length| format!("{length},")).collect();
        let doubt = self.doubt.as_ref().map_or(String::new(), |doubt| format!(" # {doubt}"));
        let header = format!("{{'descr': [{fields}], 'fortran_order': False, 'shape': ({shape})}}{doubt}");
        let used = NPY_MAGIC.len() + size_of::<u16>() + header.len() + 1;
        header + &" ".repeat(used.next_multiple_of(NPY_ALIGNMENT) - used) + "\n"
    }
}

impl fmt::Debug for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table")
            .field("shape", &self.shape)
            .field("names", &self.names())
            .finish_non_exhaustive()
    }
}
