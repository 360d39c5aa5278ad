//! Keeps what hostile input can cost in proportion to its length.

/// A number of bytes to spend, which grows with the input.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// What there is besides the input's share.
    balance: i128,
    per_input_byte: u8,
}

impl Budget {
    pub(super) fn new(start: u64, per_input_byte: u8) -> Self {
        Self { balance: start.into(), per_input_byte }
    }

    /// What can be spent once `input` bytes have been seen.
    pub(super) fn left(self, input: u64) -> u64 {
        let left = self.balance + i128::from(input) * i128::from(self.per_input_byte);
        left.clamp(0, u64::MAX.into()) as u64
    }

    /// Spends `amount`, if there is that much.
    pub(super) fn take(&mut self, amount: u64, input: u64) -> bool {
        let has_enough = amount <= self.left(input);
        self.balance -= if has_enough { amount.into() } else { 0 };
        has_enough
    }

    pub(super) fn add(&mut self, amount: u64) {
        self.balance += i128::from(amount);
    }
}
