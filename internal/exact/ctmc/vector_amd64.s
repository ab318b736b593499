//go:build !purego

#include "textflag.h"

// ROW adds one number of a row, times the panel's row in Y8 and Y9, to its sums.
#define ROW(number, left, right) \
	VBROADCASTSD number, Y10;       \
	VMULPD       Y8, Y10, Y11;      \
	VMULPD       Y9, Y10, Y12;      \
	VADDPD       Y11, left, left;   \
	VADDPD       Y12, right, right

// func addTile(sums *[4][8]float64, rows *float64, stride int, panel *[8]float64, n int)
TEXT ·addTile(SB), NOSPLIT, $0-40
	MOVQ sums+0(FP), DI
	MOVQ rows+8(FP), SI
	MOVQ stride+16(FP), AX
	MOVQ panel+24(FP), DX
	MOVQ n+32(FP), CX
	SHLQ $3, AX
	LEAQ (AX)(AX*2), BX

	VMOVUPD 0(DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	VMOVUPD 128(DI), Y4
	VMOVUPD 160(DI), Y5
	VMOVUPD 192(DI), Y6
	VMOVUPD 224(DI), Y7

next:
	VMOVUPD 0(DX), Y8
	VMOVUPD 32(DX), Y9
	ROW((SI), Y0, Y1)
	ROW((SI)(AX*1), Y2, Y3)
	ROW((SI)(AX*2), Y4, Y5)
	ROW((SI)(BX*1), Y6, Y7)
	ADDQ $8, SI
	ADDQ $64, DX
	DECQ CX
	JNZ  next

	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VMOVUPD Y5, 160(DI)
	VMOVUPD Y6, 192(DI)
	VMOVUPD Y7, 224(DI)
	VZEROUPPER
	RET

// func vectorFlows(flows *[8]float64, pieces []piece, x []float64, rates [][8]float64)
TEXT ·vectorFlows(SB), NOSPLIT, $0-80
	MOVQ   flows+0(FP), DI
	MOVQ   pieces_base+8(FP), SI
	MOVQ   pieces_len+16(FP), CX
	MOVQ   x_base+32(FP), R8
	MOVQ   rates_base+56(FP), R9
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

piece:
	MOVL    0(SI), AX
	MOVL    4(SI), BX
	SHLQ    $6, BX
	VMOVUPD 0(R8)(AX*8), Y2
	VMOVUPD 32(R8)(AX*8), Y3
	VMULPD  0(R9)(BX*1), Y2, Y2
	VMULPD  32(R9)(BX*1), Y3, Y3
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	ADDQ    $8, SI
	DECQ    CX
	JNZ     piece

	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	VZEROUPPER
	RET
