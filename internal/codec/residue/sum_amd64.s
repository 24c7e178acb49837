#include "textflag.h"

// TERM adds the product of the word and the factor at an offset to R10:R9:R8.
#define TERM(offset) \
	MOVQ   offset(SI), DX;     \
	BSWAPQ DX;                 \
	MULXQ  offset(DI), AX, BX; \
	ADDQ   AX, R8;             \
	ADCQ   BX, R9;             \
	ADCQ   $0, R10

// func sumBMI2(codes []byte, factors []factor) (low, middle, high uint64)
TEXT ·sumBMI2(SB), NOSPLIT, $0-72
	MOVQ codes_base+0(FP), SI
	MOVQ factors_base+24(FP), DI
	MOVQ factors_len+32(FP), CX
	XORL R8, R8
	XORL R9, R9
	XORL R10, R10
	JMP  testFour

four:
	TERM(0)
	TERM(8)
	TERM(16)
	TERM(24)
	ADDQ $32, SI
	ADDQ $32, DI

testFour:
	SUBQ $4, CX
	JAE  four
	ADDQ $4, CX
	JZ   done

single:
	TERM(0)
	ADDQ $8, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  single

done:
	MOVQ R8, low+48(FP)
	MOVQ R9, middle+56(FP)
	MOVQ R10, high+64(FP)
	RET
