package main

import "runtime/debug"

// version overrides the build's own, through -ldflags "-X main.version=v1.2.3".
var version string

func release() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
