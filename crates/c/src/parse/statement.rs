//! Statements. Each appends its steps to the function, so chains of labels and of `else if` are loops.

use super::Parser;
use crate::ast::{ExprId, ExprKind, Initialiser, LabelId, RegionId, RegionKind, Span, StepKind};
use crate::check::{Attributes, Entity};
use crate::context::Result;
use crate::options::Edition;
use crate::token::Kind;
use crate::types::{Integer, Type};

/// Where `break`, `continue` and case labels belong.
#[derive(Default)]
pub(super) struct Targets {
    on_break: Option<LabelId>,
    on_continue: Option<LabelId>,
    switch: Option<Switch>,
}

struct Switch {
    ty: Integer,
    region: Option<RegionId>,
    cases: Vec<(i128, i128, LabelId, Span)>,
    default: Option<LabelId>,
}

/// The expression of an expression statement, which is the last step so far.
type LastValue = Option<ExprId>;

impl Parser<'_, '_> {
    /// Reads a construct that is a scope of its own.
    fn block<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let start = self.ck.block_start();
        self.ck.scopes.enter();
        let outcome = inner(self);
        self.ck.scopes.leave();
        self.ck.end_block(start);
        outcome
    }

    /// `{ … }`, in the current scope.
    pub(super) fn block_item_list(&mut self) -> Result<LastValue> {
        self.expect(Kind::LBrace)?;
        let mut last = None;
        while !self.eat(Kind::RBrace) {
            if self.peek() == Kind::End {
                return Err(self.unexpected("`}`"));
            }
            last = self.recovering(|this| this.block_item(true))?.flatten();
        }
        Ok(last)
    }

    /// GNU C's `({ … })`, within its parentheses.
    pub(super) fn statement_expression(&mut self) -> Result<ExprId> {
        let start = self.here();
        if self.ck.flow.function.is_none() {
            return self.ck.fail(start, "a statement expression can stand only in a function");
        }
        let outer_steps = std::mem::take(&mut self.ck.flow.steps);
        let result = self.block(|this| {
            this.ck.enter_region(RegionKind::StatementExpression, None, start)?;
            let Some(value) =
                this.block_item_list()?.filter(|&value| !this.ck.ty(value).is(Type::VOID))
            else {
                return Ok(None);
            };
            // The value is put aside before the block's objects end.
            this.ck.flow.steps.pop();
            let value = this.ck.value(value)?;
            let (ty, span) = (this.ck.ty(value).unqualified(), this.ck.span(value));
            let result = this.ck.new_local(None, ty, span);
            let parts = vec![Initialiser { position: 0, part: this.ck.whole_part(value) }];
            this.ck.initialise(Entity::Local(result), ty, parts, span)?;
            Ok(Some(this.ck.local(result, span)))
        });
        let steps = std::mem::replace(&mut self.ck.flow.steps, outer_steps);
        let span = self.since(start);
        let statements = self.ck.make(ExprKind::Statements(steps.into()), Type::VOID, span);
        Ok(result?.map_or(statements, |result| self.ck.comma(statements, result, span)))
    }

    fn starts_declaration(&self) -> bool {
        let ahead = (0..).take_while(|&ahead| self.token(ahead).kind == Kind::Extension).count();
        self.starts_specifiers(ahead)
            || self.keyword(ahead) == Kind::StaticAssert
            || self.at_unknown_type()
    }

    fn statement(&mut self) -> Result<()> {
        self.apply_pragmas();
        self.block_item(false).map(drop)
    }

    /// Any labels, and then a statement or, directly within braces, a declaration.
    fn block_item(&mut self, in_braces: bool) -> Result<LastValue> {
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        while self.label()? {
            attributes = Attributes::default();
            self.attributes(&mut attributes)?;
        }
        if in_braces && self.peek() == Kind::RBrace {
            return Ok(None);
        }
        self.nested(|this| {
            if !in_braces || !this.starts_declaration() {
                return this.unlabelled_statement();
            }
            while this.eat(Kind::Extension) {}
            this.declaration(attributes).map(|()| None)
        })
    }

    fn unlabelled_statement(&mut self) -> Result<LastValue> {
        let scoped = |this: &mut Self, statement: fn(&mut Self) -> Result<()>| {
            if this.ck.cx.options.standard.edition > Edition::C89 {
                this.block(statement)
            } else {
                statement(this)
            }
        };
        match self.peek() {
            Kind::LBrace => self.block(Self::block_item_list).map(drop),
            Kind::If => scoped(self, Self::if_statement),
            Kind::Switch => scoped(self, Self::switch_statement),
            Kind::While => scoped(self, Self::while_statement),
            Kind::Do => scoped(self, Self::do_statement),
            Kind::For => self.block(Self::for_statement),
            Kind::Goto | Kind::Break | Kind::Continue | Kind::Return => self.jump_statement(),
            Kind::Asm => self.asm_statement(),
            Kind::LocalLabel => self.local_label_declaration(),
            Kind::Semicolon => self.expect(Kind::Semicolon).map(drop),
            _ => {
                let value = self.expression()?;
                self.ck.emit_expression(value);
                return self.expect(Kind::Semicolon).map(|_| Some(value));
            }
        }
        .map(|()| None)
    }

    fn local_label_declaration(&mut self) -> Result<()> {
        self.advance();
        loop {
            let (name, _) = self.identifier()?;
            self.ck.declare_local_label(name);
            if !self.eat(Kind::Comma) {
                return self.expect(Kind::Semicolon).map(drop);
            }
        }
    }

    /// Reads one label, if one is next.
    fn label(&mut self) -> Result<bool> {
        match (self.peek(), self.token(1).kind) {
            (Kind::Identifier, Kind::Colon) => {
                let (name, span) = self.identifier()?;
                self.ck.define_label(name, span);
            }
            (Kind::Case | Kind::Default, _) => self.case_label()?,
            _ => return Ok(false),
        }
        self.expect(Kind::Colon).map(|_| true)
    }

    fn case_label(&mut self) -> Result<()> {
        let (keyword, start) = (self.peek(), self.advance());
        let mut range = None;
        if keyword == Kind::Case {
            let (first, _) = self.constant_expression()?;
            range = Some((
                first,
                if self.eat(Kind::Ellipsis) { self.constant_expression()?.0 } else { first },
            ));
        }
        let (span, label) = (self.since(start), self.ck.new_label());
        let Some(switch) = &mut self.targets.switch else {
            return self.ck.fail(span, format!("{} is not within a `switch`", keyword.describe()));
        };
        match range.map(|(first, last)| (switch.ty.wrap(first as u64), switch.ty.wrap(last as u64)))
        {
            Some((first, last)) => {
                switch.cases.extend((first <= last).then_some((first, last, label, span)))
            }
            None if switch.default.replace(label).is_none() => {}
            None => return self.ck.fail(span, "this `switch` already has a `default`"),
        }
        self.ck.check_entry(switch.region, self.ck.flow.region, span);
        self.ck.place_label(label, span);
        Ok(())
    }

    fn controlling_expression(&mut self) -> Result<ExprId> {
        let condition = self.expression()?;
        self.ck.condition(condition)
    }

    /// Goes on if the condition holds, and to `fails` if not.
    fn guard(&mut self, condition: ExprId, fails: LabelId) {
        let (holds, span) = (self.ck.new_label(), self.ck.span(condition));
        self.ck.emit(StepKind::Branch { condition, holds, fails }, span);
        self.ck.place_label(holds, span);
    }

    fn if_statement(&mut self) -> Result<()> {
        let end = self.ck.new_label();
        loop {
            let span = self.advance();
            let condition = self.parenthesised(Self::controlling_expression)?;
            let otherwise = self.ck.new_label();
            self.guard(condition, otherwise);
            self.statement()?;
            self.ck.jump(end, span);
            self.ck.place_label(otherwise, span);
            let has_else = self.eat(Kind::Else);
            if has_else && self.peek() == Kind::If {
                continue;
            }
            if has_else {
                self.statement()?;
            }
            self.ck.place_label(end, span);
            return Ok(());
        }
    }

    fn switch_statement(&mut self) -> Result<()> {
        let span = self.advance();
        let value = self.parenthesised(Self::expression)?;
        let value = self.ck.integer_operand(value)?;
        let ty = self.ck.types().integer(self.ck.ty(value)).expect("the operand is an integer");
        let (end, step) = (self.ck.new_label(), self.ck.flow.steps.len());
        self.ck.jump(end, span);
        let switch = Switch { ty, region: self.ck.flow.region, cases: Vec::new(), default: None };
        let outer = (self.targets.switch.replace(switch), self.targets.on_break.replace(end));
        let body = self.statement();
        let switch = std::mem::replace(&mut self.targets.switch, outer.0);
        self.targets.on_break = outer.1;
        body?;
        let Switch { mut cases, default, .. } = switch.expect("inner switches put it back");
        cases.sort_by_key(|&(first, ..)| first);
        for pair in cases.windows(2).filter(|pair| pair[0].1 >= pair[1].0) {
            let (a, b) = (pair[0].3, pair[1].3);
            let (earlier, later) = if a.first < b.first { (a, b) } else { (b, a) };
            self.ck.error(later, format!("this `switch` already has a case for {}", pair[1].0));
            self.ck.note(earlier, "the earlier case is here");
            self.ck.cx.recover()?;
        }
        let cases = cases.into_iter().map(|(first, last, label, _)| (first, last, label)).collect();
        self.ck.flow.steps[step].kind =
            StepKind::Switch { value, cases, default: default.unwrap_or(end) };
        self.ck.place_label(end, span);
        Ok(())
    }

    /// Places the label at the head of a loop, and makes those for `continue` and `break`.
    fn begin_loop(&mut self, span: Span) -> [LabelId; 3] {
        let labels = [(); 3].map(|()| self.ck.new_label());
        self.ck.place_label(labels[0], span);
        labels
    }

    /// Reads a loop's keyword, and gives the bound that a pragma just before it sets.
    fn loop_keyword(&mut self) -> (Span, Option<u32>) {
        self.apply_pragmas();
        let bound = self.pragmas.bound.filter(|&(before_token, _)| before_token == self.at);
        (self.advance(), bound.map(|(_, turns)| turns))
    }

    /// A bound becomes a call as each turn begins, which only `--oblivious` gives a meaning.
    fn loop_body(
        &mut self,
        next: LabelId,
        end: LabelId,
        span: Span,
        bound: Option<u32>,
    ) -> Result<()> {
        if let Some(turns) = bound {
            let turns = self.ck.integer(turns.into(), Type::SIZE, span);
            let marker = self.ck.call_library("__fxa_bound", vec![turns], span)?;
            self.ck.emit_expression(marker);
        }
        let outer = (self.targets.on_break.replace(end), self.targets.on_continue.replace(next));
        let body = self.statement();
        (self.targets.on_break, self.targets.on_continue) = outer;
        self.ck.place_label(next, span);
        body
    }

    fn while_statement(&mut self) -> Result<()> {
        let (span, bound) = self.loop_keyword();
        let [head, next, end] = self.begin_loop(span);
        let condition = self.parenthesised(Self::controlling_expression)?;
        self.guard(condition, end);
        self.loop_body(next, end, span, bound)?;
        self.ck.jump(head, span);
        self.ck.place_label(end, span);
        Ok(())
    }

    fn do_statement(&mut self) -> Result<()> {
        let (span, bound) = self.loop_keyword();
        let [head, next, end] = self.begin_loop(span);
        self.loop_body(next, end, span, bound)?;
        self.expect(Kind::While)?;
        let condition = self.parenthesised(Self::controlling_expression)?;
        self.ck
            .emit(StepKind::Branch { condition, holds: head, fails: end }, self.ck.span(condition));
        self.ck.place_label(end, span);
        self.expect(Kind::Semicolon).map(drop)
    }

    fn for_statement(&mut self) -> Result<()> {
        let (span, bound) = self.loop_keyword();
        self.expect(Kind::LParen)?;
        if self.starts_declaration() || self.at_attribute() {
            self.declaration(Attributes::default())?;
        } else if let Some(first) = self.expression_before(Kind::Semicolon)? {
            self.ck.emit_expression(first);
        }
        let [head, next, end] = self.begin_loop(span);
        if let Some(condition) = self.expression_before(Kind::Semicolon)? {
            let condition = self.ck.condition(condition)?;
            self.guard(condition, end);
        }
        let step = self.expression_before(Kind::RParen)?;
        self.loop_body(next, end, span, bound)?;
        if let Some(step) = step {
            self.ck.emit_expression(step);
        }
        self.ck.jump(head, span);
        self.ck.place_label(end, span);
        Ok(())
    }

    /// An optional expression, and the token that ends it.
    fn expression_before(&mut self, end: Kind) -> Result<Option<ExprId>> {
        let value = (self.peek() != end).then(|| self.expression()).transpose()?;
        self.expect(end).map(|_| value)
    }

    fn jump_statement(&mut self) -> Result<()> {
        let (keyword, span) = (self.peek(), self.advance());
        match keyword {
            Kind::Return => {
                let value = self.expression_before(Kind::Semicolon)?;
                return self.ck.return_statement(value, span);
            }
            Kind::Goto if self.eat(Kind::Star) => {
                let address = self.expression()?;
                let address = self.ck.cast(Type::VOID_POINTER, address, self.ck.span(address))?;
                self.ck.emit(StepKind::ComputedGoto(address, self.ck.flow.region), span);
            }
            Kind::Goto => {
                let (label, _) = self.identifier()?;
                self.ck.goto(label, self.since(span));
            }
            Kind::Break => match self.targets.on_break {
                Some(label) => self.ck.jump(label, span),
                None => return self.ck.fail(span, "`break` is not within a loop or a `switch`"),
            },
            _ => match self.targets.on_continue {
                Some(label) => self.ck.jump(label, span),
                None => return self.ck.fail(span, "`continue` is not within a loop"),
            },
        }
        self.expect(Kind::Semicolon).map(drop)
    }
}
