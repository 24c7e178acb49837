#include "go_asm.h"
#include "textflag.h"

#define CARDS R10
#define SHIFT R11
#define LAST R12 // the number of the last card
#define MISSES 0(SP)

// func readCardsAVX2(c *Cards, rows, next []uint64, symbols, before []uint16, missed *misses, ahead bool) int
TEXT ·readCardsAVX2(SB), NOSPLIT, $8-128
	MOVQ c+0(FP), DX
	MOVQ rows_base+8(FP), SI
	MOVQ rows_len+16(FP), R13
	MOVQ next_base+32(FP), DI
	MOVQ symbols_base+56(FP), R8
	MOVQ before_base+80(FP), R9
	MOVQ Cards_cards(DX), CARDS
	MOVQ Cards_cards+8(DX), LAST
	MOVQ Cards_shift(DX), SHIFT
	DECQ LAST
	MOVQ $0, MISSES
	XORL CX, CX

fetch:
	SHRXQ      SHIFT, (SI)(CX*8), AX
	SHLQ       $6, AX
	PREFETCHT0 (CARDS)(AX*1)
	INCQ       CX
	CMPQ       CX, R13
	JLT        fetch
	XORL       CX, CX

read:
	// BX = the card, AX = the row's offset in it.
	MOVQ    (SI)(CX*8), AX
	SHRXQ   SHIFT, AX, BX
	CMPQ    BX, LAST
	CMOVQHI LAST, BX
	SHLXQ   SHIFT, BX, DX
	SUBQ    DX, AX
	SHLQ    $6, BX
	ADDQ    CARDS, BX
	MOVWLZX card_rows(BX), DX
	CMPQ    AX, DX
	JCC     miss

	// DX = how many runs start at or before it.
	VMOVD        AX, X0
	VPBROADCASTB X0, X0
	VPMAXUB      card_starts(BX), X0, X1
	VPCMPEQB     X0, X1, X1
	VPMOVMSKB    X1, DX
	POPCNTL      DX, DX

	MOVQ    card_first(BX), R14
	MOVWLZX (card_zeros-2)(BX)(DX*2), R15
	MOVBLZX (card_starts-1)(BX)(DX*1), DX
	ADDQ    AX, R15
	SUBL    DX, AX
	MOVWLZX card_symbol(BX), BX
	MOVW    BX, (R8)(CX*2)
	MOVWLZX R14, BX
	SHRQ    $16, R14
	ADDQ    R15, R14
	MOVQ    R14, (DI)(CX*8)

	// The first run goes on from before the card. The sum saturates.
	CMPL DX, $1
	SBBL DX, DX
	ANDL BX, DX
	ADDW DX, AX
	SBBL DX, DX
	ORL  DX, AX
	MOVW AX, (R9)(CX*2)

	CMPB       ahead+112(FP), $0
	JEQ        advance
	SHRXQ      SHIFT, R14, R14
	SHLQ       $6, R14
	PREFETCHT0 (CARDS)(R14*1)

advance:
	INCQ CX
	CMPQ CX, R13
	JLT  read
	MOVQ MISSES, AX
	MOVQ AX, ret+120(FP)
	RET

miss:
	MOVQ       (SI)(CX*8), AX
	MOVQ       AX, (DI)(CX*8)
	MOVQ       c+0(FP), AX
	MOVQ       Cards_vector(AX), AX
	MOVL       card_block(BX), BX
	SHLQ       $6, BX
	ADDQ       Vector_blocks(AX), BX
	PREFETCHT0 (BX)
	PREFETCHT0 64(BX)
	MOVQ       missed+104(FP), AX
	MOVQ       MISSES, DX
	MOVB       CX, (AX)(DX*1)
	INCQ       MISSES
	JMP        advance
