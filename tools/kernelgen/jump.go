package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	stateMask = 1<<15 - 1
	stopFlag  = 1 << 15
)

// walkers returns the starts of Time, Step and Run.
func walkers(name string) (columns [3]reg.Register) {
	w := asm.Dereference(asm.Param(name))
	for i, field := range []string{"Time", "Step", "Run"} {
		columns[i] = load(w.Field(field).Base())
	}
	return columns
}

// A lookup returns the entries of a table at the given indexes.
type lookup func(index vec) vec

func tableField(name string) gotypes.Component {
	return asm.Dereference(asm.Param("t")).Field(name)
}

// jump keeps a small table in registers where it can: the two gathers cost more
// than all the rest.
func (w width) jump() {
	end := label("end")
	for _, cells := range either(w, nil, []int{16, 32}) {
		larger := label("larger")
		asm.CMPQ(load(tableField("Cut").Len()), operand.U8(cells))
		asm.JGT(operand.LabelRef(larger))
		w.jumpWith(w.inRegisters("Cut", cells), w.inRegisters("Next", 2*cells))
		asm.JMP(operand.LabelRef(end))
		asm.Label(larger)
	}
	w.jumpWith(w.inMemory("Cut"), w.inMemory("Next"))
	asm.Label(end)
}

// jumpWith compacts in place: it stores whole registers, but never beyond the
// walkers it has already loaded. Lanes past the last walker read as state 0,
// so their lookups stay in the table, and they end up behind the stopped.
func (w width) jumpWith(cuts, nexts lookup) {
	states, means, flag := w.word(stateMask), w.word(allBits&^(stateMask|stopFlag)), w.word(stopFlag)
	horizon := w.arg("horizon")
	shiftField, err := tableField("Shift").Resolve()
	if err != nil {
		panic(err)
	}
	shift := w.broadcast(shiftField.Addr)
	rest := w.op(asm.VPSUBQ, w.word(64), shift)
	going, stopped := walkers("going"), walkers("stopped")
	words, waits, left := base("words"), base("waits"), zero()

	w.each("words", 1, func(s span) {
		step, word := s.load(going[1]), s.load(words)
		cell := w.or(w.op(asm.VPSLLVQ, w.and(step, states), shift), w.op(asm.VPSRLVQ, word, rest))
		next := nexts(w.side(cell, w.op(asm.VPSLLVQ, word, shift), cuts(cell)))
		time := fused(asm.VFMADD231PD, s.load(going[0]), s.load(waits), w.and(step, means))
		keep, drop, kept := s.split(time[0], horizon[0], next[0], flag[0])
		values := []vec{time, next, s.load(going[2])}
		out := asm.GP64()
		asm.MOVQ(s.index, out)
		asm.SUBQ(left, out)
		for i, v := range values {
			span{w, left, 1, nil}.store(going[i], w.compress(v, keep))
			span{w, out, 1, nil}.store(stopped[i], w.compress(v, drop))
		}
		asm.ADDQ(kept, left)
	})
	asm.Store(left, asm.ReturnIndex(0))
}

// inRegisters loads a table of at most size entries, a power of two.
func (w width) inRegisters(field string, size int) lookup {
	start, n := load(tableField(field).Base()), load(tableField(field).Len())
	var table vec
	for range size / w.lanes {
		table = append(table, span{w, nil, 1, w.firstLanes(n)}.load(start)...)
		asm.ADDQ(operand.U8(8*w.lanes), start)
		asm.SUBQ(operand.U8(w.lanes), n)
	}
	return func(index vec) vec { return w.pick(table, index) }
}

// pick looks in two registers with one permutation, and in more by halves.
func (w width) pick(table, index vec) vec {
	half := len(table) / 2
	if half == 1 {
		out := w.unary(asm.VMOVAPD, index)
		asm.VPERMI2Q(table[1], table[0], out[0])
		return out
	}
	low, high, upper := w.pick(table[:half], index), w.pick(table[half:], index), asm.K()
	asm.VPTESTMQ(w.word(uint64(half * w.lanes))[0], index[0], upper)
	asm.VPBLENDMQ(high[0], low[0], upper, low[0])
	return low
}

func (w width) inMemory(field string) lookup {
	start := load(tableField(field).Base())
	return func(index vec) vec { return w.gather(start, index) }
}

func (w width) gather(table reg.Register, index vec) vec {
	// Clearing the target ends the gather's false dependence on its last use.
	out := w.fresh(1)
	w.xorOp()(index[0], index[0], out[0])
	from := operand.Mem{Base: table, Index: index[0], Scale: 8}
	if w == avx512 {
		all := asm.K()
		asm.KXNORB(reg.K0, reg.K0, all)
		asm.VPGATHERQQ(from, all, out[0])
	} else {
		asm.VPGATHERQQ(w.op(asm.VPCMPEQQ, index, index)[0], from, out[0])
	}
	return out
}

// side returns 2*cell, plus 1 unless chance < cut as unsigned numbers.
func (w width) side(cell, chance, cut vec) vec {
	double := w.op(asm.VPADDQ, cell, cell)
	if w == avx512 {
		second := asm.K()
		asm.VPCMPUQ(atLeast, cut[0], chance[0], second)
		asm.VPADDQ(w.word(1)[0], double[0], second, double[0])
		return double
	}
	sign := w.word(signBit)
	first := w.op(asm.VPCMPGTQ, w.xor(cut, sign), w.xor(chance, sign)) // -1 where true
	return w.op(asm.VPADDQ, w.op(asm.VPADDQ, double, w.word(1)), first)
}

// split returns what compress needs to select the walkers that go on and those
// that stop, and the number that go on.
func (s span) split(time, horizon, next, flag reg.VecVirtual) (keep, drop reg.Register, kept reg.GPVirtual) {
	kept = asm.GP64()
	if s.width == avx512 {
		keep, drop = asm.K(), asm.K()
		asm.VCMPPD(atMost, horizon, time, keep)
		asm.VPTESTNMQ(flag, next, keep, keep)
		if s.mask != nil {
			asm.KANDB(s.mask, keep, keep)
		}
		asm.KNOTB(keep, drop)
		asm.KMOVB(keep, kept.As32())
	} else {
		on := asm.YMM()
		asm.VCMPPD(atMost, horizon, time, on)
		asm.VPANDN(on, s.unary(asm.VPSLLQ, vec{next}, 48)[0], on) // the flag, as a sign
		if s.mask != nil {
			asm.VPAND(s.mask, on, on)
		}
		asm.VMOVMSKPD(on, kept.As32())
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
func (w width) compress(v vec, selection reg.Register) vec {
	out := w.fresh(1)
	if w == avx512 {
		asm.VPCOMPRESSQ_Z(v[0], selection, out[0])
	} else {
		asm.VPERMD(v[0], selection, out[0])
	}
	return out
}
