#include "go_asm.h"
#include "textflag.h"

// PASS goes on from the run at BX if the offset AX is not in it, with no branch.
#define PASS \
	MOVWLZX moveRun_state(BX), R12; \
	LEAQ    moveRun__size(BX), R13; \
	MOVL    AX, DX;                 \
	SUBL    R12, DX;                \
	CMOVLCC DX, AX;                 \
	CMOVQCC R13, BX

// func stepAMD64(runs []moveRun, rows []uint64, symbols []uint16, runRanks []runRank, odd *oddLanes) (count int)
//
// A lane's next run is fetched while the other lanes take their steps. The runs are made in
// memory, and checked then to lead only to each other.
TEXT ·stepAMD64(SB), NOSPLIT, $0-112
	MOVQ runs_base+0(FP), R8
	MOVQ rows_base+24(FP), R9
	MOVQ symbols_base+48(FP), SI
	MOVQ runRanks_base+72(FP), DI
	MOVQ odd+96(FP), R10
	XORL CX, CX

lane:
	MOVQ (DI)(CX*8), AX
	MOVQ AX, BX
	ANDL $((1<<const_offsetBits)-1), AX
	SHRQ $const_offsetBits, BX
	SHLQ $4, BX
	ADDQ R8, BX
	LEAQ (const_longScan*moveRun__size)(BX), R11
	PASS
	PASS
	PASS
	PASS

settle:
	MOVQ    moveRun_state(BX), R12
	MOVWLZX R12, DX
	CMPL    AX, DX
	JCC     further
	SHRQ    $const_lengthBits, R12
	CMPQ    (R9)(CX*8), R12
	JCS     leave

	// R13 is 0 if the run has the lane's symbol.
	MOVWLZX (SI)(CX*2), R11
	MOVL    moveRun_move(BX), R13
	XORL    R11, R13
	ANDL    $const_noSymbol, R13

	// Between two runs, a row may lengthen either. The one before is read only then.
	LEAQ    -moveRun__size(BX), DX
	TESTL   R13, R13
	CMOVQEQ BX, DX
	TESTL   AX, AX
	CMOVQNE BX, DX
	MOVQ    moveRun_move(DX), R12
	MOVWLZX moveRun_state(DX), R13
	CMPQ    DX, BX
	CMOVLNE R13, AX
	XORL    R12, R11
	TESTL   $const_noSymbol, R11
	JNE     leave

	SHRQ       $const_symbolBits, R12
	ADDQ       R12, AX
	MOVQ       AX, (DI)(CX*8)
	SHRQ       $const_offsetBits, AX
	SHLQ       $4, AX
	PREFETCHT0 (R8)(AX*1)
	PREFETCHT0 ((const_groupRuns-1)*moveRun__size)(R8)(AX*1)

next:
	INCQ CX
	CMPQ CX, rows_len+32(FP)
	JCS  lane
	SUBQ odd+96(FP), R10
	MOVQ R10, count+104(FP)
	RET

further:
	CMPQ BX, R11
	JCC  leave
	SUBL DX, AX
	ADDQ $moveRun__size, BX
	JMP  settle

leave:
	MOVB CX, (R10)
	INCQ R10
	JMP  next
