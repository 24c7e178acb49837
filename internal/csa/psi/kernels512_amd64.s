#include "go_asm.h"
#include "textflag.h"

// These kernels decode eight blocks at once. They transpose them, so that Z0 to Z7 hold words
// 0 to 7 of each, and every 64-bit lane then works through block.sel or block.rank on its own.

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
CONSTANT(bitmapBits, const_bitmapBits)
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

// Loads the first block into Z2, the last row into Z3 and the last block into Z4, from the vector in DX.
#define LOAD_LIMITS \
	VPBROADCASTQ Vector_blocks(DX), Z2   \
	MOVQ         Vector_rows(DX), AX     \
	DECQ         AX                      \
	VPBROADCASTQ AX, Z3                  \
	MOVQ         Vector_blocks+8(DX), AX \
	SHRQ         $3, AX                  \
	DECQ         AX                      \
	VPBROADCASTQ AX, Z4

// Loads the registers that hold one value throughout.
#define LOAD_CONSTANTS \
	VBROADCASTI32X4 firstByte<>(SB), FIRST_BYTE \
	VBROADCASTI32X4 firstWord<>(SB), FIRST_WORD \
	VBROADCASTI32X4 lastWord<>(SB), LAST_WORD   \
	VBROADCASTI32X4 widenLow<>(SB), WIDEN_LOW   \
	VBROADCASTI32X4 widenHigh<>(SB), WIDEN_HIGH \
	VPBROADCASTQ    byteTops<>(SB), BYTE_TOPS   \
	VPBROADCASTQ    low16<>(SB), LOW16

// Stores the addresses of the blocks for ROWS, from their entries Z13 and shifts Z0. It is hint in directory.go.
#define FIND_BLOCKS \
	VPSLLQ       $7, ROWS, Z14          \
	VPSRLVQ      Z0, Z14, Z14           \
	VPSHUFB      FIRST_BYTE, Z14, Z14   \
	VPORQ        BYTE_TOPS, Z14, Z14    \
	VPSRLQ       $32, Z13, Z15          \
	VPSUBQ       Z15, Z14, Z14          \
	VPANDQ.BCST  noEnds<>(SB), Z14, Z14 \
	VPOPCNTQ     Z14, Z14               \
	VPANDQ.BCST  low32<>(SB), Z13, Z13  \
	VPADDQ       Z14, Z13, Z13          \
	VPMINUQ      Z4, Z13, Z13           \
	VPSLLQ       $6, Z13, Z13           \
	VPADDQ       Z2, Z13, Z13           \
	VMOVDQU64    Z13, ADDRESS(0)

// Loads the blocks of the eight rows from CX on.
#define LOAD_BLOCKS \
	LOAD_TWO(0, 2, Y0, Z0, Y4, Z4) \
	LOAD_TWO(1, 3, Y1, Z1, Y5, Z5) \
	LOAD_TWO(4, 6, Y2, Z2, Y6, Z6) \
	LOAD_TWO(5, 7, Y3, Z3, Y7, Z7) \
	TRANSPOSE(Z0, Z1, Z2, Z3)      \
	TRANSPOSE(Z4, Z5, Z6, Z7)

// Notes the first place in DX as missed and drops it, and fetches the blocks that probably hold its answer.
#define NOTE_MISS \
	TZCNTL     DX, AX           \
	ADDQ       CX, AX           \
	MOVB       AX, (R11)(R12*1) \
	INCQ       R12              \
	MOVQ       (SP)(AX*8), AX   \
	PREFETCHT0 64(AX)           \
	PREFETCHT0 128(AX)          \
	PREFETCHT0 192(AX)          \
	PREFETCHT0 256(AX)          \
	BLSRL      DX, DX

// func selectAVX512(v *Vector, rows, next []uint64, symbols, before []uint16, missed *misses) int
TEXT ·selectAVX512(SB), 0, $1024-120
	MOVQ         v+0(FP), DX
	MOVQ         rows_base+8(FP), SI
	MOVQ         rows_len+16(FP), R9
	MOVQ         Vector_byRow(DX), R10
	MOVL         $0xff, R14
	VPBROADCASTQ Vector_selectShift(DX), Z0
	VPBROADCASTQ R10, Z1
	LOAD_LIMITS

	LOAD_CONSTANTS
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
	LOAD_ROWS
	VPMINUQ      Z3, ROWS, ROWS
	VPSRLVQ      Z0, ROWS, Z12
	VPXORQ       Z13, Z13, Z13
	KXNORB       K2, K2, K2
	VPGATHERQQ   (R10)(Z12*8), K2, Z13
	FIND_BLOCKS
	NEXT_EIGHT(find)
	FETCH_ALL(fetchBlocks)

	MOVQ next_base+32(FP), DI
	MOVQ symbols_base+56(FP), R8
	MOVQ before_base+80(FP), R10
	MOVQ missed+104(FP), R11
	XORL R12, R12

