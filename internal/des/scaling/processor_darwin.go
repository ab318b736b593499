package scaling

import "golang.org/x/sys/unix"

// processor returns the processor's name, or "" if the system does not tell.
func processor() string {
	name, _ := unix.Sysctl("machdep.cpu.brand_string")
	return name
}
