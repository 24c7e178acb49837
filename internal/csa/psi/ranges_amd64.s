#include "go_asm.h"
#include "textflag.h"

// The frame has, for each range, first the address of its directory entry and then that of
// its block, and the 128ths of a bucket before its low end. The counts of a bitmap follow.
#define ADDRESS(i) 0(SP)(i*8)
#define FRACTION(i) 1024(SP)(i*1)
#define COUNTS 1152

// Stores the ones before bitmap word i+1, counted on in R12.
#define COUNT_WORD(i) \
	POPCNTQ (16+8*i)(BX), DX \
	ADDL    DX, R12          \
	MOVL    R12, (COUNTS+4+4*i)(SP)

// Sets out to the ones of the bitmap before an offset, which it spoils. Uses DX.
#define BITMAP_RANK(offset, out) \
	MOVL    offset, DX                \
	SHRL    $6, DX                    \
	ANDL    $63, offset               \
	BZHIQ   offset, 16(BX)(DX*8), out \
	POPCNTQ out, out                  \
	ADDL    COUNTS(SP)(DX*4), out

// Sets out to what each narrow run, of length Y1 from Y0 on, has before an offset. Uses DX.
#define NARROW_SHARES(offset, out) \
	MOVQ         offset, DX   \
	CMPQ         DX, R10      \
	CMOVQHI      R10, DX      \
	VMOVD        DX, X3       \
	VPBROADCASTW X3, out      \
	VPSUBUSW     Y0, out, out \
	VPMINUW      Y1, out, out

// Adds to ones how far an offset, which it spoils, lies into the last narrow run, at DX.
#define ADD_LAST_RUN(offset, ones) \
	SUBQ    DX, offset  \
	CMOVQCS R11, offset \
	ADDQ    offset, ones

// Sets out to min(ones Y1, offset - zeros Y2) for each wide run. The greatest is the rank.
#define WIDE_BOUNDS(offset, out) \
	VMOVD        offset, X3   \
	VPBROADCASTD X3, out      \
	VPSUBD       Y2, out, out \
	VPMINSD      Y1, out, out

// func rankRangesAVX2(v *Vector, symbols []uint16, ranges []Range, missed *misses) int
TEXT ·rankRangesAVX2(SB), 0, $1184-72
	MOVQ v+0(FP), DX
	MOVQ symbols_base+8(FP), DI
	MOVQ ranges_base+32(FP), SI
	MOVQ ranges_len+40(FP), R9
	MOVQ Vector_table(DX), R12
	MOVQ Vector_table+8(DX), R14
	SUBQ $2, R14
	MOVQ Vector_byPosition(DX), R15
	MOVQ Vector_rows(DX), R8
	XORL CX, CX

entries:
	MOVWLZX    (DI)(CX*2), BX
	CMPQ       BX, R14
	CMOVQHI    R14, BX
	SHLQ       $5, BX
	MOVQ       symbolEntry_shift(R12)(BX*1), R11
	MOVQ       Range_Lo(SI), AX
	CMPQ       AX, R8
	CMOVQHI    R8, AX
	SHLQ       $7, AX
	SHRXQ      R11, AX, AX
	MOVB       AX, FRACTION(CX)
	SHRQ       $7, AX
	ADDQ       symbolEntry_directory(R12)(BX*1), AX
	LEAQ       (R15)(AX*8), AX
	PREFETCHT0 (AX)
	MOVQ       AX, ADDRESS(CX)
	ADDQ       $Range__size, SI
	INCQ       CX
	CMPQ       CX, R9
	JLT        entries

	// R12 is the first block and R13 the number of the last.
	MOVQ Vector_blocks(DX), R12
	MOVQ Vector_blocks+8(DX), R13
	SHRQ $3, R13
	DECQ R13
	XORL CX, CX

find:
	// This is hint in directory.go. The OR covers the bit that a stored fraction has too many.
	MOVQ       ADDRESS(CX), AX
	MOVBLZX    FRACTION(CX), BX
	IMUL3L     $0x01010101, BX, BX
	ORL        $0x80808080, BX
	SUBL       4(AX), BX
	ANDL       $0x80808080, BX
	POPCNTL    BX, BX
	ADDL       (AX), BX
	CMPQ       BX, R13
	CMOVQHI    R13, BX
	SHLQ       $6, BX
	ADDQ       R12, BX
	MOVQ       BX, ADDRESS(CX)
	INCQ       CX
	CMPQ       CX, R9
	JLT        find
	XORL       CX, CX

fetch:
	MOVQ       ADDRESS(CX), AX
	PREFETCHT0 (AX)
	INCQ       CX
	CMPQ       CX, R9
	JLT        fetch

	// DI is the next free place in the list of misses. Y14 selects each half's last word.
	MOVQ         ranges_base+32(FP), SI
	MOVQ         missed+56(FP), DI
	MOVL         $0xffff, R10
	XORL         R11, R11
	MOVL         R11, COUNTS(SP)
	VPXOR        Y13, Y13, Y13
	MOVL         $0x0f0e, AX
	VMOVD        AX, X14
	VPBROADCASTW X14, Y14
	XORL         CX, CX

