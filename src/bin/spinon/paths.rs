//! The files of the outputs, checked before any long work.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use spinon::files::{Saved, check_replaceable, check_writable, destination};
use spinon::plot::Format;

use crate::args::{OutputArgs, ViewArgs};
use crate::failure::{Result, usage};
use crate::parse::STDOUT;
use crate::terminal::note;

/// The extensions of pictures that cannot be drawn.
const OTHER_PICTURES: [&str; 6] = ["pdf", "eps", "jpg", "jpeg", "gif", "tiff"];

/// The extensions that promise another format than that of a saved result.
const OTHER_FORMATS: [&str; 9] = ["csv", "json", "npy", "npz", "png", "svg", "h5", "txt", "mat"];

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

pub fn is_figure(path: impl AsRef<Path>) -> bool {
    Format::of(path).is_ok()
}

/// Warns that a file gets this `format` if its extension is none of the `known` ones.
pub fn warn_of_extension(path: &Path, known: &[&str], format: &str) {
    if path.extension().is_some() && !has_extension(path, known) {
        let (path, known) = (path.display(), known.join(", ."));
        note(format_args!(
            "warning: {path} has an unknown extension, and is written as {format}. Known here: .{known}"
        ));
    }
}

impl ViewArgs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.plot, &self.map, &self.cut, &self.static_factor, &self.equal_time, &self.correlator]
            .into_iter()
            .flatten()
    }

    fn check_formats(&self) -> Result<()> {
        self.plot.iter().try_for_each(|path| Format::of(path).map(drop))?;
        if let Some(path) = self.paths().find(|path| has_extension(path, &OTHER_PICTURES)) {
            return usage(format!("{} is not allowed: a figure must end in .png or .svg", path.display()));
        }
        self.paths().for_each(|path| warn_of_extension(path, &["csv", "npy", "png", "svg"], "CSV"));
        Ok(())
    }
}

impl OutputArgs {
    /// The files of all outputs but `--save`.
    pub fn exports(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.lines, &self.quantum_numbers, &self.summary, &self.moments]
            .into_iter()
            .flatten()
            .chain(self.views.paths())
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.save.iter().chain(self.exports())
    }

    /// Whether data go to the standard output.
    pub fn uses_stdout(&self) -> bool {
        self.paths().any(|path| path == Path::new(STDOUT))
    }

    /// A bar would be drawn across data on the same terminal.
    pub fn hides_progress(&self) -> bool {
        self.quiet || (self.uses_stdout() && io::stdout().is_terminal())
    }

    /// Checks that every output can be written, and would replace neither another, nor one of the `inputs`, nor saved work.
    /// Only `--save` may replace that, and only with the same `kind` of thing.
    pub fn check_paths(&self, inputs: &[PathBuf], kind: Saved) -> Result<()> {
        let mut taken: Vec<PathBuf> = inputs.iter().map(destination).collect();
        for path in self.paths().filter(|&path| path != Path::new("/dev/null")) {
            check_writable(path)?;
            if taken.contains(&destination(path)) {
                return usage(format!(
                    "{} is named twice: each output needs a file of its own",
                    path.display()
                ));
            }
            taken.push(destination(path));
        }
        let other_kind = self.save.iter().filter(|path| Saved::at(path) != Some(kind));
        self.exports().chain(other_kind).try_for_each(check_replaceable)?;
        self.views.check_formats()?;
        [&self.lines, &self.moments]
            .into_iter()
            .flatten()
            .for_each(|path| warn_of_extension(path, &["csv", "npy"], "CSV"));
        self.quantum_numbers.iter().for_each(|path| warn_of_extension(path, &["csv"], "CSV"));
        self.summary.iter().for_each(|path| warn_of_extension(path, &["json"], "JSON"));
        for path in self.save.iter().filter(|path| has_extension(path, &OTHER_FORMATS)) {
            note(format_args!(
                "warning: --save writes {} in spinon's own format, for `spinon show`",
                path.display()
            ));
        }
        Ok(())
    }
}