decode:
	LOAD_ROWS
	LOAD_BLOCKS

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
	NOTE_MISS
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

#define COUNTED Z11 // the ones before OFFSET
#define ZERO Z21
#define ALL_ONES Z22

// Loads the shift of each row's directory into Z0, and the number of its entry into Z12.
#define LOAD_DIRECTORIES \
	VMOVDQU16.Z (DI)(CX*2), K1, X14                   \
	VPMOVZXWQ   X14, Z14                              \
	VPMINUQ     Z1, Z14, Z14                          \
	VPSLLQ      $5, Z14, Z14                          \
	VPXORQ      Z0, Z0, Z0                            \
	VPXORQ      Z15, Z15, Z15                         \
	KXNORB      K2, K2, K2                            \
	VPGATHERQQ  symbolEntry_shift(R8)(Z14*1), K2, Z0  \
	KXNORB      K2, K2, K2                            \
	VPGATHERQQ  symbolEntry_directory(R8)(Z14*1), K2, Z15 \
	VPMINUQ     Z3, ROWS, ROWS                        \
	VPSRLVQ     Z0, ROWS, Z12                         \
	VPADDQ      Z15, Z12, Z12

// Counts into Z12 the ones of a bitmap word that lie before bit Z13, and moves that on to the next word.
#define COUNT_WORD(word) \
	VPSLLVQ       Z13, ALL_ONES, Z14 \
	VPANDNQ       word, Z14, Z14     \
	VPOPCNTQ      Z14, Z14           \
	VPADDQ        Z14, Z12, Z12      \
	VPSUBUSW      Z15, Z13, Z13

// Adds to the words of Z18 the ones of four narrow runs that lie before Z13. Z12 has the kind
// in each word, and Z14 the bits before these runs.
#define COUNT_NARROW(lows, highs, widen) \
	VPSRLVW      Z12, lows, Z15           \
	VPSLLVW      Z12, Z15, Z16            \
	VPXORQ       lows, Z16, Z16           \
	VPSLLW       $8, Z16, Z16             \
	VPSHUFB      widen, highs, Z17        \
	VPORQ        Z17, Z16, Z16            \
	VPADDW       Z16, Z15, Z15            \
	VPMULLQ.BCST eachWord<>(SB), Z15, Z17 \
	VPADDW       Z14, Z17, Z17            \
	VPSHUFB      LAST_WORD, Z17, Z14      \
	VPSUBW       Z15, Z17, Z17            \
	VPSUBUSW     Z17, Z13, Z17            \
	VPMINUW      Z16, Z17, Z17            \
	VPADDW       Z17, Z18, Z18

// Raises COUNTED to the ones before OFFSET that wide run i allows. It leaves the run's end in Z14.
#define COUNT_WIDE(i, ones, zeros) \
	WIDE_FIELD(i, ones, Z6, K4, Z14)  \
	WIDE_FIELD(i, zeros, Z7, K4, Z15) \
	VPSUBQ  Z15, OFFSET, Z15          \
	VPMINSQ Z14, Z15, Z15             \
	VPMAXSQ Z15, COUNTED, K4, COUNTED

// func rankAVX512(v *Vector, symbols []uint16, rows []uint64, missed *misses) int
//
// The frame has the shift of each row's directory after the addresses, and then the number of its entry.
TEXT ·rankAVX512(SB), 0, $3072-72
	MOVQ         v+0(FP), DX
	MOVQ         symbols_base+8(FP), DI
	MOVQ         rows_base+32(FP), SI
	MOVQ         rows_len+40(FP), R9
	MOVQ         Vector_table(DX), R8
	MOVQ         Vector_byPosition(DX), R10
	MOVL         $0xff, R14
	MOVQ         Vector_table+8(DX), AX
	SUBQ         $2, AX
	VPBROADCASTQ AX, Z1
	VPBROADCASTQ R10, Z5
	LOAD_LIMITS
	VPADDQ.BCST  one<>(SB), Z3, Z3 // a rank may be that of row n
	LOAD_CONSTANTS
	XORL         CX, CX

entries:
	LOAD_ROWS
	LOAD_DIRECTORIES
	VMOVDQU64 Z0, ADDRESS(128)
	VMOVDQU64 Z12, ADDRESS(256)
	VPSLLQ    $3, Z12, Z12
	VPADDQ    Z5, Z12, Z12
	VMOVDQU64 Z12, ADDRESS(0)
	NEXT_EIGHT(entries)
	FETCH_ALL(fetchEntries)

