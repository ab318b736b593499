//go:build !cgo

package addressspace

const linksC = false
