//! The text of values: of a snapshot in full, for `print`, and of any value in outline, for the
//! REPL and `--trace`.

use std::fmt::{self, Write};

use super::data::parts;
use super::value::Value;
use crate::runtime::text::write_all;
use crate::runtime::{Fault, Host};
use crate::source::{Name, quote};
use crate::stack::deeper;

/// The text of a snapshot, as it looks inside a structure.
pub fn inspect(value: &Value, host: &Host) -> Result<String, Fault> {
    let mut text = String::new();
    // It stops only if the text is too long, which is looked at next.
    let _ = write_value(value, &mut text, host.longest_text());
    host.allows_text(text.len())?;
    Ok(text)
}

/// Fails once the text is longer than `limit`.
fn write_value(value: &Value, text: &mut String, limit: usize) -> fmt::Result {
    let write = |value: &Value, text: &mut String| write_value(value, text, limit);
    deeper(|| match value {
        _ if text.len() > limit => Err(fmt::Error),
        Value::Int(n) => write!(text, "{n}"),
        Value::Float(x) => write!(text, "{x:?}"),
        Value::Char(c) => text.write_str(&quote(&c.to_string(), '\'')),
        Value::String(content) => text.write_str(&quote(content, '"')),
        Value::Label(name) if *name == "true" || *name == "false" => text.write_str(name),
        Value::Label(name) => write!(text, "#{name}"),
        Value::Tag(name, payload) => {
            let items = if let Value::Tuple(items) = &**payload { items } else { value.inside() };
            text.extend(["#", name]);
            write_all(text, ["(", ")"], items, write)
        }
        Value::Unit | Value::Tuple(_) => write_all(text, ["(", ")"], value.inside(), write),
        Value::List(_) => write_all(text, ["[", "]"], parts(value), write),
        Value::Map(entries) => {
            let pairs = Box::new(entries.iter().map(|(key, entry)| [&key.snapshot, &entry.value]));
            write_all(text, ["map[", "]"], pairs, |pair, text| {
                write_all(text, ["(", ")"], pair, write)
            })
        }
        Value::Record(members) if !members.is_empty() => {
            let write_member = |(label, value): &(Name, Value), text: &mut String| {
                text.extend([label, " = "]);
                write(value, text)
            };
            write_all(text, ["{ ", " }"], members.iter(), write_member)
        }
        _ => text.write_str("{}"),
    })
}

/// The first few parts of any value, without running anything.
pub fn outline(value: &Value) -> String {
    outline_to(value, 4)
}

fn outline_to(value: &Value, depth: usize) -> String {
    const WIDTH: usize = 8;
    const LONGEST_STRING: usize = 40;
    let all = |items: &mut dyn Iterator<Item = &Value>| {
        let shown = if depth == 0 { 0 } else { WIDTH };
        let mut texts: Vec<String> =
            items.take(shown).map(|item| outline_to(item, depth - 1)).collect();
        if items.next().is_some() {
            texts.push("…".into());
        }
        texts.join(", ")
    };
    match value {
        Value::String(text) if text.chars().nth(LONGEST_STRING).is_some() => {
            quote(&text.chars().take(LONGEST_STRING).chain(['…']).collect::<String>(), '"')
        }
        Value::Tag(name, payload) => match &**payload {
            Value::Tuple(items) => format!("#{name}({})", all(&mut items.iter())),
            _ => format!("#{name}({})", all(&mut value.inside().iter())),
        },
        Value::Tuple(items) => format!("({})", all(&mut items.iter())),
        Value::List(items) => format!("[{}]", all(&mut items.iter())),
        Value::Array(items) => format!("array[{}]", all(&mut items.borrow().iter())),
        Value::Map(_) => "map[…]".to_owned(),
        Value::Closure(..) | Value::Merge(_) | Value::Suspended(_) | Value::Cell(_) => {
            "<…>".to_owned()
        }
        _ => {
            let mut text = String::new();
            let _ = write_value(value, &mut text, usize::MAX);
            text
        }
    }
}
