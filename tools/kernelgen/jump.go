package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These are explained beside the twin, in internal/numeric/kernel/jump.go.
const (
	stateMask      = 1<<15 - 1
	stopFlag       = 1 << 15
	transitionMask = 1<<17 - 1
)

func field(pointer, name string) gotypes.Component {
	return asm.Dereference(asm.Param(pointer)).Field(name)
}

// A lookup returns the two words of the cells at the given indexes.
type lookup func(index vec) (stay, cut vec)

// jumpRegisters is how many registers of walkers move together.
const jumpRegisters = 2

// A choice returns, for a span of walkers, their mean stays and words whose low
// bits are their transitions.
type choice func(s span, step vec) (stay, transition vec)

// withTable writes the loop once for each size of table that fits in registers,
// and once for all others.
func (w width) withTable(loop func(choice)) {
	end, inMemory := label("end"), w.inMemory(asm.AllocLocal(8*w.lanes*jumpRegisters+64))
	for _, size := range either(w, nil, []int{16, 32}) {
		larger := label("larger")
		asm.CMPQ(load(field("t", "cells").Len()), operand.U8(size))
		asm.JGT(operand.LabelRef(larger))
		loop(w.choice(w.inRegisters(inMemory, size)))
		asm.JMP(operand.LabelRef(end))
		asm.Label(larger)
	}
	loop(w.choice(inMemory))
	asm.Label(end)
}

// choice compares as signed numbers, since a word and the cut of its cell have
// the same top bit. Lanes past the last walker read as state 0, so their
// lookups stay in the table.
func (w width) choice(cells lookup) choice {
	shiftField, err := field("t", "Shift").Resolve()
	if err != nil {
		panic(err)
	}
	words, shift := base("words"), w.broadcast(shiftField.Addr)
	rest := w.op(asm.VPSUBQ, w.word(64), shift)
	return func(s span, step vec) (vec, vec) {
		word := w.reverseBytes(s.load(words))
		stay, cut := cells(w.or(w.op(asm.VPSLLVQ, w.and(step, w.word(stateMask)), shift), w.op(asm.VPSRLVQ, word, rest)))
		return stay, w.ifLess(word, cut, stay, cut)
	}
}

func (w width) jump() {
	w.withTable(func(choose choice) {
		marked, end := label("marked"), label("end")
		asm.CMPQ(load(field("going", "Marked").Base()), operand.U8(0))
		asm.JNE(operand.LabelRef(marked))
		w.jumpWith(choose, "Time", "Step")
		asm.JMP(operand.LabelRef(end))
		asm.Label(marked)
		w.jumpWith(choose, "Time", "Step", "Marked")
		asm.Label(end)
	})
}

// jumpWith compacts in place: it stores whole registers, but never beyond the
// walkers it has already loaded.
func (w width) jumpWith(choose choice, columns ...string) {
	var going, stopped []reg.Register
	for _, name := range columns {
		going, stopped = append(going, load(field("going", name).Base())), append(stopped, load(field("stopped", name).Base()))
	}
	waits, left := base("waits"), zero()
	w.each("words", jumpRegisters, func(s span) {
		step := s.load(going[1])
		stay, transition := choose(s, step)
		step = w.op(asm.VPADDQ, w.and(step, w.word(allBits&^(stateMask|stopFlag))), w.and(transition, w.word(transitionMask)))
		wait := s.load(waits)
		time := fused(asm.VFMADD231PD, s.load(going[0]), wait, w.and(stay, w.word(allBits&^signBit)))
		values := []vec{time, step}
		if len(columns) > 2 {
			values = append(values, fused(asm.VFNMADD231PD, s.load(going[2]), wait, w.op(asm.VMINPD, stay, w.float(0))))
		}
		for r, goes := range s.goes(time, step) {
			keep, drop, kept := w.selections(goes)
			out := s.stoppedBefore(r, left)
			for i, v := range values {
				span{w, left, 1, nil}.store(going[i], w.compress(v[r], keep))
				span{w, out, 1, nil}.store(stopped[i], w.compress(v[r], drop))
			}
			asm.ADDQ(kept, left)
		}
	})
	asm.Store(left, asm.ReturnIndex(0))
}

