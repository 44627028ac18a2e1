//! Messages, and the one bar that they must not write across.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;

use indicatif::{ProgressBar, ProgressStyle};

pub const BAR_STEPS: u64 = 1000;

/// It is drawn only on a terminal, and only once it is given something to show.
pub static BAR: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{elapsed_precise} {bar:20} {wide_msg}");
    ProgressBar::new(BAR_STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
});

/// Prints to the standard output. If nobody reads it any more, that is no reason to fail.
pub fn print(text: impl Display) {
    let _ = BAR.suspend(|| writeln!(io::stdout(), "{text}"));
}

/// Prints to the standard error.
pub fn note(text: impl Display) {
    let _ = BAR.suspend(|| io::stderr().write_all(format!("{text}\n").as_bytes()));
}
