#include "textflag.h"

// func Prefetch(words []uint64, at []uint64)
TEXT ·Prefetch(SB), NOSPLIT, $0-48
	MOVQ words_base+0(FP), DX
	MOVQ at_base+24(FP), SI
	MOVQ at_len+32(FP), CX
	TESTQ CX, CX
	JZ   done

loop:
	MOVQ (SI), AX
	PREFETCHT0 (DX)(AX*8)
	ADDQ $8, SI
	DECQ CX
	JNZ  loop

done:
	RET
