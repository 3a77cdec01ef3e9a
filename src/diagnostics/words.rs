//! Small pieces of English that messages share.

/// The candidate that `typed` is most likely a misspelling of.
pub fn closest<S: AsRef<str>>(
    typed: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    // One edit in three characters is allowed. A single character can only be in the wrong case.
    let length = typed.chars().count();
    let allowed = if length < 2 { 0 } else { (length / 3).max(1) };
    let lowered = typed.to_lowercase();
    let mut near = Vec::new();
    for candidate in candidates {
        let candidate = candidate.as_ref();
        if candidate == typed || candidate.len().abs_diff(typed.len()) > 4 {
            continue;
        }
        let distance = strsim::osa_distance(&lowered, &candidate.to_lowercase());
        if distance <= allowed {
            near.push((distance, candidate.to_owned()));
        }
    }
    // A tie goes by the alphabet, so the order of the candidates does not matter.
    near.into_iter().min().map(|(_, candidate)| candidate)
}

/// "`a`, `b` and `c`", cut short when there are many.
pub fn listing<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 8;
    let mut items: Vec<String> =
        items.into_iter().map(|item| format!("`{}`", item.as_ref())).collect();
    if items.len() > SHOWN + 1 {
        let more = items.len() - SHOWN;
        items.truncate(SHOWN);
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => "nothing".to_owned(),
    }
}

/// "1 argument", "2 arguments".
pub fn count(n: usize, noun: &str) -> String {
    match n {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{n} {noun}s"),
    }
}

/// For a character that editors and web pages put in place of a plain one: what it is, and the
/// plain one.
pub fn lookalike(c: char) -> Option<(&'static str, &'static str)> {
    match c {
        '“' | '”' | '„' => Some(("a curly quote", "\"")),
        '‘' | '’' => Some(("a curly quote", "'")),
        '‐' | '‑' | '‒' | '–' | '—' | '−' => Some(("a typographic dash", "-")),
        '…' => Some(("a typographic ellipsis", "...")),
        _ => None,
    }
}
