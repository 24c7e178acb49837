#include "go_asm.h"
#include "textflag.h"

// selectAVX512 decodes eight blocks at once. It transposes them, so that Z0 to Z7 hold words
// 0 to 7 of each, and every 64-bit lane then works through block.sel on its own.

// The frame: an address for each row.
#define ADDRESS(i) (8*i)(SP)(CX*8)

#define CONSTANT(name, value) \
	DATA  name<>(SB)/8, $value \
	GLOBL name<>(SB), RODATA|NOPTR, $8

CONSTANT(one, 1)
CONSTANT(sixtyFour, 64)
CONSTANT(noEnds, const_noEnds)
CONSTANT(kindMask, 15)
CONSTANT(symbolMask, 511)
CONSTANT(kindBitmap, const_kindBitmap)
CONSTANT(low16, 0xffff)
CONSTANT(low24, 0xffffff)
CONSTANT(low32, 0xffffffff)
CONSTANT(eachByte, 0x0101010101010101)
CONSTANT(eachWord, 0x0001000100010001)
CONSTANT(byteTops, 0x8080808080808080)
CONSTANT(bitPrefixes, 0xff7f3f1f0f070301)

// Controls for VPSHUFB, which treat both lanes of 16 bytes alike.
#define CONTROL(name, value) \
	DATA  name<>+0(SB)/8, $value                      \
	DATA  name<>+8(SB)/8, $(value|0x0808080808080808) \
	GLOBL name<>(SB), RODATA|NOPTR, $16

CONTROL(firstByte, 0)
CONTROL(firstWord, 0x0100010001000100)
CONTROL(lastWord, 0x0706070607060706)
CONTROL(widenLow, 0x8003800280018000)
CONTROL(widenHigh, 0x8007800680058004)

#define ROWS Z8
#define WANTED Z9 // the one's number in its block
#define OFFSET Z10 // its distance from the block's first one
#define BEFORE Z11
#define KIND Z20
#define START Z21 // the ones before its run
#define ZEROS Z22 // the zeros before its run
#define FIRST_BYTE Z23
#define FIRST_WORD Z24
#define LAST_WORD Z25
#define WIDEN_LOW Z26
#define WIDEN_HIGH Z27
#define BYTE_TOPS Z28
#define LOW16 Z29

#define LESS $1
#define AT_MOST $2
#define MORE $6

// Loads the eight rows from CX on, or as many as are left, and sets K1 to their lanes.
#define LOAD_ROWS \
	MOVQ        R9, AX     \
	SUBQ        CX, AX     \
	BZHIL       AX, R14, AX \
	KMOVB       AX, K1     \
	VMOVDQU64.Z (SI)(CX*8), K1, ROWS

#define NEXT_EIGHT(loop) \
	ADDQ $8, CX \
	CMPQ CX, R9 \
	JLT  loop

#define FETCH(i) \
	MOVQ       ADDRESS(i), AX \
	PREFETCHT0 (AX)

// Prefetches the addresses in the frame. See FETCH_ALL in kernels_amd64.s.
#define FETCH_ALL(loop) \
	XORL CX, CX \
loop:           \
	FETCH(0)    \
	FETCH(1)    \
	FETCH(2)    \
	FETCH(3)    \
	FETCH(4)    \
	FETCH(5)    \
	FETCH(6)    \
	FETCH(7)    \
	NEXT_EIGHT(loop) \
	XORL CX, CX

// Loads the first halves of blocks i and j into front, and their second halves into back.
#define LOAD_TWO(i, j, frontY, front, backY, back) \
	MOVQ         ADDRESS(i), AX         \
	MOVQ         ADDRESS(j), BX         \
	VMOVDQU64    (AX), frontY           \
	VMOVDQU64    32(AX), backY          \
	VINSERTI64X4 $1, (BX), front, front \
	VINSERTI64X4 $1, 32(BX), back, back

// Turns four results of LOAD_TWO into four words of all eight blocks.
#define TRANSPOSE(a, b, c, d) \
	VPUNPCKLQDQ b, a, Z12          \
	VPUNPCKHQDQ b, a, Z13          \
	VPUNPCKLQDQ d, c, Z14          \
	VPUNPCKHQDQ d, c, Z15          \
	VSHUFI64X2  $0x88, Z14, Z12, a \
	VSHUFI64X2  $0x88, Z15, Z13, b \
	VSHUFI64X2  $0xdd, Z14, Z12, c \
	VSHUFI64X2  $0xdd, Z15, Z13, d

