//! What the interpreter dispatches on, and the list of its handlers.

use std::cell::Cell;

use fxa_isa::Register;

/// One instruction, ready to run. Entries stand at the same positions as instructions, so a run can
/// start or stop at any pc, and a superinstruction reads the entries after its own.
#[repr(C, align(32))]
pub(super) struct Entry {
    pub kind: Kind,
    pub result: Register,
    pub operands: [Register; 3],
    /// For a branch, the outcome of its test that makes it jump.
    pub jumps_if: bool,
    /// For an arm, how many instructions it stands for.
    pub steps: u8,
    /// Whether the run has started here, jumped here, or come here from a branch.
    pub reached: Cell<bool>,
    /// The constants, in the order of the opcode's layout. No jump has more than four.
    pub k: [u32; 6],
}

const DISTANCE: usize = 4;

impl Entry {
    /// How far a jump goes, counted from the instruction that would otherwise come next.
    #[inline(always)]
    pub fn distance(&self) -> isize {
        self.k[DISTANCE] as i32 as isize
    }

    pub fn set_distance(&mut self, distance: i32) {
        self.k[DISTANCE] = distance as u32;
    }
}

/// Hands `$then!` the list of handlers. Each row has a kind, the instruction that it runs if that
/// needs no more than a look at the opcode, and its method in `execute.rs`. A fusible row also names
/// its two superinstructions: a constant load before it, and an `add` before it.
macro_rules! handlers {
    ($then:ident) => {
        $then! {
            fusible {
                Constant ConstantConstant AddConstant => constant();
                Add ConstantAdd AddAdd => add();
                Sub ConstantSub AddSub [Op::Compute(Operation::Sub)] => sub();
                Move ConstantMove AddMove [Op::Move(Width::Word)] => copy(Width::Word);
                Mul ConstantMul AddMul [Op::Compute(Operation::Mul)] => compute(Shape::of(Operation::Mul));
                Div ConstantDiv AddDiv [Op::Compute(Operation::Div)] => compute(Shape::of(Operation::Div));
                DivU ConstantDivU AddDivU [Op::Compute(Operation::DivU)] => compute(Shape::of(Operation::DivU));
                Rem ConstantRem AddRem [Op::Compute(Operation::Rem)] => compute(Shape::of(Operation::Rem));
                RemU ConstantRemU AddRemU [Op::Compute(Operation::RemU)] => compute(Shape::of(Operation::RemU));
                And ConstantAnd AddAnd [Op::Compute(Operation::And)] => compute(Shape::of(Operation::And));
                Or ConstantOr AddOr [Op::Compute(Operation::Or)] => compute(Shape::of(Operation::Or));
                Xor ConstantXor AddXor [Op::Compute(Operation::Xor)] => compute(Shape::of(Operation::Xor));
                Sll ConstantSll AddSll [Op::Compute(Operation::Sll)] => compute(Shape::of(Operation::Sll));
                Srl ConstantSrl AddSrl [Op::Compute(Operation::Srl)] => compute(Shape::of(Operation::Srl));
                Sra ConstantSra AddSra [Op::Compute(Operation::Sra)] => compute(Shape::of(Operation::Sra));
                Rol ConstantRol AddRol [Op::Compute(Operation::Rol)] => compute(Shape::of(Operation::Rol));
                Select ConstantSelect AddSelect [Op::Compute(Operation::Select)] => select(Width::Word);
                SllL ConstantSllL AddSllL [Op::Compute(Operation::SllL)] => compute(Shape::of(Operation::SllL));
                SrlL ConstantSrlL AddSrlL [Op::Compute(Operation::SrlL)] => compute(Shape::of(Operation::SrlL));
                SetEq ConstantSetEq AddSetEq => set(Comparison::Eq);
                SetLess ConstantSetLess AddSetLess => set(Comparison::LtU);
                Load ConstantLoad AddLoad [Op::Load(Width::Word)] => load(Width::Word);
                Store ConstantStore AddStore [Op::Store(Width::Word)] => store(Width::Word);
                LoadI8 ConstantLoadI8 AddLoadI8 [Op::LoadKeyed(General, LoadKind::I8)] => load_keyed(Space::Keyed, LoadKind::I8);
                LoadU8 ConstantLoadU8 AddLoadU8 [Op::LoadKeyed(General, LoadKind::U8)] => load_keyed(Space::Keyed, LoadKind::U8);
                LoadI16 ConstantLoadI16 AddLoadI16 [Op::LoadKeyed(General, LoadKind::I16)] => load_keyed(Space::Keyed, LoadKind::I16);
                LoadU16 ConstantLoadU16 AddLoadU16 [Op::LoadKeyed(General, LoadKind::U16)] => load_keyed(Space::Keyed, LoadKind::U16);
                LoadWord ConstantLoadWord AddLoadWord [Op::LoadKeyed(General, LoadKind::Word)] => load_keyed(Space::Keyed, LoadKind::Word);
                LoadPair ConstantLoadPair AddLoadPair [Op::LoadKeyed(General, LoadKind::Pair)] => load_keyed(Space::Keyed, LoadKind::Pair);
                StoreByte ConstantStoreByte AddStoreByte [Op::StoreKeyed(General, Size::Byte)] => store_keyed(Space::Keyed, Size::Byte);
                StoreHalf ConstantStoreHalf AddStoreHalf [Op::StoreKeyed(General, Size::Half)] => store_keyed(Space::Keyed, Size::Half);
                StoreWord ConstantStoreWord AddStoreWord [Op::StoreKeyed(General, Size::Word)] => store_keyed(Space::Keyed, Size::Word);
                StorePair ConstantStorePair AddStorePair [Op::StoreKeyed(General, Size::Pair)] => store_keyed(Space::Keyed, Size::Pair);
                BranchEq ConstantBranchEq AddBranchEq => branch(Comparison::Eq, Width::Word);
                BranchLess ConstantBranchLess AddBranchLess => branch(Comparison::LtU, Width::Word);
                GarbledEq ConstantGarbledEq AddGarbledEq => garbled(Comparison::Eq);
                GarbledLess ConstantGarbledLess AddGarbledLess => garbled(Comparison::LtU);
                Jump ConstantJump AddJump [Op::Skip | Op::Jump] => jump();
                Call ConstantCall AddCall [Op::Call] => call();
                Return ConstantReturn AddReturn [Op::Return] => ret();
            }
            single {
                Leave [Op::In | Op::More | Op::Out | Op::Read | Op::Write | Op::Seek | Op::Exit] => leave();
                Nop [Op::Nop | Op::Enter] => nop();
                Arm => arm();
                ComputeAny => compute_any();
                MovePair [Op::Move(Width::Pair) | Op::AddHalves] => copy(Width::Pair);
                ConstantPair => constant_pair();
                ExtendI8 [Op::Compute(Operation::ExtendI8)] => compute(Shape::of(Operation::ExtendI8));
                ExtendU8 [Op::Compute(Operation::ExtendU8)] => compute(Shape::of(Operation::ExtendU8));
                ExtendI16 [Op::Compute(Operation::ExtendI16)] => compute(Shape::of(Operation::ExtendI16));
                ExtendU16 [Op::Compute(Operation::ExtendU16)] => compute(Shape::of(Operation::ExtendU16));
                ExtendI32 [Op::Compute(Operation::ExtendI32)] => compute(Shape::of(Operation::ExtendI32));
                ExtendU32 [Op::Compute(Operation::ExtendU32)] => compute(Shape::of(Operation::ExtendU32));
                Low [Op::Compute(Operation::Low)] => compute(Shape::of(Operation::Low));
                High [Op::Compute(Operation::High)] => compute(Shape::of(Operation::High));
                SelectL [Op::Compute(Operation::SelectL)] => select(Width::Pair);
                AddL [Op::Compute(Operation::AddL)] => compute(Shape::of(Operation::AddL));
                SubL [Op::Compute(Operation::SubL)] => compute(Shape::of(Operation::SubL));
                MulL [Op::Compute(Operation::MulL)] => compute(Shape::of(Operation::MulL));
                AndL [Op::Compute(Operation::AndL)] => compute(Shape::of(Operation::AndL));
                OrL [Op::Compute(Operation::OrL)] => compute(Shape::of(Operation::OrL));
                XorL [Op::Compute(Operation::XorL)] => compute(Shape::of(Operation::XorL));
                SraL [Op::Compute(Operation::SraL)] => compute(Shape::of(Operation::SraL));
                AddF [Op::Compute(Operation::AddF)] => compute(Shape::of(Operation::AddF));
                SubF [Op::Compute(Operation::SubF)] => compute(Shape::of(Operation::SubF));
                MulF [Op::Compute(Operation::MulF)] => compute(Shape::of(Operation::MulF));
                DivF [Op::Compute(Operation::DivF)] => compute(Shape::of(Operation::DivF));
                AddD [Op::Compute(Operation::AddD)] => compute(Shape::of(Operation::AddD));
                SubD [Op::Compute(Operation::SubD)] => compute(Shape::of(Operation::SubD));
                MulD [Op::Compute(Operation::MulD)] => compute(Shape::of(Operation::MulD));
                DivD [Op::Compute(Operation::DivD)] => compute(Shape::of(Operation::DivD));
                I32ToD [Op::Compute(Operation::I32ToD)] => compute(Shape::of(Operation::I32ToD));
                LoadTwo [Op::Load(Width::Pair)] => load(Width::Pair);
                StoreTwo [Op::Store(Width::Pair)] => store(Width::Pair);
                LoadI8Public [Op::LoadKeyed(Public, LoadKind::I8)] => load_keyed(Space::Public, LoadKind::I8);
                LoadU8Public [Op::LoadKeyed(Public, LoadKind::U8)] => load_keyed(Space::Public, LoadKind::U8);
                LoadI16Public [Op::LoadKeyed(Public, LoadKind::I16)] => load_keyed(Space::Public, LoadKind::I16);
                LoadU16Public [Op::LoadKeyed(Public, LoadKind::U16)] => load_keyed(Space::Public, LoadKind::U16);
                LoadWordPublic [Op::LoadKeyed(Public, LoadKind::Word)] => load_keyed(Space::Public, LoadKind::Word);
                LoadPairPublic [Op::LoadKeyed(Public, LoadKind::Pair)] => load_keyed(Space::Public, LoadKind::Pair);
                StoreBytePublic [Op::StoreKeyed(Public, Size::Byte)] => store_keyed(Space::Public, Size::Byte);
                StoreHalfPublic [Op::StoreKeyed(Public, Size::Half)] => store_keyed(Space::Public, Size::Half);
                StoreWordPublic [Op::StoreKeyed(Public, Size::Word)] => store_keyed(Space::Public, Size::Word);
                StorePairPublic [Op::StoreKeyed(Public, Size::Pair)] => store_keyed(Space::Public, Size::Pair);
                BranchEqL => branch(Comparison::EqL, Width::Pair);
                BranchLessL => branch(Comparison::LtUL, Width::Pair);
                BranchEqF => branch(Comparison::EqF, Width::Word);
                BranchLtF => branch(Comparison::LtF, Width::Word);
                BranchLeF => branch(Comparison::LeF, Width::Word);
                BranchEqD => branch(Comparison::EqD, Width::Pair);
                BranchLtD => branch(Comparison::LtD, Width::Pair);
                BranchLeD => branch(Comparison::LeD, Width::Pair);
                JumpTable [Op::JumpTable] => jump_table();
                CallIndirect [Op::CallIndirect] => call_indirect();
            }
        }
    };
}

