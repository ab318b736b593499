package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// These are explained beside their twins, in internal/numeric/kernel/scalar.go.
const (
	oneBits      = 0x3ff0000000000000
	rootHalfBits = 0x3fe6a09e667f3bcd
	fractionMask = 1<<52 - 1
	ln2High      = 0x1.62e42fefp-1
	ln2Low       = math.Ln2 - ln2High
	expFloor     = -746
	expCeiling   = 710
	expRounder   = 0x1.8p52 + 2046
	medianRadius = 1.1774100225154747
)

func (w width) steps() {
	dst := base("dst")
	w.eights("dst", "state", 4, func(s span, state []vec) {
		a, b, c, d := state[0], state[1], state[2], state[3]
		s.store(dst, w.op(asm.VPADDQ, w.rotateLeft(w.op(asm.VPADDQ, a, d), 23), a))
		shifted, bd := w.unary(asm.VPSLLQ, b, 17), w.xor(b, d)
		if w == avx512 {
			const xorOfThree = operand.U8(0x96)
			asm.VPTERNLOGQ(xorOfThree, a[0], c[0], b[0])
			asm.VPTERNLOGQ(xorOfThree, a[0], shifted[0], c[0])
		} else {
			update(w.xorOp(), c, a)
			update(w.xorOp(), b, c)
			update(w.xorOp(), c, shifted)
		}
		update(w.xorOp(), a, bd)
		for i, rotated := range w.rotateLeft(bd, 45) {
			asm.VMOVAPD(rotated, d[i])
		}
	})
}

// apply writes the kernel dst[i] = f(src[i]).
func (w width) apply(dst, src string, registers int, f func(vec) vec) {
	to, from := base(dst), base(src)
	w.each(dst, registers, func(s span) { s.store(to, f(s.load(from))) })
}

func (w width) uniform(words vec) vec {
	return w.op(asm.VSUBPD, w.or(w.unary(asm.VPSRLQ, words, 12), w.word(oneBits)), w.float(1-0x1p-53))
}

// affine overwrites x with x*slope + offset, for two named arguments.
func (w width) affine(x vec, slope, offset string) vec {
	return fused(asm.VFMADD213PD, x, w.arg(slope), w.arg(offset))
}

// reduce splits x into 2^k m, with m within a factor sqrt(2) of 1. It returns k
// in the low bits of 2^52, so that subtracting exponentBias converts it.
func (w width) reduce(x vec) (k, m vec) {
	word := w.op(asm.VPADDQ, x, w.word(oneBits-rootHalfBits))
	m = w.op(asm.VPADDQ, w.and(word, w.word(fractionMask)), w.word(rootHalfBits))
	return w.or(w.unary(asm.VPSRLQ, word, 52), w.float(0x1p52)), m
}

const exponentBias = 0x1p52 + 1023

func (w width) wait(words vec) vec {
	k, m := w.reduce(w.uniform(words))
	one := w.float(1)
	s := w.op(asm.VDIVPD, w.op(asm.VSUBPD, one, m), w.op(asm.VADDPD, one, m))
	whole := w.op(asm.VMULPD, w.op(asm.VSUBPD, w.float(exponentBias), k), w.float(math.Ln2))
	return fused(asm.VFMADD231PD, whole, s, w.horner("waitSeries", 5, w.op(asm.VMULPD, s, s)))
}

func (w width) waits() { w.apply("dst", "words", either(w, 3, 4), w.wait) }

func (w width) log(x vec) vec {
	k, m := w.reduce(x)
	one := w.float(1)
	f := w.op(asm.VSUBPD, m, one)
	s := w.op(asm.VDIVPD, f, w.op(asm.VADDPD, m, one))
	z := w.op(asm.VMULPD, s, s)
	lnM := fused(asm.VFNMADD213PD, fused(asm.VFNMADD213PD, w.horner("logSeries", 7, z), z, f), s, f)
	k = w.op(asm.VSUBPD, k, w.float(exponentBias))
	// k*ln2High is exact, so fusing it changes nothing.
	return fused(asm.VFMADD231PD, fused(asm.VFMADD231PD, lnM, k, w.float(ln2Low)), k, w.float(ln2High))
}

