//! Initialisers, flattened to a list of parts in the order written.
//!
//! Within one pair of braces a cursor walks the object. It is a stack with a level for each aggregate
//! that a designator has entered, or whose own braces are left out.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::ast::{ExprId, Initialiser, Part, Span};
use crate::check::Purpose;
use crate::context::Result;
use crate::limits;
use crate::options::Warning;
use crate::token::Kind;
use crate::types::{BitField, Length, Type};

#[derive(Clone, Copy)]
struct Object {
    ty: Type,
    position: u32,
    bits: Option<BitField>,
}

/// An aggregate, and the index of its element or member that comes next.
#[derive(Clone, Copy)]
struct Level {
    aggregate: Object,
    index: u32,
}

/// The `[first ... last]` of a designator: how many elements precede `last`, and their size.
struct Range {
    earlier: u32,
    stride: u32,
}

#[derive(Default)]
struct Parts {
    list: Vec<Initialiser>,
    /// Nothing at or after this position has been given a value.
    end: u32,
    /// The member last initialised in each union.
    chosen: FxHashMap<(u32, Type), u32>,
    /// The position of the one array with no length that may be given elements.
    open_array: Option<u32>,
}

impl Parser<'_, '_> {
    /// Gives the parts, and the type as they complete it.
    pub(super) fn initialiser(
        &mut self,
        ty: Type,
        is_static: bool,
        span: Span,
    ) -> Result<(Type, Vec<Initialiser>)> {
        let types = self.ck.types();
        let last_member = types.body(ty).and_then(|body| body.members.last()).filter(|_| is_static);
        let open = last_member.map_or((ty, 0), |member| (member.ty, member.position));
        let open_array =
            matches!(types.element(open.0), Some((_, Length::Unknown))).then_some(open.1);
        let mut parts = Parts { open_array, ..Parts::default() };
        let object = Object { ty, position: 0, bits: None };
        let length = if self.peek() == Kind::LBrace {
            self.braced_initialiser(object, &mut parts)?
        } else {
            let value = self.assignment_expression()?;
            self.initialise_whole(object, value, &mut parts)?
        };
        let completed = match self.ck.types().element(ty) {
            Some((element, Length::Unknown)) => {
                self.ck.array_of(element, Length::Fixed(length), span)?
            }
            _ => ty,
        };
        Ok((completed, parts.list))
    }

