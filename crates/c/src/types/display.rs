//! Types as C writes them, for messages.

use super::{Floating, Integer, Length, Qualifiers, Rank, Type, TypeKind, Types};
use crate::name::{Name, Names};

/// A type with more parts than this is not written out.
const MOST_PARTS: usize = 200;

impl Types {
    pub fn display(&self, mut ty: Type, names: &Names) -> String {
        if self.complexity(ty) > MOST_PARTS {
            return "…".to_owned();
        }
        let tagged = |keyword: &str, tag: Option<Name>| {
            format!("{keyword} {}", tag.map_or("<anonymous>".into(), |tag| names.text(tag)))
        };
        let mut declarator = String::new();
        let base = loop {
            let is_suffix = matches!(self.kind(ty), TypeKind::Array(..) | TypeKind::Function(_));
            if is_suffix && declarator.starts_with('*') {
                declarator = format!("({})", declarator.trim_end());
            }
            ty = match *self.kind(ty) {
                TypeKind::Pointer(target) => {
                    declarator = format!("*{}{declarator}", qualifiers(ty.qualifiers));
                    target
                }
                TypeKind::Array(element, length) => {
                    declarator += &match length {
                        Length::Fixed(length) => format!("[{length}]"),
                        Length::Unknown => "[]".to_owned(),
                        Length::Variable(_) => "[*]".to_owned(),
                    };
                    self.qualify(element, ty.qualifiers)
                }
                TypeKind::Function(ref signature) => {
                    let listed = signature.parameters.iter().flatten();
                    let mut list: Vec<_> = listed.map(|&each| self.display(each, names)).collect();
                    if signature.variadic {
                        list.push("...".to_owned());
                    } else if list.is_empty() && signature.parameters.is_some() {
                        list.push("void".to_owned());
                    }
                    declarator += &format!("({})", list.join(", "));
                    signature.result
                }
                TypeKind::Void => break "void".to_owned(),
                TypeKind::Integer(integer) => break integer_name(integer),
                TypeKind::Floating(Floating::Float) => break "float".to_owned(),
                TypeKind::Floating(Floating::Double) => break "double".to_owned(),
                TypeKind::Floating(Floating::LongDouble) => break "long double".to_owned(),
                TypeKind::Enum(id) => break tagged("enum", self.enums[id].tag),
                TypeKind::Record(id) => {
                    let record = &self.records[id];
                    break tagged(if record.is_union { "union" } else { "struct" }, record.tag);
                }
            };
        };
        let gap = if declarator.starts_with('[') { "" } else { " " };
        format!("{}{base}{gap}{declarator}", qualifiers(ty.qualifiers)).trim_end().to_owned()
    }
}

fn qualifiers(present: Qualifiers) -> String {
    let all = [
        (Qualifiers::CONST, "const "),
        (Qualifiers::VOLATILE, "volatile "),
        (Qualifiers::RESTRICT, "restrict "),
        (Qualifiers::ATOMIC, "_Atomic "),
    ];
    all.into_iter().filter(|&(each, _)| present.contains(each)).map(|(_, word)| word).collect()
}

fn integer_name(integer: Integer) -> String {
    let sign = match (integer.rank, integer.signed) {
        (Rank::Char, true) => "signed ",
        (Rank::Bool | Rank::PlainChar, _) | (_, true) => "",
        _ => "unsigned ",
    };
    let word =
        ["_Bool", "char", "char", "short", "int", "long", "long long"][integer.rank as usize];
    if integer == Integer::new(integer.rank, integer.signed) {
        format!("{sign}{word}")
    } else {
        format!("{sign}{word}:{}", integer.bits)
    }
}
