//! The error, and how a file's own text is quoted in it.

/// Why a file cannot be read or written, in words for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// Returns an [`Error`] with this formatted message.
macro_rules! fail {
    ($($message:tt)*) => { return Err($crate::error::Error(format!($($message)*))) };
}
pub(crate) use fail;

/// Text from a file, cut short and with nothing that a terminal would act on.
pub fn quote(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!(
        "`{}{}`",
        zonocert_problem::text::printable(&start),
        if start.len() < text.len() { "…" } else { "" }
    )
}

/// The first few names, quoted.
pub fn list(names: &[impl AsRef<str>]) -> String {
    let first: Vec<String> = names.iter().take(8).map(|name| quote(name.as_ref())).collect();
    first.join(", ") + if names.len() > first.len() { ", …" } else { "" }
}
