//! A thin layer over Cranelift's function builder.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::function::FunctionStencil;
use cranelift_codegen::ir::types::{F32, F64, I32, I64, I128};
use cranelift_codegen::ir::{
    Block, BlockArg, Function, InstBuilder, MemFlagsData, Signature, Type, Value,
};
use fxa_isa::Scalar;

/// No access by translated code can trap, for each is checked first. It need not be aligned.
const FLAGS: MemFlagsData = MemFlagsData::new().with_notrap();

pub(super) fn type_of(scalar: Scalar) -> Type {
    match scalar {
        Scalar::I32 | Scalar::U32 => I32,
        Scalar::I64 | Scalar::U64 => I64,
        Scalar::F32 => F32,
        Scalar::F64 => F64,
    }
}

/// A host address: a value plus a constant.
#[derive(Clone, Copy)]
pub(super) struct HostAddress(pub Value, pub i32);

impl HostAddress {
    pub fn plus(self, bytes: impl TryInto<i32>) -> Self {
        Self(self.0, self.1 + bytes.try_into().ok().expect("displacements are below 2 GiB"))
    }
}

pub(super) struct Emitter<'f> {
    pub cursor: FuncCursor<'f>,
    /// The last copy that was made of the base, and the block that it is good for.
    base: Option<(Block, Value)>,
}

impl<'f> Emitter<'f> {
    /// Starts an empty function that has its signature, and returns its parameters.
    pub fn start(function: &'f mut Function) -> (Self, Vec<Value>) {
        let FunctionStencil { signature, dfg, layout, .. } = &mut function.stencil;
        let first = dfg.make_block();
        layout.append_block(first);
        let types = signature.params.iter().map(|parameter| parameter.value_type);
        let parameters = types.map(|ty| dfg.append_block_param(first, ty)).collect();
        (Self { cursor: FuncCursor::new(function).at_bottom(first), base: None }, parameters)
    }

    pub fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.ins()
    }

    /// The start of the cache's mapping, where the state is. It stays in Cranelift's pinned register,
    /// and each block copies it. As one value with a long life, it would be the first to be spilled.
    pub fn base(&mut self) -> Value {
        let current = self.current();
        let copy = self.base.filter(|&(block, _)| block == current);
        let copy = copy.unwrap_or_else(|| (current, self.ins().get_pinned_reg(I64)));
        self.base.insert(copy).1
    }

    pub fn block(&mut self) -> Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.cursor.func.layout.set_cold(block);
        block
    }

    pub fn parameter(&mut self, block: Block, ty: Type) -> Value {
        self.cursor.func.dfg.append_block_param(block, ty)
    }

    pub fn current(&self) -> Block {
        self.cursor.current_block().expect("the cursor is always in a block")
    }

    pub fn switch_to(&mut self, block: Block) {
        self.cursor.goto_bottom(block);
    }

    pub fn jump(&mut self, to: Block, values: &[Value]) {
        self.ins().jump(to, &arguments(values));
    }

    /// Goes to `aside` if `condition` is not zero, and otherwise on in a new block.
    pub fn leave_if(&mut self, condition: Value, aside: Block) {
        let next = self.block();
        self.ins().brif(condition, aside, &[], next, &[]);
        self.switch_to(next);
    }

    /// The opposite of [`Emitter::leave_if`].
    pub fn leave_unless(&mut self, condition: Value, aside: Block) {
        let next = self.block();
        self.ins().brif(condition, next, &[], aside, &[]);
        self.switch_to(next);
    }

    pub fn call(&mut self, signature: Signature, callee: Value, values: &[Value]) -> Option<Value> {
        let signatures = &mut self.cursor.func.dfg.signatures;
        let known = signatures.iter().find(|(_, known)| **known == signature).map(|(key, _)| key);
        let signature = known.unwrap_or_else(|| signatures.push(signature));
        self.base = None;
        let call = self.ins().call_indirect(signature, callee, values);
        self.cursor.func.dfg.inst_results(call).first().copied()
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.cursor.func.dfg.value_type(value)
    }

    /// The number of type `ty` that has the low bits of `bits`.
    pub fn constant(&mut self, ty: Type, bits: u64) -> Value {
        match ty {
            F32 => self.ins().f32const(f32::from_bits(bits as u32)),
            F64 => self.ins().f64const(f64::from_bits(bits)),
            _ => self.ins().iconst(ty, (bits & u64::MAX >> (64 - ty.bits())) as i64),
        }
    }

    /// The same for an integer type of any width.
    pub fn wide_constant(&mut self, ty: Type, bits: u128) -> Value {
        if ty != I128 {
            return self.constant(ty, bits as u64);
        }
        let [low, high] = [bits, bits >> 64].map(|half| self.constant(I64, half as u64));
        self.ins().iconcat(low, high)
    }

    /// `value + addend`, wrapping at the value's width.
    pub fn add(&mut self, value: Value, addend: u64) -> Value {
        if addend == 0 {
            return value;
        }
        let addend = self.constant(self.type_of(value), addend);
        self.ins().iadd(value, addend)
    }

    /// The same bits as another type of the same size.
    pub fn cast(&mut self, value: Value, ty: Type) -> Value {
        if self.type_of(value) == ty {
            value
        } else {
            self.ins().bitcast(ty, MemFlagsData::new(), value)
        }
    }

    /// The address that is `offset` bytes into the cache's mapping.
    pub fn field(&mut self, offset: impl TryInto<i32>) -> HostAddress {
        HostAddress(self.base(), 0).plus(offset)
    }

    /// The same, `index << shift` further on.
    pub fn element(&mut self, offset: impl TryInto<i32>, index: Value, shift: i64) -> HostAddress {
        let scaled = if shift == 0 { index } else { self.ins().ishl_imm_u(index, shift) };
        let base = self.base();
        HostAddress(self.ins().iadd(base, scaled), 0).plus(offset)
    }

    pub fn load(&mut self, ty: Type, HostAddress(pointer, offset): HostAddress) -> Value {
        self.ins().load(ty, FLAGS, pointer, offset)
    }

    pub fn store(&mut self, value: Value, HostAddress(pointer, offset): HostAddress) {
        self.ins().store(FLAGS, value, pointer, offset);
    }

    pub fn load_field(&mut self, ty: Type, offset: usize) -> Value {
        let field = self.field(offset);
        self.load(ty, field)
    }

    pub fn store_field(&mut self, value: Value, offset: usize) {
        let field = self.field(offset);
        self.store(value, field);
    }

    pub fn store_constant(&mut self, ty: Type, bits: u64, place: HostAddress) {
        let value = self.constant(ty, bits);
        self.store(value, place);
    }
}

pub(super) fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}
