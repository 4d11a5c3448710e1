//! Attributes, as `__attribute__((…))` and as `[[…]]`.

use fxa_ir::{Builtin, Inlining, Role};

use super::Parser;
use crate::ast::Span;
use crate::check::Attributes;
use crate::context::Result;
use crate::options::Warning;
use crate::token::Kind;
use crate::types::{Integer, Rank, Type};

/// The attributes that have an effect.
const HONOURED: &str = "alias aligned always_inline cleanup common constructor destructor fxa_entry \
    fxa_secret gnu_inline mode nocommon noinline noipa noreturn _Noreturn packed returns_twice \
    transparent_union weak";

/// The attributes that only advise, or that concern things which this machine does not have.
const HARMLESS: &str = "access alloc_align alloc_size artificial assume_aligned cdecl cold const \
    deprecated designated_init error externally_visible fallthrough fastcall flatten format \
    format_arg gcc_struct hot leaf malloc may_alias maybe_unused no_icf no_instrument_function \
    no_reorder no_sanitize no_sanitize_address no_sanitize_undefined no_stack_protector noclone \
    nodiscard noinit nonnull nonstring nothrow optimize pure regparm reproducible retain \
    returns_nonnull section sentinel stdcall target tls_model unavailable unsequenced unused used \
    visibility warn_unused_result warning";

/// The attributes that it would change a program's meaning to ignore.
const UNSUPPORTED: &str = "ifunc interrupt ms_struct naked scalar_storage_order weakref";

/// The attributes that `[[…]]` takes without `gnu::`.
const UNPREFIXED: &str = "deprecated fallthrough fxa_entry fxa_secret maybe_unused nodiscard \
    noreturn _Noreturn reproducible unsequenced";

/// The attributes with which the C library gives its functions a [`Role`].
const LIBRARY_ROLES: &str =
    "fxa_builtin fxa_conversion fxa_format fxa_format_piece fxa_format_reader";

const LARGEST_ALIGNMENT: u32 = 1 << 28;
const DEFAULT_PRIORITY: u16 = u16::MAX;

fn undecorated(name: &str) -> &str {
    name.strip_prefix("__").and_then(|rest| rest.strip_suffix("__")).unwrap_or(name)
}

