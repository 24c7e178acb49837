#include "go_asm.h"
#include "textflag.h"

// The frame of both batch kernels: a block address for each row, then room for a wide block.
#define ADDRESS(i) 0(SP)(i*8)
#define WIDE 1024
#define MISSES 1104(SP)

// Stores in ADDRESS(CX) the block for key AX. It is hint in directory.go.
// R12 is the first block and R13 the number of the last. Uses AX and BX.
#define FIND_BLOCK(directory, shift) \
	SHLQ       $7, AX               \
	SHRXQ      shift, AX, AX        \
	MOVL       AX, BX               \
	SHRQ       $7, AX               \
	ANDL       $127, BX             \
	IMUL3L     $0x01010101, BX, BX  \
	ORL        $0x80808080, BX      \
	SUBL       4(directory)(AX*8), BX \
	ANDL       $0x80808080, BX      \
	POPCNTL    BX, BX               \
	ADDL       (directory)(AX*8), BX \
	CMPQ       BX, R13              \
	CMOVQHI    R13, BX              \
	SHLQ       $6, BX               \
	ADDQ       R12, BX              \
	MOVQ       BX, ADDRESS(CX)

// Prefetches the count addresses in the frame. Uses AX and CX. A prefetch that misses the TLB
// holds up the instructions behind it, so the shorter its loop, the more page walks overlap.
#define FETCH_ALL(count, loop) \
	XORL       CX, CX          \
loop:                          \
	MOVQ       ADDRESS(CX), AX \
	PREFETCHT0 (AX)            \
	INCQ       CX              \
	CMPQ       CX, count       \
	JLT        loop

// Prefetches the block of a later row once more: after a long burst of prefetches, many
// lines are still not at hand. Past the last row the address is stale, which is harmless.
#define FETCH_AGAIN \
	MOVQ       64(SP)(CX*8), BX \
	PREFETCHT0 (BX)

// Loads R12 and R13 for FIND_BLOCK from the vector in DX.
#define LOAD_BLOCKS \
	MOVQ Vector_blocks(DX), R12   \
	MOVQ Vector_blocks+8(DX), R13 \
	SHRQ $3, R13                  \
	DECQ R13

// Unpacks the narrow block at BX, of kind DX, into lengths Y1 and gaps Y2.
#define UNPACK_NARROW \
	VMOVD     DX, X3     \
	VMOVDQU   16(BX), Y0 \
	VPMOVZXBW 48(BX), Y1 \
	VPSRLW    X3, Y0, Y2 \
	VPSLLW    X3, Y2, Y4 \
	VPXOR     Y4, Y0, Y0 \
	VPSLLW    $8, Y0, Y0 \
	VPOR      Y0, Y1, Y1

// Y0 = the running sums of sixteen words. Uses Y3; Y14 selects each half's last word, and Y13 is zero.
#define PREFIX_SUMS(words) \
	VPSLLDQ    $2, words, Y3     \
	VPADDW     Y3, words, Y0     \
	VPSLLDQ    $4, Y0, Y3        \
	VPADDW     Y3, Y0, Y0        \
	VPSLLDQ    $8, Y0, Y3        \
	VPADDW     Y3, Y0, Y0        \
	VPSHUFB    Y14, Y0, Y3       \
	VINSERTI128 $1, X3, Y13, Y3  \
	VPADDW     Y3, Y0, Y0

#define LOAD_CONSTANTS \
	VPXOR        Y13, Y13, Y13 \
	MOVL         $0x0f0e, AX \
	VMOVD        AX, X14     \
	VPBROADCASTW X14, Y14

// Sums the words of first into the low half of out, and those of second into the high half.
#define SUM_BOTH(first, second, out) \
	VPUNPCKLWD   second, first, Y3 \
	VPUNPCKHWD   second, first, Y4 \
	VPADDW       Y3, Y4, Y3        \
	VEXTRACTI128 $1, Y3, X4        \
	VPADDW       X3, X4, X3        \
	VPSHUFD      $0x4e, X3, X4     \
	VPADDW       X3, X4, X3        \
	VPSHUFD      $0xb1, X3, X4     \
	VPADDW       X3, X4, X3        \
	VMOVD        X3, out

// Unpacks eight wide fields of the block at BX. Uses Y3.
#define UNPACK_WIDE(low, high, out) \
	VPMOVZXWD low(BX), out \
	VPMOVZXBD high(BX), Y3 \
	VPSLLD    $16, Y3, Y3  \
	VPOR      Y3, out, out

