package main

import (
	"math"
	"strconv"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A span is the stretch of the slices that one turn of a loop works on.
type span struct {
	width
	index     reg.Register // of its first element; nil for 0
	registers int
	mask      reg.Register // the lanes that exist; nil if all do
}

func load(c gotypes.Component) reg.Register { return asm.Load(c, asm.GP64()) }

func base(slice string) reg.Register { return load(asm.Param(slice).Base()) }

func zero() reg.Register {
	r := asm.GP64()
	asm.XORQ(r, r)
	return r
}

func (s span) address(base reg.Register, i int) operand.Mem {
	m := operand.Mem{Base: base, Disp: 8 * s.lanes * i}
	if s.index != nil {
		m.Index, m.Scale = s.index, 8
	}
	return m
}

// load reads the span from a slice. Lanes that do not exist are 0.
func (s span) load(base reg.Register) vec {
	v := s.fresh(s.registers)
	for i := range v {
		switch m := s.address(base, i); {
		case s.mask == nil:
			asm.VMOVUPD(m, v[i])
		case s.width == avx512:
			asm.VMOVUPD_Z(m, s.mask, v[i])
		default:
			asm.VMASKMOVPD(m, s.mask, v[i])
		}
	}
	return v
}

func (s span) store(base reg.Register, v vec) {
	for i := range v {
		switch m := s.address(base, i); {
		case s.mask == nil:
			asm.VMOVUPD(v[i], m)
		case s.width == avx512:
			asm.VMOVUPD(v[i], s.mask, m)
		default:
			asm.VMASKMOVPD(v[i], s.mask, m)
		}
	}
}

var labels int

// label returns a name that no other label has.
func label(stem string) string {
	labels++
	return stem + strconv.Itoa(labels)
}

// remaining returns how many elements of the slice lie from index on.
func remaining(slice string, index reg.Register) reg.Register {
	n := load(asm.Param(slice).Len())
	asm.SUBQ(index, n)
	return n
}

// repeat runs body for as long as a whole span fits in the slice.
func (s span) repeat(slice string, body func(span)) {
	step := operand.U8(s.lanes * s.registers)
	loop, test := label("loop"), label("test")
	asm.JMP(operand.LabelRef(test))
	asm.Label(loop)
	body(s)
	asm.ADDQ(step, s.index)
	asm.Label(test)
	asm.CMPQ(remaining(slice, s.index), step)
	asm.JGE(operand.LabelRef(loop))
}

// each runs body over a slice of any length: so many registers at a time, then
// one at a time, then on what is left under a mask.
func (w width) each(slice string, registers int, body func(span)) {
	index, done := zero(), label("done")
	if registers > 1 {
		span{w, index, registers, nil}.repeat(slice, body)
	}
	span{w, index, 1, nil}.repeat(slice, body)
	n := remaining(slice, index)
	asm.JZ(operand.LabelRef(done))
	body(span{w, index, 1, w.firstLanes(n)})
	asm.Label(done)
}

// firstLanes returns a mask of the first n lanes.
func (w width) firstLanes(n reg.Register) reg.Register {
	counts, numbers := w.fresh(1)[0], w.fresh(1)[0]
	asm.VMOVUPD(pooled(0, 1, 2, 3, 4, 5, 6, 7), numbers)
	if w == avx512 {
		mask := asm.K()
		asm.VPBROADCASTQ(n, counts)
		asm.VPCMPGTQ(numbers, counts, mask)
		return mask
	}
	asm.VMOVQ(n, counts.AsX())
	asm.VPBROADCASTQ(counts.AsX(), counts)
	asm.VPCMPGTQ(numbers, counts, counts)
	return counts
}

// row returns the span of row r in an array of rows of eight values.
func (w width) row(array reg.Register, r int) (span, reg.Register) {
	start := asm.GP64()
	asm.LEAQ(operand.Mem{Base: array, Disp: 64 * r}, start)
	return span{width: w, registers: 8 / w.lanes}, start
}

// eights runs body over a slice whose length is a multiple of eight, with the
// rows of the named array held in registers.
func (w width) eights(slice, array string, rows int, body func(s span, rows []vec)) {
	pointer := load(asm.Param(array))
	held := make([]vec, rows)
	for r := range held {
		s, start := w.row(pointer, r)
		held[r] = s.load(start)
	}
	span{w, zero(), 8 / w.lanes, nil}.repeat(slice, func(s span) { body(s, held) })
	for r := range held {
		s, start := w.row(pointer, r)
		s.store(start, held[r])
	}
}

const (
	signBit = 1 << 63
	allBits = math.MaxUint64

	atMost = operand.U8(2) // a predicate of VCMPPD
)
