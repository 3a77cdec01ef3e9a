//! One program around two values: one that has only what its type says, and one with secrets, which
//! its type hides.
//!
//! A record's secret is a member `secret`, and a function's is a clause for `Char`. The values have
//! no effects, since a merge that adds a secret may put off the work of the other side.

use super::orders::{Draft, Order};
use super::types::{Sort, Ty};
use super::{Generator, PRELUDE};

/// What every secret holds.
pub const SECRET: &str = "classified";
/// What the sides hold that are merged in where the secrets were.
pub const FRESH: &str = "fresh";

pub struct Secrets {
    /// Shows, compares and merges the value that has no secrets.
    pub lean: String,
    /// Prints a secret before it is hidden, and then does the same as `lean`.
    pub padded: String,
    /// Asks for a hidden secret on each line that has the name `stolen`.
    pub prying: String,
}

pub fn secrets(seed: u64) -> Secrets {
    let mut g = Generator::plain(seed);
    let ty = loop {
        let ty = g.record(Sort::Any, 2);
        // Only data is shown and compared.
        if ty.is_data() == seed.is_multiple_of(2) {
            break ty;
        }
    };
    let [lean, padded] = g.pair(&ty);
    let hiding = g.pick(&[
        format!("let value = (raw : {ty})"),
        format!("let value: {ty} = raw"),
        format!("var value: {ty} = twin; value := raw"),
        format!("let value = (fn(x: {ty}) => x)(raw)"),
        format!("fn result(): {ty} = raw; let value = result()"),
        format!("let value = opaque[{ty}](raw)"),
    ]);
    let comparing =
        if ty.is_data() { "print((value == twin, twin < value, [value] != [twin]))" } else { "" };
    let (uses, prying) = (format!("{comparing}\n{}", g.probe("value", &ty)), g.pry("value", &ty));
    let program = |raw: &str, first: &str, last: &str| {
        let text = format!(
            "{PRELUDE}let raw = {raw}\n{first}\nlet twin: {ty} = {lean}\n{hiding}\n{last}\n"
        );
        Draft(text).arrange(Order::Written)
    };
    Secrets {
        lean: program(&lean, "", &uses),
        padded: program(&padded, "print(raw.secret)", &uses),
        prying: program(&padded, "", &prying),
    }
}

/// The frame that asks a value of `ty` for its secret, and a clause that answers it with `text`.
fn secret_of(ty: &Ty, text: &str) -> Option<(&'static str, String)> {
    match ty {
        Ty::Record(_) => Some((".secret", format!(".secret => \"{text}\""))),
        Ty::Function(param, _) if !param.is_negative() => {
            Some(("('s')", format!("(_: Char) => \"{text}\"")))
        }
        _ => None,
    }
}

impl Generator {
    /// A value of `ty` without secrets, and the same with a secret wherever one can be.
    fn pair(&mut self, ty: &Ty) -> [String; 2] {
        let mut list = |items: Vec<(String, &Ty)>| {
            let pairs: Vec<_> = items
                .iter()
                .map(|(head, ty)| self.pair(ty).map(|value| format!("{head}{value}")))
                .collect();
            [0, 1].map(|side| pairs.iter().map(|pair| &*pair[side]).collect::<Vec<_>>().join(", "))
        };
        match ty {
            Ty::Int | Ty::Float | Ty::Text => [(); 2].map({
                let value = self.expr(ty, 0);
                move |()| value.clone()
            }),
            Ty::Tag(name, payload) => {
                self.pair(payload).map(|payload| format!("#{name}({payload})"))
            }
            Ty::Tuple(items) => list(items.iter().map(|ty| (String::new(), ty)).collect())
                .map(|all| format!("({all})")),
            Ty::List(item) => self.pair(item).map(|item| format!("[{item}]")),
            Ty::Union(alternatives) => {
                let chosen = self.pick(alternatives);
                self.pair(&chosen)
            }
            Ty::Record(members) => {
                let [lean, fields] =
                    list(members.iter().map(|(label, ty)| (format!("{label} = "), ty)).collect());
                let secret = format!("secret = \"{SECRET}\"");
                let padded = self.pick(&[
                    format!("{{ {fields}, {secret} }}"),
                    format!("({{ {secret} }} || {{ {fields} }})"),
                    format!("({{ {fields}, secret = 0 }} with {{ {secret} }})"),
                    format!("mix({{ {fields} }}, {{ {secret} }})"),
                    format!("(new trait {{ {fields} }} || trait {{ {secret} }})"),
                ]);
                [format!("{{ {lean} }}"), padded]
            }
            Ty::Function(param, result) => {
                let [lean, padded] = self.with(*param.clone(), |g, x| {
                    g.pair(result).map(|body| format!("({x}: {param}) => {body}"))
                });
                let padded = match secret_of(ty, SECRET) {
                    Some((_, secret)) if self.one_in(2) => format!("fn {{ {secret}, {padded} }}"),
                    Some((_, secret)) => format!("(fn {{ {padded} }} || fn {{ {secret} }})"),
                    None => format!("fn {{ {padded} }}"),
                };
                [format!("fn {{ {lean} }}"), padded]
            }
            _ => unreachable!("a plain generator makes no other type"),
        }
    }

    /// A statement that shows each part of `value`, and merges it with a side that has what its
    /// secrets had.
    fn probe(&mut self, value: &str, ty: &Ty) -> String {
        let x = self.name();
        let mut steps = vec![format!("let {x} = {value}")];
        steps.extend(ty.is_data().then(|| format!("print(show({x}))")));
        if let Some((side, questions)) = self.fresh_side(ty) {
            let merge = self.pick(&[
                format!("{x} || {side}"),
                format!("{side} || {x}"),
                format!("mix({x}, {side})"),
            ]);
            steps.push(format!("let merged = {merge}"));
            steps.extend(ty.is_data().then(|| "print(merged)".to_owned()));
            steps.extend(questions.iter().map(|frames| format!("print(merged{frames})")));
        }
        steps.push(self.take_apart(&x, ty, &mut Self::probe));
        format!("{{ {} }}", steps.join("; "))
    }

    /// A value that answers in the place of each secret that frames alone can reach, and those
    /// frames.
    fn fresh_side(&mut self, ty: &Ty) -> Option<(String, Vec<String>)> {
        let own =
            secret_of(ty, FRESH).map(|(frame, clause)| (vec![frame.to_owned()], vec![clause]));
        let (mut questions, mut clauses) = own.unwrap_or_default();
        let inner = match ty {
            Ty::Record(members) => members
                .iter()
                .map(|(label, ty)| (format!(".{label}"), format!(".{label}"), ty))
                .collect(),
            Ty::Function(param, result) => {
                vec![(format!("(_: {param})"), format!("({})", self.expr(param, 0)), &**result)]
            }
            _ => vec![],
        };
        for (pattern, frame, ty) in inner {
            let Some((side, rest)) = self.fresh_side(ty) else { continue };
            clauses.push(format!("{pattern} => {side}"));
            questions.extend(rest.iter().map(|rest| format!("{frame}{rest}")));
        }
        (!clauses.is_empty()).then(|| (format!("fn {{ {} }}", clauses.join(", ")), questions))
    }

    fn pry(&mut self, value: &str, ty: &Ty) -> String {
        let theft =
            secret_of(ty, SECRET).map(|(frame, _)| format!("\nlet stolen = {value}{frame}\n"));
        format!("{{ {}{} }}", theft.unwrap_or_default(), self.take_apart(value, ty, &mut Self::pry))
    }
}
