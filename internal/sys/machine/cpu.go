package machine

import (
	"os"

	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

// Portable is set by SLCP_PORTABLE=1 and selects the plain Go twin of every kernel.
var Portable = os.Getenv("SLCP_PORTABLE") == "1"

// AVX2 reports whether kernels may use AVX, AVX2, BMI1, BMI2, LZCNT and POPCNT. A hypervisor
// can hide any one of them, and without LZCNT that instruction runs as another and gives wrong answers.
var AVX2 = !Portable && cpu.X86.HasAVX && cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT &&
	cpuid.CPU.Has(cpuid.LZCNT)

// PDEP reports whether that instruction is there, and fast.
var PDEP = AVX2 && !slowPDEP(cpuid.CPU.VendorID, cpuid.CPU.Family)

// slowPDEP reports whether a processor runs PDEP in microcode, as AMD's designs did before Zen 3.
// No feature flag tells: firmware and hypervisors hide those that came with Zen 3.
func slowPDEP(vendor cpuid.Vendor, family int) bool {
	const zen3 = 0x19
	return (vendor == cpuid.AMD || vendor == cpuid.Hygon) && family < zen3
}
