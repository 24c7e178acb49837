#include "go_asm.h"
#include "textflag.h"

// DIFFER sets a bit of out for each of 64 bytes from an offset that differ. It clobbers R14.
#define DIFFER(offset, out) \
	VMOVDQU   (offset)(AX), Y0;        \
	VMOVDQU   (offset+32)(AX), Y1;     \
	VPCMPEQB  (offset)(BX), Y0, Y0;    \
	VPCMPEQB  (offset+32)(BX), Y1, Y1; \
	VPMOVMSKB Y0, out;                 \
	VPMOVMSKB Y1, R14;                 \
	SHLQ      $32, R14;                \
	ORQ       R14, out;                \
	NOTQ      out

// func followAVX2(f *follower, spans []span, places []uint16) (count int)
//
// No branch depends on the length of a phrase of up to 128 bytes.
TEXT ·followAVX2(SB), NOSPLIT, $0-64
	MOVQ   f+0(FP), DX
	MOVQ   spans_base+8(FP), SI
	MOVQ   places_base+32(FP), DI
	TZCNTQ follower_codeBytes(DX), R8
	XORL   R9, R9                      // the guess
	XORL   CX, CX

span:
	INCQ    R9
	MOVLQSX span_phrase(SI), AX
	TESTQ   AX, AX
	CMOVQPL AX, R9
	TESTL   $(const_leadSpacing-1), CX
	JZ      next
	CMPQ    AX, $const_unknown
	JNE     next
	LEAQ    1(R9), AX
	CMPQ    AX, follower_starts+8(DX)
	JAE     miss

	MOVQ  follower_starts(DX), R10
	SHLXQ R8, (R10)(R9*8), BX
	SHLXQ R8, 8(R10)(R9*8), R11
	MOVL  span_lo(SI), AX
	MOVL  span_hi(SI), R10
	SHLXQ R8, AX, AX
	SHLXQ R8, R10, R10
	LEAQ  const_followSlack(R10), R12
	CMPQ  R12, follower_text+8(DX)
	JA    miss
	LEAQ  const_followSlack(R11), R12
	CMPQ  R12, follower_stored+8(DX)
	JA    miss
	SUBQ  AX, R10                      // the bytes left to compare
	SUBQ  BX, R11
	CMPQ  R10, R11
	JNE   miss
	ADDQ  follower_text(DX), AX
	ADDQ  follower_stored(DX), BX

compare:
	DIFFER(0, R12)
	DIFFER(64, R13)
	TZCNTQ  R13, R13
	ADDQ    $64, R13
	TZCNTQ  R12, R12
	CMOVQCS R13, R12                   // the first byte that differs, or 128
	CMPQ    R12, R10
	JAE     same
	CMPQ    R12, $const_followSlack
	JB      miss
	ADDQ    R12, AX
	ADDQ    R12, BX
	SUBQ    R12, R10
	JMP     compare

miss:
	MOVW CX, (DI)
	ADDQ $2, DI
	JMP  next

same:
	MOVL R9, span_phrase(SI)

next:
	ADDQ $span__size, SI
	INCQ CX
	CMPQ CX, spans_len+16(FP)
	JB   span
	SUBQ places_base+32(FP), DI
	SHRQ $1, DI
	MOVQ DI, count+56(FP)
	VZEROUPPER
	RET
