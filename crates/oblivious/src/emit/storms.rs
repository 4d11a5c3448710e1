//! Where the storm for an access at a secret address goes.

use fxa_ir::{InstKind, LoadKind, Operand, Operation, Size, Width};
use fxa_pointers::{Home, Positions, Reached, gcd};
use fxa_storms::{Keyed, Region};

use super::heap::BLOCK_ALIGNMENT;
use super::{Emitter, MARGIN};
use crate::Problem;
use crate::library::Allocator;
use crate::secrecy::{Access, Cause};

/// A storm from a public address is taken over one on allocated blocks, whose size only the run
/// knows, if it has no more places than this.
const MOST_PLACES_IN_BLOCK: i64 = 1024;

impl Emitter<'_, '_> {
    fn keyed(&mut self) -> Keyed<'_> {
        Keyed { builder: &mut self.builder, most_straight: self.secrets.options.straight_storms }
    }

    pub(super) fn load_by_storm(
        &mut self,
        kind: LoadKind,
        access: &Access,
        cause: Cause,
    ) -> Operand {
        let (regions, address) = (self.regions(access, cause), self.operand(access.address));
        self.keyed().load(kind, address, &regions)
    }

    pub(super) fn store_by_storm(
        &mut self,
        size: Size,
        access: &Access,
        value: Operand,
        guard: Option<Operand>,
        cause: Cause,
    ) {
        let (regions, address) = (self.regions(access, cause), self.operand(access.address));
        // No place is at null, so with its guard off the storm changes nothing.
        let address =
            guard.map_or(address, |guard| self.builder.select(guard, address, Operand::Word(0)));
        self.keyed().store(size, address, value, &regions);
    }

    fn regions(&mut self, access: &Access, cause: Cause) -> Vec<Region> {
        let objects = &self.secrets.pointers.objects;
        let places: Vec<_> =
            access.reach.iter().filter(|it| !self.secrets.is_record(it.object)).collect();
        let inside = |place: &Reached| {
            place.positions.between(0, i64::from(objects[place.object].object.size) - 1)
        };
        let cost = |place: &&Reached| match objects[place.object].home {
            Home::Allocated(_) => MOST_PLACES_IN_BLOCK,
            // It cannot be swept by its own address at all.
            _ if !self.secrets.can_have_home(place.object) => i64::from(MARGIN),
            _ => inside(place).map_or(0, |positions| positions.count()),
        };
        let whole: i64 = places.iter().map(cost).sum();
        if let Some(positions) =
            self.offsets_from_public_part(access).filter(|it| it.count() < whole)
        {
            let start = self.public_part(access.address);
            let start = self.kept_mapped(start, access);
            self.note_storm(Some(positions.count()));
            return vec![Region { start, positions, repeats: None }];
        }
        let is_allocated =
            |place: &&Reached| matches!(objects[place.object].home, Home::Allocated(_));
        let (blocks, places): (Vec<_>, Vec<_>) = places.into_iter().partition(is_allocated);
        let is_on_stack = |place: &&Reached| matches!(objects[place.object].home, Home::Allocated(id) if self.secrets.instances[id].allocator == Some(Allocator::Stack));
        let (stack, heap): (Vec<_>, Vec<_>) = blocks.into_iter().partition(is_on_stack);
        let mut regions = Vec::new();
        for blocks in [stack, heap] {
            // One allocator's blocks lie among each other, so for many objects one sweep costs least.
            let together = if blocks.len() > 2 { blocks.len() } else { 1 };
            regions.extend(blocks.chunks(together).map(|all| self.blocks_of(all, access.bytes)));
        }
        for place in places {
            if self.secrets.can_have_home(place.object) {
                let (home, size) =
                    (self.program.home(place.object), objects[place.object].object.size);
                regions.extend(Region::in_object(home, size, &place.positions));
            } else {
                self.refuse_here(Problem::RecursiveLocal, cause);
            }
        }
        let count = |region: &Region| region.repeats.is_none().then(|| region.positions.count());
        self.note_storm(regions.iter().map(count).sum());
        regions
    }

    /// Every place in all the blocks of some allocated objects.
    fn blocks_of(&mut self, places: &[&Reached], bytes: u32) -> Region {
        let [mut low, mut high] = self.allocated_range(places[0].object);
        let (first, mut stride) = (places[0].positions.first(), i64::from(BLOCK_ALIGNMENT));
        for place in places {
            stride = gcd(gcd(stride, place.positions.step()), place.positions.first() - first);
        }
        for place in &places[1..] {
            let range = self.allocated_range(place.object);
            [low, high] = self.widened([low, high], range);
        }
        let first = first.rem_euclid(stride);
        let room = self.compute(Operation::Sub, &[high, low]);
        let room = self.builder.displace(room, (stride - first) as i32 - bytes as i32);
        let count = self.compute(Operation::Div, &[room, Operand::Word(stride as u32)]);
        Region {
            start: low,
            positions: Positions::exactly(first),
            repeats: Some((count, stride as u32)),
        }
    }

    /// How far the address may be from its public part, if all that is secret in it is subscripts. So
    /// `table[row][secret & 7]` sweeps eight entries of one row, and `table[secret][column]` one column.
    fn offsets_from_public_part(&self, access: &Access) -> Option<Positions> {
        let (mut address, mut offsets) = (access.address, Positions::exactly(0));
        let mut base = None;
        while self.cause(address).is_some() {
            match *self.instance.body.definition(address)? {
                InstKind::Index { base, index, stride, .. } => {
                    if self.cause(index).is_some() {
                        let (low, high) = self.fact(index).range(Width::Word).signed();
                        offsets = offsets.indexed(stride.into(), (low as i64, high as i64));
                    }
                    address = base;
                }
                InstKind::Compute(Operation::Add, ref operands) if operands[1].bits().is_some() => {
                    address = operands[0]
                }
                _ => return None,
            }
            base = Some(address);
        }
        // Wherever in its object the public part is, the address is no further off than the object
        // is long. That must be within the margin that is left round the stack.
        let sizes =
            access.reach.iter().map(|it| self.secrets.pointers.objects[it.object].object.size);
        let (size, base) = (i64::from(sizes.max()?), self.fact(base?));
        let starts = base.targets.iter().map(|target| target.positions.first()).min();
        let is_direct = self.instance.body.definition(access.address).is_some_and(
            |it| matches!(*it, InstKind::Index { base, .. } if self.cause(base).is_none()),
        );
        let offsets = match (
            starts.filter(|_| is_direct && !base.is_untracked),
            base.targets.iter().map(|target| target.positions.last()).max(),
        ) {
            (Some(first), Some(last)) => {
                offsets.between(-last.clamp(0, size), size - 1 - first.clamp(-size, size))?
            }
            _ => offsets,
        };
        let margin = i64::from(MARGIN / 2);
        (offsets.first() >= -margin && offsets.last() <= margin).then_some(offsets)
    }

    /// The address with each secret subscript left out.
    fn public_part(&mut self, address: Operand) -> Operand {
        if self.cause(address).is_none() {
            return self.operand(address);
        }
        match *self.instance.body.definition(address).expect("it has offsets") {
            InstKind::Index { base, index, .. } if self.cause(index).is_some() => {
                self.public_part(base)
            }
            InstKind::Index { base, index, stride, .. } => {
                let (base, index) = (self.public_part(base), self.operand(index));
                self.builder.value(InstKind::Index { base, index, stride, length: None })
            }
            InstKind::Compute(operation, ref operands) => {
                let base = self.public_part(operands[0]);
                self.compute(operation, &[base, operands[1]])
            }
            _ => unreachable!("only these have offsets"),
        }
    }
}
