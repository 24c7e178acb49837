#include "go_asm.h"
#include "textflag.h"

// EIGHT packs eight codes, and stores them as a big-endian stream.
#define EIGHT(offset) \
	MOVQ   (offset)(SI), AX; \
	BSWAPQ AX;               \
	ANDQ   R9, AX;           \
	ADDQ   R8, AX;           \
	PEXTQ  R9, AX, AX;       \
	SHLXQ  R10, AX, AX;      \
	BSWAPQ AX;               \
	MOVQ   AX, (DI);         \
	ADDQ   DX, DI

// func packBMI2(words []uint64, codes []byte, width uint)
//
// Eight symbols are whole bytes, so no store waits for another. A second pass turns the bytes into words.
TEXT ·packBMI2(SB), NOSPLIT, $0-56
	MOVQ  words_base+0(FP), DI
	MOVQ  codes_base+24(FP), SI
	MOVQ  codes_len+32(FP), CX
	MOVQ  width+48(FP), DX
	MOVQ  $const_eachByte, R8
	SHLXQ DX, R8, R9
	SUBQ  R8, R9                // the low bits of each byte
	IMUL3Q $-8, DX, R10         // 64 - 8*width, as a shift

pack:
	EIGHT(0)
	EIGHT(8)
	EIGHT(16)
	EIGHT(24)
	ADDQ $32, SI
	SUBQ $32, CX
	JA   pack

	MOVQ words_base+0(FP), SI

swap:
	MOVQ   (SI), AX
	BSWAPQ AX
	MOVQ   AX, (SI)
	ADDQ   $8, SI
	CMPQ   SI, DI
	JB     swap
	RET
