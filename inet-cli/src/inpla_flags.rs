//! Inpla's tuning flags, which have one dash and a long name.

use std::ffi::OsString;

const WITH_VALUE: [&str; 3] = ["-Xms", "-Xmt", "-Xes"];
const WITHOUT_VALUE: [&str; 3] =
    ["-foptimise-tail-calls", "-fverbose-memory-usage", "-fverbose-simulation-info"];

/// Rewrites them as the hidden options that [`Settings`](crate::settings::Settings) ignores.
pub fn translate(arguments: impl Iterator<Item = OsString>) -> impl Iterator<Item = OsString> {
    let mut options_ended = false;
    arguments.filter_map(move |argument| {
        options_ended |= argument == "--";
        match argument.to_str().filter(|_| !options_ended) {
            Some(flag) if WITH_VALUE.contains(&flag) => Some(format!("-{flag}").into()),
            Some(flag) if WITHOUT_VALUE.contains(&flag) => None,
            _ => Some(argument),
        }
    })
}
