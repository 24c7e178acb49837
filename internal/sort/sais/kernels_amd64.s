#include "go_asm.h"
#include "textflag.h"

// Packing twice leaves the 32-bit quarters of the two halves interleaved. These undo that.
DATA halves<>+0(SB)/8, $0x0b0a030209080100
DATA halves<>+8(SB)/8, $0x0f0e07060d0c0504
GLOBL halves<>(SB), RODATA|NOPTR, $16

// FIRSTS loads the symbols of four entries, or 0 for those that are careful.
#define FIRSTS(offset, out) \
	VMOVDQU offset(SI), Y7 \
	VPSRLVQ Y8, Y7, out    \
	VPAND   Y10, Y7, Y7    \
	VPSUBQ  Y10, Y7, Y7    \
	VPAND   Y9, out, out   \
	VPAND   Y7, out, out

// func listFirstsAVX2(l *layout, dst []byte, entries []uint64)
TEXT ·listFirstsAVX2(SB), NOSPLIT, $0-56
	MOVQ         l+0(FP), AX
	MOVQ         dst_base+8(FP), DI
	MOVQ         entries_base+32(FP), SI
	MOVQ         entries_len+40(FP), CX
	VPBROADCASTQ layout_low(AX), Y8
	VPBROADCASTQ layout_symbolMask(AX), Y9
	VPCMPEQQ     Y10, Y10, Y10
	VPSRLQ       $63, Y10, Y10             // careful
	VMOVDQU      halves<>(SB), X11

sixteen:
	PREFETCHT0 2048(SI)
	PREFETCHT0 2112(SI)
	FIRSTS(0, Y0)
	FIRSTS(32, Y1)
	FIRSTS(64, Y2)
	FIRSTS(96, Y3)
	VPACKUSDW    Y1, Y0, Y0
	VPACKUSDW    Y3, Y2, Y2
	VPACKUSDW    Y2, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPACKUSWB    X1, X0, X0
	VPSHUFB      X11, X0, X0
	VMOVDQU      X0, (DI)
	SUBQ         $-128, SI
	ADDQ         $16, DI
	SUBQ         $16, CX
	JNZ          sixteen
	VZEROUPPER
	RET

// PICK copies those of four entries that have their bits in AX.
#define PICK(group) \
	RORXL   $((4*group+27)%32), AX, BX \
	ANDL    $0x1e0, BX                 \
	VMOVDQU (R8)(BX*1), Y0             \
	VPERMD  (32*group)(SI), Y0, Y0     \
	VMOVDQU Y0, (DI)(R9*8)             \
	POPCNTL BX, BX                     \
	ADDQ    BX, R9

// func pickAVX2(dst, entries []uint64, firsts []byte, least, most byte) int
TEXT ·pickAVX2(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         entries_base+24(FP), SI
	MOVQ         entries_len+32(FP), CX
	MOVQ         firsts_base+48(FP), DX
	MOVBLZX      least+72(FP), AX
	MOVBLZX      most+73(FP), BX
	VMOVD        AX, X8
	VMOVD        BX, X9
	VPBROADCASTB X8, Y8
	VPBROADCASTB X9, Y9
	LEAQ         ·pickOrders(SB), R8
	XORL         R9, R9

group:
	VPMAXUB   (DX), Y8, Y0
	VPMINUB   Y0, Y9, Y0
	VPCMPEQB  (DX), Y0, Y0
	VPMOVMSKB Y0, AX
	PICK(0)
	PICK(1)
	PICK(2)
	PICK(3)
	PICK(4)
	PICK(5)
	PICK(6)
	PICK(7)
	ADDQ      $256, SI
	ADDQ      $32, DX
	SUBQ      $32, CX
	JNZ       group
	MOVQ      R9, ret+80(FP)
	VZEROUPPER
	RET

#define STEP(offset) \
	VMOVDQU offset(SI), Y0 \
	VPAND   Y9, Y0, Y1     \
	VPSRLVQ Y8, Y1, Y1     \
	VPAND   Y9, Y1, Y1     \
	VPAND   Y10, Y0, Y0    \
	VPADDQ  Y11, Y0, Y0    \
	VPOR    Y1, Y0, Y0     \
	VMOVDQU Y0, offset(DI)

// func stepAllAVX2(l *layout, dst, entries []uint64)
TEXT ·stepAllAVX2(SB), NOSPLIT, $0-56
	MOVQ         l+0(FP), AX
	MOVQ         dst_base+8(FP), DI
	MOVQ         entries_base+32(FP), SI
	MOVQ         entries_len+40(FP), CX
	VPBROADCASTQ layout_symbolBits(AX), Y8
	VPBROADCASTQ layout_contextMask(AX), Y9
	VPBROADCASTQ layout_lowMask(AX), Y10
	VPCMPEQQ     Y11, Y11, Y11
	VPADDQ       Y11, Y11, Y11              // -2, which is one position

sixteen:
	STEP(0)
	STEP(32)
	STEP(64)
	STEP(96)
	SUBQ $-128, SI
	SUBQ $-128, DI
	SUBQ $16, CX
	JNZ  sixteen
	VZEROUPPER
	RET

// AHEAD entries are being fetched while one is done.
#define AHEAD 24

// LOCATE turns an entry in AX into the bit of its context, and leaves its word in BX.
#define LOCATE \
	ANDQ  R9, AX  \
	SHRQ  $1, AX  \
	IMULQ R10, AX \
	MOVQ  AX, BX  \
	SHRQ  $6, BX

// func markTiesBMI2(l *layout, group, words []uint64)
TEXT ·markTiesBMI2(SB), NOSPLIT, $0-56
	MOVQ  l+0(FP), AX
	MOVQ  layout_low(AX), R8
	MOVQ  layout_lowMask(AX), R9
	MOVQ  layout_symbolBits(AX), R10
	MOVQ  layout_contextMask(AX), R11
	SHLXQ R8, layout_symbolMask(AX), R12 // the last symbol of a key
	MOVQ  group_base+8(FP), SI
	MOVQ  words_base+32(FP), DI
	MOVQ  (SI), R13
	NOTQ  R13                            // the entry before
	XORL  CX, CX

fetch:
	CMPQ       CX, group_len+16(FP)
	JGE        fetched
	MOVQ       (SI)(CX*8), AX
	LOCATE
	PREFETCHT0 (DI)(BX*8)
	PREFETCHT0 8(DI)(BX*8)

fetched:
	INCQ    CX
	CMPQ    CX, $AHEAD
	JLE     fetch
	MOVQ    (-8*AHEAD-8)(SI)(CX*8), DX
	MOVQ    DX, AX
	LOCATE
	SHLXQ   AX, (DI)(BX*8), R14
	MOVQ    8(DI)(BX*8), BX
	NOTL    AX
	SHRQ    $1, BX
	SHRXQ   AX, BX, BX
	ORQ     BX, R14
	SHLXQ   R8, R14, R14
	ANDQ    R11, R14                   // the context
	XORQ    DX, R13
	SHRXQ   R8, R13, R13
	SUBQ    $1, R13                    // negative if the keys are equal
	MOVQ    DX, AX
	ANDQ    R12, AX
	CMOVQEQ AX, R13
	SHRQ    $63, R13
	SHLQ    $63, R13
	ORQ     R13, R14
	MOVQ    DX, R13
	ANDQ    R9, DX
	ORQ     DX, R14
	MOVQ    R14, (-8*AHEAD-8)(SI)(CX*8)
	LEAQ    -AHEAD(CX), AX
	CMPQ    AX, group_len+16(FP)
	JLT     fetch
	RET