fn lists(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

/// Whether `[[prefix::name]]` means what `__attribute__((name))` does.
fn is_ours(prefix: Option<&str>, name: &str) -> bool {
    let is_unprefixed =
        [UNPREFIXED, LIBRARY_ROLES].iter().any(|list| lists(list, undecorated(name)));
    prefix.map_or(is_unprefixed, |prefix| undecorated(prefix) == "gnu")
}

/// Whether the attribute, which may have a prefix, is known in `[[…]]` or else in either syntax.
pub(crate) fn has_attribute(spelled: &str, in_brackets: bool) -> bool {
    let (prefix, name) = spelled.split_once("::").unzip();
    let name = name.unwrap_or(spelled);
    (!in_brackets && prefix.is_none() || is_ours(prefix, name))
        && [HONOURED, HARMLESS].iter().any(|list| lists(list, undecorated(name)))
}

impl Parser<'_, '_> {
    pub(super) fn at_attribute(&self) -> bool {
        self.peek() == Kind::Attribute
            || self.peek() == Kind::LBracket && self.token(1).kind == Kind::LBracket
    }

    /// Reads any number of attribute specifiers.
    pub(super) fn attributes(&mut self, attributes: &mut Attributes) -> Result<()> {
        while self.at_attribute() {
            self.attribute_specifier(attributes)?;
        }
        Ok(())
    }

    /// Reads the attributes after the body of a struct, union or enum. A `[[…]]` there is not about the type.
    pub(super) fn trailing_attributes(&mut self, attributes: &mut Attributes) -> Result<()> {
        while self.peek() == Kind::Attribute {
            self.attribute_specifier(attributes)?;
        }
        Ok(())
    }

    fn attribute_specifier(&mut self, attributes: &mut Attributes) -> Result<()> {
        let in_brackets = !self.eat(Kind::Attribute);
        let (open, close) = if in_brackets {
            (Kind::LBracket, Kind::RBracket)
        } else {
            (Kind::LParen, Kind::RParen)
        };
        self.expect(open)?;
        self.expect(open)?;
        while self.peek() != close {
            if self.peek() != Kind::Comma {
                self.attribute(attributes, in_brackets)?;
            }
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        self.expect(close)?;
        self.expect(close).map(drop)
    }

    /// Reads attributes where none has any effect.
    pub(super) fn skip_attributes(&mut self) -> Result<()> {
        self.attributes(&mut Attributes::default())
    }

    fn word(&mut self) -> Result<(String, Span)> {
        if self.peek() != Kind::Identifier && !self.peek().is_keyword() {
            return Err(self.unexpected("a name"));
        }
        let word = undecorated(&self.ck.cx.names.text(self.token(0).spelling)).to_owned();
        Ok((word, self.advance()))
    }

    fn attribute(&mut self, attributes: &mut Attributes, in_brackets: bool) -> Result<()> {
        let (mut name, mut span) = self.word()?;
        let mut prefix = None;
        if in_brackets && self.eat(Kind::Colon) {
            self.expect(Kind::Colon)?;
            prefix = Some(name);
            (name, span) = self.word()?;
        }
        let has_arguments = self.peek() == Kind::LParen && self.token(1).kind != Kind::RParen;
        let known = if !in_brackets || is_ours(prefix.as_deref(), &name) { &name } else { "" };
        match known {
            "aligned" => {
                let alignment =
                    if has_arguments { self.parenthesised(Self::alignment)? } else { Some(16) };
                attributes.aligned = attributes.aligned.max(alignment);
            }
            "mode" => attributes.mode = Some(self.parenthesised(Self::mode)?),
            "alias" => {
                let target = self.parenthesised(Self::text)?;
                attributes.alias = Some(self.ck.cx.names.intern(target));
            }
            "cleanup" => {
                let (function, span) = self.parenthesised(Self::identifier)?;
                attributes.cleanup = Some(self.ck.identifier(function, span)?);
            }
            "constructor" => attributes.constructor = Some(self.priority(has_arguments)?),
            "destructor" => attributes.destructor = Some(self.priority(has_arguments)?),
            "packed" => attributes.packed = true,
            "transparent_union" => attributes.transparent_union = true,
            "always_inline" => attributes.inlining = attributes.inlining.or(Some(Inlining::Always)),
            "noinline" | "noipa" => attributes.inlining = Some(Inlining::Never),
            "gnu_inline" => attributes.gnu_inline = true,
            "noreturn" | "_Noreturn" => attributes.noreturn = true,
            "returns_twice" => attributes.returns_twice = true,
            "weak" => attributes.weak = true,
            "common" | "nocommon" => attributes.common = Some(name == "common"),
            "fxa_entry" => attributes.fxa_entry = true,
            "fxa_secret" => {
                self.ck.note_secret_attribute(*attributes.fxa_secret.get_or_insert(span))
            }
            _ if name == "fxa_secret" => {
                return self.refuse(span, "this prefix of `fxa_secret` is");
            }
            "fxa_builtin" => attributes.role = Some(self.parenthesised(Self::builtin_role)?),
            "fxa_format_reader" => attributes.role = Some(Role::FormatReader),
            "fxa_format" => attributes.role = Some(self.parenthesised(Self::format_role)?),
            "fxa_conversion" => {
                let characters = self.parenthesised(Self::text)?;
                attributes.role = Some(Role::Conversion(characters.bytes().collect()));
            }
            "fxa_format_piece" => attributes.role = Some(Role::FormatPiece),
            "vector_size" | "ext_vector_type" => return self.refuse(span, "vector types are"),
            _ if lists(UNSUPPORTED, known) => {
                return self.refuse(span, &format!("the attribute `{name}` is"));
            }
            _ if lists(HARMLESS, known) => {}
            _ => self.ck.warn(
                Warning::Attributes,
                span,
                format!("the attribute `{name}` is unknown, and ignored"),
            ),
        }
        if self.peek() == Kind::LParen { self.skip_parenthesised() } else { Ok(()) }
    }

    /// Names something that fxa does not have. Its uses would give only further errors, so this is the last.
    pub(super) fn refuse<T>(&mut self, span: Span, what_is: &str) -> Result<T> {
        let token = self.tokens[span.first as usize];
        Err(self.ck.cx.fatal(Some(token.into()), format!("{what_is} not supported")))
    }

    /// A constant alignment. Zero asks for none.
    pub(super) fn alignment(&mut self) -> Result<Option<u32>> {
        let (value, span) = self.constant_expression()?;
        match u32::try_from(value) {
            Ok(0) => Ok(None),
            Ok(bytes) if bytes.is_power_of_two() && bytes <= LARGEST_ALIGNMENT => Ok(Some(bytes)),
            _ => self.ck.fail(
                span,
                format!("an alignment must be a power of two, at most {LARGEST_ALIGNMENT}"),
            ),
        }
    }

    fn builtin_role(&mut self) -> Result<Role> {
        let (name, span) = self.word()?;
        let role = Builtin::named(&name).map(Role::Builtin);
        role.ok_or_else(|| self.ck.error(span, format!("the optimiser does not know `{name}`")))
    }

    fn format_role(&mut self) -> Result<Role> {
        let (parameter, span) = self.constant_expression()?;
        let role = u8::try_from(parameter).ok().filter(|&number| number > 0).map(Role::Format);
        role.ok_or_else(|| self.ck.error(span, "expected the number of a parameter, from 1"))
    }

    fn priority(&mut self, given: bool) -> Result<u16> {
        if !given {
            return Ok(DEFAULT_PRIORITY);
        }
        let (value, span) = self.parenthesised(Self::constant_expression)?;
        value.try_into().or_else(|_| self.ck.fail(span, "a priority must be from 0 to 65535"))
    }

    fn mode(&mut self) -> Result<(u32, bool)> {
        let (name, span) = self.word()?;
        Ok(match name.as_str() {
            "QI" | "byte" => (1, false),
            "HI" => (2, false),
            "SI" | "word" | "pointer" | "unwind_word" => (4, false),
            "DI" => (8, false),
            "SF" => (4, true),
            "DF" => (8, true),
            _ => return self.refuse(span, &format!("the machine mode `{name}` is")),
        })
    }

    /// The type that a `mode` attribute makes of `ty`.
    pub(super) fn apply_mode(
        &mut self,
        ty: Type,
        attributes: &Attributes,
        span: Span,
    ) -> Result<Type> {
        let Some((size, floating)) = attributes.mode else { return Ok(ty) };
        let types = &mut self.ck.unit.types;
        let resized = match types.integer(ty) {
            Some(integer) if !floating => {
                types.integer_type(Integer::new(Rank::holding(8 * size), integer.signed))
            }
            None if floating && types.floating(ty).is_some() => {
                if size == 4 {
                    Type::FLOAT
                } else {
                    Type::DOUBLE
                }
            }
            None if !floating && size == 4 && types.pointee(ty).is_some() => ty,
            _ => {
                return self
                    .ck
                    .fail(span, format!("this `mode` does not suit {}", self.ck.describe(ty)));
            }
        };
        Ok(types.qualify(resized, ty.qualifiers))
    }
}
