//! The library's functions and objects that the compiler knows without a declaration.

use super::Checker;
use crate::ast::{ExprId, ExprKind, Span};
use crate::name::Name;
use crate::types::{Qualifiers, Signature, Type};

/// The result and parameters of a function, and then the functions that have them.
/// `size` is `size_t`, `ptr` is `void *`, `str` is `char *`, and a `c` before either adds `const`.
const FUNCTIONS: &[(&str, &str)] = &[
    ("void", "abort"),
    ("void int", "exit _exit _Exit"),
    ("ptr size", "malloc"),
    ("ptr size size", "calloc aligned_alloc __fxa_alloca"),
    ("ptr ptr size", "realloc"),
    ("void ptr", "free"),
    ("void size", "__fxa_bound"),
    ("ptr ptr cptr size", "memcpy memmove mempcpy"),
    ("ptr ptr int size", "memset"),
    ("ptr cptr int size", "memchr"),
    ("int cptr cptr size", "memcmp bcmp"),
    ("void cptr ptr size", "bcopy"),
    ("void ptr size", "bzero"),
    ("size cstr", "strlen"),
    ("size cstr size", "strnlen"),
    ("size cstr cstr", "strspn strcspn"),
    ("str str cstr", "strcpy stpcpy strcat"),
    ("str str cstr size", "strncpy stpncpy strncat"),
    ("int cstr cstr", "strcmp strcasecmp"),
    ("int cstr cstr size", "strncmp strncasecmp"),
    ("str cstr int", "strchr strrchr index rindex"),
    ("str cstr cstr", "strstr strpbrk"),
    ("str cstr", "strdup"),
    ("str cstr size", "strndup"),
    ("int cstr", "puts"),
    ("int cstr ...", "printf scanf"),
    ("int ptr cstr ...", "fprintf fscanf"),
    ("int str cstr ...", "sprintf"),
    ("int cstr cstr ...", "sscanf"),
    ("int str size cstr ...", "snprintf"),
    ("int cstr str", "vprintf"),
    ("int ptr cstr str", "vfprintf"),
    ("int str cstr str", "vsprintf"),
    ("int str size cstr str", "vsnprintf"),
    ("int int ptr", "fputc putc"),
    ("int cstr ptr", "fputs"),
    ("size cptr size size ptr", "fwrite"),
    ("int int", "abs putchar tolower toupper isalnum isalpha isblank iscntrl isdigit isgraph"),
    ("int int", "islower isprint ispunct isspace isupper isxdigit"),
    ("long long", "labs"),
    ("llong llong", "llabs imaxabs"),
    ("int ptr", "__fxa_builtin_setjmp"),
    ("void ptr int", "__fxa_builtin_longjmp"),
];

/// The same for functions whose suffix, `f`, `l` or none, says what `real` is.
const MATHEMATICS: &[(&str, &str)] = &[
    ("real real", "acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp10 exp2"),
    ("real real", "expm1 fabs floor lgamma log log10 log1p log2 logb nearbyint rint round sin"),
    ("real real", "sinh sqrt tan tanh tgamma trunc"),
    ("real real real", "atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder"),
    ("real real real real", "fma"),
    ("real real int", "ldexp scalbn"),
    ("real real long", "scalbln"),
    ("real real ptr", "frexp modf"),
    ("real real real ptr", "remquo"),
    ("void real ptr ptr", "sincos"),
    ("real cstr", "nan"),
    ("int real", "ilogb"),
    ("long real", "lrint lround"),
    ("llong real", "llrint llround"),
];

/// The ways to read a name as a stem and a suffix for a floating type.
pub(super) fn floating_stems(name: &str) -> impl Iterator<Item = (&str, Type)> {
    let suffixes = [("", Type::DOUBLE), ("f", Type::FLOAT), ("l", Type::LONG_DOUBLE)];
    suffixes.into_iter().filter_map(move |(suffix, real)| Some((name.strip_suffix(suffix)?, real)))
}

/// The description of a library function, and what `real` means in it.
pub(super) fn find(name: &str) -> Option<(&'static str, Type)> {
    let within = |table: &[(&'static str, &str)], name: &str| {
        let row = table.iter().find(|(_, names)| names.split(' ').any(|each| each == name));
        row.map(|&(description, _)| description)
    };
    let plain = within(FUNCTIONS, name).map(|description| (description, Type::VOID));
    plain.or_else(|| {
        floating_stems(name).find_map(|(stem, real)| Some((within(MATHEMATICS, stem)?, real)))
    })
}

impl Checker<'_, '_> {
    pub(super) fn library_signature(&mut self, name: &str) -> Option<Signature> {
        let (description, real) = find(name)?;
        let types = &mut self.unit.types;
        let mut listed =
            description.split(' ').filter(|&word| word != "...").map(|word| match word {
                "void" => Type::VOID,
                "int" => Type::INT,
                "long" => Type::LONG,
                "llong" => Type::LLONG,
                "size" => Type::SIZE,
                "real" => real,
                "ptr" => Type::VOID_POINTER,
                "str" => Type::CHAR_POINTER,
                "cptr" => types.pointer(types.qualify(Type::VOID, Qualifiers::CONST)),
                "cstr" => types.pointer(types.qualify(Type::CHAR, Qualifiers::CONST)),
                _ => unreachable!("`{word}` is not a type of the table"),
            });
        let result = listed.next()?;
        Some(Signature {
            result,
            parameters: Some(listed.collect()),
            variadic: description.ends_with("..."),
        })
    }

    /// The library's function with its true type, however the program may have declared it.
    pub(super) fn library_function(&mut self, name: &str, span: Span) -> Option<ExprId> {
        let signature = self.library_signature(name)?;
        let ty = self.unit.types.function(signature);
        Some(self.library_symbol(name, ty, span))
    }

    pub(super) fn library_symbol(&mut self, name: &str, ty: Type, span: Span) -> ExprId {
        let name = self.cx.names.intern(name);
        let global = self.assumed_global(name, ty, span);
        self.make(ExprKind::Global(global), ty, span)
    }

    /// `__builtin_X` stands for the library's `X`.
    pub(super) fn builtin_library_function(&mut self, name: Name, span: Span) -> Option<ExprId> {
        let function = match self.cx.names.text(name).strip_prefix("__builtin_")? {
            "setjmp" => "__fxa_builtin_setjmp".to_owned(),
            "longjmp" => "__fxa_builtin_longjmp".to_owned(),
            other => other.to_owned(),
        };
        self.library_function(&function, span)
    }
}
