package mem

// HugePage is the most that touching one byte makes resident. Where the kernel's huge
// pages are larger, as on ARM with small pages of 16 or 64 KiB, they are refused.
const HugePage = 2 << 20