// Counts a bitmap word into Z12, and passes it where the wanted one lies beyond. Z13 is the
// number of the one in the word reached, Z14 that word, Z15 the word before it, and Z18 the bits passed.
#define PASS_WORD(word, following) \
	VPOPCNTQ    word, Z16                \
	VPADDQ      Z16, Z12, Z12            \
	VPCMPUQ     AT_MOST, WANTED, Z12, K5 \
	VPSUBQ      Z12, WANTED, K5, Z13     \
	VMOVDQA64   following, K5, Z14       \
	VMOVDQA64   word, K5, Z15            \
	VPADDQ.BCST sixtyFour<>(SB), Z18, K5, Z18

// Sets out to how many bytes of sums are at most the bytes of limit. All are below 128.
#define COUNT_AT_MOST(sums, limit, out) \
	VPORQ    BYTE_TOPS, limit, out \
	VPSUBQ   sums, out, out        \
	VPANDQ   BYTE_TOPS, out, out   \
	VPOPCNTQ out, out

// Adds to START and ZEROS those of four narrow runs that end at or before the wanted one, Z13.
// Z12 has the kind in each word, and Z14 the ones before these runs.
#define PASS_NARROW(lows, highs, widen) \
	VPSRLVW      Z12, lows, Z15           \
	VPSLLVW      Z12, Z15, Z16            \
	VPXORQ       lows, Z16, Z16           \
	VPSLLW       $8, Z16, Z16             \
	VPSHUFB      widen, highs, Z17        \
	VPORQ        Z17, Z16, Z16            \
	VPMULLQ.BCST eachWord<>(SB), Z16, Z17 \
	VPADDW       Z14, Z17, Z17            \
	VPSHUFB      LAST_WORD, Z17, Z14      \
	VPCMPUW      AT_MOST, Z13, Z17, K5    \
	VPADDW       Z16, START, K5, START    \
	VPADDW       Z15, ZEROS, K5, ZEROS

#define SUM_WORDS(words) \
	VPMULLQ.BCST eachWord<>(SB), words, words \
	VPSRLQ       $48, words, words

// Sets out to wide field i, in the lanes of mask. Uses Z12 and Z13.
#define WIDE_FIELD(i, lows, highs, mask, out) \
	VPRORQ      $((16*i)&63), lows, Z12    \
	VPRORQ      $((8*i+48)&63), highs, Z13 \
	VPTERNLOGQ  $0xe4, LOW16, Z13, Z12     \
	VPANDQ.BCST low24<>(SB), Z12, mask, out

// Passes wide run i where it ends at or before the wanted one. j is i+1.
#define PASS_WIDE(i, ones, j, zeros) \
	WIDE_FIELD(i, ones, Z6, K4, Z14)       \
	VPCMPUQ   AT_MOST, WANTED, Z14, K4, K5 \
	VMOVDQA64 Z14, K5, START               \
	WIDE_FIELD(j, zeros, Z7, K5, ZEROS)

// func selectAVX512(v *Vector, rows, next []uint64, symbols, before []uint16, missed *misses) int
TEXT ·selectAVX512(SB), 0, $1024-120
	MOVQ         v+0(FP), DX
	MOVQ         rows_base+8(FP), SI
	MOVQ         rows_len+16(FP), R9
	MOVQ         Vector_byRow(DX), R10
	MOVL         $0xff, R14
	VPBROADCASTQ Vector_selectShift(DX), Z0
	VPBROADCASTQ R10, Z1
	VPBROADCASTQ Vector_blocks(DX), Z2
	MOVQ         Vector_rows(DX), AX
	DECQ         AX
	VPBROADCASTQ AX, Z3
	MOVQ         Vector_blocks+8(DX), AX
	SHRQ         $3, AX
	DECQ         AX
	VPBROADCASTQ AX, Z4

	VBROADCASTI32X4 firstByte<>(SB), FIRST_BYTE
	VBROADCASTI32X4 firstWord<>(SB), FIRST_WORD
	VBROADCASTI32X4 lastWord<>(SB), LAST_WORD
	VBROADCASTI32X4 widenLow<>(SB), WIDEN_LOW
	VBROADCASTI32X4 widenHigh<>(SB), WIDEN_HIGH
	VPBROADCASTQ    byteTops<>(SB), BYTE_TOPS
	VPBROADCASTQ    low16<>(SB), LOW16
	XORL            CX, CX

