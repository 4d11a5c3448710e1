//! `__attribute__((fxa_secret))`. Ignoring one would leak in silence, so each must find a static object.

use std::collections::BTreeMap;

use super::Checker;
use crate::ast::{Definition, GlobalId, Span};

/// Each of the attributes in a file, by its token, with whether a static object has taken it.
#[derive(Default)]
pub(super) struct SecretAttributes(BTreeMap<u32, bool>);

impl Checker<'_, '_> {
    /// Notes an attribute, wherever it stands.
    pub fn note_secret_attribute(&mut self, span: Span) {
        self.secrets.0.entry(span.first).or_default();
    }

    /// Gives the attribute at `span` to a function or a static object.
    pub(super) fn make_secret(&mut self, id: GlobalId, span: Span) {
        self.secrets.0.insert(span.first, true);
        let global = &self.unit.globals[id];
        if self.types().signature(global.ty).is_some() {
            self.error(span, "a function cannot be `fxa_secret`");
            self.cx.help("mark the static objects that hold its secret constants");
        } else if matches!(global.definition, Definition::Data(_)) && !global.properties.secret {
            // Its value may have been used as a constant already.
            let definition = global.span;
            self.error(span, "`fxa_secret` comes too late, after the object's definition");
            self.note(definition, "put it on this definition");
        }
        self.unit.globals[id].properties.secret = true;
    }

    /// Refuses the attributes that marked nothing, and the secrets that cannot be kept.
    pub(super) fn check_secrets(&mut self) {
        let attributes = std::mem::take(&mut self.secrets.0);
        for (token, _) in attributes.into_iter().filter(|&(_, is_taken)| !is_taken) {
            self.error(
                Span { first: token, last: token },
                "`fxa_secret` marks no static object here",
            );
            self.cx.help("put it on a global or a `static` local, and not on a type, a member, a parameter or an automatic variable");
        }
        for id in self.unit.globals.keys() {
            let global = &self.unit.globals[id];
            // What an address names is linked into the program, which shows in its shape.
            if let Definition::Data(image) = &global.definition
                && global.properties.secret
                && !image.addresses.is_empty()
            {
                self.error(
                    global.span,
                    "an `fxa_secret` object cannot start with an address in it",
                );
                self.cx.help("mark what it points to; for a string, declare an array, as in `char key[] = \"…\"`");
            }
        }
    }
}
