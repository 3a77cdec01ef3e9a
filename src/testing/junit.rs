//! A report as JUnit XML, which CI services read.

use std::time::Duration;

use html_escape::encode_double_quoted_attribute;
use indexmap::IndexMap;

use super::{Outcome, Test, TestKind};

#[derive(Default)]
pub struct Junit {
    /// A suite is the tests of one interpreter, or of one Bowtie file.
    suites: IndexMap<String, Totals>,
}

#[derive(Default)]
struct Totals {
    tests: usize,
    failures: usize,
    time: Duration,
    /// The elements inside.
    xml: String,
}

impl Junit {
    pub fn add(&mut self, test: &Test, outcome: &Outcome, time: Duration) {
        let file = match &test.kind {
            TestKind::Guest { interpreter, .. } => &interpreter.entry,
            _ => &test.file,
        };
        let suite = escaped(&file.strip_prefix(".").unwrap_or(file).display().to_string());
        let (name, seconds) = (escaped(&test.name()), time.as_secs_f64());
        let start =
            format!(r#"    <testcase name="{name}" classname="{suite}" time="{seconds:.3}""#);
        let totals = self.suites.entry(suite).or_default();
        totals.tests += 1;
        totals.time += time;
        totals.xml += &match outcome {
            Outcome::Passed | Outcome::Updated => format!("{start}/>\n"),
            Outcome::Failed(details) | Outcome::Blocked(details) => {
                totals.failures += 1;
                let message = escaped(details.lines().next().unwrap_or_default());
                let failure =
                    format!(r#"<failure message="{message}">{}</failure>"#, escaped(details));
                format!("{start}>\n      {failure}\n    </testcase>\n")
            }
        };
    }

    pub fn xml(&self) -> String {
        let mut all = Totals::default();
        for (name, suite) in &self.suites {
            all.tests += suite.tests;
            all.failures += suite.failures;
            all.time += suite.time;
            let start = format!(r#"<testsuite name="{name}" {}>"#, suite.attributes());
            all.xml += &format!("  {start}\n{}  </testsuite>\n", suite.xml);
        }
        let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
        format!("{declaration}\n<testsuites {}>\n{}</testsuites>\n", all.attributes(), all.xml)
    }
}

impl Totals {
    fn attributes(&self) -> String {
        let (tests, failures, seconds) = (self.tests, self.failures, self.time.as_secs_f64());
        format!(r#"tests="{tests}" failures="{failures}" errors="0" time="{seconds:.3}""#)
    }
}

/// XML cannot hold most control characters, even as references.
fn escaped(text: &str) -> String {
    let is_forbidden = |c: char| {
        (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}')
    };
    encode_double_quoted_attribute(&text.replace(is_forbidden, "\u{fffd}")).into_owned()
}
