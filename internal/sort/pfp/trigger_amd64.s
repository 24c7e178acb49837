#include "go_asm.h"
#include "textflag.h"

// TEST sets each lane of out that holds a trigger: those at offset, offset+4 and so on.
#define TEST(offset, out) \
	VMOVDQU  (offset+12)(SI), out;     \
	VPSLLD   $2, out, out;             \
	VPXOR    (offset+8)(SI), out, out; \
	VPSLLD   $2, out, out;             \
	VPXOR    (offset+4)(SI), out, out; \
	VPSLLD   $2, out, out;             \
	VPXOR    (offset+0)(SI), out, out; \
	VPMULLD  Y14, out, out;            \
	VPCMPGTD Y13, out, out

// func triggersAVX2(found []uint64, text []byte)
TEXT ·triggersAVX2(SB), NOSPLIT, $0-48
	MOVQ         found_base+0(FP), DI
	MOVQ         found_len+8(FP), CX
	MOVQ         text_base+24(FP), SI
	ADDQ         CX, CX
	MOVL         $const_multiplier, AX
	VMOVD        AX, X14
	VPBROADCASTD X14, Y14
	MOVL         $const_triggerAbove, AX
	VMOVD        AX, X13
	VPBROADCASTD X13, Y13

loop:
	TEST(0, Y0)
	TEST(1, Y1)
	TEST(2, Y2)
	TEST(3, Y3)

	// Byte i of a lane takes the answer for offset i.
	VPSRLD    $24, Y2, Y2
	VPSLLD    $8, Y1, Y1
	VPSLLD    $24, Y3, Y3
	VPSRLD    $24, Y0, Y0
	VPSLLD    $16, Y2, Y2
	VPOR      Y1, Y0, Y0
	VPOR      Y3, Y2, Y2
	VPBLENDW  $0xaa, Y2, Y0, Y0
	VPMOVMSKB Y0, AX
	MOVL      AX, (DI)
	ADDQ      $32, SI
	ADDQ      $4, DI
	DECQ      CX
	JNZ       loop
	VZEROUPPER
	RET
