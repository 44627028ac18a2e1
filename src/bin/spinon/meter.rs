//! A thread that shows what the command is doing, and sees to it that a signal ends the command soon.

use std::io;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::terminal::{BAR, BAR_STEPS, note};

const TICK: Duration = Duration::from_millis(100);

/// Without a terminal, progress is a line after this time, and then whenever the time has doubled, up to the longest wait.
const FIRST_LINE: Duration = Duration::from_secs(5);
const LONGEST_WAIT: Duration = Duration::from_secs(600);

/// After a signal, work that can be redone gets this much time, or this part of the run so far if that is more.
const GRACE: Duration = Duration::from_secs(3);
const GRACE_PER_RUN: f64 = 0.1;

/// By the custom of shells, a signal gives this exit code plus its number.
const SIGNALLED: u8 = 128;

#[derive(Debug, Default)]
struct Status {
    text: String,
    fraction: f64,
    is_quiet: bool,
    /// Whether the process holds work that is not yet in a file.
    must_finish: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Meter {
    status: Arc<Mutex<Status>>,
    /// The signal that asked the run to stop, or 0.
    signal: Arc<AtomicUsize>,
}

impl Meter {
    pub fn start(is_quiet: bool) -> Self {
        let meter = Self::default();
        *meter.status() = Status { text: "starting".into(), is_quiet, ..Status::default() };
        let own = meter.clone();
        // Without the thread the command is silent, but right.
        let _ = std::thread::Builder::new().spawn(move || own.tick_for_ever());
        meter
    }

    /// Says what is going on, and the `fraction` of it that is done.
    pub fn show(&self, text: impl Into<String>, fraction: f64) {
        let mut status = self.status();
        (status.text, status.fraction) = (text.into(), fraction);
    }

    /// Whether a signal must wait for what is going on, however long that takes.
    pub fn must_finish(&self, must: bool) {
        self.status().must_finish = must;
    }

    /// Shows nothing more.
    pub fn finish(&self) {
        self.status().is_quiet = true;
        BAR.finish_and_clear();
    }

    /// From now on Ctrl-C, SIGTERM and SIGUSR1 only ask. A second Ctrl-C ends the process at once.
    pub fn watch_signals(&self) -> io::Result<()> {
        let interrupted = Arc::new(AtomicBool::new(false));
        flag::register_conditional_shutdown(SIGINT, i32::from(SIGNALLED) + SIGINT, Arc::clone(&interrupted))?;
        flag::register(SIGINT, interrupted)?;
        #[cfg(unix)]
        let signals = [SIGINT, SIGTERM, signal_hook::consts::SIGUSR1];
        #[cfg(not(unix))]
        let signals = [SIGINT, SIGTERM];
        let register =
            |signal| flag::register_usize(signal, Arc::clone(&self.signal), signal as usize).map(drop);
        signals.into_iter().try_for_each(register)
    }

    pub fn is_signalled(&self) -> bool {
        self.signal.load(Relaxed) != 0
    }

    pub fn exit_code(&self) -> ExitCode {
        if self.is_signalled() { self.signal_code().into() } else { ExitCode::SUCCESS }
    }

    fn signal_code(&self) -> u8 {
        SIGNALLED + self.signal.load(Relaxed) as u8
    }

    fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tick_for_ever(&self) {
        let (started, mut next_line, mut overdue) = (Instant::now(), FIRST_LINE, Duration::ZERO);
        loop {
            std::thread::sleep(TICK);
            let (status, elapsed) = (self.status(), started.elapsed());
            if self.is_signalled() && !status.must_finish {
                overdue += TICK;
            }
            if overdue > GRACE.max(elapsed.mul_f64(GRACE_PER_RUN)) {
                BAR.finish_and_clear();
                note(format_args!("note: ended by the signal while {}", status.text));
                std::process::exit(self.signal_code().into());
            }
            if status.is_quiet {
                continue;
            }
            if !BAR.is_hidden() {
                BAR.set_message(status.text.clone());
                BAR.set_position((status.fraction * BAR_STEPS as f64) as u64);
            } else if elapsed >= next_line {
                next_line = elapsed + elapsed.min(LONGEST_WAIT);
                note(format_args!("progress after {} s: {}", elapsed.as_secs(), status.text));
            }
        }
    }
}
