//! JSON as people and exporters write it, with comments, trailing commas and bare `NaN`.

use jsonc_parser::errors::{ParseError, ParseErrorKind};
use jsonc_parser::{CollectOptions, ParseOptions};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::text;

/// `[1 000]` and `"maps\wood.png"` stay errors, because the parser's reading of them would be wrong.
fn options() -> ParseOptions {
    ParseOptions { allow_missing_commas: false, allow_extended_string_escapes: false, ..ParseOptions::default() }
}

/// Some exporters pad with zeros, and DOS tools end a file with Ctrl-Z.
pub(crate) fn without_padding(text: &str) -> &str {
    text.trim_end_matches(['\0', '\x1A', ' ', '\t', '\r', '\n'])
}

/// A number that is not finite becomes a string, for the reader of its key to refuse or replace.
pub(crate) fn to_value(text: &str) -> Result<Value, String> {
    match jsonc_parser::parse_to_ast(without_padding(text), &CollectOptions::default(), &options()) {
        Ok(parsed) => Ok(parsed.value.map_or(Value::Null, Value::from)),
        Err(error) => Err(describe(without_padding(text), &error)),
    }
}

pub(crate) fn deserialize<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    let text = without_padding(text);
    jsonc_parser::parse_to_serde_value(text, &options()).map_err(|error| describe(text, &error))
}

/// A GLB has all its JSON on one line, so the message also quotes the text that leads up to a syntax error.
fn describe(text: &str, error: &ParseError) -> String {
    use ParseErrorKind::{Custom, UnterminatedArray, UnterminatedCommentBlock, UnterminatedObject};
    const QUOTED_BYTES: usize = 60;

    if let Some(fault) = text::nul_fault(text) {
        return fault;
    }
    let end = text.floor_char_boundary(error.range().start + 1);
    let quoted =
        Vec::from_iter(text[text.floor_char_boundary(end.saturating_sub(QUOTED_BYTES))..end].split_whitespace());
    match error.kind() {
        Custom(_) => error.to_string(),
        kind if error.range().end >= text.len() && !text.ends_with('}')
            || matches!(kind, UnterminatedArray | UnterminatedCommentBlock | UnterminatedObject) =>
        {
            format!("the file is truncated: {error}")
        }
        _ => format!("{error}, at the end of `{}`", quoted.join(" ")),
    }
}
