#include "textflag.h"

// func translateAVX2(dst, src []byte, table *[32]byte) (read, written int)
TEXT ·translateAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ src_len+32(FP), CX
	MOVQ table+48(FP), AX
	VBROADCASTI128 (AX), Y4
	VBROADCASTI128 16(AX), Y5
	MOVL $0x3f, AX
	VMOVD AX, X6
	VPBROADCASTB X6, Y6
	XORL R8, R8            // read
	XORL R9, R9            // written
	SUBQ $32, CX

loop:
	CMPQ R8, CX
	JGT  done
	VMOVDQU (SI)(R8*1), Y0
	VPSHUFB Y0, Y4, Y1
	VPSHUFB Y0, Y5, Y2
	VPSLLW  $3, Y0, Y3     // bit 4 picks the half of the table
	VPBLENDVB Y3, Y2, Y1, Y1
	VMOVDQU Y1, (DI)(R9*1)
	VPCMPGTB Y6, Y0, Y0    // 0x40 to 0x7f
	VPANDN  Y0, Y1, Y0     // and not stop
	VPMOVMSKB Y0, AX
	INCL AX
	JNZ  other
	ADDQ $32, R8
	ADDQ $32, R9
	JMP  loop

other:
	TZCNTL AX, AX
	ADDQ AX, R8
	ADDQ AX, R9
	CMPB (SI)(R8*1), $10
	JNE  done
	INCQ R8
	JMP  loop

done:
	VZEROUPPER
	MOVQ R8, read+56(FP)
	MOVQ R9, written+64(FP)
	RET
