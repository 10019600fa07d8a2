//! The names that an item declares at file scope.

use super::ast::{Base, Declaration};
use super::{Class, Reader};
use crate::DeclaredNames;

pub(crate) fn declared_names(text: &str) -> DeclaredNames {
    let mut names = DeclaredNames::default();
    let mut reader = Reader::new(text, None, &|_| Class::Undeclared);
    while !reader.at_end() {
        let Ok(external) = reader.external() else { break };
        add_type_names(&external.declaration, &mut names);
        let entities = external.declaration.entities.iter();
        names.symbols.extend(entities.filter_map(|entity| entity.declarator.name.map(Into::into)));
        if external.definition.is_some() {
            names.function = names.symbols.last().cloned();
            break;
        }
    }
    names
}

fn add_type_names(declaration: &Declaration<'_>, names: &mut DeclaredNames) {
    match &declaration.specifiers.base {
        Base::Record(record) if record.members.is_some() => {
            names.tags.extend(record.tag.map(Into::into));
            record.members.iter().flatten().for_each(|member| add_type_names(member, names));
        }
        Base::Enum(enumeration) if enumeration.enumerators.is_some() => {
            names.tags.extend(enumeration.tag.map(Into::into));
            names.symbols.extend(enumeration.enumerators.iter().flatten().map(|&(name, _)| name.into()));
        }
        _ => {}
    }
}
