//! The primitives that need only the heap and the host. None of them collects.

use crate::kernel::Primitive as P;
use crate::native::memory::{Heap, Id, Value};
use crate::runtime::{self, Fault, Host, WriteMode, position, text};

/// `a`, `b` and `c` are the arguments in order, with `()` for those that `primitive` does not take.
#[inline(never)]
pub fn compute<'h>(
    primitive: P,
    a: Value<'h>,
    b: Value<'h>,
    c: Value<'h>,
    heap: &'h Heap,
    host: &mut Host,
) -> Result<Value<'h>, Fault> {
    let count = |n: usize| Ok(Value::small(n as i64));
    let clamped = |n: Value| n.as_int().clamp(0, a.length() as i64) as usize;
    match primitive {
        P::Truncate => heap.int(runtime::truncate(a.as_float())?),
        P::Floor => heap.float(a.as_float().floor()),
        P::Round => heap.float(a.as_float().round()),
        P::Exp => heap.float(a.as_float().exp()),
        P::Ln => heap.float(a.as_float().ln()),
        P::Sin => heap.float(a.as_float().sin()),
        P::Cos => heap.float(a.as_float().cos()),
        P::Tan => heap.float(a.as_float().tan()),
        P::Atan2 => heap.float(a.as_float().atan2(b.as_float())),
        P::Power => heap.float(a.as_float().powf(b.as_float())),
        P::FloatRemainder => heap.float(a.as_float() % b.as_float()),

        P::Fail => Err(Fault::Fail(a.text().to_owned())),

        P::StringConcat => heap.concat_strings(a, b),
        P::StringLength => count(a.text().chars().count()),
        P::StringChars => {
            heap.could_hold(a.text().chars().count())?;
            heap.list(&a.text().chars().map(Value::char).collect::<Vec<Value>>())
        }
        P::StringFromChars => {
            host.allows_text(a.length())?;
            heap.string(&a.items().map(Value::as_char).collect::<String>())
        }
        P::StringJoin => heap.string(&text::join(a.items().map(Value::text), b.text(), host)?),
        P::StringSplit => heap.strings(text::split(a.text(), b.text())),
        P::StringSlice => heap.string(text::slice(a.text(), b.as_int(), c.as_int())),
        P::StringFind => heap.option(text::find(a.text(), b.text()).map(Value::small)),
        P::StringUpper => heap.string(&a.text().to_uppercase()),
        P::StringLower => heap.string(&a.text().to_lowercase()),
        P::ParseInt => match a.text().parse() {
            Ok(n) => heap.tag(Id::SOME, heap.int(n)?),
            Err(_) => Ok(Value::NONE),
        },
        P::ParseFloat => match a.text().parse() {
            Ok(x) => heap.tag(Id::SOME, heap.float(x)?),
            Err(_) => Ok(Value::NONE),
        },
        P::FormatFloat => heap.string(&text::format_float(a.as_float(), b.as_int())),
        P::CharFromCode => heap.option(text::char_from_code(a.as_int()).map(Value::char)),
        P::CharIsLetter => Ok(Value::bool(a.as_char().is_alphabetic())),
        P::CharStartsName => Ok(Value::bool(unicode_ident::is_xid_start(a.as_char()))),
        P::CharContinuesName => Ok(Value::bool(unicode_ident::is_xid_continue(a.as_char()))),
        P::CharIsSpace => Ok(Value::bool(a.as_char().is_whitespace())),

        P::ListAt => Ok(a.item(position(b.as_int(), a.length())?)),
        P::ListSet => heap.replace(a, position(b.as_int(), a.length())?, c),
        P::ListAllow => runtime::length(a.as_int().max(0)).map(|_| Value::UNIT),
        P::ListPush => heap.push(a, b),
        P::ListConcat => heap.concat(a, b),
        P::ListDrop => heap.sublist(a, clamped(b), a.length()),
        P::ListTake => heap.sublist(a, 0, clamped(b)),

        P::MapSize => count(a.entry_count()),
        P::MapEntries => {
            let pairs = a
                .entries()
                .map(|entry| heap.object(Id::PAIR, [entry.key, entry.value]))
                .collect::<Result<Vec<Value>, Fault>>()?;
            heap.list(&pairs)
        }

        P::ArrayMake => {
            heap.object(Id::ARRAY, std::iter::repeat_n(b, runtime::length(a.as_int())?))
        }
        P::ArrayFromList => heap.object(Id::ARRAY, a.items()),

        P::Write => host.write(a.text()).map(|()| Value::UNIT),
        P::WriteError => host.write_error(a.text()).map(|()| Value::UNIT),
        P::Args => heap.strings(host.args.iter().map(String::as_str)),
        P::ReadLine => match host.read_line()? {
            Some(line) => heap.tag(Id::SOME, heap.string(&line)?),
            None => Ok(Value::NONE),
        },
        P::ReadInput => heap.string(&host.read_input()?),
        P::ReadFile => match host.read_file(a.text()) {
            Ok(text) => heap.tag(Id::OK, heap.string(&text)?),
            Err(cause) => heap.tag(Id::ERR, heap.string(&cause)?),
        },
        P::WriteFile => {
            let mode = if c == Value::bool(true) { WriteMode::Append } else { WriteMode::Replace };
            match host.write_file(a.text(), b.text(), mode) {
                Ok(()) => heap.tag(Id::OK, Value::UNIT),
                Err(cause) => heap.tag(Id::ERR, heap.string(&cause)?),
            }
        }
        P::Clock => heap.float(host.clock()),
        _ => Err(Fault::Stuck),
    }
}
