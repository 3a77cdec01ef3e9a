//! Two choices depend on how the rest of a line turns out, which a layout learns too late. Each is
//! noted in the document, which is then laid out again. Most documents have neither, and are laid
//! out once.

use super::page::{Layout, lay_out};
use super::{Break, Document, Instruction, Margins, Piece, Source};

/// Wrapping a chain indents the chains in its arguments, which may then pass the margin in their
/// turn. The bound keeps rendering linear.
const MAX_WRAPPINGS: usize = 4;

/// The same bound for breaks that the source keeps.
const MAX_REVISIONS: usize = 8;

impl Document {
    /// The text, with no line end after it.
    ///
    /// A break that has a [`Source`] will be in the source once it is taken, and will then count as
    /// too wide for the groups around it, which may have counted on its being flat. So the text is
    /// the layout that agrees with its own breaks, and formatting it again changes nothing.
    pub fn render(mut self, margins: Margins) -> String {
        let mut layout = self.wrap_long_chains(margins);
        for _ in 0..MAX_REVISIONS {
            if layout.changed_breaks.is_empty() {
                break;
            }
            for &at in &layout.changed_breaks {
                if let Instruction::Put(Piece::Break(Break { source, .. })) =
                    &mut self.instructions[at]
                {
                    let was_taken = *source == Source::SameLine;
                    *source = if was_taken { Source::LineEnd } else { Source::SameLine };
                }
            }
            layout = self.wrap_long_chains(margins);
        }
        layout.text
    }

    /// A layout in which only those chains are wrapped that would leave a line too long.
    fn wrap_long_chains(&mut self, margins: Margins) -> Layout {
        for group in &mut self.groups {
            group.is_wrapped = false;
        }
        let mut layout = lay_out(self, margins);
        for _ in 0..MAX_WRAPPINGS {
            if layout.long_chains.is_empty() {
                break;
            }
            for &chain in &layout.long_chains {
                self.groups[chain].is_wrapped = true;
            }
            layout = lay_out(self, margins);
        }
        layout
    }
}
