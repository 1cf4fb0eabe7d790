//! Why a command stops, and its exit code.

use std::io::{self, Write};
use std::process::ExitCode;

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    /// A message for each fault of the program.
    Program(Vec<String>),
    Usage(String),
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl Failure {
    pub fn of_faults(messages: Vec<String>) -> Outcome {
        if messages.is_empty() { Ok(()) } else { Err(Self::Program(messages)) }
    }

    pub fn report(self) -> ExitCode {
        let (code, messages) = match self {
            Self::Program(messages) => (1, messages),
            Self::Usage(message) => (2, vec![message]),
            // The reader has seen all that it wants.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Self::Output(error) => (1, vec![format!("cannot write the output: {error}")]),
        };
        let _ = writeln!(io::stderr(), "error: {}", messages.join("\n\nerror: "));
        ExitCode::from(code)
    }
}