// For the wide block with ones Y1 and zeros Y2, finds the first of ends above AX.
// Leaves the ones before that run in R12 and its zeros in R13, or jumps to miss.
#define FIND_WIDE_RUN(ends) \
	VMOVD        AX, X3             \
	VPBROADCASTD X3, Y3             \
	VPCMPGTD     Y3, ends, Y3       \
	VMOVMSKPS    Y3, DX             \
	TZCNTL       DX, DX             \
	JCS          miss               \
	MOVL         $0, WIDE(SP)       \
	VMOVDQU      Y1, (WIDE+4)(SP)   \
	VMOVDQU      Y2, (WIDE+36)(SP)  \
	MOVL         WIDE(SP)(DX*4), R12 \
	MOVL         (WIDE+36)(SP)(DX*4), R13

// Notes place CX as missed, and fetches the block that probably holds its answer.
#define NOTE_MISS(list) \
	PREFETCHT0 64(BX)         \
	MOVQ       list, AX       \
	MOVQ       MISSES, DX     \
	MOVB       CX, (AX)(DX*1) \
	INCQ       MISSES

// Counts one more bitmap word into R13, and passes it if the wanted one, AX, lies beyond.
#define PASS_WORD(offset) \
	POPCNTQ offset(BX), R15 \
	ADDQ    R15, R13        \
	CMPQ    AX, R13         \
	CMOVQCC R13, R12        \
	SBBQ    $-1, DX

// Moves to the upper half of the bits in R13 if one number ^AX is there, and appends to DX
// whether it did not. It stands in for PDEP, which takes 100 cycles before Zen 3.
#define HALVE(low, size) \
	low     R13, R15       \
	POPCNTL R15, R15       \
	RORXQ   size, R13, R12 \
	ADDQ    AX, R15        \
	CMOVQCC R15, AX        \
	CMOVQCC R12, R13       \
	ADCL    DX, DX

// func selectAVX2(v *Vector, rows, next []uint64, symbols, before []uint16, missed *misses, pdep bool) int
TEXT ·selectAVX2(SB), 0, $1112-128
	MOVQ v+0(FP), DX
	MOVQ rows_base+8(FP), SI
	MOVQ rows_len+16(FP), R9
	MOVQ Vector_byRow(DX), R10
	MOVQ Vector_selectShift(DX), R11
	MOVQ Vector_rows(DX), R8
	DECQ R8
	LOAD_BLOCKS
	MOVQ $0, MISSES
	XORL CX, CX

entries:
	SHRXQ      R11, (SI)(CX*8), AX
	PREFETCHT0 (R10)(AX*8)
	INCQ       CX
	CMPQ       CX, R9
	JLT        entries
	XORL       CX, CX

find:
	MOVQ    (SI)(CX*8), AX
	CMPQ    AX, R8
	CMOVQHI R8, AX
	FIND_BLOCK(R10, R11)
	INCQ    CX
	CMPQ    CX, R9
	JLT     find
	FETCH_ALL(R9, fetch)

	MOVQ next_base+32(FP), DI
	MOVQ symbols_base+56(FP), R8
	MOVQ before_base+80(FP), R9
	MOVBLZX pdep+112(FP), R10
	LOAD_CONSTANTS
	XORL CX, CX

decode:
	// AX = the wanted one's number in the block, R14 = word 1, DX = the kind.
	FETCH_AGAIN
	MOVQ ADDRESS(CX), BX
	MOVQ (SI)(CX*8), AX
	MOVQ (BX), R12
	MOVQ 8(BX), R14
	MOVWLZX R12, R13
	SHRQ $16, R12
	SUBQ R12, AX
	MOVL R14, R12
	SHRL $4, R12
	ANDL $511, R12
	JEQ  miss
	MOVW R12, (R8)(CX*2)
	MOVL R14, DX
	ANDL $15, DX
	CMPL DX, $const_kindBitmap
	JHI  wide
	JEQ  bitmap

	CMPQ         AX, R13
	JCC          miss
	UNPACK_NARROW
	PREFIX_SUMS(Y1)
	VMOVD        AX, X3
	VPBROADCASTW X3, Y3
	VPMINUW      Y0, Y3, Y3
	VPCMPEQW     Y0, Y3, Y3
	VPAND        Y3, Y1, Y1
	VPAND        Y3, Y2, Y2
	SUM_BOTH(Y2, Y1, R12)
	MOVWLZX      R12, R13
	SHRL         $16, R12

inRun:
	// The run starts at one number R12, after R13 zeros.
	MOVQ    R14, DX
	SHRQ    $63, DX
	ADDQ    AX, DX
	ADDQ    AX, R13
	SUBQ    R12, AX
	TESTL   R12, R12
	CMOVQNE AX, DX
	MOVL    $0xffff, AX
	CMPL    DX, AX
	CMOVLHI AX, DX

found:
	// R13 = the offset from the block's first one, DX = the ones directly before.
	MOVW       DX, (R9)(CX*2)
	SHLQ       $1, R14
	SHRQ       $16, R14
	ADDQ       R13, R14
	MOVQ       R14, (DI)(CX*8)

