#include "go_asm.h"
#include "textflag.h"

// func putLettersAVX2(words, rows []uint64, starts *[letters + 1]uint64, shift uint64)
TEXT ·putLettersAVX2(SB), NOSPLIT, $0-64
	MOVQ         words_base+0(FP), DI
	MOVQ         words_len+8(FP), CX
	MOVQ         rows_base+24(FP), SI
	MOVQ         starts+48(FP), AX
	VMOVQ        shift+56(FP), X7
	VPBROADCASTQ (AX), Y8
	VPBROADCASTQ 8(AX), Y9
	VPBROADCASTQ 16(AX), Y10
	VPBROADCASTQ 24(AX), Y11
	VPBROADCASTQ 32(AX), Y12
	MOVQ         $const_unknown, AX
	VMOVQ        AX, X13
	VPBROADCASTQ X13, Y13
	VPCMPEQQ     Y14, Y14, Y14
	VPSRLQ       $56, Y14, Y14 // 255
	XORL         AX, AX
	JMP          test

loop:
	// Each start above a row takes one off the code of N.
	VMOVDQU  (SI)(AX*8), Y0
	VPCMPGTQ Y0, Y8, Y1
	VPCMPGTQ Y0, Y9, Y2
	VPCMPGTQ Y0, Y10, Y3
	VPCMPGTQ Y0, Y11, Y4
	VPCMPGTQ Y0, Y12, Y5
	VPADDQ   Y1, Y2, Y1
	VPADDQ   Y3, Y4, Y3
	VPADDQ   Y5, Y13, Y5
	VPADDQ   Y1, Y3, Y1
	VPADDQ   Y1, Y5, Y1
	VPAND    Y1, Y14, Y1
	VPSLLQ   X7, Y1, Y1
	VPOR     (DI)(AX*8), Y1, Y1
	VMOVDQU  Y1, (DI)(AX*8)
	ADDQ     $4, AX

test:
	CMPQ AX, CX
	JB   loop
	VZEROUPPER
	RET
