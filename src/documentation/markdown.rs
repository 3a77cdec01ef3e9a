//! Comments, from Markdown to HTML.
//!
//! Invariant: a comment can neither run nor load anything. HTML in it stays text, and so do images,
//! and all links but those to the web, to a mail address or within the page.

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, LinkType, Options, Parser, Tag, TagEnd};

const LIVE: [&str; 4] = ["https://", "http://", "mailto:", "#"];

pub fn html(comment: &str) -> String {
    // For each link or image that is open, what is to end it.
    let mut endings = Vec::new();
    let events = parse(comment).filter_map(|event| match event {
        Event::Html(text) | Event::InlineHtml(text) => Some(Event::Text(text)),
        Event::Start(Tag::HtmlBlock) => Some(Event::Start(Tag::CodeBlock(CodeBlockKind::Indented))),
        Event::End(TagEnd::HtmlBlock) => Some(Event::End(TagEnd::CodeBlock)),
        Event::Start(Tag::Link { link_type, ref dest_url, .. })
            if link_type == LinkType::Email || is_live(dest_url) =>
        {
            endings.push(Event::End(TagEnd::Link));
            Some(event)
        }
        Event::Start(
            Tag::Link { link_type, dest_url, .. } | Tag::Image { link_type, dest_url, .. },
        ) => {
            let address = if link_type == LinkType::Autolink {
                String::new()
            } else {
                format!(" ({dest_url})")
            };
            endings.push(Event::Text(address.into()));
            None
        }
        Event::End(TagEnd::Link | TagEnd::Image) => endings.pop(),
        // The page's own headings take the levels above.
        Event::Start(Tag::Heading { .. }) => Some(Event::Start(Tag::Heading {
            level: HeadingLevel::H4,
            id: None,
            classes: vec![],
            attrs: vec![],
        })),
        Event::End(TagEnd::Heading(_)) => Some(Event::End(TagEnd::Heading(HeadingLevel::H4))),
        other => Some(other),
    });
    render(events)
}

/// The first sentence, as plain text.
pub fn summary(comment: &str) -> String {
    let texts = first_sentence(comment).into_iter().filter_map(|event| match event {
        Event::Text(text) | Event::Code(text) => Some(text.into_string()),
        _ => None,
    });
    texts.collect()
}

/// The first sentence, with its code marked.
pub fn summary_html(comment: &str) -> String {
    render(first_sentence(comment).into_iter())
}

/// Nothing but text and code.
fn first_sentence(comment: &str) -> Vec<Event<'_>> {
    let mut sentence = Vec::new();
    for event in parse(comment) {
        let has_ended = matches!(sentence.last(), Some(Event::Text(text)) if text.ends_with('.'));
        match event {
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                if let Some((end, _)) = text.split_once(". ") {
                    sentence.push(Event::Text(format!("{end}.").into()));
                    break;
                }
                sentence.push(Event::Text(text));
            }
            Event::Code(_) => sentence.push(event),
            Event::SoftBreak | Event::HardBreak if !has_ended => {
                sentence.push(Event::Text(" ".into()))
            }
            Event::End(
                TagEnd::Emphasis
                | TagEnd::Strong
                | TagEnd::Strikethrough
                | TagEnd::Link
                | TagEnd::Image,
            ) => {}
            Event::SoftBreak | Event::HardBreak | Event::End(_) => break,
            _ => {}
        }
    }
    sentence
}

fn render<'c>(events: impl Iterator<Item = Event<'c>>) -> String {
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}

fn parse(comment: &str) -> Parser<'_> {
    Parser::new_ext(comment, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH)
}

fn is_live(address: &str) -> bool {
    LIVE.iter().any(|start| {
        address.get(..start.len()).is_some_and(|found| found.eq_ignore_ascii_case(start))
    })
}
