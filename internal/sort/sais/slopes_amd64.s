#include "textflag.h"

DATA backwards<>+0(SB)/8, $0x08090a0b0c0d0e0f
DATA backwards<>+8(SB)/8, $0x0001020304050607
GLOBL backwards<>(SB), RODATA|NOPTR, $16

// BACKWARDS loads 32 codes, the last first.
#define BACKWARDS(offset, out) \
	VPERMQ  $0x4e, offset(SI), out \
	VPSHUFB Y8, out, out

// HALF compares 32 codes with the next ones.
#define HALF(offset, rising, level) \
	BACKWARDS(offset, Y0)     \
	BACKWARDS((offset+1), Y1) \
	VPCMPGTB  Y0, Y1, Y2      \
	VPCMPEQB  Y0, Y1, Y3      \
	VPMOVMSKB Y2, rising      \
	VPMOVMSKB Y3, level

// func slopesAVX2(rising, level []uint64, codes []byte)
TEXT ·slopesAVX2(SB), NOSPLIT, $0-72
	MOVQ           rising_base+0(FP), R8
	MOVQ           level_base+24(FP), R9
	MOVQ           codes_base+48(FP), SI
	VBROADCASTI128 backwards<>(SB), Y8
	XORL           CX, CX

group:
	HALF(0, AX, BX)
	HALF(32, DX, R12)
	MOVL AX, 4(R8)(CX*8)
	MOVL DX, (R8)(CX*8)
	MOVL BX, 4(R9)(CX*8)
	MOVL R12, (R9)(CX*8)
	ADDQ $64, SI
	INCQ CX
	CMPQ CX, rising_len+8(FP)
	JB   group
	VZEROUPPER
	RET
