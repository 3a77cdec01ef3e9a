//! Extensions of open types. Each is shown in the module that makes it, and under the type.

use std::collections::BTreeMap;

use super::code::{Piece, Style};
use super::titles::Title;
use super::{Declaration, Home, Item, ItemKind, Module};

/// `type X |= …`, as the module that has it shows it.
pub struct Extension {
    /// Of the module that declares the open type.
    pub home: Home,
    pub declaration: Declaration,
}

/// Adds the extensions that each module makes, which need not itself be among `modules`.
pub fn attach(modules: &mut BTreeMap<Home, Module>, made: BTreeMap<Home, (Title, Vec<Extension>)>) {
    for (maker, (title, extensions)) in made {
        for Extension { home, declaration } in extensions {
            if home == maker {
                // If the type is private, so is what its own module adds.
                if let Some(item) = item_for(modules, &home, &declaration) {
                    item.declarations.push(declaration);
                }
                continue;
            }
            if let Some(item) = item_for(modules, &home, &declaration) {
                item.declarations.push(with_source(declaration.clone(), &title));
            }
            if let Some(item) = item_for(modules, &maker, &declaration) {
                item.declarations.push(declaration);
            } else if let Some(module) = modules.get_mut(&maker) {
                module.add_extension(declaration);
            }
        }
    }
}

impl Module {
    /// Extensions come before the other items, which are written in their terms.
    fn add_extension(&mut self, declaration: Declaration) {
        let position = self.items.iter().take_while(|item| item.kind == ItemKind::Type).count();
        let name = declaration.name;
        let item =
            Item { name, kind: ItemKind::Type, declarations: vec![declaration], matrix: None };
        self.items.insert(position, item);
    }
}

fn item_for<'m>(
    modules: &'m mut BTreeMap<Home, Module>,
    home: &Home,
    declaration: &Declaration,
) -> Option<&'m mut Item> {
    modules.get_mut(home)?.items.iter_mut().find(|item| item.name == declaration.name)
}

/// `declaration`, with a comment after it that leads to its module.
fn with_source(mut declaration: Declaration, module: &Title) -> Declaration {
    let link = Some(format!("{}#{}", module.page, declaration.name));
    declaration.signature.push(" // in ", Style::Comment);
    let name = Piece { text: module.name.clone(), style: Style::Comment, link };
    declaration.signature.pieces.push(name);
    declaration
}
