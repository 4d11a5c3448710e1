//! Compatible and composite types (C17 6.2.7).

use super::{Length, Signature, Type, TypeKind, Types};

impl Types {
    pub fn compatible(&self, a: Type, b: Type) -> bool {
        a.qualifiers == b.qualifiers && self.compatible_unqualified(a, b)
    }

    pub fn compatible_unqualified(&self, a: Type, b: Type) -> bool {
        a.is(b)
            || match (self.kind(a), self.kind(b)) {
                (TypeKind::Enum(_), TypeKind::Integer(_))
                | (TypeKind::Integer(_), TypeKind::Enum(_)) => self.integer(a) == self.integer(b),
                (&TypeKind::Pointer(a), &TypeKind::Pointer(b)) => self.compatible(a, b),
                (&TypeKind::Array(a, m), &TypeKind::Array(b, n)) => {
                    !matches!((m, n), (Length::Fixed(m), Length::Fixed(n)) if m != n)
                        && self.compatible(a, b)
                }
                (TypeKind::Function(a), TypeKind::Function(b)) => self.compatible_signatures(a, b),
                _ => false,
            }
    }

    fn compatible_signatures(&self, a: &Signature, b: &Signature) -> bool {
        let survives_promotion = |&ty: &Type| {
            !ty.is(Type::FLOAT) && self.integer(ty).is_none_or(|own| own.promoted() == own)
        };
        let parameters_agree = match (&a.parameters, &b.parameters) {
            (Some(ours), Some(theirs)) => {
                ours.len() == theirs.len()
                    && ours.iter().zip(theirs).all(|(&a, &b)| self.compatible_unqualified(a, b))
            }
            (Some(listed), None) | (None, Some(listed)) => listed.iter().all(survives_promotion),
            (None, None) => true,
        };
        parameters_agree
            && a.variadic == b.variadic
            && self.compatible_unqualified(a.result, b.result)
    }

    /// The type that has all that either of two compatible types says.
    pub fn composite(&mut self, a: Type, b: Type) -> Type {
        if a.is(b) {
            return a;
        }
        let merged = match (self.kind(a).clone(), self.kind(b).clone()) {
            (TypeKind::Pointer(a), TypeKind::Pointer(b)) => {
                let target = self.composite(a, b);
                self.pointer(target)
            }
            (TypeKind::Array(a, m), TypeKind::Array(b, n)) => {
                let element = self.composite(a, b);
                let second_says_more = m == Length::Unknown || matches!(n, Length::Fixed(_));
                self.array(element, if second_says_more { n } else { m })
            }
            (TypeKind::Function(a), TypeKind::Function(b)) => {
                let parameters = match (&a.parameters, &b.parameters) {
                    (Some(a), Some(b)) => {
                        Some(a.iter().zip(b).map(|(&a, &b)| self.composite(a, b)).collect())
                    }
                    (a, b) => a.as_ref().or(b.as_ref()).cloned(),
                };
                let result = self.composite(a.result, b.result);
                self.function(Signature { result, parameters, variadic: a.variadic || b.variadic })
            }
            _ => a,
        };
        Type { id: merged.id, ..a }
    }
}