advance:
	INCQ CX
	CMPQ CX, rows_len+16(FP)
	JLT  decode
	VZEROUPPER
	MOVQ MISSES, AX
	MOVQ AX, ret+120(FP)
	RET

bitmap:
	CMPQ    AX, R13
	JCC     miss
	XORL    R12, R12
	XORL    R13, R13
	XORL    DX, DX
	PASS_WORD(16)
	PASS_WORD(24)
	PASS_WORD(32)
	PASS_WORD(40)
	PASS_WORD(48)
	SUBQ    R12, AX
	MOVQ    16(BX)(DX*8), R13

	// R10 is 1 if PDEP is fast.
	TESTL   R10, R10
	JEQ     halve
	SHLXQ   AX, R10, R12
	PDEPQ   R13, R12, R13
	TZCNTQ  R13, R13
	SHLL    $6, DX
	ADDL    DX, R13

inBitmap:
	LEAL    127(R13), AX
	MOVL    AX, DX
	SHRL    $5, DX
	SHRXL   AX, (BX)(DX*4), DX
	ANDL    $1, DX
	JMP     found

halve:
	NOTQ    AX
	HALVE(MOVL, $32)
	HALVE(MOVWLZX, $16)
	HALVE(MOVBLZX, $8)
	XORL    $7, DX
	NOTL    AX
	ANDL    $7, AX
	MOVBLZX R13, R13
	LEAQ    ·selectInByte(SB), R15
	ADDQ    AX, R15
	MOVBLZX (R15)(R13*8), R13
	LEAL    (R13)(DX*8), R13
	JMP     inBitmap

wide:
	CMPQ AX, $0xffffff
	JHI  miss
	UNPACK_WIDE(16, 48, Y1)
	UNPACK_WIDE(32, 56, Y2)
	FIND_WIDE_RUN(Y1)
	JMP  inRun

miss:
	MOVQ (SI)(CX*8), AX
	MOVQ AX, (DI)(CX*8)
	NOTE_MISS(missed+104(FP))
	JMP  advance

// Stores the ones before bitmap word i+1, counted on in R12.
#define COUNT_WORD(i) \
	POPCNTQ (16+8*i)(BX), DX \
	ADDL    DX, R12          \
	MOVL    R12, (WIDE+4+4*i)(SP)

// Loads row CX into AX, and its symbol's directory and shift into R10 and R11.
#define LOAD_DIRECTORY \
	MOVWLZX (DI)(CX*2), DX                        \
	CMPQ    DX, R14                               \
	CMOVQHI R14, DX                               \
	SHLQ    $5, DX                                \
	MOVQ    symbolEntry_directory(R9)(DX*1), R10  \
	MOVQ    symbolEntry_shift(R9)(DX*1), R11      \
	LEAQ    (R15)(R10*8), R10                     \
	MOVQ    (SI)(CX*8), AX

// func rankAVX2(v *Vector, symbols []uint16, rows []uint64, missed *misses) int
TEXT ·rankAVX2(SB), 0, $1112-72
	MOVQ v+0(FP), DX
	MOVQ symbols_base+8(FP), DI
	MOVQ rows_base+32(FP), SI
	MOVQ Vector_table(DX), R9
	MOVQ Vector_table+8(DX), R14
	SUBQ $2, R14
	MOVQ Vector_byPosition(DX), R15
	MOVQ Vector_rows(DX), R8
	LOAD_BLOCKS
	MOVQ $0, MISSES
	XORL CX, CX

entries:
	LOAD_DIRECTORY
	SHRXQ      R11, AX, AX
	PREFETCHT0 (R10)(AX*8)
	INCQ       CX
	CMPQ       CX, rows_len+40(FP)
	JLT        entries
	XORL       CX, CX

find:
	LOAD_DIRECTORY
	CMPQ    AX, R8
	CMOVQHI R8, AX
	FIND_BLOCK(R10, R11)
	INCQ    CX
	CMPQ    CX, rows_len+40(FP)
	JLT     find
	FETCH_ALL(rows_len+40(FP), fetch)

	MOVQ rows_len+40(FP), R9
	MOVL $0xffff, R10
	XORL R11, R11
	LOAD_CONSTANTS
	XORL CX, CX