func (w width) renew() {
	w.withTable(func(choose choice) {
		times, steps := load(field("going", "Time").Base()), load(field("going", "Step").Base())
		waits, ends, left := base("waits"), base("ends"), zero()
		w.each("words", jumpRegisters, func(s span) {
			stay, step := choose(s, s.load(steps))
			time := fused(asm.VFMADD231PD, s.load(times), s.load(waits), stay)
			start, nought := w.arg("start"), w.float(0)
			for r, goes := range s.goes(time, step) {
				_, drop, kept := w.selections(goes)
				span{w, s.stoppedBefore(r, left), 1, nil}.store(ends, w.compress(time[r], drop))
				asm.ADDQ(kept, left)
				w.blend(goes, time[r], nought[0], time[r])
				w.blend(goes, step[r], start[0], step[r])
			}
			s.store(times, time)
			s.store(steps, step)
		})
		asm.Store(remaining("words", left), asm.ReturnIndex(0))
	})
}

// stoppedBefore returns how many walkers have stopped before register r of the
// span, given how many have not.
func (s span) stoppedBefore(r int, left reg.Register) reg.Register {
	out := asm.GP64()
	asm.LEAQ(operand.Mem{Base: s.index, Disp: r * s.lanes}, out)
	asm.SUBQ(left, out)
	return out
}

func (w width) reverseBytes(v vec) vec {
	const low, high = 0x0001020304050607, 0x08090a0b0c0d0e0f
	order := w.fresh(1)
	asm.VMOVUPD(pooled(low, high, low, high, low, high, low, high), order[0])
	return w.op(asm.VPSHUFB, v, order)
}

// ifLess replaces y by x where a < b as signed numbers, and returns it.
func (w width) ifLess(a, b, x, y vec) vec {
	for i := range a {
		less := either[reg.Register](w, asm.YMM(), asm.K())
		asm.VPCMPGTQ(a[i], b[i], less)
		w.blend(less, x[i], y[i], y[i])
	}
	return y
}

// blend sets out, which is x or y, to x in the lanes of a condition and to y
// elsewhere. A condition is a mask register in AVX-512, and the signs of a vector in AVX2.
func (w width) blend(condition reg.Register, x, y, out reg.VecVirtual) {
	if w == avx512 {
		asm.VPBLENDMQ(x, y, condition, out)
	} else {
		asm.VBLENDVPD(condition, x, y, out)
	}
}

// inRegisters loads a table of at most size cells, a power of two.
func (w width) inRegisters(inMemory lookup, size int) lookup {
	last, index := w.fresh(1), w.fresh(1)
	asm.VPBROADCASTQ(load(field("t", "cells").Len()), last[0])
	update(asm.VPSUBQ, last, w.word(1))
	asm.VMOVUPD(pooled(0, 1, 2, 3, 4, 5, 6, 7), index[0])
	var stays, cuts vec
	for range size / w.lanes {
		stay, cut := inMemory(w.op(asm.VPMINUQ, index, last))
		stays, cuts = append(stays, stay...), append(cuts, cut...)
		update(asm.VPADDQ, index, w.word(8))
	}
	return func(index vec) (stay, cut vec) {
		for i := range index {
			stay, cut = append(stay, w.pick(stays, index[i])), append(cut, w.pick(cuts, index[i]))
		}
		return stay, cut
	}
}

// pick looks in two registers with one permutation, and in more by halves.
func (w width) pick(table vec, index reg.VecVirtual) reg.VecVirtual {
	half := len(table) / 2
	if half == 1 {
		out := w.unary(asm.VMOVAPD, vec{index})[0]
		asm.VPERMI2Q(table[1], table[0], out)
		return out
	}
	low, high, upper := w.pick(table[:half], index), w.pick(table[half:], index), asm.K()
	asm.VPTESTMQ(w.word(uint64(half * w.lanes))[0], index, upper)
	asm.VPBLENDMQ(high, low, upper, low)
	return low
}

