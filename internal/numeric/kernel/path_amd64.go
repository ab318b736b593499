//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// widestPath honours GODEBUG settings such as cpu.avx512f=off.
func widestPath() path {
	x := &cpu.X86
	switch {
	case !x.HasAVX || !x.HasAVX2 || !x.HasFMA || !x.HasPOPCNT:
		return pathGo
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW:
		return pathAVX512
	}
	return pathAVX2
}