    /// Gives the number of elements reached.
    fn braced_initialiser(&mut self, object: Object, parts: &mut Parts) -> Result<u32> {
        self.expect(Kind::LBrace)?;
        self.clear(object, parts)?;
        let mut cursor = vec![Level { aggregate: object, index: 0 }];
        let mut length = 0;
        while self.peek() != Kind::RBrace {
            let reached = self.nested(|this| this.designated_initialiser(&mut cursor, parts))?;
            length = length.max(reached);
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        self.expect(Kind::RBrace)?;
        Ok(length)
    }

    /// Reads one item of a list and moves the cursor past it. Gives the number of elements reached.
    fn designated_initialiser(
        &mut self,
        cursor: &mut Vec<Level>,
        parts: &mut Parts,
    ) -> Result<u32> {
        let start = self.here();
        let (ranges, designated) = self.designation(cursor, parts)?;
        while cursor.len() > 1 && self.is_exhausted(cursor[cursor.len() - 1]) {
            cursor.pop();
            self.step(cursor);
        }
        let (first_part, mut reached) = (parts.list.len(), cursor[0].index.saturating_add(1));
        if self.peek() == Kind::LBrace {
            match self.subobject(cursor, parts, start)? {
                Some(object) => drop(self.braced_initialiser(object, parts)?),
                None => self.skip_braces()?,
            }
        } else {
            let value = self.assignment_expression()?;
            if let [Level { aggregate, index: 0 }] = cursor[..]
                && !designated
                && self.is_string_for(aggregate.ty, value)
            {
                reached = self.initialise_whole(aggregate, value, parts)?;
                cursor[0].index = u32::MAX;
                return Ok(reached);
            }
            while let Some(object) = self.subobject(cursor, parts, start)? {
                if self.takes_whole(object.ty, value) {
                    self.initialise_whole(object, value, parts)?;
                    break;
                }
                cursor.push(Level { aggregate: object, index: 0 });
            }
        }
        self.step(cursor);
        self.repeat(&ranges, first_part, parts)?;
        Ok(reached)
    }

    fn skip_braces(&mut self) -> Result<()> {
        let mut depth = 0usize;
        loop {
            match self.peek() {
                Kind::LBrace => depth += 1,
                Kind::RBrace => depth -= 1,
                Kind::End => return Err(self.unexpected("`}`")),
                _ => {}
            }
            self.advance();
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// Reads any designators and points the cursor at what they name.
    fn designation(
        &mut self,
        cursor: &mut Vec<Level>,
        parts: &mut Parts,
    ) -> Result<(Vec<Range>, bool)> {
        let mut ranges = Vec::new();
        // GNU C's old `name: value`.
        if self.peek() == Kind::Identifier && self.token(1).kind == Kind::Colon {
            cursor.truncate(1);
            self.member_designator(cursor, parts)?;
            self.advance();
            return Ok((ranges, true));
        }
        if !matches!(self.peek(), Kind::Dot | Kind::LBracket) {
            return Ok((ranges, false));
        }
        cursor.truncate(1);
        loop {
            if self.eat(Kind::Dot) {
                self.member_designator(cursor, parts)?;
            } else {
                ranges.extend(self.array_designator(cursor)?);
            }
            if !matches!(self.peek(), Kind::Dot | Kind::LBracket) {
                self.eat(Kind::Assign);
                return Ok((ranges, true));
            }
            self.descend(cursor, parts)?;
        }
    }

    fn descend(&mut self, cursor: &mut Vec<Level>, parts: &mut Parts) -> Result<()> {
        let inner = self.subobject(cursor, parts, self.here())?;
        cursor.extend(inner.map(|aggregate| Level { aggregate, index: 0 }));
        Ok(())
    }

    fn member_designator(&mut self, cursor: &mut Vec<Level>, parts: &mut Parts) -> Result<()> {
        let (name, span) = self.identifier()?;
        for (index, member) in self.ck.member_path(top(cursor).aggregate.ty, name, span)? {
            top(cursor).index = index as u32;
            if member.name.is_none() {
                self.descend(cursor, parts)?;
            }
        }
        Ok(())
    }

    fn array_designator(&mut self, cursor: &mut [Level]) -> Result<Option<Range>> {
        let start = self.expect(Kind::LBracket)?;
        let (first, _) = self.constant_expression()?;
        let last = if self.eat(Kind::Ellipsis) { self.constant_expression()?.0 } else { first };
        self.expect(Kind::RBracket)?;
        let (ty, span) = (top(cursor).aggregate.ty, self.since(start));
        let Some((element, length)) = self.ck.types().element(ty) else {
            return self.ck.fail(span, format!("{} is not an array", self.ck.describe(ty)));
        };
        let bound = if let Length::Fixed(length) = length { length } else { u32::MAX };
        if first < 0 || last < first || last >= bound.into() {
            return self
                .ck
                .fail(span, format!("this names no element of {}", self.ck.describe(ty)));
        }
        top(cursor).index = last as u32;
        Ok((first < last).then(|| Range {
            earlier: (last - first) as u32,
            stride: self.ck.types().size(element),
        }))
    }

    /// Copies what the last element of each range was given to the earlier ones.
    fn repeat(&mut self, ranges: &[Range], first_part: usize, parts: &mut Parts) -> Result<()> {
        for range in ranges.iter().rev() {
            let given = first_part..parts.list.len();
            self.initialisers = self
                .initialisers
                .saturating_add(given.len().max(1).saturating_mul(range.earlier as usize));
            self.ck.check_limit(limits::INITIALISERS, self.initialisers, self.here())?;
            for back in 1..=range.earlier {
                for index in given.clone() {
                    let Initialiser { position, part } = parts.list[index];
                    parts.list.push(Initialiser { position: position - back * range.stride, part });
                }
            }
        }
        Ok(())
    }

    fn is_exhausted(&self, Level { aggregate, index }: Level) -> bool {
        let types = self.ck.types();
        index
            >= match (types.element(aggregate.ty), types.body(aggregate.ty)) {
                (Some((_, Length::Fixed(length))), _) => length,
                (Some(_), _) => u32::MAX,
                (_, Some(body)) => body.members.len() as u32,
                _ => 1,
            }
    }

    /// Moves the innermost level on. A union takes one value only.
    fn step(&self, cursor: &mut [Level]) {
        let level = top(cursor);
        let is_union =
            self.ck.types().record(level.aggregate.ty).is_some_and(|record| record.is_union);
        level.index = if is_union { u32::MAX } else { level.index.saturating_add(1) };
    }

    /// What the cursor points at. Warns and gives `None` if it is past the end.
    fn subobject(
        &mut self,
        cursor: &mut [Level],
        parts: &mut Parts,
        span: Span,
    ) -> Result<Option<Object>> {
        let level @ Level { aggregate, index } = *top(cursor);
        if self.is_exhausted(level) {
            let message = format!("{} has no room for this value", self.ck.describe(aggregate.ty));
            self.ck.warn(Warning::ExcessInitialisers, span, message);
            return Ok(None);
        }
        let types = self.ck.types();
        if let Some((element, _)) = types.element(aggregate.ty) {
            let size = types.size(element);
            self.check_room(
                aggregate,
                (index as usize + 1).saturating_mul(size as usize),
                parts,
                span,
            )?;
            return Ok(Some(Object {
                ty: element,
                position: aggregate.position + index * size,
                bits: None,
            }));
        }
        let Some(body) = types.body(aggregate.ty) else { return Ok(Some(aggregate)) };
        let member = body.members[index as usize];
        if types.record(aggregate.ty).is_some_and(|record| record.is_union)
            && parts
                .chosen
                .insert((aggregate.position, aggregate.ty), index)
                .is_some_and(|other| other != index)
        {
            self.clear(aggregate, parts)?;
        }
        Ok(Some(Object {
            ty: member.ty,
            position: aggregate.position + member.position,
            bits: member.bits,
        }))
    }

    /// Checks that an array with no length may grow to `size` bytes.
    fn check_room(&mut self, array: Object, size: usize, parts: &Parts, span: Span) -> Result<()> {
        if self.ck.types().is_complete(array.ty) {
            return Ok(());
        }
        if parts.open_array != Some(array.position) {
            return self.ck.fail(
                span,
                "a flexible array member can be initialised only in a static object of its own",
            );
        }
        self.ck.check_limit(limits::OBJECT_SIZE, size.saturating_add(array.position as usize), span)
    }

    fn is_string_for(&self, array: Type, value: ExprId) -> bool {
        let types = self.ck.types();
        let unit = |ty| {
            types.element(ty).and_then(|(element, _)| types.integer(element)).map(|unit| unit.bits)
        };
        self.ck.string_bytes(value).is_some() && unit(array) == unit(self.ck.ty(value))
    }

    /// Whether `value` is for all of an object, rather than for the first scalar within it.
    fn takes_whole(&self, ty: Type, value: ExprId) -> bool {
        let types = self.ck.types();
        !types.is_aggregate(ty)
            || self.is_string_for(ty, value)
            || types.record(ty).is_some() && self.ck.ty(value).is(ty)
    }

    /// Gives the number of elements in `value`, if it is an array.
    fn initialise_whole(
        &mut self,
        object: Object,
        value: ExprId,
        parts: &mut Parts,
    ) -> Result<u32> {
        let (types, span) = (self.ck.types(), self.ck.span(value));
        let Some((element, length)) = types.element(object.ty) else {
            let value = self.ck.assignable(value, object.ty, Purpose::Initialisation)?;
            let part = if object.bits.is_some() {
                Part::Scalar(value, object.bits)
            } else {
                self.ck.whole_part(value)
            };
            self.push(object, part, self.ck.types().size(object.ty), parts)?;
            return Ok(0);
        };
        let is_literal = self.ck.is_compound_literal(value)
            && types.compatible_unqualified(object.ty, self.ck.ty(value));
        if !is_literal && !self.is_string_for(object.ty, value) {
            return self.ck.fail(
                span,
                format!("{} needs an initialiser in braces", self.ck.describe(object.ty)),
            );
        }
        let (given, unit) = (types.size(self.ck.ty(value)), types.size(element).max(1));
        let room = if length == Length::Unknown { given } else { types.size(object.ty) };
        self.check_room(object, room as usize, parts, span)?;
        if given > room + unit {
            let message =
                format!("{} has no room for all of this string", self.ck.describe(object.ty));
            self.ck.warn(Warning::ExcessInitialisers, span, message);
        }
        self.clear(object, parts)?;
        self.push(object, Part::Copy(value, given.min(room)), room, parts)?;
        Ok(given / unit)
    }

    /// Undoes whatever earlier parts have put in an aggregate.
    fn clear(&mut self, object: Object, parts: &mut Parts) -> Result<()> {
        if object.position >= parts.end || !self.ck.types().is_aggregate(object.ty) {
            return Ok(());
        }
        let size = self.ck.types().size(object.ty);
        self.push(object, Part::Zero(size), size, parts)
    }

    fn push(&mut self, object: Object, part: Part, size: u32, parts: &mut Parts) -> Result<()> {
        parts.list.push(Initialiser { position: object.position, part });
        parts.end = parts.end.max(object.position + size);
        self.initialisers += 1;
        self.ck.check_limit(limits::INITIALISERS, self.initialisers, self.here())
    }
}

fn top(cursor: &mut [Level]) -> &mut Level {
    cursor.last_mut().expect("the cursor always holds the object in braces")
}
