package main

import (
	asm "github.com/mmcloughlin/avo/build"
)

func pairwise(op instruction) func(width) {
	return func(w width) {
		dst, x := base("dst"), base("x")
		w.each("dst", 4, func(s span) { s.store(dst, w.op(op, s.load(dst), s.load(x))) })
	}
}

func (w width) order() {
	lo, hi := base("lo"), base("hi")
	w.each("lo", 2, func(s span) {
		a, b := s.load(lo), s.load(hi)
		s.store(lo, w.op(asm.VMINPD, a, b))
		s.store(hi, w.op(asm.VMAXPD, a, b))
	})
}

func (w width) scale() {
	c := w.arg("c")
	w.apply("dst", "dst", 4, func(x vec) vec { return w.op(asm.VMULPD, x, c) })
}

func (w width) count() {
	x, limit, total := base("x"), w.arg("limit"), zero()
	span{w, zero(), 8 / w.lanes, nil}.repeat("x", func(s span) {
		for _, v := range s.load(x) {
			hits := asm.GP64()
			if w == avx512 {
				mask := asm.K()
				asm.VCMPPD(atMost, limit[0], v, mask)
				asm.KMOVB(mask, hits.As32())
			} else {
				asm.VCMPPD(atMost, limit[0], v, v)
				asm.VMOVMSKPD(v, hits.As32())
			}
			asm.POPCNTL(hits.As32(), hits.As32())
			asm.ADDQ(hits, total)
		}
	})
	asm.Store(total, asm.ReturnIndex(0))
}

func (w width) sum() {
	x := base("x")
	w.eights("x", "total", 1, func(s span, total []vec) { update(asm.VADDPD, total[0], s.load(x)) })
}

func (w width) powers() {
	x, mean := base("x"), w.arg("mean")
	w.eights("x", "sums", 4, func(s span, sums []vec) {
		d := w.op(asm.VSUBPD, s.load(x), mean)
		square := w.op(asm.VMULPD, d, d)
		update(asm.VADDPD, sums[0], d)
		update(asm.VADDPD, sums[1], square)
		fused(asm.VFMADD231PD, sums[2], square, d)
		fused(asm.VFMADD231PD, sums[3], square, square)
	})
}
