//! Cranelift itself, the calling conventions, and the memory that host code runs from.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, Signature, Type};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CodegenError, CompileError, Context};
use memmap2::{Mmap, MmapMut};
use zeroize::Zeroize;

use super::emitter::Emitter;
use super::state::{State, slow_access};

/// The most host stack that one call of a unit may take.
pub(super) const MAX_FRAME_BYTES: u32 = 64 << 10;

/// Each function has its own mapping. Starting them at different places in their first page keeps
/// them from all contending for the same sets of the host's caches.
const STAGGER_BYTES: usize = 7 * 64;
const PAGE_BYTES: usize = 4096;

fn signature(convention: CallConv, parameters: &[Type], results: &[Type]) -> Signature {
    let list = |types: &[Type]| types.iter().copied().map(AbiParam::new).collect();
    Signature { params: list(parameters), returns: list(results), call_conv: convention }
}

/// Of a unit. As in FxA, a callee saves no registers.
pub(super) fn unit_signature() -> Signature {
    signature(CallConv::Winch, &[I32], &[I32])
}

/// Of the slow path, which must not disturb the host registers of the fast one.
pub(super) fn preserving_signature() -> Signature {
    signature(CallConv::PreserveAll, &[I32; 3], &[])
}

/// Host code. It holds decrypted constants, so it is wiped when dropped. It is never both writable
/// and executable.
pub(super) struct HostCode {
    map: Option<Mmap>,
    pub address: usize,
    pub bytes: usize,
}

impl Drop for HostCode {
    fn drop(&mut self) {
        if let Some(Ok(mut map)) = self.map.take().map(Mmap::make_mut) {
            map.zeroize();
        }
    }
}

/// An Arm's instruction cache does not see stores, and may still hold code that was at these
/// addresses before. An x86 needs nothing.
fn flush_instruction_cache(#[cfg_attr(not(target_arch = "aarch64"), expect(unused))] code: &[u8]) {
    #[cfg(target_arch = "aarch64")]
    #[allow(unsafe_code)]
    // SAFETY: the C runtime has this function, and the range is mapped.
    unsafe {
        unsafe extern "C" {
            fn __clear_cache(start: *const u8, end: *const u8);
        }
        __clear_cache(code.as_ptr_range().start, code.as_ptr_range().end);
    }
}

pub(super) struct Backend {
    isa: OwnedTargetIsa,
    context: Context,
    compiled: usize,
}

impl Backend {
    /// Fails if Cranelift cannot generate code for this processor.
    pub fn new(verifies: bool) -> Option<Self> {
        let mut flags = settings::builder();
        // Cranelift's optimiser is off. The compiler has optimised the code and the translator
        // folds the constants, and it would reorder operands on which a NaN's bits depend.
        for (name, value) in [
            ("opt_level", "none"),
            ("enable_verifier", if verifies { "true" } else { "false" }),
            ("enable_pinned_reg", "true"),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).expect("Cranelift has these settings");
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        Some(Self { isa, context: Context::new(), compiled: 0 })
    }

    /// Fails if the function is beyond Cranelift's limits or ours, or the host gives no memory that
    /// can be executed.
    pub fn compile(&mut self, build: impl FnOnce(&mut Function)) -> Option<HostCode> {
        self.context.clear();
        build(&mut self.context.func);
        let compiled = match self.context.compile(&*self.isa, &mut ControlPlane::default()) {
            Ok(compiled) => compiled,
            Err(CompileError { inner: CodegenError::Verifier(faults), .. }) => {
                panic!("the translator is at fault: {faults}")
            }
            Err(_) => return None,
        };
        let frame_bytes = compiled.buffer.frame_layout()?.frame_to_fp_offset;
        if !compiled.buffer.relocs().is_empty() || frame_bytes > MAX_FRAME_BYTES {
            return None;
        }
        let (code, start) = (compiled.code_buffer(), self.compiled * STAGGER_BYTES % PAGE_BYTES);
        self.compiled += 1;
        let mut map = MmapMut::map_anon(start + code.len()).ok()?;
        map[start..].copy_from_slice(code);
        let map = map.make_exec().ok()?;
        flush_instruction_cache(&map);
        let (address, bytes) =
            (map.as_ptr().addr() + start, map.len().next_multiple_of(PAGE_BYTES));
        Some(HostCode { map: Some(map), address, bytes })
    }

    /// The signature of a C function with no parameters and no result.
    pub fn procedure_signature(&self) -> Signature {
        signature(self.isa.default_call_conv(), &[], &[])
    }

    /// A C function of an entry's number and a unit's address, which calls that unit and
    /// lets it use `stack_bytes` of the host's stack.
    pub fn trampoline(&mut self, state: *mut State, stack_bytes: u64) -> Option<HostCode> {
        let host = self.isa.default_call_conv();
        self.compile(|function| {
            function.signature = signature(host, &[I32, I64], &[I32]);
            let (mut e, parameters) = Emitter::start(function);
            // The host's convention has a callee preserve the pinned register.
            let saved = e.ins().get_pinned_reg(I64);
            let base = e.constant(I64, state.expose_provenance() as u64);
            e.ins().set_pinned_reg(base);
            let pointer = e.ins().get_stack_pointer(I64);
            let limit = e.add(pointer, stack_bytes.wrapping_neg());
            e.store_field(limit, std::mem::offset_of!(State, stack_limit));
            let result = e.call(unit_signature(), parameters[1], &parameters[..1]);
            e.ins().set_pinned_reg(saved);
            e.ins().return_(result.as_slice());
        })
    }

    /// A function of [`preserving_signature`] that runs the slow path.
    pub fn slow_path_stub(&mut self) -> Option<HostCode> {
        let host = self.isa.default_call_conv();
        self.compile(|function| {
            function.signature = preserving_signature();
            let (mut e, parameters) = Emitter::start(function);
            let (callee, state) = (e.constant(I64, slow_access as *const () as u64), e.base());
            e.call(
                signature(host, &[I32, I32, I32, I64], &[]),
                callee,
                &[&parameters[..], &[state]].concat(),
            );
            e.ins().return_(&[]);
        })
    }
}