entries:
	LOAD_ROWS
	VPSRLVQ   Z0, ROWS, Z12
	VPSLLQ    $3, Z12, Z12
	VPADDQ    Z1, Z12, Z12
	VMOVDQU64 Z12, ADDRESS(0)
	NEXT_EIGHT(entries)
	FETCH_ALL(fetchEntries)

find:
	// This is hint in directory.go.
	LOAD_ROWS
	VPMINUQ      Z3, ROWS, ROWS
	VPSRLVQ      Z0, ROWS, Z12
	VPXORQ       Z13, Z13, Z13
	KXNORB       K2, K2, K2
	VPGATHERQQ   (R10)(Z12*8), K2, Z13
	VPSLLQ       $7, ROWS, Z14
	VPSRLVQ      Z0, Z14, Z14
	VPSHUFB      FIRST_BYTE, Z14, Z14
	VPORQ        BYTE_TOPS, Z14, Z14
	VPSRLQ       $32, Z13, Z15
	VPSUBQ       Z15, Z14, Z14
	VPANDQ.BCST  noEnds<>(SB), Z14, Z14
	VPOPCNTQ     Z14, Z14
	VPANDQ.BCST  low32<>(SB), Z13, Z13
	VPADDQ       Z14, Z13, Z13
	VPMINUQ      Z4, Z13, Z13
	VPSLLQ       $6, Z13, Z13
	VPADDQ       Z2, Z13, Z13
	VMOVDQU64    Z13, ADDRESS(0)
	NEXT_EIGHT(find)
	FETCH_ALL(fetchBlocks)

	MOVQ next_base+32(FP), DI
	MOVQ symbols_base+56(FP), R8
	MOVQ before_base+80(FP), R10
	MOVQ missed+104(FP), R11
	XORL R12, R12

decode:
	LOAD_ROWS
	LOAD_TWO(0, 2, Y0, Z0, Y4, Z4)
	LOAD_TWO(1, 3, Y1, Z1, Y5, Z5)
	LOAD_TWO(4, 6, Y2, Z2, Y6, Z6)
	LOAD_TWO(5, 7, Y3, Z3, Y7, Z7)
	TRANSPOSE(Z0, Z1, Z2, Z3)
	TRANSPOSE(Z4, Z5, Z6, Z7)

	// K2 is the lanes with a bitmap, and Z19 the number of ones.
	VPSRLQ       $16, Z0, Z12
	VPSUBQ       Z12, ROWS, WANTED
	VPANDQ       LOW16, Z0, Z19
	VPANDQ.BCST  kindMask<>(SB), Z1, KIND
	VPCMPEQQ.BCST kindBitmap<>(SB), KIND, K1, K2
	KANDNB       K1, K2, K6
	KORTESTB     K6, K6
	JNE          runs

bitmap:
	VPXORQ    Z12, Z12, Z12
	VPXORQ    Z18, Z18, Z18
	VMOVDQA64 WANTED, Z13
	VMOVDQA64 Z2, Z14
	VMOVDQA64 Z1, Z15
	PASS_WORD(Z2, Z3)
	PASS_WORD(Z3, Z4)
	PASS_WORD(Z4, Z5)
	PASS_WORD(Z5, Z6)
	PASS_WORD(Z6, Z7)

	// Find the byte by the running counts of all eight, and then the bit in the same way.
	VPSHUFB      FIRST_BYTE, Z13, Z13
	VPOPCNTB     Z14, Z12
	VPMULLQ.BCST eachByte<>(SB), Z12, Z12
	COUNT_AT_MOST(Z12, Z13, Z16)
	VPSLLQ       $3, Z16, Z16
	VPSLLQ       $8, Z12, Z12
	VPSUBB       Z12, Z13, Z13
	VPSRLVQ      Z16, Z13, Z13
	VPSRLVQ      Z16, Z14, Z12
	VPSHUFB      FIRST_BYTE, Z13, Z13
	VPSHUFB      FIRST_BYTE, Z12, Z12
	VPANDQ.BCST  bitPrefixes<>(SB), Z12, Z12
	VPOPCNTB     Z12, Z12
	COUNT_AT_MOST(Z12, Z13, Z17)
	VPADDQ       Z17, Z16, Z16
	VPADDQ       Z16, Z18, K2, OFFSET

	// The bit before it. Before the first word lies the joined bit.
	VPADDQ      Z14, Z14, Z14
	VPSRLQ      $63, Z15, Z15
	VPORQ       Z15, Z14, Z14
	VPSRLVQ     Z16, Z14, Z14
	VPANDQ.BCST one<>(SB), Z14, K2, BEFORE

