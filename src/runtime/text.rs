//! Operations on strings, whose positions count characters.

use std::fmt::{self, Write};

use super::{Fault, Host};

/// The characters from `from` up to `below`. Both are clamped to the string.
pub fn slice(text: &str, from: i64, below: i64) -> &str {
    let offset = |text: &str, position: i64| {
        text.char_indices().nth(position.max(0) as usize).map_or(text.len(), |(at, _)| at)
    };
    let rest = &text[offset(text, from)..];
    &rest[..offset(rest, below.saturating_sub(from.max(0)))]
}

pub fn find(text: &str, part: &str) -> Option<i64> {
    text.find(part).map(|offset| text[..offset].chars().count() as i64)
}

/// An empty separator gives each character.
pub fn split<'t>(text: &'t str, separator: &'t str) -> Box<dyn Iterator<Item = &'t str> + 't> {
    if separator.is_empty() {
        Box::new(text.split_inclusive(|_| true))
    } else {
        Box::new(text.split(separator))
    }
}

/// No float has a digit other than zero after `MOST_DECIMALS`. `string.fixed` adds those zeros,
/// within the heap's limit.
pub fn format_float(float: f64, decimals: i64) -> String {
    const MOST_DECIMALS: i64 = 1074;
    format!("{float:.*}", decimals.clamp(0, MOST_DECIMALS) as usize)
}

pub fn char_from_code(code: i64) -> Option<char> {
    char::from_u32(u32::try_from(code).ok()?)
}

pub fn join<'t>(
    parts: impl Iterator<Item = &'t str>,
    separator: &str,
    host: &Host,
) -> Result<String, Fault> {
    let mut text = String::new();
    for (position, part) in parts.enumerate() {
        let separator = if position == 0 { "" } else { separator };
        host.allows_text(text.len() + separator.len() + part.len())?;
        text.extend([separator, part]);
    }
    Ok(text)
}

/// Writes `items` between two brackets, with commas.
pub fn write_all<T>(
    text: &mut String,
    [open, close]: [&str; 2],
    items: impl IntoIterator<Item = T>,
    write: impl Fn(T, &mut String) -> fmt::Result,
) -> fmt::Result {
    text.push_str(open);
    for (position, item) in items.into_iter().enumerate() {
        text.push_str(if position == 0 { "" } else { ", " });
        write(item, text)?;
    }
    text.write_str(close)
}
