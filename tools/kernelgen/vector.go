package main

import (
	"math"
	"slices"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A width is an instruction set.
type width struct {
	name  string
	lanes int // 64-bit values in a register
}

var (
	avx2   = width{"AVX2", 4}
	avx512 = width{"AVX512", 8}
)

// A vec is a few registers that go through the same steps in turn, which hides
// the latency of each. A vec of one register pairs with a vec of any length.
type vec []reg.VecVirtual

func (v vec) at(i int) reg.VecVirtual { return v[i%len(v)] }

type instruction = func(...operand.Op)

// three adapts an instruction that avo declares with exactly three operands.
func three(f func(a, b, c operand.Op)) instruction {
	return func(ops ...operand.Op) { f(ops[0], ops[1], ops[2]) }
}

// two does the same for two operands.
func two(f func(a, b operand.Op)) instruction {
	return func(ops ...operand.Op) { f(ops[0], ops[1]) }
}

// either picks between two ways to say the same thing.
func either[T any](w width, narrow, wide T) T {
	if w == avx512 {
		return wide
	}
	return narrow
}

func (w width) fresh(n int) vec {
	v := make(vec, n)
	for i := range v {
		v[i] = either(w, asm.YMM, asm.ZMM)()
	}
	return v
}

// op returns "a op b" in new registers.
func (w width) op(op instruction, a, b vec) vec {
	out := w.fresh(max(len(a), len(b)))
	for i := range out {
		op(b.at(i), a.at(i), out[i])
	}
	return out
}

// update sets a to "a op b".
func update(op instruction, a, b vec) {
	for i := range a {
		op(b.at(i), a[i], a[i])
	}
}

// unary returns op(a) in new registers. An immediate operand comes last.
func (w width) unary(op instruction, a vec, immediate ...int) vec {
	out := w.fresh(len(a))
	for i := range out {
		if len(immediate) > 0 {
			op(operand.U8(immediate[0]), a[i], out[i])
		} else {
			op(a[i], out[i])
		}
	}
	return out
}

// fused runs a fused multiply-add, which overwrites and returns a. The forms
// numbered 213 give a*b + c, and those numbered 231 give a + b*c; VFNMADD
// negates the product.
func fused(op instruction, a, b, c vec) vec {
	for i := range a {
		op(c.at(i), b.at(i), a[i])
	}
	return a
}

func (w width) and(a, b vec) vec { return w.op(either(w, three(asm.VPAND), asm.VPANDQ), a, b) }
func (w width) or(a, b vec) vec  { return w.op(either(w, three(asm.VPOR), asm.VPORQ), a, b) }
func (w width) xor(a, b vec) vec { return w.op(w.xorOp(), a, b) }

func (w width) xorOp() instruction { return either(w, three(asm.VPXOR), asm.VPXORQ) }

func (w width) rotateLeft(a vec, n int) vec {
	if w == avx512 {
		return w.unary(asm.VPROLQ, a, n)
	}
	return w.or(w.unary(asm.VPSLLQ, a, n), w.unary(asm.VPSRLQ, a, 64-n))
}

func (w width) broadcast(from operand.Op) vec {
	v := w.fresh(1)
	asm.VBROADCASTSD(from, v[0])
	return v
}

// arg broadcasts a float64 argument.
func (w width) arg(name string) vec {
	basic, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return w.broadcast(basic.Addr)
}

// pool holds the constants of all kernels.
var pool []uint64

// pooled returns the address of a run of constants.
func pooled(words ...uint64) operand.Mem {
	at := 0
	for at+len(words) <= len(pool) && !slices.Equal(pool[at:at+len(words)], words) {
		at++
	}
	if at+len(words) > len(pool) {
		at, pool = len(pool), append(pool, words...)
	}
	return operand.NewDataAddr(operand.NewStaticSymbol("pool"), 8*at)
}

func writePool() {
	asm.GLOBL("pool", asm.RODATA|asm.NOPTR)
	for i, word := range pool {
		asm.DATA(8*i, operand.U64(word))
	}
}

func (w width) word(x uint64) vec   { return w.broadcast(pooled(x)) }
func (w width) float(x float64) vec { return w.word(math.Float64bits(x)) }

// horner evaluates the polynomial whose n coefficients are in the named array of
// the kernel package.
func (w width) horner(array string, n int, x vec) vec {
	coefficient := func(i int) vec {
		return w.broadcast(operand.NewDataAddr(operand.Symbol{Name: "·" + array}, 8*i))
	}
	var sum vec
	for range x {
		sum = append(sum, coefficient(0)...)
	}
	for i := 1; i < n; i++ {
		fused(asm.VFMADD213PD, sum, x, coefficient(i))
	}
	return sum
}