decode:
	// AX = the offset from the block's first one, R14 = word 0, DX = the kind.
	FETCH_AGAIN
	MOVQ    ADDRESS(CX), BX
	MOVQ    (SI)(CX*8), AX
	MOVQ    (BX), R14
	MOVQ    8(BX), DX
	LEAQ    (DX)(DX*1), R12
	SHRQ    $16, R12
	SUBQ    R12, AX
	CMOVQCS R11, AX
	ANDL    $15, DX
	CMPL    DX, $const_kindBitmap
	JHI     wide
	JEQ     bitmap

	// Each run gives min(its length, offset - its start), and the last the rest.
	UNPACK_NARROW
	VPADDW       Y1, Y2, Y2
	PREFIX_SUMS(Y2)
	VPSUBW       Y2, Y0, Y0
	MOVQ         AX, DX
	CMPQ         DX, R10
	CMOVQHI      R10, DX
	VMOVD        DX, X3
	VPBROADCASTW X3, Y3
	VPSUBUSW     Y0, Y3, Y3
	VPMINUW      Y3, Y1, Y1
	SUM_BOTH(Y1, Y2, R13)
	MOVWLZX      R13, R12
	SHRL         $16, R13
	MOVQ         AX, DX
	SUBQ         R13, DX
	CMOVQCS      R11, DX
	ADDQ         DX, R12

counted:
	// R12 ones lie before the offset. If that is all of them, a later block may hold more.
	MOVWLZX R14, DX
	CMPQ    R12, DX
	JCC     maybeMiss

found:
	SHRQ $16, R14
	ADDQ R12, R14
	MOVQ R14, (SI)(CX*8)

advance:
	INCQ CX
	CMPQ CX, R9
	JLT  decode
	VZEROUPPER
	MOVQ MISSES, AX
	MOVQ AX, ret+64(FP)
	RET

bitmap:
	CMPQ    AX, $const_bitmapBits
	JCC     miss
	XORL    R12, R12
	MOVL    R12, WIDE(SP)
	COUNT_WORD(0)
	COUNT_WORD(1)
	COUNT_WORD(2)
	COUNT_WORD(3)
	COUNT_WORD(4)
	MOVL    AX, DX
	SHRL    $6, DX
	MOVL    AX, R13
	ANDL    $63, R13
	BZHIQ   R13, 16(BX)(DX*8), R12
	POPCNTQ R12, R12
	ADDL    WIDE(SP)(DX*4), R12
	JMP     counted

wide:
	CMPQ    AX, $0xffffff
	JHI     miss
	UNPACK_WIDE(16, 48, Y1)
	UNPACK_WIDE(32, 56, Y2)
	VPADDD  Y1, Y2, Y0
	FIND_WIDE_RUN(Y0)
	SUBQ    R13, AX
	CMPQ    AX, R12
	CMOVQGT AX, R12
	JMP     found

maybeMiss:
	TESTQ AX, AX // the empty block that ends a symbol
	JEQ   found

miss:
	NOTE_MISS(missed+56(FP))
	JMP advance

// func matchAVX2(bitmap []uint64, codes []byte, code byte)
TEXT ·matchAVX2(SB), NOSPLIT, $0-49
	MOVQ         bitmap_base+0(FP), DI
	MOVQ         bitmap_len+8(FP), CX
	MOVQ         codes_base+24(FP), SI
	MOVBLZX      code+48(FP), AX
	VMOVD        AX, X0
	VPBROADCASTB X0, Y0
	JMP          test

loop:
	VPCMPEQB  (SI), Y0, Y1
	VPCMPEQB  32(SI), Y0, Y2
	VPMOVMSKB Y1, AX
	VPMOVMSKB Y2, BX
	MOVL      AX, (DI)
	MOVL      BX, 4(DI)
	ADDQ      $64, SI
	ADDQ      $8, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

// Loads into out the 64 bits of a bitmap from bit at on. Uses CX and R13.
#define WORD_AT(bitmap, at, out) \
	MOVQ  at, CX                 \
	SHRQ  $6, CX                 \
	MOVQ  8(bitmap)(CX*8), R13   \
	SHRXQ at, (bitmap)(CX*8), out \
	MOVQ  at, CX                 \
	NOTQ  CX                     \
	ADDQ  R13, R13               \
	SHLXQ CX, R13, R13           \
	ORQ   R13, out

// func interleaveBMI2(dst, mask, a, b []uint64)
TEXT ·interleaveBMI2(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ mask_base+24(FP), SI
	MOVQ mask_len+32(FP), R12
	MOVQ a_base+48(FP), R8
	MOVQ b_base+72(FP), R9
	XORL R10, R10 // bits taken from a
	XORL R11, R11 // and from b
	JMP  test

loop:
	WORD_AT(R8, R10, AX)
	WORD_AT(R9, R11, BX)
	MOVQ    (SI), DX
	POPCNTQ DX, CX
	PDEPQ   DX, BX, BX
	NOTQ    DX
	PDEPQ   DX, AX, AX
	ORQ     BX, AX
	MOVQ    AX, (DI)
	ADDQ    CX, R11
	ADDQ    $64, R10
	SUBQ    CX, R10
	ADDQ    $8, SI
	ADDQ    $8, DI

test:
	DECQ R12
	JGE  loop
	RET
