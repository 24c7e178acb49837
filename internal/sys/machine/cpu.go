package machine

import (
	"os"

	"golang.org/x/sys/cpu"
)

// Portable is set by SLCP_PORTABLE=1 and selects the plain Go twin of every kernel.
var Portable = os.Getenv("SLCP_PORTABLE") == "1"

// AVX2 reports whether kernels may use AVX2, BMI1, BMI2, LZCNT and POPCNT.
// Every processor with BMI2 has LZCNT.
var AVX2 = !Portable && cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

// PDEP reports whether that instruction is fast. AMD processors ran it in microcode until
// Zen 3, which is also their first with ERMS; Intel's have had both since Haswell.
var PDEP = AVX2 && cpu.X86.HasERMS