found:
	// K2 is the lanes whose block holds the row and is not a marker's. The others keep their row.
	VPSRLQ      $4, Z1, Z12
	VPANDQ.BCST symbolMask<>(SB), Z12, Z12
	VPTESTMQ    Z12, Z12, K1, K2
	VPCMPUQ     LESS, Z19, WANTED, K2, K2
	VPSLLQ      $1, Z1, Z13
	VPSRLQ      $16, Z13, Z13
	VPADDQ      OFFSET, Z13, K2, ROWS
	VPMOVQW     Z12, X12
	VPMOVQW     BEFORE, X13
	VMOVDQU64   ROWS, K1, (DI)(CX*8)
	VMOVDQU16   X12, K1, (R8)(CX*2)
	VMOVDQU16   X13, K1, (R10)(CX*2)
	KANDNB      K1, K2, K2
	KMOVB       K2, DX
	TESTL       DX, DX
	JNE         miss

advance:
	NEXT_EIGHT(decode)
	VZEROUPPER
	MOVQ R12, ret+112(FP)
	RET

miss:
	// Note the place, and fetch the blocks that probably hold its answer.
	TZCNTL     DX, AX
	ADDQ       CX, AX
	MOVB       AX, (R11)(R12*1)
	INCQ       R12
	MOVQ       (SP)(AX*8), AX
	PREFETCHT0 64(AX)
	PREFETCHT0 128(AX)
	PREFETCHT0 192(AX)
	PREFETCHT0 256(AX)
	BLSRL      DX, DX
	JNE        miss
	JMP        advance

runs:
	// K3 is the lanes with a narrow block, and K4 those with a wide one.
	VPCMPUQ.BCST MORE, kindBitmap<>(SB), KIND, K6, K4
	KANDNB       K6, K4, K3
	VPXORQ       START, START, START
	VPXORQ       ZEROS, ZEROS, ZEROS
	KORTESTB     K3, K3
	JEQ          wide

	VPSHUFB     FIRST_WORD, KIND, Z12
	VPSHUFB     FIRST_WORD, WANTED, Z13
	VPXORQ      Z14, Z14, Z14
	PASS_NARROW(Z2, Z6, WIDEN_LOW)
	PASS_NARROW(Z3, Z6, WIDEN_HIGH)
	PASS_NARROW(Z4, Z7, WIDEN_LOW)
	PASS_NARROW(Z5, Z7, WIDEN_HIGH)
	SUM_WORDS(START)
	SUM_WORDS(ZEROS)
	KORTESTB    K4, K4
	JEQ         inRun
	VMOVDQA64.Z START, K3, START
	VMOVDQA64.Z ZEROS, K3, ZEROS

wide:
	PASS_WIDE(0, Z2, 1, Z4)
	PASS_WIDE(1, Z2, 2, Z4)
	PASS_WIDE(2, Z2, 3, Z4)
	PASS_WIDE(3, Z2, 4, Z5)
	PASS_WIDE(4, Z3, 5, Z5)
	PASS_WIDE(5, Z3, 6, Z5)
	PASS_WIDE(6, Z3, 7, Z5)
	WIDE_FIELD(7, Z3, Z6, K4, Z19)

inRun:
	VPADDQ    ZEROS, WANTED, OFFSET
	VPSUBQ    START, WANTED, BEFORE
	VPTESTNMQ START, START, K5
	VPSRLQ    $63, Z1, Z12
	VPADDQ    Z12, BEFORE, K5, BEFORE
	VPMINUQ   LOW16, BEFORE, BEFORE
	KORTESTB  K2, K2
	JNE       bitmap
	JMP       found