// inMemory loads the cells one by one, which is much quicker than two gathers.
// The indexes reach the general registers through an aligned part of scratch.
func (w width) inMemory(scratch operand.Mem) lookup {
	table, offsets := load(field("t", "cells").Base()), asm.GP64()
	asm.LEAQ(scratch.Offset(63), offsets)
	asm.ANDQ(operand.I8(-64), offsets)
	everyOther := func(first int) vec {
		v := w.fresh(1)
		for i := range w.lanes / 2 {
			offset := asm.GP64()
			asm.MOVQ(operand.Mem{Base: offsets, Disp: 8 * (first + 2*i)}, offset)
			switch cell := (operand.Mem{Base: table, Index: offset, Scale: 8}); {
			case i == 0:
				either(w, two(asm.VBROADCASTF128), asm.VBROADCASTF64X2)(cell, v[0])
			case w == avx512:
				asm.VINSERTF64X2(operand.U8(i), cell, v[0], v[0])
			default:
				asm.VINSERTF128(operand.U8(i), cell, v[0], v[0])
			}
		}
		return v
	}
	return func(index vec) (stay, cut vec) {
		span{w, nil, len(index), nil}.store(offsets, w.op(asm.VPADDQ, index, index))
		for r := range index {
			even, odd := everyOther(r*w.lanes), everyOther(r*w.lanes+1)
			stay, cut = append(stay, w.op(asm.VUNPCKLPD, even, odd)...), append(cut, w.op(asm.VUNPCKHPD, even, odd)...)
		}
		return stay, cut
	}
}

// goes returns, for each register, the condition that a walker exists and goes on.
func (s span) goes(time, step vec) (conditions []reg.Register) {
	horizon := s.arg("horizon")[0]
	for r := range time {
		on := either[reg.Register](s.width, asm.YMM(), asm.K())
		asm.VCMPPD(atMost, horizon, time[r], on)
		if s.width == avx512 {
			asm.VPTESTNMQ(s.word(stopFlag)[0], step[r], on, on)
		} else {
			asm.VPANDN(on, s.unary(asm.VPSLLQ, step[r:r+1], 48)[0], on) // the flag, as a sign
		}
		if s.mask != nil {
			either(s.width, asm.VPAND, asm.KANDB)(s.mask, on, on)
		}
		conditions = append(conditions, on)
	}
	return conditions
}

// selections returns what compress needs to select the lanes of a condition and
// the others, and the number of the first.
func (w width) selections(condition reg.Register) (keep, drop reg.Register, kept reg.GPVirtual) {
	kept = asm.GP64()
	if w == avx512 {
		keep, drop = condition, asm.K()
		asm.KNOTB(keep, drop)
		asm.KMOVB(keep, kept.As32())
	} else {
		asm.VMOVMSKPD(condition, kept.As32())
		asm.SHLQ(operand.U8(6), kept)
		orders := asm.GP64()
		asm.LEAQ(pooled(permutations()...), orders)
		keep, drop = asm.YMM(), asm.YMM()
		asm.VMOVDQU(operand.Mem{Base: orders, Index: kept, Scale: 1}, keep)
		asm.VMOVDQU(operand.Mem{Base: orders, Index: kept, Scale: 1, Disp: 32}, drop)
	}
	asm.POPCNTL(kept.As32(), kept.As32())
	return keep, drop, kept
}

// permutations returns, for each mask of four lanes, two operands of VPERMD:
// one brings the lanes in the mask to the front, and one the others.
func permutations() (table []uint64) {
	for mask := range 16 {
		for _, wanted := range []int{mask, ^mask} {
			var order []uint64
			for lane := range uint64(4) {
				if wanted>>lane&1 == 1 {
					order = append(order, 2*lane|(2*lane+1)<<32)
				}
			}
			table = append(append(table, order...), make([]uint64, 4-len(order))...)
		}
	}
	return table
}

// compress moves the selected lanes to the front. It does so in a register,
// because compressing to memory is very slow on Zen 4.
func (w width) compress(v reg.VecVirtual, selection reg.Register) vec {
	out := w.fresh(1)
	if w == avx512 {
		asm.VPCOMPRESSQ_Z(v, selection, out[0])
	} else {
		asm.VPERMD(v, selection, out[0])
	}
	return out
}
