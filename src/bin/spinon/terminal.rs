//! What passes between a run and the person who waits for it: messages, the progress bar and signals.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use spinon::scan::{Phase, Progress};
use spinon::spectrum::OutdatedCheckpoint;

const REDRAW: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;

/// By the custom of shells, a signal gives this exit code plus its number.
const SIGNALLED: u8 = 128;

/// Prints to the standard output. If nobody reads it any more, that is no reason to fail.
pub fn print(text: impl Display) {
    let _ = writeln!(io::stdout(), "{text}");
}

/// Prints to the standard error.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// The start of every note about an outdated checkpoint.
const OUTDATED: &str = "note: the checkpoint is from another method, or another version of it";

/// Says so if the result of a run is the contents of an outdated checkpoint.
pub fn note_outdated_result(outdated: Option<OutdatedCheckpoint>) {
    match outdated {
        Some(OutdatedCheckpoint::Sufficient) => {
            note(format_args!("{OUTDATED}. It already meets the goal, so it is the result"));
        }
        Some(OutdatedCheckpoint::Ahead) => note(format_args!(
            "{OUTDATED}. The new search has not passed it, so it is still the result. The file holds both"
        )),
        _ => {}
    }
}

/// The signal that asked the run to stop, if any has.
#[derive(Debug, Default)]
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    /// From now on Ctrl-C, SIGTERM and SIGUSR1 only ask. A second Ctrl-C ends the process at once.
    pub fn watch(&self) -> io::Result<()> {
        let interrupted = Arc::new(AtomicBool::new(false));
        flag::register_conditional_shutdown(SIGINT, i32::from(SIGNALLED) + SIGINT, Arc::clone(&interrupted))?;
        flag::register(SIGINT, interrupted)?;
        #[cfg(unix)]
        let signals = [SIGINT, SIGTERM, signal_hook::consts::SIGUSR1];
        #[cfg(not(unix))]
        let signals = [SIGINT, SIGTERM];
        signals.into_iter().try_for_each(|signal| {
            flag::register_usize(signal, Arc::clone(&self.0), signal as usize).map(drop)
        })
    }

    pub fn received(&self) -> bool {
        self.0.load(Ordering::Relaxed) != 0
    }

    pub fn exit_code(&self) -> ExitCode {
        match self.0.load(Ordering::Relaxed) {
            0 => ExitCode::SUCCESS,
            signal => ExitCode::from(SIGNALLED + signal as u8),
        }
    }
}

/// The ends of a run, by the nearest of which the bar fills.
#[derive(Clone, Copy, Debug)]
pub struct Ends {
    pub target: Option<f64>,
    pub accuracy: Option<f64>,
    pub states: Option<u64>,
    pub seconds: Option<f64>,
}

impl Ends {
    /// The states that a target takes grow about as the inverse of the missing weight, and those that an
    /// accuracy takes as the inverse square of the noise.
    fn fraction(self, progress: &Progress) -> f64 {
        let fractions = [
            self.target.map(|target| (1.0 - target) / (1.0 - progress.completeness)),
            self.accuracy.zip(progress.noise).map(|(wanted, noise)| (wanted / noise).powi(2)),
            self.states.map(|states| progress.states as f64 / states as f64),
            self.seconds.map(|seconds| progress.seconds / seconds),
        ];
        fractions.into_iter().flatten().fold(0.0, f64::max).min(1.0)
    }
}

/// A hook that draws a bar if the standard error is a terminal, and clears it when it is dropped.
/// It also says, once, if the run redoes the work of an outdated checkpoint.
pub fn progress_bar(ends: Ends, quiet: bool) -> impl FnMut(&Progress) {
    let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(STEPS) };
    let style = ProgressStyle::with_template("{elapsed_precise} {bar:20} {wide_msg}");
    let bar = bar
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    let (mut drawn, mut told) = (Instant::now(), false);
    move |progress| {
        if progress.outdated_checkpoint.is_some() && !std::mem::replace(&mut told, true) {
            let text = "so its search cannot go on. The work is redone, and the old contents are kept until it has passed them";
            bar.suspend(|| note(format_args!("{OUTDATED}, {text}")));
        }
        if bar.is_hidden() || drawn.elapsed() < REDRAW {
            return;
        }
        drawn = Instant::now();
        let Progress { states, completeness, .. } = *progress;
        let (fraction, message) = match (progress.phase, progress.noise) {
            (Phase::Pilot, _) => (0.0, format!("pilot, {states} states")),
            (_, Some(noise)) => {
                (ends.fraction(progress), format!("{:.2}% noise, {states} states", 100.0 * noise))
            }
            _ if completeness == 0.0 => (ends.fraction(progress), format!("{states} states")),
            _ => (ends.fraction(progress), format!("{completeness:.6} of the sum rule, {states} states")),
        };
        bar.set_message(message);
        bar.set_position((fraction * STEPS as f64) as u64);
    }
}
