//! The `spinon` command, as a user runs it.

mod components;
mod content;
mod faults;
mod input;
#[cfg(unix)]
mod interruptions;
#[cfg(target_os = "linux")]
mod losses;
mod outputs;
mod parts;
mod requests;
mod trust;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_spinon");
const SMALL: &str = "--sites 10 --down 3 --delta 0.6 --channel zz";

/// A directory in which commands run.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, program: &str, args: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(args.split_whitespace())
            .current_dir(&self.0)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn output(&self, args: &str) -> Output {
        self.command(BINARY, args).output().unwrap()
    }

    /// Runs a command that must succeed, and gives what it printed.
    #[track_caller]
    fn run(&self, args: &str) -> String {
        let output = self.output(args);
        assert!(output.status.success(), "{args}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs a command that must succeed, and gives its warnings and notes.
    #[track_caller]
    fn notes(&self, args: &str) -> String {
        let output = self.output(&format!("{args} --quiet"));
        let notes = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{args}: {notes}");
        notes
    }

    /// Runs a command that must succeed with a warning or a note that has `words` in it.
    #[track_caller]
    fn remarks(&self, args: &str, words: &str) {
        let notes = self.notes(args);
        assert!(notes.contains(words), "{args}: {notes}");
    }

    /// Runs a script of the shell, in which `$0` is the binary.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Output {
        self.command("sh", "-c").args([script, BINARY]).output().unwrap()
    }

    /// Runs a command that must fail with a message that has `words` in it.
    #[track_caller]
    fn refuses(&self, args: &str, words: &str) {
        let output = self.output(args);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(matches!(output.status.code(), Some(1 | 2)) && message.contains(words), "{args}: {message}");
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&self.bytes(name)).into_owned()
    }

    #[track_caller]
    fn assert_same(&self, left: &str, right: &str) {
        assert!(self.bytes(left) == self.bytes(right), "{left} and {right} differ");
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    /// One column of a CSV file whose first line is its header.
    fn column(&self, name: &str, column: &str) -> Vec<f64> {
        let text = self.text(name);
        let index = text.lines().next().unwrap().split(',').position(|own| own == column).unwrap();
        let rows = text.lines().skip(1).filter(|line| !line.starts_with('#'));
        rows.map(|row| row.split(',').nth(index).unwrap().parse().unwrap()).collect()
    }
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close && found.len() == expected.len(), "{found:?} against {expected:?}");
}