func (w width) exp(x vec) vec {
	x = w.op(asm.VMINPD, w.op(asm.VMAXPD, x, w.float(expFloor)), w.float(expCeiling))
	rounder := w.float(expRounder)
	rounded := fused(asm.VFMADD213PD, w.unary(asm.VMOVAPD, x), w.float(math.Log2E), rounder)
	k := w.op(asm.VSUBPD, rounded, rounder)
	r := fused(asm.VFMADD231PD, fused(asm.VFMADD231PD, x, k, w.float(-ln2High)), k, w.float(-ln2Low))
	p := fused(asm.VFMADD213PD, w.horner("expSeries", 11, r), r, w.float(1))
	if w == avx512 {
		return w.op(asm.VSCALEFPD, p, k)
	}
	half := w.unary(asm.VPSRLQ, rounded, 1)
	p = w.op(asm.VMULPD, p, w.unary(asm.VPSLLQ, half, 52))
	return w.op(asm.VMULPD, p, w.unary(asm.VPSLLQ, w.op(asm.VPSUBQ, rounded, half), 52))
}

func (w width) uniforms() {
	w.apply("dst", "words", 4, func(words vec) vec { return w.affine(w.uniform(words), "slope", "offset") })
}

func (w width) exponentials() {
	w.apply("dst", "words", either(w, 3, 4), func(words vec) vec {
		draw := w.op(asm.VMULPD, w.log(w.uniform(words)), w.arg("factor"))
		return w.op(asm.VMAXPD, draw, w.float(math.SmallestNonzeroFloat64))
	})
}

// normals takes two passes, with the signed radius between them. One pass is a
// third slower: its chain of steps is too long to overlap with the next turn's.
func (w width) normals() {
	w.apply("dst", "words", either(w, 2, 4), func(words vec) vec {
		u := w.uniform(words)
		above := w.op(asm.VMULPD, u, w.arg("kept"))
		below := w.affine(w.op(asm.VSUBPD, w.float(1), u), "kept", "cut")
		sign := w.and(w.op(asm.VSUBPD, below, above), w.word(signBit))
		return w.or(w.unary(asm.VSQRTPD, w.op(asm.VMULPD, w.log(w.op(asm.VMINPD, above, below)), w.float(-2))), sign)
	})
	w.apply("dst", "dst", either(w, 3, 4), func(radius vec) vec {
		sign := w.and(radius, w.word(signBit))
		x := w.op(asm.VSUBPD, w.xor(radius, sign), w.float(medianRadius))
		top := w.op(asm.VMULPD, x, w.horner("quantileTop", 10, x))
		return w.xor(w.op(asm.VDIVPD, top, w.horner("quantileBottom", 10, x)), sign)
	})
}

func (w width) logs() { w.apply("x", "x", either(w, 3, 4), w.log) }

func (w width) exps() {
	w.apply("x", "x", 4, func(x vec) vec {
		return w.affine(w.exp(w.affine(x, "slope", "offset")), "scale", "location")
	})
}

func (w width) ramp() {
	w.apply("x", "x", 4, func(x vec) vec { return w.op(asm.VMAXPD, w.affine(x, "slope", "offset"), w.float(0)) })
}

func (w width) logPolynomials() {
	sums, at, x, c := base("sums"), base("at"), base("x"), load(asm.Param("c"))
	coefficient := func(k int) vec { return w.broadcast(operand.Mem{Base: c, Disp: 8 * k}) }
	w.each("sums", 2, func(s span) {
		v := w.log(w.op(asm.VMAXPD, w.affine(s.load(x), "slope", "offset"), w.float(0x1p-1022)))
		v = w.op(asm.VMINPD, w.op(asm.VMAXPD, w.op(asm.VMULPD, v, w.arg("factor")), w.float(-1)), w.float(1))
		s.store(at, v)
		square := w.op(asm.VMULPD, v, v)
		var even, odd vec
		for range v {
			even, odd = append(even, coefficient(14)...), append(odd, coefficient(15)...)
		}
		for k := 12; k >= 0; k -= 2 {
			fused(asm.VFMADD213PD, even, square, coefficient(k))
			fused(asm.VFMADD213PD, odd, square, coefficient(k+1))
		}
		s.store(sums, w.op(asm.VADDPD, fused(asm.VFMADD213PD, odd, v, even), s.load(sums)))
	})
}