pub(super) use handlers;

macro_rules! define_kinds {
    (
        fusible { $($kind:ident $after_constant:ident $after_add:ident $([$op:pat])? => $method:ident $arguments:tt;)* }
        single { $($single:ident $([$single_op:pat])? => $single_method:ident $single_arguments:tt;)* }
    ) => {
        /// Which handler runs an entry.
        #[derive(Clone, Copy, PartialEq, Eq)]
        #[repr(u8)]
        pub(super) enum Kind {
            $($kind, $after_constant, $after_add,)*
            $($single,)*
        }

        impl Kind {
            /// The handler that runs `op` just as it stands.
            pub fn of(op: fxa_isa::Op) -> Option<Self> {
                use fxa_isa::KeyedSpace::{General, Public};
                use fxa_isa::{LoadKind, Op, Operation, Size, Width};
                match op {
                    $($($op => Some(Self::$kind),)?)*
                    $($($single_op => Some(Self::$single),)?)*
                    _ => None,
                }
            }

            /// The superinstruction that runs `self` and then `next`.
            pub fn then(self, next: Self) -> Option<Self> {
                match (self, next) {
                    $((Self::Constant, Self::$kind) => Some(Self::$after_constant),)*
                    $((Self::Add, Self::$kind) => Some(Self::$after_add),)*
                    _ => None,
                }
            }
        }
    };
}

handlers!(define_kinds);
