//! Named columns on a grid, written as CSV or `.npy`.

use std::io::{self, Write};
use std::path::Path;

use crate::Result;
use crate::storage::write_atomically;

/// The start of a `.npy` file of format 1.0.
const NPY_MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// A `.npy` header is padded to a multiple of this many bytes.
const NPY_ALIGNMENT: usize = 64;

enum Column<'a> {
    Integer(Box<dyn Fn(usize) -> i64 + 'a>),
    Real(Box<dyn Fn(usize) -> f64 + 'a>),
}

/// Each column is a function of the flat index into the grid, whose last axis runs fastest.
pub(super) struct Table<'a> {
    shape: Vec<usize>,
    notes: Vec<String>,
    columns: Vec<(&'static str, Column<'a>)>,
}

impl<'a> Table<'a> {
    pub fn new(shape: &[usize], notes: Vec<String>) -> Self {
        Self { shape: shape.to_vec(), notes, columns: Vec::new() }
    }

    pub fn integer(mut self, name: &'static str, value: impl Fn(usize) -> usize + 'a) -> Self {
        self.columns.push((name, Column::Integer(Box::new(move |index| value(index) as i64))));
        self
    }

    pub fn real(mut self, name: &'static str, value: impl Fn(usize) -> f64 + 'a) -> Self {
        self.columns.push((name, Column::Real(Box::new(value))));
        self
    }

    /// Adds the column `value`, and `error` if there are standard errors.
    pub fn estimate(self, values: &'a [f64], errors: Option<&'a [f64]>) -> Self {
        let table = self.real("value", |index| values[index]);
        match errors {
            Some(errors) => table.real("error", |index| errors[index]),
            None => table,
        }
    }

    pub fn write_csv(&self, path: &Path) -> Result<()> {
        write_atomically(path, |out| self.csv(out))
    }

    pub fn write_npy(&self, path: &Path) -> Result<()> {
        write_atomically(path, |out| self.npy(out))
    }

    /// The header comes before the notes, because NumPy takes the names from the very first line.
    fn csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names: Vec<&str> = self.columns.iter().map(|&(name, _)| name).collect();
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
        let header = format!("{{'descr': [{fields}], 'fortran_order': False, 'shape': ({shape})}}");
        let used = NPY_MAGIC.len() + size_of::<u16>() + header.len() + 1;
        header + &" ".repeat(used.next_multiple_of(NPY_ALIGNMENT) - used) + "\n"
    }
}
