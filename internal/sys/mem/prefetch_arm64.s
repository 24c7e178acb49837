#include "textflag.h"

// func Prefetch(words []uint64, at []uint64)
TEXT ·Prefetch(SB), NOSPLIT, $0-48
	MOVD words_base+0(FP), R0
	MOVD at_base+24(FP), R1
	MOVD at_len+32(FP), R2
	CBZ  R2, done

loop:
	MOVD.P 8(R1), R3
	ADD  R3<<3, R0, R3
	PRFM (R3), PLDL1KEEP
	SUB  $1, R2
	CBNZ R2, loop

done:
	RET
