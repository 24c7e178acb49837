#include "go_asm.h"
#include "textflag.h"

// func spreadBMI2(to, from []uint64, next *[1 << digitBits]uint32, shift uint)
TEXT ·spreadBMI2(SB), NOSPLIT, $0-64
	MOVQ to_base+0(FP), DI
	MOVQ from_base+24(FP), SI
	MOVQ from_len+32(FP), CX
	MOVQ next+48(FP), R8
	MOVQ shift+56(FP), R9
	ORQ  $(const_digitBits<<8), R9 // the digit, as BEXTR takes it
	LEAQ (SI)(CX*8), SI
	NEGQ CX

word:
	MOVQ       (SI)(CX*8), AX
	BEXTRQ     R9, AX, BX
	MOVL       (R8)(BX*4), DX
	MOVQ       AX, (DI)(DX*8)
	PREFETCHT0 64(DI)(DX*8)
	INCL       DX
	MOVL       DX, (R8)(BX*4)
	INCQ       CX
	JNZ        word
	RET