find:
	LOAD_ROWS
	VMOVDQU64  ADDRESS(128), Z0
	VMOVDQU64  ADDRESS(256), Z12
	VPXORQ     Z13, Z13, Z13
	KXNORB     K2, K2, K2
	VPGATHERQQ (R10)(Z12*8), K2, Z13
	FIND_BLOCKS
	NEXT_EIGHT(find)
	FETCH_ALL(fetchBlocks)

	MOVQ       missed+56(FP), R11
	XORL       R12, R12
	VPXORQ     ZERO, ZERO, ZERO
	VPTERNLOGQ $0xff, ZERO, ZERO, ALL_ONES

decode:
	LOAD_ROWS
	LOAD_BLOCKS

	// K2 is the lanes with a bitmap, K3 those with a narrow block and K4 those with a wide one.
	// Z19 is the number of ones.
	VPSLLQ        $1, Z1, Z12
	VPSRLQ        $16, Z12, Z12
	VPSUBQ        Z12, ROWS, OFFSET
	VPMAXSQ       ZERO, OFFSET, OFFSET
	VPANDQ        LOW16, Z0, Z19
	VPANDQ.BCST   kindMask<>(SB), Z1, KIND
	VPCMPEQQ.BCST kindBitmap<>(SB), KIND, K1, K2
	VPCMPUQ.BCST  LESS, kindBitmap<>(SB), KIND, K1, K3
	VPCMPUQ.BCST  MORE, kindBitmap<>(SB), KIND, K1, K4
	VPXORQ        COUNTED, COUNTED, COUNTED
	KORTESTB      K2, K2
	JEQ           narrow

	VPMINUQ.BCST bitmapBits<>(SB), OFFSET, Z13
	VPBROADCASTQ sixtyFour<>(SB), Z15
	VPXORQ       Z12, Z12, Z12
	COUNT_WORD(Z2)
	COUNT_WORD(Z3)
	COUNT_WORD(Z4)
	COUNT_WORD(Z5)
	COUNT_WORD(Z6)
	COUNT_WORD(Z7)
	VMOVDQA64    Z12, K2, COUNTED

narrow:
	KORTESTB K3, K3
	JEQ      wide
	VPSHUFB  FIRST_WORD, KIND, Z12
	VPMINUQ  LOW16, OFFSET, Z13
	VPSHUFB  FIRST_WORD, Z13, Z13
	VPXORQ   Z14, Z14, Z14
	VPXORQ   Z18, Z18, Z18
	COUNT_NARROW(Z2, Z6, WIDEN_LOW)
	COUNT_NARROW(Z3, Z6, WIDEN_HIGH)
	COUNT_NARROW(Z4, Z7, WIDEN_LOW)
	COUNT_NARROW(Z5, Z7, WIDEN_HIGH)
	SUM_WORDS(Z18)

	// The last run has the rest.
	VPSRLQ  $48, Z14, Z14
	VPSUBQ  Z14, OFFSET, Z14
	VPMAXSQ ZERO, Z14, Z14
	VPADDQ  Z14, Z18, K3, COUNTED

wide:
	KORTESTB  K4, K4
	JEQ       counted
	COUNT_WIDE(0, Z2, Z4)
	COUNT_WIDE(1, Z2, Z4)
	COUNT_WIDE(2, Z2, Z4)
	COUNT_WIDE(3, Z2, Z4)
	COUNT_WIDE(4, Z3, Z5)
	COUNT_WIDE(5, Z3, Z5)
	COUNT_WIDE(6, Z3, Z5)
	COUNT_WIDE(7, Z3, Z5)
	VMOVDQA64 Z14, K4, Z19

counted:
	// If all of a block's ones lie before the row, a later block may hold more.
	VPCMPUQ   LESS, Z19, COUNTED, K1, K2
	VPTESTNMQ OFFSET, OFFSET, K1, K3
	KORB      K2, K3, K2
	VPSRLQ    $16, Z0, Z12
	VPADDQ    COUNTED, Z12, Z12
	VMOVDQU64 Z12, K2, (SI)(CX*8)
	KANDNB    K1, K2, K2
	KMOVB     K2, DX
	TESTL     DX, DX
	JNE       miss

advance:
	NEXT_EIGHT(decode)
	VZEROUPPER
	MOVQ R12, ret+64(FP)
	RET

miss:
	NOTE_MISS
	JNE miss
	JMP advance
