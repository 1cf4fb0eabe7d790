//! The processor time and peak memory of a whole process.

use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};

use super::Cost;

/// A contender that has gone wrong must not hang the run or exhaust the machine.
const CPU_SECONDS: libc::rlim_t = 300;
const ADDRESS_SPACE_OF_DATA: libc::rlim_t = 16 << 30;
const DEEP_STACK: libc::rlim_t = 4 << 30;
const RSS_UNIT: f64 = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };

/// Runs the command to its end, and returns its output, trimmed, with its cost.
pub fn measure(command: &mut Command, deep_stack: bool) -> Result<(String, Cost), String> {
    let limit = |resource, wanted: libc::rlim_t| {
        let mut limits = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: both calls only use the struct that they are given.
        unsafe {
            libc::getrlimit(resource, &raw mut limits);
            limits.rlim_cur = wanted.min(limits.rlim_max);
            libc::setrlimit(resource, &raw const limits);
        }
    };
    // SAFETY: the closure makes plain system calls, and does not allocate.
    unsafe {
        command.pre_exec(move || {
            limit(libc::RLIMIT_CPU, CPU_SECONDS);
            limit(libc::RLIMIT_DATA, ADDRESS_SPACE_OF_DATA);
            if deep_stack {
                limit(libc::RLIMIT_STACK, DEEP_STACK);
            }
            Ok(())
        });
    }
    let (output, status, usage) = run(command).map_err(|error| error.to_string())?;
    if !status.success() {
        return Err(status.to_string());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let cost = Cost {
        seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_bytes: usage.ru_maxrss as f64 * RSS_UNIT,
        allocations: None,
    };
    Ok((output.trim().to_owned(), cost))
}

fn run(command: &mut Command) -> io::Result<(String, ExitStatus, libc::rusage)> {
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let mut output = String::new();
    child.stdout.take().expect("it is piped").read_to_string(&mut output)?;
    // SAFETY: all zeros is a valid `rusage`, and the call only writes to its two arguments.
    unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed());
        if libc::wait4(child.id() as libc::pid_t, &raw mut status, 0, &raw mut usage) < 0 {
            return Err(io::Error::last_os_error());
        }
        Ok((output, ExitStatus::from_raw(status), usage))
    }
}
