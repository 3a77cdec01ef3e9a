//! URIs as editors spell them, and the paths that they name.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, percent_encode, utf8_percent_encode,
};
use rustc_hash::FxHashMap;
use serde_json::Value;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// What RFC 3986 allows in no path, and some editors send all the same.
const FORBIDDEN: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// The protocol's types hold only valid URIs, but an editor knows a document by its own spelling.
/// So a URI is repaired on its way in, and spelt as it was on its way out.
#[derive(Default)]
pub struct Spellings(FxHashMap<String, String>);

impl Spellings {
    /// Notes how the editor spells a document that it opens.
    pub fn learn(&mut self, spelling: &str) {
        match repaired(spelling) {
            valid if valid == spelling => self.0.remove(&valid),
            valid => self.0.insert(valid, spelling.to_owned()),
        };
    }

    pub fn restore(&self, message: &mut Value) {
        if !self.0.is_empty() {
            respell(message, &|uri| self.0.get(uri).map_or(uri, String::as_str).to_owned());
        }
    }
}

pub fn repair(message: &mut Value) {
    respell(message, &repaired);
}

/// The JSON parser bounds how deep this goes in what an editor sends.
fn respell(value: &mut Value, spell: &impl Fn(&str) -> String) {
    match value {
        Value::Array(items) => {
            for item in items {
                respell(item, spell);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), field) {
                    ("uri" | "rootUri", Value::String(uri)) => *uri = spell(uri),
                    // An edit without versions is keyed by URI.
                    ("changes", Value::Object(files)) => {
                        *files = std::mem::take(files)
                            .into_iter()
                            .map(|(uri, edits)| (spell(&uri), edits))
                            .collect();
                    }
                    (_, field) => respell(field, spell),
                }
            }
        }
        _ => {}
    }
}

fn repaired(spelling: &str) -> String {
    if spelling.parse::<Uri>().is_ok() {
        return spelling.to_owned();
    }
    // Brackets belong in a host, as in `[::1]`.
    let host_start = spelling.find("://").map(|at| at + "://".len());
    let path_start = host_start.and_then(|start| Some(start + spelling[start..].find('/')?));
    let (start, path) = spelling.split_at(path_start.unwrap_or(0));
    let start = if start.parse::<Uri>().is_ok() { start.to_owned() } else { escape(start) };
    start + &escape(path)
}

/// Keeps the escapes that `text` has. An editor that escapes this little means `#` and `?` as part
/// of the name.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        let digits = text.as_bytes().get(at + 1..at + 3);
        let starts_escape = digits.is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
        let is_stray = matches!(c, '#' | '?') || (c == '%' && !starts_escape);
        let set = if is_stray { NON_ALPHANUMERIC } else { FORBIDDEN };
        escaped.extend(utf8_percent_encode(&text[at..at + c.len_utf8()], set));
    }
    escaped
}

/// The path of the file that `uri` names, if it has one.
///
/// A file on another host gets a path under a folder that no disk has. So it imports the documents
/// that are open beside it, and is never taken for the file with the same path here.
pub fn path(uri: &Uri) -> Option<PathBuf> {
    let bytes: Vec<u8> = percent_decode_str(uri.path().as_str()).collect();
    #[cfg(unix)]
    let path =
        PathBuf::from(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes));
    #[cfg(not(unix))]
    let path = PathBuf::from(String::from_utf8(bytes).ok()?.trim_start_matches('/'));
    if local_host(uri).is_some() {
        return path.is_absolute().then_some(path);
    }
    let scheme = uri.scheme()?.as_str().to_ascii_lowercase();
    let host = uri
        .authority()
        .map(|host| host.as_str().to_ascii_lowercase())
        .filter(|host| !host.is_empty())?;
    // Windows reaches such a file by its UNC path.
    let root = if cfg!(windows) && scheme == "file" {
        format!(r"\\{host}")
    } else {
        format!("/{scheme}:/{host}")
    };
    Some(Path::new(&root).join(path.strip_prefix("/").unwrap_or(&path)))
}

/// How `uri` names this machine, if it is for a file here. Most leave the name empty.
pub fn local_host(uri: &Uri) -> Option<&str> {
    let is_file = uri.scheme()?.as_str().eq_ignore_ascii_case("file");
    let host = uri.authority().map_or("", |host| host.as_str());
    let is_loopback =
        ["", "localhost", "127.0.0.1", "[::1]"].iter().any(|name| name.eq_ignore_ascii_case(host));
    (is_file && (is_loopback || is_own_name(host))).then_some(host)
}

fn is_own_name(host: &str) -> bool {
    #[cfg(unix)]
    let name = nix::unistd::gethostname().ok();
    #[cfg(not(unix))]
    let name = std::env::var_os("COMPUTERNAME");
    name.is_some_and(|name| name.eq_ignore_ascii_case(host))
}

/// The URI of a file on this machine, which the editor calls `host`.
pub fn of_file(host: &str, path: &Path) -> Option<Uri> {
    #[cfg(unix)]
    let bytes = path.as_os_str().as_encoded_bytes();
    #[cfg(not(unix))]
    let bytes =
        &format!("/{}", path.to_str()?.trim_start_matches(r"\\?\").replace('\\', "/")).into_bytes();
    format!("file://{host}{}", percent_encode(bytes, ESCAPED)).parse().ok()
}
