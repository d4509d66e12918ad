//! Exit statuses.

use inet_lang::DiagnosticKind;

use crate::render;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    Fault = 1,
    Usage = 2,
    Limit = 3,
    Interrupted = 130,
}

impl From<DiagnosticKind> for Status {
    fn from(kind: DiagnosticKind) -> Self {
        match kind {
            DiagnosticKind::Warning => Self::Success,
            DiagnosticKind::Limit => Self::Limit,
            DiagnosticKind::Interrupted => Self::Interrupted,
            _ => Self::Fault,
        }
    }
}

/// A failure that is not in the program, and so has no place to point at.
#[derive(Debug)]
pub struct Refusal {
    pub status: Status,
    pub message: String,
}

impl Refusal {
    pub fn usage(message: impl ToString) -> Self {
        Self { status: Status::Usage, message: message.to_string() }
    }

    pub fn report(self) -> Status {
        render::error(&self.message);
        self.status
    }
}

pub type Outcome = Result<Status, Refusal>;