decode:
	// AX and R8 = the offsets of the ends from the block's first one, R14 = word 0, DX = the kind.
	// A later block is fetched once more, as in rankAVX2; past the last, the address is harmless.
	MOVQ       64(SP)(CX*8), BX
	PREFETCHT0 (BX)
	MOVQ       ADDRESS(CX), BX
	MOVQ       Range_Lo(SI), AX
	MOVQ       Range_Hi(SI), R8
	MOVQ       (BX), R14
	MOVQ       8(BX), DX
	LEAQ       (DX)(DX*1), R12
	SHRQ       $16, R12
	SUBQ       R12, AX
	CMOVQCS    R11, AX
	SUBQ       R12, R8
	CMOVQCS    R11, R8
	ANDL       $15, DX
	CMPL       DX, $const_kindBitmap
	JHI        wide
	JEQ        bitmap

	// Y1 = the lengths of the runs, and Y2 = those with their gaps.
	VMOVD     DX, X3
	VMOVDQU   16(BX), Y0
	VPMOVZXBW 48(BX), Y1
	VPSRLW    X3, Y0, Y2
	VPSLLW    X3, Y2, Y4
	VPXOR     Y4, Y0, Y0
	VPSLLW    $8, Y0, Y0
	VPOR      Y0, Y1, Y1
	VPADDW    Y1, Y2, Y2

	// Y0 = where each starts, and R15 = where the last does.
	VPSLLDQ      $2, Y2, Y3
	VPADDW       Y3, Y2, Y0
	VPSLLDQ      $4, Y0, Y3
	VPADDW       Y3, Y0, Y0
	VPSLLDQ      $8, Y0, Y3
	VPADDW       Y3, Y0, Y0
	VPSHUFB      Y14, Y0, Y3
	VINSERTI128  $1, X3, Y13, Y3
	VPADDW       Y3, Y0, Y0
	VEXTRACTI128 $1, Y0, X3
	VPEXTRW      $7, X3, R15
	VPSUBW       Y2, Y0, Y0

	// The sums for the low end go to the low half of R13, and those for the high end to the other.
	NARROW_SHARES(AX, Y5)
	NARROW_SHARES(R8, Y6)
	VPUNPCKLWD   Y6, Y5, Y3
	VPUNPCKHWD   Y6, Y5, Y4
	VPADDW       Y3, Y4, Y3
	VEXTRACTI128 $1, Y3, X4
	VPADDW       X3, X4, X3
	VPSHUFD      $0x4e, X3, X4
	VPADDW       X3, X4, X3
	VPSHUFD      $0xb1, X3, X4
	VPADDW       X3, X4, X3
	VMOVD        X3, R13
	MOVWLZX      R13, R12
	SHRL         $16, R13
	MOVL         R15, DX
	ADD_LAST_RUN(AX, R12)
	ADD_LAST_RUN(R8, R13)

	// With more ones than the block has, the high end lies past its last run.
	MOVWLZX R14, DX
	CMPQ    R13, DX
	JHI     miss

found:
	// R12 and R13 ones lie before the ends.
	SHRQ $16, R14
	ADDQ R14, R12
	ADDQ R14, R13
	MOVQ R12, Range_Lo(SI)
	MOVQ R13, Range_Hi(SI)

advance:
	ADDQ $Range__size, SI
	INCQ CX
	CMPQ CX, R9
	JLT  decode
	VZEROUPPER
	SUBQ missed+56(FP), DI
	MOVQ DI, ret+64(FP)
	RET

bitmap:
	CMPQ    R8, $const_bitmapBits
	JCC     miss
	CMPQ    AX, R8
	JHI     miss // only damage gives such a range
	XORL    R12, R12
	COUNT_WORD(0)
	COUNT_WORD(1)
	COUNT_WORD(2)
	COUNT_WORD(3)
	COUNT_WORD(4)
	BITMAP_RANK(AX, R12)
	BITMAP_RANK(R8, R13)
	MOVWLZX R14, DX
	CMPQ    R13, DX
	JCS     found
	JMP     miss

wide:
	VPMOVZXWD    16(BX), Y1
	VPMOVZXBD    48(BX), Y3
	VPSLLD       $16, Y3, Y3
	VPOR         Y3, Y1, Y1
	VPMOVZXWD    32(BX), Y2
	VPMOVZXBD    56(BX), Y3
	VPSLLD       $16, Y3, Y3
	VPOR         Y3, Y2, Y2
	VPADDD       Y1, Y2, Y0
	VEXTRACTI128 $1, Y0, X0
	VPEXTRD      $3, X0, DX
	CMPQ         R8, DX
	JHI          miss
	WIDE_BOUNDS(AX, Y5)
	WIDE_BOUNDS(R8, Y6)
	VPUNPCKLDQ   Y6, Y5, Y3
	VPUNPCKHDQ   Y6, Y5, Y4
	VPMAXSD      Y3, Y4, Y3
	VEXTRACTI128 $1, Y3, X4
	VPMAXSD      X3, X4, X3
	VPSHUFD      $0x4e, X3, X4
	VPMAXSD      X3, X4, X3
	VMOVQ        X3, R13
	MOVL         R13, R12
	SHRQ         $32, R13
	JMP          found

miss:
	PREFETCHT0 64(BX)
	MOVB       CX, (DI)
	INCQ       DI
	JMP        advance
