#include "go_asm.h"
#include "textflag.h"

#define EACH_BYTE 0x0101010101010101

// Defines 32 bytes of one value.
#define SPLAT(name, value) \
	DATA name<>+0(SB)/8, $((value)*EACH_BYTE) \
	DATA name<>+8(SB)/8, $((value)*EACH_BYTE) \
	DATA name<>+16(SB)/8, $((value)*EACH_BYTE) \
	DATA name<>+24(SB)/8, $((value)*EACH_BYTE) \
	GLOBL name<>(SB), RODATA|NOPTR, $32

SPLAT(one, 1)
SPLAT(lastByte, 15)
SPLAT(full, const_fullCredit)
SPLAT(loss, const_mismatchLoss)
SPLAT(mismatch, const_mismatchCost)
SPLAT(open, const_gapOpen)
SPLAT(extend1, const_gapExtend)
SPLAT(extend2, 2*const_gapExtend)
SPLAT(extend4, 4*const_gapExtend)
SPLAT(extend8, 8*const_gapExtend)

// What it costs to extend a gap by 1 to 32 letters.
DATA ramp<>+0(SB)/8, $(0x0807060504030201*const_gapExtend)
DATA ramp<>+8(SB)/8, $(0x100f0e0d0c0b0a09*const_gapExtend)
DATA ramp<>+16(SB)/8, $(0x1817161514131211*const_gapExtend)
DATA ramp<>+24(SB)/8, $(0x201f1e1d1c1b1a19*const_gapExtend)
GLOBL ramp<>(SB), RODATA|NOPTR, $32

// Lets each cell of Y3 extend a gap from the one so many before it, within 16 cells.
#define SPREAD(cells, cost) \
	VPSLLDQ  $cells, Y3, Y4 \
	VPSUBUSB cost, Y4, Y4   \
	VPMAXUB  Y4, Y3, Y3

// Takes the 32 cells at an offset. Y0 gets their credit, Y1 has that of a deletion, and Y2 their streaks.
// Y3 is the credit of an insertion before it pays to open, and Y12 carries its last cell to the next 32.
#define CELLS(at) \
	VMOVDQU    (column_credit+at)(DI), Y0      \
	VPCMPEQB   at(SI), Y15, Y2                 \
	VPCMPEQB   Y0, Y11, Y3                     \
	VPANDN     Y2, Y3, Y2                      \
	VPAND      loss<>(SB), Y2, Y3              \
	VPADDB     Y3, Y0, Y0                      \
	VPSUBUSB   mismatch<>(SB), Y0, Y0          \
	VPMINUB    Y10, Y0, Y0                     \
	VMOVDQU    (column_deleting+at+1)(DI), Y1  \
	VPMAXUB    Y1, Y0, Y0                      \
	VMOVDQU    (column_streak+at)(DI), Y3      \
	VPADDUSB   one<>(SB), Y3, Y3               \
	VPAND      Y3, Y2, Y2                      \
	VMOVDQU    Y2, (column_streak+at)(DI)      \
	VPSLLDQ    $1, Y0, Y3                      \
	VPSUBUSB   Y9, Y3, Y3                      \
	VPMAXUB    Y0, Y3, Y3                      \
	SPREAD(2, extend2<>(SB))                   \
	SPREAD(4, extend4<>(SB))                   \
	SPREAD(8, extend8<>(SB))                   \
	VPSHUFB    Y7, Y3, Y4                      \
	VPERM2I128 $0x08, Y4, Y4, Y4               \
	VPSUBUSB   Y6, Y4, Y4                      \
	VPMAXUB    Y4, Y3, Y3                      \
	VPSUBUSB   ramp<>(SB), Y12, Y4             \
	VPMAXUB    Y4, Y3, Y3                      \
	VPSHUFB    Y7, Y3, Y12                     \
	VPERMQ     $0xff, Y12, Y12                 \
	VPSUBUSB   Y8, Y3, Y3                      \
	VPMAXUB    Y3, Y0, Y0                      \
	VMOVDQU    Y0, (column_credit+at)(DI)      \
	VPSUBUSB   Y8, Y0, Y3                      \
	VPMAXUB    Y3, Y1, Y1                      \
	VPSUBUSB   Y9, Y1, Y1                      \
	VMOVDQU    Y1, (column_deleting+at)(DI)    \
	VPMAXUB    Y0, Y14, Y14                    \
	VPCMPEQB   Y10, Y0, Y0                     \
	VPAND      Y0, Y2, Y2                      \
	VPMAXUB    Y2, Y13, Y13

// Lets each byte of Y0 take the larger of itself and the one so many after it.
#define FOLD(bytes) \
	VPSRLDQ $bytes, Y0, Y1 \
	VPMAXUB Y1, Y0, Y0

// func advanceAVX2(c *column, query *[bandWidth]byte, letter byte) (best, streak uint8)
TEXT ·advanceAVX2(SB), NOSPLIT, $0-26
	MOVQ           c+0(FP), DI
	MOVQ           query+8(FP), SI
	MOVBLZX        letter+16(FP), AX
	VMOVD          AX, X15
	VPBROADCASTB   X15, Y15
	VPXOR          Y14, Y14, Y14      // the highest credits
	VPXOR          Y13, Y13, Y13      // the longest streaks
	VPXOR          Y12, Y12, Y12
	VPXOR          Y11, Y11, Y11
	VMOVDQU        full<>(SB), Y10
	VMOVDQU        extend1<>(SB), Y9
	VMOVDQU        open<>(SB), Y8
	VMOVDQU        lastByte<>(SB), Y7
	VBROADCASTI128 ramp<>(SB), Y6

	CELLS(0)
	CELLS(32)
	CELLS(64)
	CELLS(96)

	// The low half folds the credits, and the high half the streaks.
	VPERM2I128 $0x20, Y13, Y14, Y0
	VPERM2I128 $0x31, Y13, Y14, Y1
	VPMAXUB    Y1, Y0, Y0
	FOLD(8)
	FOLD(4)
	FOLD(2)
	FOLD(1)
	VEXTRACTI128 $1, Y0, X1
	VMOVD        X0, AX
	VMOVD        X1, BX
	MOVB         AX, best+24(FP)
	MOVB         BX, streak+25(FP)
	VZEROUPPER
	RET
