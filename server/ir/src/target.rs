//! The data model of the machine that the program is compiled for.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub int_bits: u8,
    pub long_bits: u8,
    pub pointer_bits: u8,
    pub char_is_signed: bool,
    /// `-fwrapv`.
    pub wraps_signed: bool,
}

impl Target {
    /// x86-64 Linux and macOS.
    pub const LP64: Target =
        Target { int_bits: 32, long_bits: 64, pointer_bits: 64, char_is_signed: true, wraps_signed: false };
    /// 64-bit Windows.
    pub const LLP64: Target = Target { long_bits: 32, ..Target::LP64 };
    /// `-m32`, and 32-bit microcontrollers.
    pub const ILP32: Target = Target { long_bits: 32, pointer_bits: 32, ..Target::LP64 };
    /// 8- and 16-bit microcontrollers.
    pub const IP16: Target = Target { int_bits: 16, long_bits: 32, pointer_bits: 16, ..Target::LP64 };

    /// The least and greatest alignment that the common ABIs with this data model give a scalar of this size.
    pub(crate) fn alignment(self, bytes: u64) -> (u64, u64) {
        match self.pointer_bits {
            64 => (bytes, bytes),
            32 => (bytes.min(4), bytes),
            _ => (1, bytes),
        }
    }

    /// Whether bit-fields are packed by the System V rules. Windows and small targets have their own.
    pub(crate) fn has_system_v_layout(self) -> bool {
        self.int_bits == 32 && self.long_bits == self.pointer_bits
    }
}

impl Default for Target {
    fn default() -> Target {
        Target::LP64
    }
}
