//! JSON, in the form that `--json` writes, at any depth.

use inet_lang::Data;
use struson::reader::{
    JsonReader, JsonReaderPosition, JsonStreamReader, ReaderError, ReaderSettings, SyntaxErrorKind,
    ValueType,
};

use super::number::integer;
use super::{Flaw, Place};

const AGENT: &str = "expected an agent: an object with one key, such as {\"Pair\": [1, 2]}";

fn place(position: &JsonReaderPosition) -> Place {
    position.line_pos.map_or((1, 1), |at| (at.line + 1, at.column + 1))
}

/// Adds a string: as the list of its code points if it `is_text`, and otherwise as the agent that it names.
fn string(string: &str, is_text: bool, place: Place, data: &mut Data) -> Result<(), Flaw> {
    if is_text {
        let codes = string.chars().try_for_each(|c| data.int(u32::from(c).into()));
        return codes.and_then(|()| data.list(string.chars().count())).map_err(Flaw::of(place));
    }
    let is_agent = string.starts_with(char::is_uppercase) && data.agent(string, 0).is_ok();
    is_agent.then_some(()).ok_or_else(|| {
        Flaw::new(
            place,
            "this value is not an integer, a list or an agent's name, such as \"Leaf\"",
        )
        .advise("`--text` reads every string as the list of its code points")
    })
}

pub(super) fn read(text: &str, is_text: bool, data: &mut Data) -> Result<(), Flaw> {
    let settings = ReaderSettings {
        max_nesting_depth: None,
        track_path: false,
        restrict_number_values: false,
        ..ReaderSettings::default()
    };
    let mut reader = JsonStreamReader::new_custom(text.as_bytes(), settings);
    let flaw = |error: ReaderError| match error {
        ReaderError::SyntaxError(error) => {
            let cause = match error.kind {
                SyntaxErrorKind::CommentsNotEnabled => "it may have no comments",
                SyntaxErrorKind::TrailingCommaNotEnabled => "no comma follows the last member",
                SyntaxErrorKind::MissingComma => "a comma is missing",
                SyntaxErrorKind::IncompleteDocument => "it ends too soon",
                SyntaxErrorKind::TrailingData => "more follows the first value",
                SyntaxErrorKind::MalformedNumber => "the number is malformed",
                _ => "this character is unexpected",
            };
            Flaw::new(place(&error.location), format!("this is not JSON: {cause}"))
        }
        ReaderError::UnexpectedValueType { location, .. }
        | ReaderError::UnexpectedStructure { location, .. } => Flaw::new(place(&location), AGENT),
        other => Flaw::new((1, 1), other.to_string()),
    };
    // The arrays that are open: the name of each that is an agent's, and its members so far.
    let mut open: Vec<(Option<String>, usize)> = Vec::new();
    loop {
        let goes_on = open.is_empty() || reader.has_next().map_err(flaw)?;
        let kind = goes_on.then(|| reader.peek()).transpose().map_err(flaw)?;
        let here = place(&reader.current_position(false));
        match kind {
            Some(ValueType::Number) => data
                .int(integer(reader.next_number_as_str().map_err(flaw)?, here)?)
                .map_err(Flaw::of(here))?,
            Some(kind @ (ValueType::Array | ValueType::Object)) => {
                let name = (kind == ValueType::Object)
                    .then(|| reader.begin_object().and_then(|()| reader.next_name_owned()));
                open.push((name.transpose().map_err(flaw)?, 0));
                reader.begin_array().map_err(flaw)?;
                continue;
            }
            Some(ValueType::Boolean) => {
                data.int(reader.next_bool().map_err(flaw)?.into()).map_err(Flaw::of(here))?
            }
            Some(ValueType::String) => {
                string(reader.next_str().map_err(flaw)?, is_text, here, data)?
            }
            Some(ValueType::Null) => {
                return Err(Flaw::new(here, "this value is not an integer, a list or an agent"));
            }
            None => {
                let (name, members) = open.pop().unwrap_or_default();
                reader
                    .end_array()
                    .and_then(|()| name.as_ref().map_or(Ok(()), |_| reader.end_object()))
                    .map_err(flaw)?;
                let made = match name.as_deref() {
                    None => data.list(members),
                    Some("()") => data.tuple(members),
                    Some(name) => data.agent(name, members),
                };
                made.map_err(Flaw::of(here))?;
            }
        }
        match open.last_mut() {
            Some((_, members)) => *members += 1,
            None => return reader.consume_trailing_whitespace().map_err(flaw),
        }
    }
}
